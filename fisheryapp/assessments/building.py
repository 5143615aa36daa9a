"""From uploaded assessments to a stored fishery."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User

from fisheryapp.assessments.stocks import UploadedStock
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from simengine import documents
from simengine.conditioning.build import Built, build_fishery
from simengine.errors import InputError, Problem

HINDCAST_YEARS = 10
STATUS_QUO = {"name": "Status quo", "description": "Fishing goes on as in the first year."}


@dataclass(frozen=True)
class Order:
    """What to build. With no `year`, the fishery starts early enough for a hindcast of ten years."""

    stocks: Sequence[UploadedStock]
    year: int | None = None
    name: str | None = None
    recruitment: str | None = None

    @property
    def years(self) -> list[int]:
        """Those in which every stock can start."""
        return sorted(set.intersection(*(set(stock.starting_years) for stock in self.stocks)))

    @property
    def usual_year(self) -> int | None:
        years = self.years
        return next((year for year in years if year > years[-1] - HINDCAST_YEARS), None)

    def checked(self) -> dict[str, Any]:
        """What was recognised, and then what a build would assume or why it would fail. It never raises."""
        notes: list[str] = []
        errors: list[str] = []
        is_read = not any(stock.inspection.errors for stock in self.stocks)
        if is_read:
            try:
                notes = self.built().notes
            except InputError as error:
                errors = str(error).splitlines()
        return {
            "stocks": [stock.to_json() for stock in self.stocks],
            "years": self.years,
            "year": self.year or self.usual_year,
            "notes": notes,
            "errors": errors,
            "ready": is_read and not errors,
        }

    def built(self) -> Built:
        [(commonest, count)] = Counter(stock.name for stock in self.stocks).most_common(1)
        if count > 1:
            raise InputError(Problem("/names", f"Two stocks are called '{commonest}'. Rename one."))
        assessments = {stock.name: stock.assessment() for stock in self.stocks}
        if not (year := self.year or self.usual_year):
            spans = (
                f"{each.name} {each.starting_years[0]} to {each.starting_years[-1]}" for each in self.stocks
            )
            raise InputError(f"The stocks have no year in common: {'; '.join(spans)}.")
        return build_fishery(assessments, year, name=self.name, recruitment=self.recruitment)


def store(built: Built, owner: User) -> Fishery:
    """What the build assumed stays with the fishery, in its description."""
    description = "\n\n".join([built.document.description or "", *built.notes]).strip()
    data, scenarios = built.document.given() | {"description": description}, built.document.scenarios
    # Without one that changes nothing, the scenario `hindcast` would be taken for the baseline.
    if all(each.measures or each.forcing or each.overrides for each in scenarios):
        data["scenarios"] = [STATUS_QUO, *data.get("scenarios", [])]
    return editing.create(documents.validate(data), owner, "Built from an assessment")
