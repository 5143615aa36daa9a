"""Opening zip files that users bring."""

import io
import lzma
import zipfile
import zlib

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


def open_zip(content: bytes, max_unpacked_bytes: int) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except DAMAGE:
        raise InputError("This file is damaged or incomplete: it cannot be unzipped.") from None
    members = archive.infolist()
    if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > max_unpacked_bytes:
        limits = f"{max_unpacked_bytes // 2**20} MB in {MAX_MEMBERS:,} files"
        raise InputError(f"This file is too large once unzipped; the limit is {limits}.")
    # Only for these two does `zipfile` bound what one read unpacks.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(
            "This file uses an unusual compression. Zip it again with the standard one, Deflate."
        )
    return archive


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        with archive.open(name) as member:
            return member.read(archive.getinfo(name).file_size + 1)
    except DAMAGE:
        raise InputError(f"'{name}' cannot be unzipped: it is damaged, or needs a password.") from None
