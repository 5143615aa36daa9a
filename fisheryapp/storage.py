"""The folder of uploads and results, and the ways in which any file store fails."""

import errno
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage

from fisheryapp import disk


class StoreDown(OSError):
    """The file store does not answer, or refuses us."""


class StoredFileMissing(FileNotFoundError):
    """Most often, its row was deleted while a request was reading it."""


class DiskFull(OSError):
    def __init__(self) -> None:
        super().__init__(errno.ENOSPC, "The disk is full")


def is_disk_full(error: BaseException) -> bool:
    """As the system says it, or SQLite, or PostgreSQL."""
    cause = error.__cause__
    return (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(cause, "sqlite_errorname", "") == "SQLITE_FULL"
        or getattr(cause, "pgcode", "") == "53100"
    )


class DurableStorage(FileSystemStorage):
    """A file is on the disk before any row names it, so that a power cut cannot leave half a result."""

    def check(self) -> None:
        if not disk.has_room(Path(self.location)):
            raise DiskFull

    def size(self, name: str) -> int:
        try:
            return super().size(name)
        except FileNotFoundError:
            raise StoredFileMissing(name) from None

    def _open(self, name: str, mode: str = "rb") -> Any:
        try:
            return super()._open(name, mode)  # type: ignore[misc]
        except FileNotFoundError:
            raise StoredFileMissing(name) from None

    def _save(self, name: str, content: Any) -> str:
        if not disk.has_room(Path(self.location), content.size):
            raise DiskFull
        try:
            name = super()._save(name, content)  # type: ignore[misc]
            path = Path(self.path(name))
            for written in (path, path.parent):
                descriptor = os.open(written, os.O_RDONLY)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)
        except BaseException:
            with suppress(OSError):
                self.delete(name)
            raise
        return name
