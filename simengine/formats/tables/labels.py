"""Finding the name that a user meant, whatever its case, spacing or Unicode form."""

import re
import unicodedata
from collections.abc import Callable, Sequence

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


def folded(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().replace("’", "'").split())
    whole = re.fullmatch(r"0*(\d+?)(?:[.,]0{1,2})?", text) if len(text) < 20 else None
    return whole[1] if whole else text


def bare(text: str) -> str:
    """Without case, accents or underscores."""
    letters = unicodedata.normalize("NFD", folded(text))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).replace("_", " ")


def month_number(text: str) -> int | None:
    """From 1, for a number, a name or its abbreviation."""
    word = bare(text).removesuffix(".")
    if re.fullmatch("[1-9]|1[012]", word):
        return int(word)
    found = {number for name, number in _MONTH_NUMBERS if len(word) >= 3 and name.startswith(word)}
    return found.pop() if len(found) == 1 else None


class Labels:
    """The labels of one axis. A looser spelling counts only where it fits a single label."""

    def __init__(self, names: Sequence[object]) -> None:
        self.names = [str(name) for name in names]
        keys: list[Callable[[str], object]] = [str, folded, bare]
        months = [month_number(name) for name in self.names]
        if all(months) and (len(months) == 12 or not any(name.isdigit() for name in self.names)):
            keys.append(month_number)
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
        return None
