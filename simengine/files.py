"""The files that commands and the library read and write."""

import errno
import os
import secrets
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from simengine.errors import InputError

MAX_INPUT_BYTES = 2**30
# Windows cannot replace a file that is open, and a virus scanner opens each new one for a moment.
REPLACE_PAUSES_SECONDS = (0.05, 0.2, 0.75)


def read_file(name: str) -> bytes:
    try:
        with Path(name).open("rb") as file:
            parts: list[bytes] = []
            while part := file.read(2**20):
                parts.append(part)
                if len(parts) * 2**20 > MAX_INPUT_BYTES:
                    raise InputError("This file is too large; the limit is 1 GB.", name)
    except OSError as error:
        raise InputError(f"This cannot be read: {error.strerror}.", name) from None
    return b"".join(parts)


def check_output(name: str, inputs: Iterable[str | None] = ()) -> None:
    """Refuse before the work, rather than after it."""
    path = Path(name)
    try:
        if path.is_dir():
            raise InputError("This is a folder; give a file name.", name)
        if not path.parent.is_dir():
            raise InputError(f"The folder '{path.parent}' does not exist.", name)
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError("This cannot be written: Permission denied.", name)
        if path.is_file() and any(each and Path(each).exists() and path.samefile(each) for each in inputs):
            raise InputError("This is also an input. Write to another file.", name)
    except OSError as error:
        raise InputError(f"This cannot be written: {error.strerror}.", name) from None


def write_file(name: str, content: bytes) -> None:
    """The file appears whole or not at all, and an older one survives a failure."""
    path = Path(name)
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"This cannot be written: {error.strerror}.", name) from None


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".halieus-{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            # The only mode on Windows is read-only, and such a draft could not be deleted.
            if os.name == "posix" and path.exists():
                draft.chmod(path.stat().st_mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _move_into_place(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _move_into_place(draft: Path, path: Path) -> None:
    for pause in (0, *REPLACE_PAUSES_SECONDS):
        time.sleep(pause)
        with suppress(PermissionError):
            draft.replace(path)
            return
    raise PermissionError(errno.EACCES, "Permission denied. If another program has it open, close it there")
