"""Recent effort, catch and profit, for the formulas of rules to read."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from simengine.errors import did_you_mean
from simengine.formula import Call, FormulaError
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.scope import lifted, located
from simengine.mixed.spec.vocabulary import LOGGED_PERIODS, LOGGED_TABLES
from simengine.mixed.world import World
from simengine.request import Array

Entries = dict[tuple[str, str], Array]  # [run, activity] by table and stock; "" for a table of no stock
_BY_STOCK = ("catch_weight", "landings_weight", "revenue")


class Logbook:
    """It keeps the `tables` that formulas name. A period that has not begun holds 0."""

    def __init__(self, world: World, tables: set[str]) -> None:
        self._world, self._tables = world, tables
        self.periods: dict[str, Entries] = {period: {} for period in LOGGED_PERIODS}

    def functions(self) -> dict[str, Callable[..., Any]]:
        totals = {
            f"{dimension}_total": partial(self._total_of, dimension) for dimension in ("metier", "strategy")
        }
        return totals | {f"{fate}_this_year": partial(self._so_far, fate) for fate in ("catch", "landings")}

    def end_month(self, fishing: Fishing) -> None:
        if self._tables:
            month, so_far = self._entries(fishing), self.periods["this_year"]
            self.periods |= {
                "last_month": month,
                "this_year": {key: so_far.get(key, 0.0) + values for key, values in month.items()},
            }

    def end_year(self) -> None:
        self.periods |= {"last_year": self.periods["this_year"], "this_year": {}}

    def _entries(self, fishing: Fishing) -> Entries:
        world, effort = self._world, fishing.effort
        entries = {("effort", ""): effort.standard, ("days_at_sea", ""): effort.days}
        for name, stock in world.stocks.items():
            if "catch_weight" in self._tables:
                entries["catch_weight", name] = fishing.total([name], "catch", in_numbers=False)
            if "landings_weight" in self._tables:
                entries["landings_weight", name] = fishing.total([name], "landings", in_numbers=False)
            if not self._tables.isdisjoint(("revenue", "profit")):
                landed, catch = fishing.landed(name), fishing.catch(name)
                entries["revenue", name] = landed.revenue(stock.traits.fish_value(), catch.by_activity)
        if "profit" in self._tables:
            revenues = [entries["revenue", name] for name in world.stocks]
            accounts = world.economics.terms(effort).accounts(world.activities, revenues)
            entries["profit", ""], entries["fixed_cost", ""] = accounts["margin"], accounts["fixed_cost"]
        return entries

    def _by_activity(self, table: str, period: str, population: str | None) -> Array:
        if period not in self.periods:
            raise FormulaError(f"There is no period '{period}'.{did_you_mean(period, self.periods)}")
        stocks = list(self._world.stocks) if table in _BY_STOCK else [""]
        if population is not None:
            if table not in _BY_STOCK:
                raise FormulaError(f"'{table}' is not of a population.")
            located(population, dict.fromkeys(stocks, 0), "simulated population")
            stocks = [population]
        nothing = np.zeros((1, self._world.activities.count))
        return sum((self.periods[period].get((table, stock), nothing) for stock in stocks), nothing)

    def _total_of(
        self,
        dimension: str,
        axes: int,
        call: Call,
        table: str,
        name: Any,
        period: Any,
        population: Any = None,
    ) -> Array:
        if not all(isinstance(each, str) for each in (name, period, population or "")):
            raise FormulaError(
                f"{dimension}_total() takes one name, one period and one population, in quotes."
            )
        assert table in LOGGED_TABLES
        activities = self._world.activities
        position = int(located(name, activities.position[dimension], dimension))
        total = _sum_of(self._by_activity(table, period, population), activities.of[dimension] == position)
        if table == "profit" and dimension == "strategy" and self.periods[period]:
            total = total - _sum_of(
                self.periods[period]["fixed_cost", ""], activities.owner_of[dimension] == position
            )
        if np.isnan(total).any():  # it would compare as false with anything, in silence
            raise FormulaError(
                f"The {table} of '{name}' is unknown, as it lands a population that has no price."
            )
        return lifted(total, axes)

    def _so_far(self, fate: str, axes: int, call: Call, population: str) -> Array:
        return lifted(self._by_activity(f"{fate}_weight", "this_year", population).sum(axis=1), axes)


def _sum_of(values: Array, chosen: Any) -> Array:
    return sums.sum_into(values, chosen.astype(np.int64), 2)[:, 1]
