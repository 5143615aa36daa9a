"""The units that assessments use, and how files state them."""

import re
from typing import Literal

from simengine.formats.tables.labels import bare

Measure = Literal["count", "weight", "biomass", "share", "rate"]

# What one of each is in fish, kg, shares or per year. The first is ICES's custom, and is assumed.
UNITS: dict[Measure, dict[str, float]] = {
    "count": {"thousands": 1e3, "fish": 1.0, "millions": 1e6, "billions": 1e9},
    "weight": {"kg": 1.0, "g": 1e-3},
    "biomass": {"tonnes": 1e3, "kg": 1.0, "thousand tonnes": 1e6, "million tonnes": 1e9},
    "share": {"share": 1.0, "per cent": 0.01},
    "rate": {"per year": 1.0},
}
_THOUSAND = r"(?:thousands?|(?:x ?)?1[ ,]?000s?|'?000'?s?|10\^3|1e\+?0?3)"
_MILLION = r"(?:millions?|10\^6|1e\+?0?6)"
_TONNES = r"(?:t|tonnes?|tons?)"
# The longer spellings come first, as they contain the shorter.
_SPELLINGS = {
    "million tonnes": rf"{_MILLION} ?(?:of )?{_TONNES}",
    "thousand tonnes": rf"{_THOUSAND} ?(?:of )?{_TONNES}|kt|kilotonnes?",
    "tonnes": _TONNES,
    "kg": r"kgs?|kilograms?|kilos?",
    "g": r"g|grams?|grammes?",
    "billions": r"billions?|10\^9|1e\+?0?9",
    "millions": _MILLION,
    "thousands": _THOUSAND,
    "fish": r"individuals|(?<=\()(?:fish|1)(?=\))",
    "per cent": r"%|per ?cent",
}
_PATTERNS = {
    units: re.compile(rf"(?<![a-z0-9.])(?:{spelling})(?![a-z0-9])") for units, spelling in _SPELLINGS.items()
}


def stated_units(text: str, measure: Measure) -> str | None:
    """The units that a title or heading names, of those that fit the measure."""
    words = bare(text).replace("[", "(").replace("]", ")")
    return next(
        (units for units, pattern in _PATTERNS.items() if units in UNITS[measure] and pattern.search(words)),
        None,
    )


def without_units(text: str) -> str:
    words = re.sub(r"[(\[].*?[)\]]", " ", bare(text))
    for pattern in _PATTERNS.values():
        words = pattern.sub(" ", words)
    return re.sub(r" in *$", "", words)
