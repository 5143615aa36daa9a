"""What a season does to a population: class change and movement."""

from typing import Any

import numpy as np

from simengine.formula import parse
from simengine.mixed.biology.compartments import CellsOfZones, WholeZones
from simengine.mixed.biology.traits import Traits
from simengine.mixed.runtime import fast, sums
from simengine.mixed.runtime.caches import remembered
from simengine.mixed.runtime.links import summed_by
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.runtime.rows import Row, Rows
from simengine.mixed.spec import PopulationSeason
from simengine.mixed.spec.references import Place
from simengine.request import Array, Indices
from simengine.schema import hints

ROUNDING = 1e-9
OLDEST_MONTHS = 2400

Routes = tuple[Indices, Indices, Array]  # origin and destination of each route, and [run, route, class]


@fast.changed_class
def changed_class(numbers: Array, shares: Array) -> Array:
    """Numbers [run, zone, class] after a month's growth, by the shares [run, from, to] that change class."""
    return numbers @ shares


@fast.migrated
def migrated(numbers: Array, staying: Array, origin: Indices, destination: Indices, shares: Array) -> Array:
    """Numbers [run, zone, class] after a share [run, route, class] of them has taken each route."""
    arriving = summed_by(numbers[:, origin] * shares, destination, numbers.shape[1])
    return numbers * staying + arriving


def _routes(spec: PopulationSeason, traits: Traits, place: Place) -> tuple[Indices, Indices, Rows]:
    """The origin, destination and share of each listed route. They are in the order of the population's
    zones, so that the order of a mapping's keys changes nothing."""
    listed = {} if isinstance(spec.migration, str) else spec.migration
    position, zones = traits.zone_position, traits.population.zones
    origin = np.array([position[zone] for zone, shares in listed.items() for _ in shares], dtype=np.int64)
    destination = np.array([position[zone] for shares in listed.values() for zone in shares], dtype=np.int64)
    order = np.lexsort((destination, origin))
    order = order[(origin != destination)[order]]
    origin, destination = origin[order], destination[order]
    as_listed = [share for shares in listed.values() for share in shares.values()]
    given = [as_listed[route] for route in order.tolist()]

    def row_at(route: int) -> Row:
        left, reached = zones[origin[route]], zones[destination[route]]
        return Row((*place, left, reached), given[route], {"origin": left, "destination": reached})

    return origin, destination, Rows(given, row_at)


