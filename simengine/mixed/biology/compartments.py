"""Where a stock's fish are counted. The fish of one compartment are evenly mixed.

A compartment is a whole zone or, for a stock that has a habitat map or diffuses, one cell of one zone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simengine.mixed.biology.traits import Traits
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.lazy import read_only
from simengine.mixed.spec import Grid, Zone
from simengine.request import Array, Indices


class WholeZones:
    def __init__(self, traits: Traits) -> None:
        self.zones = len(traits.population.zones)
        self.zone: Indices = np.arange(self.zones)  # [compartment]

    def by_zone(self, values: Array) -> Array:
        """[run, compartment, class] summed to [run, zone, class]."""
        return values

    def of_their_zones(self, rates: Array) -> Array:
        """[run, zone or 1, class] as [run, compartment or 1, class]."""
        return rates

    def settled(self, by_zone: Array) -> Array:
        """Fish [run, zone, the first classes] shared among their zone's compartments."""
        return by_zone


class Preferring(NamedTuple):
    """Neighbouring classes that follow the same habitat map in some month."""

    classes: slice
    map: int


class CellsOfZones(WholeZones):
    """`cell` and `cover` are [compartment], and `habitat` [map, compartment] has an even map last. Fish that
    `swim` between cells keep off the land."""

    def __init__(self, traits: Traits, grid: Grid, zones: Sequence[Zone], swim: bool) -> None:
        super().__init__(traits)
        self.grid, self._clock = grid, traits.clock
        # A zone without cells still holds fish, in a cell that is nowhere.
        cells = [
            sorted(zip(zone.cells, zone.cover or [1.0] * len(zone.cells), strict=True)) for zone in zones
        ]
        cells = [each or [(-1, 1.0)] for each in cells]
        self.zone = np.repeat(np.arange(self.zones), [len(each) for each in cells])
        self.cell: Indices = np.array([cell for each in cells for cell, _ in each], dtype=np.int64)
        self.cover: Array = np.array([cover for each in cells for _, cover in each])
        self.is_sea = (self.cell >= 0) & ~(swim & np.isin(self.cell, grid.land))

        maps = traits.population.habitat
        evenly = self._or_else(self.is_sea * 1.0, np.ones(len(self.cell)))
        weights = (each.on(self.cell) * self.is_sea for each in maps)
        self.habitat: Array = np.array([*(self._or_else(each, evenly) for each in weights), evenly])
        followed = np.full((12, traits.classes), len(maps))
        for index, each in reversed(list(enumerate(maps))):
            last = traits.classes if each.last_class is None else each.last_class + 1
            followed[np.array(each.months) - 1, each.first_class : last] = index
        self._preferring = [_spans(row) for row in followed]
        self._followed, self._shares = followed, dict[bytes, Array]()

    def _or_else(self, weights: Array, otherwise: Array) -> Array:
        """`otherwise` holds in the zones where all the weights are 0."""
        return np.where(np.bincount(self.zone, weights)[self.zone] > 0, weights, otherwise)

    def preferring(self) -> list[Preferring]:
        return self._preferring[self._clock.month - 1]

    def shares(self) -> Array:
        """[1, compartment, class]: of its zone's fish, as this month's habitat would have them."""
        followed = self._followed[self._clock.month - 1]
        if (key := followed.tobytes()) not in self._shares:
            room = np.ascontiguousarray((self.habitat * self.cover)[followed].T[None])
            self._shares[key] = read_only(room / self.by_zone(room).take(self.zone, axis=1))
        return self._shares[key]

    def by_zone(self, values: Array) -> Array:
        if self.zones == 1:
            return np.asarray(sums.pooled(values))
        each = np.arange(len(self.zone))
        return np.asarray(sums.transfer(values, each, self.zone, np.ones(len(each)), self.zones))

    def of_their_zones(self, rates: Array) -> Array:
        return rates if rates.shape[1] == 1 else rates.take(self.zone, axis=1)

    def settled(self, by_zone: Array) -> Array:
        return self.of_their_zones(by_zone) * self.shares()[:, :, : by_zone.shape[2]]


def _spans(followed: Indices) -> list[Preferring]:
    starts = [0, *(np.flatnonzero(np.diff(followed)) + 1).tolist()]
    ends = [*starts[1:], len(followed)]
    return [
        Preferring(slice(start, end), int(followed[start])) for start, end in zip(starts, ends, strict=True)
    ]
