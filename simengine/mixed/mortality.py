"""Fishing and natural death of one stock in one month, and who caught what."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from simengine.mixed import kernels
from simengine.mixed.activities import Grounds
from simengine.mixed.clock import Clock, Memo
from simengine.mixed.effort import Effort
from simengine.mixed.lazy import lazy
from simengine.mixed.seascape import Seascape
from simengine.mixed.stock import Stock
from simengine.mixed.threads import over_runs
from simengine.request import Array, Indices


class Slots(NamedTuple):
    """The places where death is worked out: each site once if its zones share their rates, and otherwise
    once for each zone. A slot's links say what share of which zones' fish it holds."""

    zone: Indices  # [slot]: whose rates it takes
    site: Indices  # [slot]
    link_starts: Indices  # [slot + 1]
    link_zone: Indices
    link_share: Array


class Fates(NamedTuple):
    """The chances of one fish in a month, [run, zone, class]. They do not depend on how many there are."""

    surviving: Array
    present: Array  # alive, on average over the month
    caught: Array
    present_in_slot: Array  # [run, slot, class], with no slots unless the catch is traced


class Habitat:
    """Where a stock lives, and where fishing meets it. Its patches are numbered from 0 among themselves.

    Fish die at sites: under `cell` mixing a site is a patch, and under `zone` mixing a whole zone.
    """

    def __init__(self, stock: Stock, mixing: str, seascape: Seascape, grounds: Grounds, clock: Clock) -> None:
        self.stock = stock
        self.by_cell = mixing == "cell"
        self.covers = seascape.covers(*stock.spec.zones)
        self.patches = np.flatnonzero(self.covers)
        local = np.cumsum(self.covers) - 1

        # A link joins a zone to one of its patches.
        self.zones = len(stock.spec.zones)
        self.link_zone, patch = seascape.patches_of(stock.spec.zones)
        self.link_patch, self.link_area = local[patch], seascape.area[patch]
        self.zone_area = np.bincount(self.link_zone, self.link_area, self.zones)
        self.link_share = self.link_area / self.zone_area[self.link_zone]
        self.sites = len(self.patches) + 1 if self.by_cell else self.zones
        self.slots = self._slots()

        touching = np.flatnonzero(self.covers[grounds.patch])
        starts = np.searchsorted(touching, grounds.starts)
        self.grounds = (starts, touching.astype(np.uint32), local.astype(np.uint32)[grounds.patch[touching]])
        self._pressure_memo, self._catchability_memo, self._fates_memo = (Memo(clock) for _ in range(3))
        self._local_memo, self._local_catchability_memo = Memo(clock), Memo(clock)

    def _slots(self) -> Slots:
        zone, site, share = np.arange(self.zones), np.arange(self.zones), np.ones(self.zones)
        if self.by_cell:
            # A zone without cells still holds fish: they die naturally at a last site that nobody fishes.
            empty = np.flatnonzero(self.zone_area == 0)
            site = np.concatenate([self.link_patch, np.full(len(empty), len(self.patches))])
            order = np.argsort(site, kind="stable")
            zone, site = np.concatenate([self.link_zone, empty])[order], site[order]
            share = np.concatenate([self.link_share, np.ones(len(empty))])[order]
        first = np.arange(len(site)) if self.stock.rates_differ_by_zone else np.unique(site, True)[1]
        return Slots(zone[first], site[first], np.append(first, len(site)), zone, share)

    def pressure(self, intensity: Array, capture: Array) -> Array:
        """[run, patch + 1, class]: fishing mortality per cell and unit of catchability."""
        return np.asarray(kernels.pressure(intensity, capture, *self.grounds, len(self.patches) + 1))

    def fish(self, effort: Effort, capture: Array, trace: bool) -> "Catch":
        """The month's deaths, leaving the stock as it is. `trace` says that catch will be asked for by
        segment or by patch, which saves working the deaths out again."""
        stock = self.stock
        pressure = self._pressure_memo(self.pressure, effort.intensity, capture)
        catchability = self._catchability_memo(self._by_zone, stock.catchability())
        natural = stock.natural_mortality()
        fates = self._fates_memo(self.fates, natural, catchability, pressure, trace)
        return Catch(self, effort, capture, stock.numbers, natural, catchability, pressure, fates)

    def fates(self, natural: Array, catchability: Array, pressure: Array, trace: bool) -> Fates:
        if not self.by_cell:
            pressure = kernels.transfer(pressure, self.link_patch, self.link_zone, self.link_area, self.zones)
        rates = (natural, catchability, pressure)
        runs, slots, classes = max(map(len, rates)), len(self.slots.site), pressure.shape[2]
        sizes = (self.zones, self.zones, self.zones, slots if trace else 0)
        fates = Fates(*(np.empty((runs, size, classes)) for size in sizes))

        def work_out(part: slice) -> None:
            arguments: list[Any] = [each[part] if len(each) > 1 else each for each in rates]
            arguments += [*self.slots, *(each[part] for each in fates)]
            kernels.fates(*arguments)

        over_runs(work_out, runs, slots * classes)
        return fates

    def local_mortality(self, catch: "Catch") -> tuple[Array, Array]:
        """Yearly F for a fish that stays in a patch: [run, patch, class], and its mean [run, patch, 1]."""
        return self._local_memo(self._local_mortality, catch.catchability, catch.pressure)

    def _local_mortality(self, catchability: Array, pressure: Array) -> tuple[Array, Array]:
        rate = self._local_catchability_memo(self._local_catchability, catchability) * pressure[:, :-1]
        return rate, kernels.weigh(rate, self.stock.mean_f_weights)[:, :, None]

    def _local_catchability(self, catchability: Array) -> Array:
        """[run, patch, class], per year: the mean of the zones that share the patch."""
        by_zone = catchability + np.zeros((self.zones, 1))
        # Under zone mixing a cell's effort acts on the whole zone, so locally it is that much stronger.
        strength = 12 * (np.ones(self.zones) if self.by_cell else self.zone_area)
        share = strength[self.link_zone] / np.bincount(self.link_patch)[self.link_patch]
        return np.asarray(
            kernels.transfer(by_zone, self.link_zone, self.link_patch, share, len(self.patches))
        )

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
    fates: Fates

    @property
    def survivors(self) -> Array:
        return self.numbers * self.fates.surviving

    @property
    def mean_numbers(self) -> Array:
        return self.numbers * self.fates.present

    @lazy
    def by_zone(self) -> Array:
        """[run, zone, class]: fish caught."""
        return self.numbers * self.fates.caught

    @lazy
    def exposure(self) -> Array:
        """[run, patch + 1, class]: fish caught per unit of pressure."""
        habitat, catchable = self.habitat, self.numbers * self.catchability
        at_sites: Array = kernels.exposure(
            catchable, self._traced_fates().present_in_slot, *habitat.slots[1:], habitat.sites
        )
        if habitat.by_cell:
            return at_sites
        patches = len(habitat.patches) + 1
        return np.asarray(
            kernels.transfer(at_sites, habitat.link_zone, habitat.link_patch, habitat.link_area, patches)
        )

    def _traced_fates(self) -> Fates:
        if not self.fates.present_in_slot.shape[1]:
            self.fates = self.habitat.fates(self.natural, self.catchability, self.pressure, True)
        return self.fates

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
        return replace(self, numbers=alone, fates=self._traced_fates())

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

    def by_segment_and_class(self, portion: Array) -> Array:
        return self.rates * self._effort_of(portion)

    def _effort_of(self, portion: Array) -> Array:
        """[run, segment, class or 1]: the standard effort that catches this portion."""
        activities = self.effort.activities
        each, counted = np.arange(activities.count), self.effort.standard[:, :, None] * portion
        counted = np.ascontiguousarray(counted)
        return np.asarray(
            kernels.transfer(counted, each, activities.segment, np.ones(len(each)), activities.segments)
        )

    def pressure_of(self, portion: Array | None) -> Array:
        """The part of `pressure` that catches this portion."""
        if portion is None:
            return self.pressure
        return self.habitat.pressure(self.effort.density, self.capture * self._effort_of(portion))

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
                [kernels.pooled(zone.by_segment_and_class(portion))[:, 0] for zone in zones], axis=1
            )
        # Zones that do not overlap each own the catch of their patches.
        by_patch, whole = np.ascontiguousarray(self.by_patch(portion)), np.ones(len(habitat.link_patch))
        return np.asarray(
            kernels.transfer(by_patch, habitat.link_patch, habitat.link_zone, whole, habitat.zones)
        )