class Season:
    def __init__(self, spec: PopulationSeason, traits: Traits, parameters: Parameters) -> None:
        self.spec = spec
        self.moves_fish = bool(spec.migration or spec.emigration or spec.immigration)
        self._traits = traits
        self._context = parameters.scope.context
        self._place = place = (*traits.place, "seasons", spec.name)
        shape = (traits.classes,)
        self.catchability = parameters.field(
            PopulationSeason, "catchability", [(place, spec)], scope=traits.scope, shape=shape
        )
        parameters.alias((*traits.place, "catchability"), self.catchability)
        self._emigration, self._immigration = (
            traits.per_zone((*place, name), getattr(spec, name), hints(PopulationSeason, name))
            for name in ("emigration", "immigration")
        )
        self._origin, self._destination, rows = _routes(spec, traits, (*place, "migration"))
        self._migration = parameters.block(rows, hints(PopulationSeason, "migration"), traits.scope, shape)
        if isinstance(spec.migration, str):
            self._context.expect(spec.migration)
        if spec.class_change == "growth":
            self._context.expect(str(traits.population.growth))
        self._class_change = np.array([spec.class_change]) if isinstance(spec.class_change, list) else None
        self.clock = self._context.clock

    def change_class(self, numbers: Array) -> Array:
        shares = self._class_change
        if self.spec.class_change == "growth":
            names = parse(str(self._traits.population.growth)).names - {"age"}
            shares = self._shares_from_growth(*self._traits.scope.inputs(names))
        return numbers if shares is None else changed_class(numbers, shares)

    @remembered
    def _shares_from_growth(self, *inputs: Any) -> Array:
        """[run, from, to]: fish lie evenly within a class, and each grows one month along the curve."""
        population, place = self._traits.population, (*self._traits.place, "growth")
        months = np.arange(OLDEST_MONTHS, dtype=float)
        scope = self._traits.scope.given(age=months / 12, age_months=months)
        curves = scope.checked(scope.value(str(population.growth), place, months.shape), place)
        curves = np.maximum.accumulate(curves + np.zeros_like(months), axis=1)
        bounds = np.array(population.length_classes)
        grown = np.array([bounds + np.interp(bounds, curve[:-1], np.diff(curve)) for curve in curves])
        low, high = grown[..., :1], np.maximum(grown[..., 1:], grown[..., :1] + ROUNDING)
        below_upper_bound = np.clip((bounds[:, 1] - low) / (high - low), 0, 1)
        below_upper_bound[..., -1] = 1  # the last class keeps whatever outgrows it
        return np.diff(np.maximum.accumulate(below_upper_bound, axis=2), axis=2, prepend=0)

    def move(self, in_compartments: Array, compartments: WholeZones) -> Array:
        """Migration and emigration from the numbers before any move, then immigration. Fish leave all the
        cells of a zone alike, and arrive by habitat."""
        numbers = compartments.by_zone(in_compartments)
        if isinstance(self.spec.migration, str):
            formula = parse(self.spec.migration)
            inputs = self._traits.scope.inputs(formula.names, formula.step_marks)
            origin, destination, shares = self._traits.memo_of[self.spec.migration](
                self._routes_from_formula, *inputs
            )
        else:
            origin, destination, shares = self._origin, self._destination, self._migration.compact()
        staying, excess = self._staying(origin, shares, self._emigration())
        if excess is not None and (wrong := (excess > 0) & (numbers > 0)).any():
            _, zone, cls = np.argwhere(wrong)[0]
            excess = np.broadcast_to(excess, wrong.shape)
            message = (
                f"more than all the fish of class {cls} leave '{self._traits.population.zones[zone]}' "
                f"({1 + excess[:, zone, cls].max():g} of them), which gives a negative abundance."
            )
            raise self._context.failure((*self._place, "migration"), message, wrong)
        by_cell = isinstance(compartments, CellsOfZones)
        moved = migrated(numbers, 0 * staying if by_cell else staying, origin, destination, shares)
        if (immigrants := self._immigration()) is not self._traits.nobody:
            moved += immigrants
        return (
            in_compartments * compartments.of_their_zones(staying) + compartments.settled(moved)
            if by_cell
            else moved
        )

    def _routes_from_formula(self, *inputs: Any) -> Routes:
        zones, place = np.array(self._traits.population.zones), (*self._place, "migration")
        scope = self._traits.scope.given(origin=zones[:, None, None], destination=zones[:, None])
        shares = scope.value(str(self.spec.migration), place, (len(zones), len(zones), self._traits.classes))
        origin, destination = np.nonzero((shares != 0).any(axis=(0, 3)) & ~np.eye(len(zones), dtype=bool))
        shares = np.broadcast_to(shares, (len(shares), len(zones), len(zones), self._traits.classes))
        on_routes = np.ascontiguousarray(shares[:, origin, destination])
        return origin.copy(), destination.copy(), scope.checked(on_routes, place, 0)

    @remembered
    def _staying(self, origin: Indices, shares: Array, emigration: Array) -> tuple[Array, Array | None]:
        """The share that stays, and by how much the shares that leave exceed 1, if anywhere."""
        routes = np.arange(len(origin))
        leaving = sums.transfer(shares, routes, origin, np.ones(len(origin)), emigration.shape[1])
        if emigration is not self._traits.nobody:
            leaving = leaving + emigration
        excess = np.where(leaving > 1 + ROUNDING, leaving - 1, 0) if leaving.max() > 1 + ROUNDING else None
        return np.maximum(1 - leaving, 0), excess
