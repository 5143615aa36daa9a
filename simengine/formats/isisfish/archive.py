"""Take the dump and the simulation's properties out of an ISIS-Fish zip."""

import gzip
import io
import zipfile
from dataclasses import dataclass
from pathlib import PurePosixPath

from simengine.errors import InputError, Problem
from simengine.formats.archives import DAMAGE
from simengine.formats.text import decode

DUMP, PROPERTIES = "data-backup.sql.gz", "parameters.properties"
MAX_DUMP_BYTES = 256 * 2**20
MAX_PROPERTIES_BYTES = 32 * 2**20


@dataclass(frozen=True)
class Export:
    """`properties` is None for a region. `java_files` are the scripts that came along."""

    dump: str
    properties: str | None
    java_files: list[str]
    warnings: list[str]


def unpack(content: bytes) -> Export:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except DAMAGE:
        cause = "This zip is damaged or cut short" if content.startswith(b"PK") else "This is not a zip file"
        raise InputError(f"{cause}. Export the region or the simulation from ISIS-Fish again.") from None
    members = {PurePosixPath(each.filename.replace("\\", "/").lower()): each for each in archive.infolist()}
    members = {path: each for path, each in members.items() if "__macosx" not in path.parts}
    dumps = [path for path in members if path.name == DUMP]
    dumps = dumps or [path for path in members if path.name == DUMP.removesuffix(".gz")]
    if not dumps:
        raise InputError(f"This zip holds no {DUMP}, so it is not an ISIS-Fish region or simulation export.")
    if len(dumps) > 1:
        folders = ", ".join(members[path].filename for path in dumps[:5])
        raise InputError(f"This zip holds {len(dumps)} regions ({folders}). Import one at a time.")
    properties = members.get(dumps[0].with_name(PROPERTIES))
    warnings: list[str] = []
    return Export(
        _text(archive, members[dumps[0]], MAX_DUMP_BYTES, warnings),
        _text(archive, properties, MAX_PROPERTIES_BYTES, warnings) if properties else None,
        sorted(each.filename for path, each in members.items() if path.suffix == ".java"),
        warnings,
    )


def _text(archive: zipfile.ZipFile, member: zipfile.ZipInfo, limit: int, warnings: list[str]) -> str:
    def refusal(cause: str) -> InputError:
        return InputError(Problem(member.filename, cause))

    if member.flag_bits & 1:
        raise refusal("This file is protected by a password. Zip it again without one.")
    # Python unpacks the other methods without a bound on memory.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise refusal(
            "This file is packed by an unusual method. Zip it again with the default one (deflate)."
        )
    try:
        with archive.open(member) as file:
            data = file.read(limit + 1)
        if data.startswith(b"\x1f\x8b") and len(data) <= limit:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
    except DAMAGE as error:
        raise refusal(f"This file is damaged and cannot be unpacked ({error}).") from None
    if len(data) > limit:
        raise refusal(f"This file unpacks to more than {limit / 2**20:g} MB, which is the limit.")
    try:
        text, found = decode(data)
    except InputError as error:
        raise InputError(_within(member, error.problems)) from None
    warnings += map(str, _within(member, found))
    return text


def _within(member: zipfile.ZipInfo, problems: list[Problem]) -> list[Problem]:
    return [Problem(f"{member.filename}, {each.place}".removesuffix(", "), each.message) for each in problems]
