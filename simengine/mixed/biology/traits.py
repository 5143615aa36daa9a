"""What a population's classes are like this month: age, length, weight and the rest."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from simengine.formula import parse
from simengine.mixed.runtime.blocks import Block, otherwise
from simengine.mixed.runtime.caches import Memo, remembered
from simengine.mixed.runtime.lazy import read_only
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.runtime.rows import Row
from simengine.mixed.runtime.scope import Scope
from simengine.mixed.spec import Population
from simengine.request import Array
from simengine.schema import Hints, hints


class FishValue(NamedTuple):
    """[run, class]: what one marketable fish fetches, its weight where that is unknown, and what an unwanted
    one fetches. None is 0 throughout."""

    known: Array | None
    unpriced: Array | None
    if_unwanted: Array

    @classmethod
    def of(cls, weight: Array, price: Array, if_unwanted: Array) -> "FishValue":
        unknown = np.isnan(price)
        return cls(
            None if unknown.all() else weight * otherwise(price, 0.0),
            weight if unknown.all() else weight * unknown if unknown.any() else None,
            if_unwanted,
        )

    def fetched_by(self, landed: Callable[[Array], Array]) -> Array:
        """`landed` is a total, given an amount per fish. Landing nothing fetches 0 at any price."""
        value = 0.0 if self.known is None else landed(self.known)
        return (
            np.asarray(value) if self.unpriced is None else np.where(landed(self.unpriced) > 0, np.nan, value)
        )


class Traits:
    """Each trait is a function that gives [run, class]. `scope` is what by-class formulas can read."""

    def __init__(self, population: Population, parameters: Parameters) -> None:
        self.population = population
        self.place = ("populations", population.name)
        self.classes = count = population.class_count
        self._parameters = parameters
        self.clock = clock = parameters.scope.context.clock
        self.memo_of: dict[str, Memo] = defaultdict(
            lambda: Memo(clock)
        )  # by formula, for seasons that share one
        self.zone_position = {zone: index for index, zone in enumerate(population.zones)}
        self.nobody: Array = read_only(np.zeros((1, len(population.zones), count)))
        self.one: Array = read_only(np.ones((1, count)))  # per fish, to count rather than weigh them
        unknown = np.full(count, np.nan)
        by_length = population.structure == "length"
        lower, upper = np.array(population.length_classes).T if by_length else (unknown, unknown)
        self.scope: Scope = parameters.scope.given(
            population=population.name,
            classes=tuple(map(np.float64, range(count))),
            zones=tuple(population.zones),
            reproduction_zones=tuple(population.reproduction_zones),
            recruitment_zones=tuple(population.recruitment_zones),
            class_index=np.arange(count, dtype=float),
            min_length=lower,
            max_length=upper,
        )
        if by_length:
            self.length = _constant((lower + upper) / 2)
            self.scope = self.scope.reading(length=self.length)
            months = self.by_class("age_at_length")
            self.age: Callable[[], Array] = lambda: self._in_years(months.only())
        else:
            ages = np.array(population.ages) if population.structure == "age" else unknown
            self.age = _constant(ages)
            # A growth curve may dip below 0 at the youngest age, which matters only if it is then used.
            growth = [Row((*self.place, "growth"), population.growth)]
            any_sign = replace(hints(Population, "growth"), minimum=None)
            self.length = parameters.block(
                growth, any_sign, self.scope.given(age=ages, age_months=ages * 12), (count,)
            ).only
        self.scope = self.scope.reading(age=self.age, length=self.length)
        self.weight = self.by_class("weight_kg").only
        self.scope = self.scope.reading(weight=self.weight)
        self.maturity = self.by_class("maturity").only
        self.scope = self.scope.reading(maturity=self.maturity)
        self.fecundity = self.by_class("fecundity").only
        self.price = self.by_class("price").only
        self.discard_share = self.by_class("discard_share").only
        self._undersized_price = self.by_class("undersized_price").only
        self._landings_weight = self.by_class("landings_weight_kg").only
        self._discards_weight = self.by_class("discards_weight_kg").only

    def landings_weight(self) -> Array:
        return self._in_landings(self._landings_weight(), self.weight())

    def discards_weight(self) -> Array:
        return self._in_discards(self._discards_weight(), self.landings_weight())

    @remembered
    def _in_landings(self, own: Array, in_stock: Array) -> Array:
        return in_stock if np.isnan(own).all() else otherwise(own, in_stock)

    @remembered
    def _in_discards(self, own: Array, in_landings: Array) -> Array:
        return in_landings if np.isnan(own).all() else otherwise(own, in_landings)

    def per_fish(self, table: str) -> Array:
        """[run, class]: what one fish in the stock adds to a table."""
        if table == "ssb":
            return self._spawning_weight(self.weight(), self.maturity())
        return self.weight() if table.endswith("biomass") else self.one

    def fish_value(self) -> FishValue:
        return self._fish_value(
            self.landings_weight(), self.price(), self.discards_weight(), self._undersized_price()
        )

    @remembered
    def _spawning_weight(self, weight: Array, maturity: Array) -> Array:
        return weight * maturity

    @remembered
    def _fish_value(
        self, weight: Array, price: Array, unwanted_weight: Array, unwanted_price: Array
    ) -> FishValue:
        return FishValue.of(weight, price, unwanted_weight * unwanted_price)

    @remembered
    def _in_years(self, months: Array) -> Array:
        return months / 12

    def by_class(self, name: str) -> Block:
        return self._field(name, self.scope, (self.classes,))

    def by_zone_and_class(self, name: str) -> Block:
        """Its zone axis has length 1 unless a formula reads the zone."""
        given, zones = getattr(self.population, name), self.population.zones
        if isinstance(given, str) and "zone" in parse(given).names and zones:
            return self._field(
                name, self.scope.given(zone=np.array(zones)[:, None]), (len(zones), self.classes)
            )
        return self._field(name, self.scope.given(zone=""), (1, self.classes))

    def per_zone(self, place: tuple[str, ...], given: Any, hint: Hints) -> Callable[[], Array]:
        """[run, zone, class] from one formula, or from a mapping by zone in which absent zones are 0."""
        if not given:
            return lambda: self.nobody
        rows = [
            Row((*place, zone), given if isinstance(given, str) else given.get(zone, 0.0), {"zone": zone})
            for zone in self.population.zones
        ]
        return self._parameters.block(rows, hint, self.scope, (self.classes,)).value

    def number(self, name: str) -> Block:
        return self._field(name, self.scope, ())

    def _field(self, name: str, scope: Scope, shape: tuple[int, ...]) -> Block:
        return self._parameters.field(
            Population, name, [(self.place, self.population)], scope=scope, shape=shape
        )


def _constant(values: Array) -> Callable[[], Array]:
    with_run_axis = read_only(values[None])
    return lambda: with_run_axis
