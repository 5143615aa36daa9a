"""Finding the name that a user meant, whatever its case, spacing or Unicode form."""

import re
from collections.abc import Callable, Sequence

from simengine.formats.tables.ages import age_label, is_age_heading, is_year_heading
from simengine.formats.tables.spelling import bare, folded

__all__ = ["MONTHS", "Labels", "bare", "folded", "is_axis_heading", "month_number"]

_MONTHS_BY_LANGUAGE = (
    "January February March April May June July August September October November December",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
MONTHS = tuple(_MONTHS_BY_LANGUAGE[0].split())
_MONTH_NUMBERS = [
    (name, number) for names in _MONTHS_BY_LANGUAGE for number, name in enumerate(names.lower().split(), 1)
]


def month_number(text: str) -> int | None:
    """From 1, for a number, a name or its abbreviation."""
    word = bare(text).removesuffix(".")
    if re.fullmatch("[1-9]|1[012]", word):
        return int(word)
    found = {number for name, number in _MONTH_NUMBERS if len(word) >= 3 and name.startswith(word)}
    return found.pop() if len(found) == 1 else None


def is_axis_heading(text: str) -> bool:
    """Whether the numbers under this heading, or beside it, are labels and not values."""
    return is_age_heading(text) or is_year_heading(text) or bare(text) in ("class", "classe", "month", "mois")


class Labels:
    """The labels of one axis. A looser spelling counts only where it fits a single label."""

    def __init__(self, names: Sequence[object]) -> None:
        self.names = [str(name) for name in names]
        keys: list[Callable[[str], object]] = [str, folded, bare]
        months = [month_number(name) for name in self.names]
        if all(months) and (len(months) == 12 or not any(name.isdigit() for name in self.names)):
            keys.append(month_number)
        are_whole = all(name.isdecimal() and len(name) < 4 for name in self.names)
        self._oldest = max(map(int, self.names), default=None) if are_whole else None
        self._lookups = [(key, self._positions(key)) for key in keys]

    def _positions(self, key: Callable[[str], object]) -> dict[object, int | None]:
        positions: dict[object, int | None] = {}
        for position, name in enumerate(self.names):
            positions[key(name)] = None if key(name) in positions else position
        return positions

    def __len__(self) -> int:
        return len(self.names)

    def find(self, text: str) -> int | None:
        for key, positions in self._lookups:
            if (position := positions.get(key(text))) is not None:
                return position
        return self._find_age(text)

    def _find_age(self, text: str) -> int | None:
        """Among whole numbers, `age 3` is 3, and `4+` or `+gp` can only be the greatest."""
        age = age_label(text) if self._oldest is not None else None
        if age is None or (age.is_plus_group and age.years not in (None, self._oldest)):
            return None
        name = str(self._oldest if age.is_plus_group else age.years)
        return self.names.index(name) if self.names.count(name) == 1 else None
