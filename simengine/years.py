"""Years of a run, which count from 1, and the calendar years that they stand for."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from simengine.errors import InputError, Problem
from simengine.schema import MAX_YEARS, ForcingRow

FIRST_CALENDAR_YEAR, LAST_CALENDAR_YEAR = 1800, 3000


class Calendar(NamedTuple):
    """`start_year` is the calendar year of year 1. With one, any year from 1800 on is of the calendar, and
    any lower one is of the run. Without one, all are of the run."""

    start_year: int | None = None

    @classmethod
    def of(cls, document: Any) -> "Calendar":
        return cls(getattr(document, "start_year", None))

    @classmethod
    def of_result(cls, result: Any) -> "Calendar":
        """From a result, or one of its tables that still has its time axis."""
        return cls(int(result["calendar_year"][0]) if "calendar_year" in result.coords else None)

    def run_year(self, year: Any) -> Any:
        """A year of either kind, or an array of them, as a year of the run. One before the run is below 1."""
        return (
            year if self.start_year is None else year - (year >= FIRST_CALENDAR_YEAR) * (self.start_year - 1)
        )

    def shown(self, run_year: Any) -> Any:
        """The number that pages show for a year of the run, or for an array of them."""
        return run_year if self.start_year is None else run_year + (self.start_year - 1)

    def name(self, run_year: int) -> str:
        """Such as "2017", or "year 3" where there is no calendar."""
        return f"year {run_year}" if self.start_year is None else str(self.shown(run_year))

    def span(self, first: int, last: int) -> str:
        """Such as "2015 to 2017", or "years 1 to 3" where there is no calendar."""
        if first == last:
            return self.name(first)
        return f"{'years ' * (self.start_year is None)}{self.shown(first)} to {self.shown(last)}"

    def in_run_years(self, rows: Iterable[ForcingRow]) -> list[ForcingRow]:
        """Forcing with its years as those of the run, and without the rows for years before it."""
        if self.start_year is None:
            return list(rows)
        dated = ((row, row.year and self.run_year(row.year)) for row in rows)
        return [
            row if year == row.year else row.model_copy(update={"year": year})
            for row, year in dated
            if year is None or year >= 1
        ]

    def unplaced(self, rows: Iterable[ForcingRow]) -> Problem | None:
        """The first row whose year can only be of a calendar that there is not."""
        for row in rows if self.start_year is None else ():
            if (row.year or 0) > MAX_YEARS:
                message = (
                    f"{row.year} is not a year of the run. Count years from 1, the first simulated, or give "
                    "a mixed fishery its start year."
                )
                return Problem(row.path, message)
        return None

    def check(self, rows: Iterable[ForcingRow]) -> None:
        if problem := self.unplaced(rows):
            raise InputError(problem)
