"""Fishing and natural death of one stock in one month, and who caught what."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simengine.mixed import kernels
from simengine.mixed.activities import Grounds
from simengine.mixed.clock import Clock, Memo
from simengine.mixed.effort import Effort
from simengine.mixed.lazy import lazy
from simengine.mixed.seascape import Seascape
from simengine.mixed.stock import Stock
from simengine.mixed.threads import over_runs
from simengine.request import Array


class Habitat:
    """Where a stock lives, and where fishing meets it. Its patches are numbered from 0 among themselves.

    Fish die at sites: under `cell` mixing a site is a patch, and under `zone` mixing a whole zone.
    """

    def __init__(
        self, stock: Stock, mixing: str, seascape: Seascape, grounds: Grounds, segments: int, clock: Clock
    ) -> None:
        self.stock = stock
        self.by_cell = mixing == "cell"
        in_zone = np.array([seascape.covers(zone) for zone in stock.spec.zones])
        self.covers = seascape.covers(*stock.spec.zones)
        self.patches = np.flatnonzero(self.covers)
        local = np.cumsum(self.covers) - 1

        # A link joins a zone to one of its patches.
        self.link_zone, patch = (index.copy() for index in np.nonzero(in_zone))
        self.link_patch, self.link_area = local[patch], seascape.area[patch]
        self.zones = len(in_zone)
        self.zone_area = np.bincount(self.link_zone, self.link_area, self.zones)
        self.link_share = self.link_area / self.zone_area[self.link_zone]
        if self.by_cell:
            # A zone without cells still holds fish: they die naturally at a last site that nobody fishes.
            empty = np.flatnonzero(self.zone_area == 0)
            order = np.argsort(zone := np.concatenate([self.link_zone, empty]), kind="stable")
            site = np.concatenate([self.link_patch, np.full(len(empty), len(self.patches))])
            share = np.concatenate([self.link_share, np.ones(len(empty))])
            self.sites = (np.searchsorted(zone[order], np.arange(self.zones + 1)), site[order], share[order])
        else:
            self.sites = (np.arange(self.zones + 1), np.arange(self.zones), np.ones(self.zones))

        touching = np.flatnonzero(self.covers[grounds.patch])
        starts = np.searchsorted(grounds.segment[touching], np.arange(segments + 1))
        self.grounds = (starts, touching, local[grounds.patch[touching]])
        self._pressure_memo, self._catchability_memo, self._local_memo = (Memo(clock) for _ in range(3))

    def pressure(self, intensity: Array, capture: Array) -> Array:
        """[run, patch + 1, class]: fishing mortality per cell and unit of catchability."""
        return np.asarray(kernels.pressure(intensity, capture, *self.grounds, len(self.patches) + 1))

    def fish(self, effort: Effort, capture: Array, trace: bool) -> "Catch":
        """The month's deaths, leaving the stock as it is. `trace` says that catch will be asked for by
        segment or by patch, which saves working the deaths out again."""
        stock = self.stock
        pressure = self._pressure_memo(self.pressure, effort.intensity, capture)
        catchability = self._catchability_memo(self._by_zone, stock.catchability())
        return Catch(
            self, effort, capture, stock.numbers, stock.natural_mortality(), catchability, pressure, trace
        )

    def local_mortality(self, catch: "Catch") -> tuple[Array, Array]:
        """Yearly F for a fish that stays in a patch: [run, patch, class], and its mean [run, patch, 1]."""
        return self._local_memo(self._local_mortality, catch.catchability, catch.pressure)

    def _local_mortality(self, catchability: Array, pressure: Array) -> tuple[Array, Array]:
        by_zone = catchability + np.zeros((self.zones, 1))
        # Under zone mixing a cell's effort acts on the whole zone, so locally it is that much stronger.
        strength = 12 * (np.ones(self.zones) if self.by_cell else self.zone_area)
        share = strength[self.link_zone] / np.bincount(self.link_patch)[self.link_patch]
        rate = (
            kernels.transfer(by_zone, self.link_zone, self.link_patch, share, len(self.patches))
            * pressure[:, :-1]
        )
        return rate, kernels.weigh(rate, self.stock.mean_f_weights)[:, :, None]

    def _by_zone(self, catchability: Array) -> Array:
        if self.stock.spec.catchability_per_cell:
            return catchability[:, None] / np.where(self.zone_area > 0, self.zone_area, 1)[:, None]
        return catchability[:, None].copy()


@dataclass(eq=False)
class Catch:
    """One stock's month of fishing, worked out as far as it is asked for.

    A `portion` is [run, activity, class or 1]: the share of each activity's catch that counts, such as
    what is landed. None is all of it. `per_fish` is [run, class], such as weight.
    """

    habitat: Habitat
    effort: Effort
    capture: Array  # [run, segment, class]
    numbers: Array  # [run, zone, class], before any death
    natural: Array
    catchability: Array  # [run, zone or 1, class]
    pressure: Array
    trace: bool

    @lazy
    def _deaths(self) -> tuple[Array, Array, Array, Array]:
        habitat, pressure = self.habitat, self.pressure
        if not habitat.by_cell:
            pressure = kernels.transfer(
                pressure, habitat.link_patch, habitat.link_zone, habitat.link_area, habitat.zones
            )
        survivors, catch, mean_numbers = (np.empty(self.numbers.shape) for _ in range(3))
        exposure = np.zeros(
            (len(self.numbers), pressure.shape[1] if self.trace else 0, self.numbers.shape[2])
        )
        rates = (self.numbers, self.natural, self.catchability, pressure)
        results = (survivors, catch, mean_numbers, exposure)

        def die(runs: slice) -> None:
            arguments: list[Any] = [each[runs] if len(each) > 1 else each for each in rates]
            arguments += [*habitat.sites, *(each[runs] for each in results)]
            kernels.die(*arguments)

        if len(self.numbers) == 1:
            kernels.die(*rates, *habitat.sites, *results)
        else:
            over_runs(die, len(self.numbers), len(habitat.sites[1]) * self.numbers.shape[2])
        return results

    @property
    def survivors(self) -> Array:
        return self._deaths[0]

    @property
    def by_zone(self) -> Array:
        """[run, zone, class]: fish caught."""
        return self._deaths[1]

    @lazy
    def mortality(self) -> Array:
        """[run, 1, class]: the yearly F that gives this catch from the month's mean numbers."""
        present = kernels.pooled(self._deaths[2])
        return np.asarray(12 * kernels.pooled(self.by_zone) / (present + (present == 0)))

    @lazy
    def exposure(self) -> Array:
        """[run, patch + 1, class]: fish caught per unit of pressure."""
        if not self.trace:
            return replace(self, trace=True).exposure
        habitat, at_sites = self.habitat, self._deaths[3]
        if habitat.by_cell:
            return at_sites
        patches = len(habitat.patches) + 1
        return np.asarray(
            kernels.transfer(at_sites, habitat.link_zone, habitat.link_patch, habitat.link_area, patches)
        )

    @lazy
    def rates(self) -> Array:
        """[run, segment, class]: fish caught per unit of standard effort."""
        return np.asarray(
            kernels.catch_rates(
                self.effort.by_segment,
                self.effort.density,
                self.capture,
                self.exposure,
                *self.habitat.grounds,
            )
        )

    def within(self, zone: int) -> "Catch":
        """The same month for the fish of one zone alone."""
        alone = np.zeros_like(self.numbers)
        alone[:, zone] = self.numbers[:, zone]
        return replace(self, numbers=alone, trace=True)

    def by_activity(self, per_fish: Array, portion: Array | None = None) -> Array:
        """[run, activity]"""
        segment = self.effort.activities.segment
        if portion is not None and portion.shape[2] > 1:
            return np.asarray(kernels.weigh(self.by_activity_and_class(portion), per_fish))
        caught: Array = kernels.weigh(self.rates, per_fish).take(segment, axis=1) * self.effort.standard
        return caught if portion is None else caught * portion[:, :, 0]

    def by_activity_and_class(self, portion: Array | None = None) -> Array:
        caught = self.rates.take(self.effort.activities.segment, axis=1) * self.effort.standard[:, :, None]
        return caught if portion is None else caught * portion

    def pressure_of(self, portion: Array | None) -> Array:
        """The part of `pressure` that catches this portion."""
        if portion is None:
            return self.pressure
        effort, activities = self.effort, self.effort.activities
        each = np.arange(activities.count)
        counted: Array = np.ascontiguousarray(effort.standard[:, :, None] * portion)
        counted = kernels.transfer(counted, each, activities.segment, np.ones(len(each)), activities.segments)
        return self.habitat.pressure(effort.density, self.capture * counted)

    def by_patch(self, portion: Array | None = None) -> Array:
        """[run, patch, class]"""
        return (self.pressure_of(portion) * self.exposure)[:, :-1]

    def by_activity_and_patch(self, portion: Array | None = None) -> tuple[Array, Array]:
        """Two factors of [run, activity, patch, class], apart from `exposure`: [run, activity, patch] and
        [run, activity, class]."""
        effort, (_, grounds, patch) = self.effort, self.habitat.grounds
        density = np.zeros((len(effort.density), effort.activities.segments, len(self.habitat.patches)))
        density[:, effort.grounds.segment[grounds], patch] = effort.density[:, grounds]
        capture = self.capture[:, effort.activities.segment] * effort.standard[:, :, None]
        return density[:, effort.activities.segment], capture if portion is None else capture * portion

    def portion_by_zone(self, portion: Array) -> Array:
        """[run, zone, class]"""
        habitat = self.habitat
        if habitat.zones == 1 or len(habitat.link_patch) > len(habitat.patches):
            zones = (self.within(zone) if habitat.zones > 1 else self for zone in range(habitat.zones))
            return np.stack(
                [kernels.pooled(zone.by_activity_and_class(portion))[:, 0] for zone in zones], axis=1
            )
        # Zones that do not overlap each own the catch of their patches.
        by_patch, whole = np.ascontiguousarray(self.by_patch(portion)), np.ones(len(habitat.link_patch))
        return np.asarray(
            kernels.transfer(by_patch, habitat.link_patch, habitat.link_zone, whole, habitat.zones)
        )
