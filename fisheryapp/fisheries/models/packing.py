"""A document as compressed JSON, put together from parts, so that a revision packs only what it changed."""

import hashlib
import json
import struct
import zlib
from typing import Any, NamedTuple

from simengine.schema import Document, Entity

_ZLIB_HEADER, _LAST_BLOCK = b"\x78\x9c", b"\x03\x00"
ENTITIES_IN_A_PART = 32
# One scenario's forcing can be as long as all the rest of the document.
PACKED_ALONE = ("scenarios",)


class Part(NamedTuple):
    """A stretch of the JSON, and the objects that it was made from. They never change."""

    sources: tuple[Any, ...]
    text: bytes
    deflated: bytes


class Packed(NamedTuple):
    """`digest` is the SHA-256 of the JSON, and `content` the JSON as a zlib stream."""

    digest: str
    content: bytes
    parts: dict[tuple[str, int], Part]


def _json(data: Any) -> bytes:
    return json.dumps(data, separators=(",", ":")).encode()


def _part(sources: tuple[Any, ...], text: bytes) -> Part:
    packer = zlib.compressobj(wbits=-zlib.MAX_WBITS)
    return Part(sources, text, packer.compress(text) + packer.flush(zlib.Z_FULL_FLUSH))


_END_OF_LIST = _part((), b"]")


def _is_made_from(part: Part | None, sources: tuple[Any, ...]) -> bool:
    return part is not None and list(map(id, part.sources)) == list(map(id, sources))


def pack(document: Document, earlier: Packed | None = None) -> Packed:
    """The JSON is that of `document.given()`. `earlier` may be of a document that shares objects with it."""
    known, parts = earlier.parts if earlier else {}, dict[tuple[str, int], Part]()
    opening = _json({"format_version": document.format_version, "model": document.model})[:-1]
    parts["", 0] = _part((), opening)
    for name, value in document:
        if name in ("format_version", "model") or name not in document.model_fields_set or value is None:
            continue
        if isinstance(value, list) and value and isinstance(value[0], Entity):
            step = 1 if name in PACKED_ALONE else ENTITIES_IN_A_PART
            for first in range(0, len(value), step):
                entities = tuple(value[first : first + step])
                if _is_made_from(part := known.get((name, first)), entities) and part:
                    parts[name, first] = part
                else:
                    start = b"," if first else b"," + _json(name) + b":["
                    listed = _json([each.given() for each in entities])[1:-1]
                    parts[name, first] = _part(entities, start + listed)
            parts[name, -1] = _END_OF_LIST
        elif _is_made_from(part := known.get((name, 0)), (value,)) and part:
            parts[name, 0] = part
        else:
            given = document.model_dump(mode="json", include={name}, exclude_unset=True, exclude_none=True)
            parts[name, 0] = _part((value,), b"," + _json(given)[1:-1])
    parts["", 1] = _part((), b"}")

    digest, checksum = hashlib.sha256(), zlib.adler32(b"")
    for each in parts.values():
        digest.update(each.text)
        checksum = zlib.adler32(each.text, checksum)
    stream = (
        _ZLIB_HEADER,
        *(each.deflated for each in parts.values()),
        _LAST_BLOCK,
        struct.pack(">I", checksum),
    )
    return Packed(digest.hexdigest(), b"".join(stream), parts)
