"""Opening zip files that users bring."""

import io
import lzma
import sys
import zipfile
import zlib
from copy import copy

from simengine.errors import InputError

# What `zipfile` raises on a damaged or encrypted archive.
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)
MAX_MEMBERS = 10_000
_DIRECTORY_ENTRY = b"PK\x01\x02"


def open_zip(content: bytes, max_unpacked_bytes: int) -> zipfile.ZipFile:
    """An archive whose stated sizes are within the limit. `read_member` holds each member to its own."""
    limits = f"{max_unpacked_bytes // 2**20} MB in {MAX_MEMBERS:,} files"
    too_large = InputError(f"This file is too large once unzipped; the limit is {limits}.")
    # Counted in the bytes, as `zipfile` makes an object for every member before it can be asked.
    if content.count(_DIRECTORY_ENTRY) > MAX_MEMBERS:
        raise too_large
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except DAMAGE:
        raise InputError("This file is damaged or incomplete: it cannot be unzipped.") from None
    members = archive.infolist()
    if _bytes_read_by_name(members) > max_unpacked_bytes:
        raise too_large
    # Only for these two does `zipfile` bound what one read unpacks.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(
            "This file uses an unusual compression. Zip it again with the standard one, Deflate."
        )
    return archive


def _bytes_read_by_name(members: list[zipfile.ZipInfo]) -> int:
    """Readers find members by name, some in any case, so each namesake may stand for the largest."""
    by_size = sorted(members, key=lambda member: member.file_size)
    largest = {member.filename.lower(): member.file_size for member in by_size}
    return sum(largest[member.filename.lower()] for member in members)


def read_member(archive: zipfile.ZipFile, name: str, max_bytes: int | None = None) -> bytes:
    """A member's content. Unpacking stops just past `max_bytes` or, without it, past the stated size."""
    stated = archive.getinfo(name)
    limit = stated.file_size if max_bytes is None else max_bytes
    damaged = InputError(f"'{name}' cannot be unzipped: it is damaged, or needs a password.")
    # `zipfile` cuts a member at its stated size, which would hide that there is more.
    uncut = copy(stated)
    uncut.file_size = sys.maxsize
    try:
        with archive.open(uncut) as member:
            content = member.read(limit + 1)
    except DAMAGE:
        raise damaged from None
    if max_bytes is not None and len(content) > max_bytes:
        raise InputError(f"'{name}' is too large once unzipped; its limit is {max_bytes // 2**20} MB.")
    if len(content) != stated.file_size:
        raise damaged
    return content
