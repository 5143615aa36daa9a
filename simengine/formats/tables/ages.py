"""Ages and years, as tables label them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from simengine.formats.tables.spelling import bare

MAX_AGE = 200
_AGE_HEADINGS = ("age", "ages", "age group", "age class", "edad", "alter", "eta", "idade", "wr")
_YEAR_HEADINGS = ("year", "years", "yr", "annee", "ano", "anno", "jahr")
_PLUS_GROUP = re.compile(r"\+ ?(?:gp|grp|group)\.?|plus ?(?:gp|group)|pg|\+")
# R reads the headings 1 and 6+ as X1 and X6.
_AGE = re.compile(
    r"(?:age[ .-]?|[ax])?(?P<before>\+|>=|≥)? ?(?P<years>\d{1,3})(?:[.,]0+)?"
    r" ?(?P<after>\+(?: ?gp)?|plus|\.)?",
    re.ASCII,
)


class Age(NamedTuple):
    """An age label. `years` is None for `+gp`, which stands for the age after the oldest other."""

    years: int | None
    is_plus_group: bool


def age_label(text: str) -> Age | None:
    """Reads `3`, `age 3`, `4+` and `+gp`."""
    word = bare(text)
    if _PLUS_GROUP.fullmatch(word):
        return Age(None, True)
    if re.fullmatch(r"\d(?:\.\d+)?e\+0\d", word, re.ASCII):  # a whole table in scientific notation
        word = f"{float(word):g}"
    found = _AGE.fullmatch(word)
    if not found or int(found["years"]) > MAX_AGE:
        return None
    return Age(int(found["years"]), bool(found["before"] or found["after"]))


def in_years(ages: Sequence[Age]) -> list[int]:
    oldest = max((age.years for age in ages if age.years is not None), default=-1)
    return [oldest + 1 if age.years is None else age.years for age in ages]


def calendar_year(text: str) -> int | None:
    found = re.fullmatch(r"x?([12]\d{3})\*?", bare(text), re.ASCII)
    return int(found[1]) if found else None


def is_age_heading(text: str) -> bool:
    return _without_brackets(text) in _AGE_HEADINGS


def is_year_heading(text: str) -> bool:
    return _without_brackets(text) in _YEAR_HEADINGS


def _without_brackets(text: str) -> str:
    return bare(re.split(r"[(\[]", text)[0])
