"""A table by cell, a year at a time, alone or as the difference between two runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from simengine.comparison.cases import Case, Where, known, readable
from simengine.comparison.figures import SAME_WITHIN
from simengine.comparison.settings import measures_of
from simengine.errors import InputError
from simengine.mixed.spec import Fishery
from simengine.mixed.spec.measures import Closure, Measure

YEARS_AT_ONCE = 10


@dataclass(frozen=True)
class MapView:
    """With `against`, the values are those of `case` less its. `per` is "year", or "time" for every step."""

    case: Case
    table: str
    per: str
    where: Where
    against: Case | None = None

    @property
    def years(self) -> int:
        return min(each.extent.years for each in (self.case, self.against) if each)

    def values(self, years: list[int]) -> xr.DataArray:
        """[year or time, cell]"""
        if self.per not in ("year", "time"):
            raise InputError("A map has a frame for each 'year', or for each step of 'time'.")
        asked = self.table, [self.per, "cell"], {**self.where, "year": years}
        values = readable(self.case.query(*asked))
        if self.against is None:
            return values
        if layout_of(self.case) != layout_of(self.against):
            raise InputError("These runs have different grids, so their maps cannot be subtracted.")
        pair = xr.align(values, readable(self.against.query(*asked)), join="inner", exclude=["cell"])
        own, other = xr.align(*pair, join="outer", fill_value=0)
        is_rounding = abs(own - other) <= SAME_WITHIN * abs(other)
        return (own - other).where(~is_rounding, 0).assign_attrs(values.attrs)


def layout_of(case: Case) -> Any:
    """What two runs must share for their cells to be the same places."""
    return case.document.grid.model_dump(exclude={"land"}) if isinstance(case.document, Fishery) else None


def frames(view: MapView, year: int) -> dict[str, Any]:
    """The frames of one year. Only that year is read."""
    values, extent = view.values([year]), view.case.extent
    year = extent.calendar.run_year(year)
    every_step = list(range(1, extent.steps_per_year + 1))
    shown = []
    for index, row in enumerate(values.values):
        if view.per == "time":
            label, months = extent.step_name(year, index + 1), [index + 1]
        else:
            table = view.case.tables[str(values.name)]
            name, at_end = extent.calendar.name(year), table.over_time == "last" and not table.yearly
            label = f"End of {name}" if at_end else name.capitalize()
            months = every_step
        shown.append(
            {"label": label, "values": known(row), "closed": list(closures(view.case, year, months))}
        )
    return {
        "title": values.attrs["long_name"],
        "units": values.attrs["units"],
        "cells": values["cell"].values.tolist(),
        "frames": shown,
    }


def scale(view: MapView) -> dict[str, float]:
    """The range over all frames, so that a colour means the same throughout."""
    low = high = 0.0
    for first in range(1, view.years + 1, YEARS_AT_ONCE):
        values = view.values(list(range(first, min(first + YEARS_AT_ONCE, view.years + 1)))).values
        values = values[np.isfinite(values)]
        low, high = float(values.min(initial=low)), float(values.max(initial=high))
    return {"low": low, "high": high}


def closures(
    case: Case, year: int, months: list[int], among: Sequence[Measure] | None = None
) -> Iterator[dict[str, Any]]:
    """The zones that the scenario closes in any of these months. A `conditional` one may stay open."""
    for measure in measures_of(case) if among is None else among:
        if not isinstance(measure, Closure) or not isinstance(case.document, Fishery):
            continue
        first, last = round(measure.first_month), round(measure.last_month)
        in_season = any((month - first) % 12 <= (last - first) % 12 for month in months)
        since, until = map(case.extent.calendar.run_year, (measure.first_year, measure.last_year or year))
        if in_season and measure.compliance and since <= year <= until:
            turns = [measure.zone, *measure.rotation]
            name = turns[int((year - since) // measure.rotation_years) % len(turns)]
            cells = next(zone.cells for zone in case.document.zones if zone.name == name)
            yield {"zone": name, "cells": cells, "conditional": bool(measure.condition)}
