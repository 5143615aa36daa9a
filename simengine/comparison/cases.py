"""A run as the comparison sees it: its inputs, and a result that can be asked for any cross."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from simengine import __version__, plausibility, registry, results
from simengine.errors import InputError, Problem
from simengine.formats.bundle import Bundle
from simengine.names import COLLECTIONS, MONTH_NAMES, display_name
from simengine.request import Margin
from simengine.schema import Scenario
from simengine.tables import Table, margin_for
from simengine.years import Calendar

Where = Mapping[str, Sequence[Any]]
Kept = TypeVar("Kept")

MAX_VALUES_READ = 50_000_000
# What stands for the size of a stock, and for its yield: the first of these that a model has.
STOCK_TABLES = ("biomass", "abundance")
CATCH_TABLES = ("catch_weight", "catch_number")
# The collection of entities that gives each dimension its labels.
COLLECTION_OF = {one.replace("é", "e"): collection for collection, one in COLLECTIONS.items()}


@dataclass(frozen=True)
class Extent:
    steps: int
    steps_per_year: int
    runs: int
    calendar: Calendar = Calendar()

    @property
    def years(self) -> int:
        """Counting one that is only begun."""
        return -(-self.steps // self.steps_per_year)

    def step_name(self, year: int, step: int) -> str:
        if self.steps_per_year == 1:
            return self.calendar.name(year).capitalize()
        within_year = MONTH_NAMES[step - 1] if self.steps_per_year == 12 else f"Step {step}"
        return f"{within_year} of {self.calendar.name(year)}"


class Case:
    """This one simulates in memory, unless it is given its `result`. A subclass can read a stored result,
    and share `memo` between uses."""

    def __init__(self, name: str, inputs: Bundle, result: xr.Dataset | None = None) -> None:
        if result is not None:
            self.result = result
        self.name = name
        self.inputs = inputs
        self.document = inputs.document
        self.memo: dict[Hashable, Any] = {}

    @cached_property
    def result(self) -> xr.Dataset:
        return registry.simulate(self.document, self.inputs.request())

    def recompute(self, margin: Margin) -> xr.Dataset:
        return registry.simulate(self.document, replace(self.inputs.request(), margins=[margin]))

    @property
    def tables(self) -> Mapping[str, Table]:
        return registry.model_named(self.document.model).tables

    @property
    def engine_version(self) -> str:
        """The version that made the result."""
        return __version__

    def offers(self, table: str) -> bool:
        """A result of another version has only the tables that it stored: none can be worked out again."""
        if self.engine_version == __version__:
            return table in self.tables
        return table in self.tables and any(margin.table == table for margin in self._stored_margins())

    def _stored_margins(self) -> list[Margin]:
        return self.remembered("margins", lambda: list(results.margins(self.result)))

    @property
    def implausibility(self) -> plausibility.Implausibility | None:
        return self.remembered("implausibility", self._judge)

    def _judge(self) -> plausibility.Implausibility | None:
        return plausibility.judged(self.document, self.inputs.plain_request(), self.result)

    @property
    def harmful_warnings(self) -> list[Problem]:
        def find() -> list[Problem]:
            request = plausibility.typical(self.inputs.plain_request())
            return plausibility.harmful_warnings(self.document, request)

        return self.remembered("harmful warnings", find)

    @property
    def scenario(self) -> Scenario | None:
        return next((each for each in self.document.scenarios if each.name == self.inputs.scenario), None)

    @property
    def extent(self) -> Extent:
        def measure() -> Extent:
            result = self.result
            return Extent(
                result.sizes["time"],
                int(result["month"].max()),
                result.sizes["run"],
                Calendar.of_result(result),
            )

        return self.remembered("extent", measure)

    def remembered(self, key: Hashable, compute: Callable[[], Kept]) -> Kept:
        if key not in self.memo:
            self.memo[key] = compute()
        kept: Kept = self.memo[key]
        return kept

    def shown(self, dimension: str, label: str) -> str:
        """What pages call a population, a strategy or any other entity."""
        return display_name(self.document, COLLECTION_OF.get(dimension, ""), label)

    def first_of(self, tables: Sequence[str]) -> str | None:
        return next((name for name in tables if self.offers(name)), None)

    def query(self, table: str, by: Sequence[str] = (), where: Where | None = None) -> xr.DataArray:
        """As `results.query`, but a cross that the result lacks is worked out again."""
        where = where or {}
        if len(set(by)) < len(by):
            raise InputError("A dimension is given twice in 'by'.")
        margin = margin_for(self.tables, table, list(dict.fromkeys([*by, *where])))
        self._check_size(margin, where)
        stored = self._stored_margins()
        finer = any(each.table == table and set(margin.by) <= set(each.by) for each in stored)
        held = margin in stored or (finer and self.tables[table].additive)
        return results.query(self.result if held else self.recompute(margin), table, by, where)

    def size_of(self, margin: Margin) -> int:
        sizes = (self.result.sizes.get(dimension, 1) for dimension in ("run", "time", *margin.by))
        return int(np.prod(list(sizes), dtype=float))

    def _check_size(self, margin: Margin, where: Where) -> None:
        size = float(self.size_of(margin))
        for dimension, labels in where.items():
            whole = (
                self.extent.years
                if dimension in ("year", "calendar_year")
                else self.result.sizes.get(dimension, 1)
            )
            size *= min(1, len(labels) / whole)
        if size > MAX_VALUES_READ:
            raise InputError(
                f"That reads {size:,.0f} numbers; the limit is {MAX_VALUES_READ:,}. "
                "Choose some years, or split by fewer things."
            )


def readable(values: xr.DataArray) -> xr.DataArray:
    """In the units that people read: tonnes for kilograms, and no unit for a pure number."""
    units = values.attrs["units"]
    if units == "kg":
        return (values / 1000).assign_attrs(values.attrs, units="t")
    return values.assign_attrs(units="") if units == "1" else values


def known(values: Any) -> Any:
    """Numbers as JSON data, with None for what is unknown."""
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()
