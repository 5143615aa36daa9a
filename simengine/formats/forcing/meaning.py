"""What a semantic matrix gives, and for when. Its format says neither, so its name or the user must."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

from simengine.errors import InputError, Problem
from simengine.formats.tables.labels import bare, folded, month_number
from simengine.formats.tables.sheet import Axis, quoted
from simengine.schema import MAX_YEARS

When = tuple[int | None, int | None]  # year and month of the run; None is every one

MATRIX_KINDS = {
    "metier_share": "Métier shares",
    "inactive_days": "Inactive days",
    "vessels": "Numbers of vessels",
    "fleet_share": "Fleet shares",
}
MATRIX_STEPS = {"years": "Years", "months": "Months"}
CALENDAR_FROM, LAST_FIRST_YEAR = 1900, 2200
_VESSELS = "vess|bateau|navire"
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


@dataclass(frozen=True)
class MatrixOptions:
    """Settles what matrices leave open.

    `holds` is one of `MATRIX_KINDS`. `steps` says what an axis of plain numbers counts. `first_year` is the
    calendar year that is year 1 of a run.
    """

    holds: str | None = None
    steps: str | None = None
    first_year: int | None = None

    def __post_init__(self) -> None:
        for given, choices in ((self.holds, MATRIX_KINDS), (self.steps, MATRIX_STEPS)):
            if given and given not in choices:
                raise InputError(f"'{given}' is not one of {', '.join(choices)}.")
        if self.first_year is not None and not CALENDAR_FROM <= self.first_year <= LAST_FIRST_YEAR:
            raise InputError(f"The first year is a calendar year, such as 2015, not {self.first_year}.")


def kind_in_name(name: str) -> str | None:
    """What the file's name says that it holds or, failing that, the nearest folder's. Studies use French."""
    for part in reversed(PurePosixPath(bare(name)).parts):
        is_share = re.search("prop|share", part)
        said = {
            "inactive_days": re.search("inactiv", part),
            "fleet_share": is_share and re.search(f"{_VESSELS}|fleet", part),
            "vessels": not is_share and re.search(_VESSELS, part),
        }
        if kinds := [kind for kind, found in said.items() if found]:
            return kinds[0] if len(kinds) == 1 else None
    return None


def year_in_name(name: str) -> int | None:
    """The calendar year in the file's name, or the nearest folder's. Two, as in a mean, name no year."""
    for part in reversed(PurePosixPath(name).parts):
        if years := set(_YEAR.findall(part)):
            return int(years.pop()) if len(years) == 1 else None
    return None


def times_of(axis: Axis, steps: str | None) -> tuple[list[When], str]:
    """Each label's time, and how they were read, in words. Calendar years stay as they are."""

    def refusal(message: str) -> InputError:
        return InputError(Problem(f"line {axis.line}", message))

    kind, labels = axis.kind.casefold(), [folded(label) for label in axis.labels]
    if len(set(labels)) < len(labels):
        raise refusal("This axis lists a label twice.")
    numbers = [int(label) for label in labels if label.isascii() and label.isdigit() and len(label) < 6]
    months = [month_number(label) for label in labels]
    if not numbers and all(months):
        return [(None, month) for month in months], "by month"
    if kind == "month":
        raise refusal("ISIS-Fish counts months from 0 to 11. Number them so, or name them.")
    if len(numbers) < len(labels):
        raise refusal(
            f"The axis {quoted(axis.kind)} is not one that forcing can use. Those are Strategy, "
            "SetOfVessels, Metier, Month, TimeStep, and whole numbers for years."
        )
    if kind == "timestep" and max(numbers) < 12 * MAX_YEARS:
        return [(step // 12 + 1, step % 12 + 1) for step in numbers], "by month of the run, counted from 0"
    if min(numbers) >= CALENDAR_FROM:
        return [(year, None) for year in numbers], "by calendar year"
    first = min(numbers)
    if first > 1 or max(numbers) >= CALENDAR_FROM:
        raise refusal("Count the numbers of this axis from 0 or from 1, or give calendar years.")
    if not steps and len(numbers) % 12 == 0 and kind not in ("year", "annee"):
        raise refusal(
            f"The numbers {first} to {max(numbers)} may be months or years. Say which (--matrix-steps)."
        )
    counts = [number - first for number in numbers]
    if steps != "months":
        return [(count + 1, None) for count in counts], f"by year, with {first} as year 1"
    if max(counts) < 12:
        return [(None, count + 1) for count in counts], f"by month, with {first} as January"
    return [(count // 12 + 1, count % 12 + 1) for count in counts], f"by month of the run, from {first}"
