"""Bytes to text, whatever saved them."""

import codecs
import re

from simengine.errors import InputError, Problem

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What Excel writes as "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)" in western Europe and the Americas.
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS code page 850"}
_USUAL = frozenset("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœðþýÀÁÂÄÅÆÇÈÉÊÍÎÑÓÔÖØÚÜŒÞ°²³µ€£’‘“”«»–—…\xa0")
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x19\ud800-\udfff]")


def decode(content: bytes | str, encoding: str | None = None) -> tuple[str, list[Problem]]:
    """The text, with "\\n" ending each line, and a warning if its encoding had to be inferred."""
    warnings: list[Problem] = []
    if isinstance(content, str):
        text = content
    elif declared := _marked(content) or encoding:
        text = _decode_as(content, declared)
    else:
        try:
            text = content.decode()
        except UnicodeDecodeError as error:
            text, warnings = _legacy(content, error.start)
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\0")
    if found := _NOT_TEXT.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            Problem(f"line {line}", "This is not text: the file is damaged, or of another kind.")
        )
    return text, warnings


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        message = f"This is not valid {encoding} text. Save the file again as UTF-8."
        raise InputError(Problem(f"line {line}", message)) from None
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding '{encoding}'. Examples: utf-8, cp1252, cp1251.") from None


def _legacy(content: bytes, first: int) -> tuple[str, list[Problem]]:
    readings = {name: content.decode(page, errors="replace") for page, name in _CODE_PAGES.items()}
    oddities = {name: _oddities(text) for name, text in readings.items()}
    # Mac and DOS put different letters on the same bytes, so the commoner letters decide between them.
    rare = {
        name: 0 if "Windows" in name else sum(map(text.count, "ìòÅÄÇÉÖ")) for name, text in readings.items()
    }
    name = min(readings, key=lambda name: (oddities[name], rare[name]))
    text = readings[name]
    place = f"line {len(content[: first + 1].splitlines())}"
    word = re.split(r"[\n\r\t,;]", text[max(0, first - 20) : first])[-1]
    word += re.split(r"[\n\r\t,;]", text[first : first + 20])[0]
    word = word.strip()
    if _NOT_TEXT.search(text.rstrip("\0")):
        return text, []
    if oddities[name]:
        message = (
            f"The encoding is unclear: this reads as {word!r}. "
            "Save the file as UTF-8, or name its encoding (such as cp1250 or cp1251)."
        )
        raise InputError(Problem(place, message))
    message = f"The file is not UTF-8, and was read as {name}. If {word!r} is wrong, save it as UTF-8."
    return text, [Problem(place, message)]


def _oddities(text: str) -> int:
    """How often the text does what western European words do not."""
    strange = sum(character not in _USUAL for character in re.findall(r"[^\x00-\x7f]", text))
    return strange + len(re.findall(r"[À-ÿ]{4}|[a-z][À-Þ][a-z]|[A-Za-z][‘“”–—…²³£€][a-z]", text))
