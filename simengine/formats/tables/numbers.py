"""Numbers as people write them."""

import math
import re

_FULL_WIDTH = {chr(ord(each) + 0xFEE0): each for each in "0123456789.,+-%"}
_SPELLINGS = str.maketrans(
    _FULL_WIDTH | {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"}
)
_UNKNOWN = frozenset(("", "na", "<na>", "n/a", "#n/a", "nan", "null", "-", "–", "—", "."))


class Exact(str):
    """The text of a number that its file stores as a number, so that its point is a decimal point."""


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{decimal}]?\d)(?P<whole>{grouped}|\d*)(?:[{decimal}](?P<fraction>\d*))?"
        r"(?:[eE](?P<exponent>[+-]?\d{1,4}))?(?P<percent> ?%)?",
        re.ASCII,
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = re.compile(r"-?(?:\d+|(?:0|\d{4,})\.\d+|\d+\.\d{4,}|\d+\.\d\d?)(?:[eE][+-]?\d{1,2})?", re.ASCII)


def readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark with which it is a finite number."""
    if len(text) > 100:
        return {}
    if isinstance(text, Exact):
        return dict.fromkeys(_PATTERNS, float(text))
    if _PLAIN.fullmatch(text):
        return {".": float(text)} if "." in text else dict.fromkeys(_PATTERNS, float(text))
    text = text.translate(_SPELLINGS)
    found = {}
    for decimal, pattern in _PATTERNS.items():
        match = pattern.fullmatch(text)
        if not match or (match["mark"] and match["exponent"]):
            continue
        whole = match["whole"].replace(match["mark"] or " ", "")
        exponent = int(match["exponent"] or 0) - (2 if match["percent"] else 0)
        value = float(f"{match['sign']}{whole}.{match['fraction'] or 0}e{exponent}")
        if math.isfinite(value):
            found[decimal] = value
    return found


def is_unknown(text: str) -> bool:
    """Whether a cell is empty, or says that it has no value, as R's NA does."""
    return text.casefold() in _UNKNOWN


def is_number(text: str) -> bool:
    return bool(readings(text))
