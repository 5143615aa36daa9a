"""From uploaded assessments to a stored fishery."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from django.contrib.auth.models import User

from fisheryapp.assessments.landings import UploadedTables
from fisheryapp.assessments.stocks import UploadedStock
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from simengine import documents
from simengine.conditioning.build import Built, build_fishery
from simengine.conditioning.landings import BuiltFromLandings, build_from_landings, inspect_tables
from simengine.errors import InputError, Problem

HINDCAST_YEARS = 10


@dataclass(frozen=True)
class Order:
    """What to build. With no `year`, it is the landings' last, or else leaves ten years for a hindcast."""

    stocks: Sequence[UploadedStock]
    year: int | None = None
    name: str | None = None
    recruitment: str | None = None
    landings: UploadedTables | None = None

    @cached_property
    def years(self) -> list[int]:
        """Those in which every stock can start."""
        years = sorted(set.intersection(*(set(stock.starting_years) for stock in self.stocks)))
        return self.landings.among(years) if self.landings else years

    @property
    def first_year(self) -> int | None:
        span = 1 if self.landings else HINDCAST_YEARS
        return self.year or next((year for year in self.years if year > self.years[-1] - span), None)

    def checked(self, trial: bool = True) -> dict[str, Any]:
        """What was recognised, and then what a build would assume or why it would fail. It never raises.

        Landings take a while to fit, so without `trial` they are only inspected.
        """
        found: dict[str, Any] = {
            "stocks": [stock.to_json() for stock in self.stocks],
            **{key: [] for key in ("years", "notes", "errors")},
            **dict.fromkeys(("year", "tables", "report")),
            "ready": False,
        }
        try:
            found |= {"years": self.years, "year": self.first_year}
            if not any(stock.inspection.errors for stock in self.stocks):
                if self.landings and self.first_year:
                    tables, choices = self.landings.tables, self.landings.choices
                    found["tables"] = inspect_tables(tables, self._names(), self.first_year, choices)
                if found["tables"] and not trial:
                    found["errors"] = found["tables"]["problems"]
                else:
                    found |= described(self.built())
                found["ready"] = not found["errors"]
        except InputError as error:
            found["errors"] = str(error).splitlines()
        return found

    def built(self) -> Built:
        assessments = dict(zip(self._names(), (each.assessment() for each in self.stocks), strict=True))
        if not (year := self.first_year):
            spans = (
                f"{each.name} {each.starting_years[0]} to {each.starting_years[-1]}" for each in self.stocks
            )
            raise InputError(f"The stocks have no year in common: {'; '.join(spans)}.")
        options = {"name": self.name, "recruitment": self.recruitment}
        if self.landings:
            return build_from_landings(
                assessments, year, self.landings.tables, self.landings.choices, **options
            )
        return build_fishery(assessments, year, **options)

    def _names(self) -> list[str]:
        names = [stock.name for stock in self.stocks]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(Problem("/names", f"Two stocks are called '{twice}'. Rename one."))
        return names


def described(built: Built) -> dict[str, Any]:
    """Its `notes`, and for a build from landings its `report`, as JSON data."""
    if not isinstance(built, BuiltFromLandings):
        return {"notes": built.notes, "report": None}
    report = asdict(built.report)
    if effort := built.report.effort:
        report["effort"]["sentence"] = effort.sentence
    return {"notes": built.notes, "report": report}


def store(built: Built, owner: User) -> Fishery:
    """What the build assumed stays with the fishery, in its description."""
    description = "\n\n".join([built.document.description or "", *built.notes]).strip()
    data = built.document.given() | {"description": description}
    return editing.create(documents.validate(data), owner, "Built from an assessment")
