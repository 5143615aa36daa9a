"""The values that a run would use, month by month, read without simulating it."""

from functools import cached_property

import numpy as np

from simengine.mixed.compiling import compiled
from simengine.mixed.runtime.clock import DAYS_IN_MONTH
from simengine.mixed.spec import Fishery
from simengine.mixed.spec.references import Place
from simengine.names import MONTH_NAMES
from simengine.request import Array, RunRequest
from simengine.years import Calendar

MAX_FORCED_YEARS = 50


class Survey:
    """It covers the first year, the years that forcing names, and the first year that it does not.

    Overrides, forcing and formulas are all in its values. Measures are not.
    """

    def __init__(self, fishery: Fishery, request: RunRequest) -> None:
        self.fishery = fishery
        self._world = compiled(fishery, request, slice(0, 1))[0]
        scenario = request.scenario_of(fishery)
        self._forcing = [*fishery.forcing, *(scenario.forcing if scenario else ()), *request.forcing]
        self._calendar = Calendar.of(fishery)
        self._forcing = self._calendar.in_run_years(self._forcing)
        self.months_run = fishery.months if request.years is None else 12 * request.years
        named = sorted({row.year for row in self._forcing if row.year})
        unnamed = min(set(range(1, len(named) + 2)) - set(named))
        years = sorted({1, unnamed, *named[:MAX_FORCED_YEARS]})
        steps = np.array([12 * (year - 1) + month for year in years for month in range(12)])
        self._steps = steps[steps < max(self.months_run, 12)]
        self.days_in_month: Array = np.array(DAYS_IN_MONTH, dtype=float)[self._steps % 12]
        self._highest: dict[str, dict[Place, Array]] = {}

    def when(self, month: int) -> str:
        """In words, for a position along the arrays of `highest`."""
        year, month_of_year = divmod(int(self._steps[month]), 12)
        return MONTH_NAMES[month_of_year] + (f" of {self._calendar.name(year + 1)}" if year else "")

    def highest(self, field: str) -> dict[Place, Array]:
        """[month] for each place with this field: its highest value among classes, or NaN if unknown."""
        if field not in self._highest:
            found = self._highest[field] = {}
            for block in self._world.parameters.blocks_of(field):
                by_month, last = list[Array](), None
                for step in self._steps.tolist():
                    self._world.clock.go_to(step)
                    value = block.known_value()
                    by_row = value[0].reshape(len(block.rows), -1)
                    by_month.append(by_month[-1] if value is last else np.fmax.reduce(by_row, axis=1))
                    last = value
                for row, series in zip(block.rows, np.transpose(by_month), strict=True):
                    found[row.place] = np.fmax(found[row.place], series) if row.place in found else series
        return self._highest[field]

    @cached_property
    def forced_places(self) -> set[Place]:
        parameters = self._world.parameters
        return {place for path in {row.path for row in self._forcing} for place, _ in parameters.places(path)}
