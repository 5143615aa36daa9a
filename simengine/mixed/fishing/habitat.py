"""Where a stock lives, and where fishing meets it."""

from typing import NamedTuple

import numpy as np

from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.activities import Grounds
from simengine.mixed.fishing.catch import Catch
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.fishing.mortality import Fates
from simengine.mixed.fishing.seascape import Seascape
from simengine.mixed.runtime import kernels
from simengine.mixed.runtime.clock import Clock, Memo
from simengine.mixed.runtime.lazy import lazy
from simengine.request import Array, Indices


class Slots(NamedTuple):
    """The places where death is worked out: each site once if its zones share their rates, and otherwise
    once for each zone. A slot's links say what share of which zones' fish it holds."""

    zone: Indices  # [slot]: whose rates it takes
    site: Indices  # [slot]
    link_starts: Indices  # [slot + 1]
    link_zone: Indices
    link_share: Array


class Habitat:
    """A stock's patches are numbered from 0 among themselves.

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

    def pressure_of(self, effort: Effort, capture: Array, portion: Array) -> Array:
        """The part of the pressure that catches a portion, as `Catch` defines it."""
        return self.pressure(effort.density, capture * effort.catching(portion))

    def fish(self, effort: Effort, capture: Array, trace: bool, killed: Array | None = None) -> Catch:
        """The month's deaths, leaving the stock as it is. `trace` is as for `Fates`.

        `killed` is the portion of the catch that dies, if some goes back alive. That can be caught again.
        """
        stock = self.stock
        if killed is None:
            pressure = self._pressure_memo(self.pressure, effort.intensity, capture)
        else:
            pressure = self.pressure_of(effort, capture, killed)
        fates = self._fates_memo(
            Fates, self, stock.natural_mortality(), self._catchability(), pressure, trace
        )
        return Catch(self, effort, capture, stock.numbers, fates, releases=killed is not None)

    def _catchability(self) -> Array:
        return self._catchability_memo(self._by_zone, self.stock.catchability())

    def exposure(self, catchable: Array, present_in_slot: Array) -> Array:
        """[run, patch + 1, class]: fish caught per unit of pressure, from numbers times catchability."""
        at_sites: Array = kernels.exposure(catchable, present_in_slot, *self.slots[1:], self.sites)
        if self.by_cell:
            return at_sites
        patches = len(self.patches) + 1
        return np.asarray(
            kernels.transfer(at_sites, self.link_zone, self.link_patch, self.link_area, patches)
        )

    def rates(self, effort: Effort, capture: Array, exposure: Array, idle_too: bool) -> Array:
        """[run, segment, class]: fish caught per unit of standard effort. Unless `idle_too`, it is left at 0
        for the segments that make none."""
        working = np.ones((1, effort.activities.segments)) if idle_too else effort.by_segment
        return np.asarray(kernels.catch_rates(working, effort.density, capture, exposure, *self.grounds))

    def opening_rates(self, effort: Effort, capture: Array) -> Array:
        """The `rates` of every segment before any fish has died this month."""
        all_present = np.ones((1, len(self.slots.site), self.stock.traits.classes))
        exposure = self.exposure(self.stock.numbers * self._catchability(), all_present)
        return self.rates(effort, capture, exposure, idle_too=True)

    def fishing_rate(self, numbers: Array, killed: Array, present: Array) -> Array:
        """[run, class]: the yearly F that kills as many of the month's mean numbers. `killed` and `present`
        are as in `Fates`. A class with no fish has the F that it would meet, spread evenly over the zones."""
        evenly = self.zone_area if self.zone_area.any() else np.ones(self.zones)
        numbers = np.where(kernels.pooled(numbers) > 0, numbers, evenly[:, None])
        mean_numbers = kernels.pooled(numbers * present)
        return np.asarray(12 * kernels.pooled(numbers * killed) / (mean_numbers + (mean_numbers == 0)))[:, 0]

    @lazy
    def link_strength(self) -> Array:
        """[link]: what a zone's monthly catchability adds to a patch's yearly one, the mean of its zones'."""
        # Under zone mixing a cell's effort acts on the whole zone, so locally it is that much stronger.
        strength = 12 * (np.ones(self.zones) if self.by_cell else self.zone_area)
        return np.asarray(strength[self.link_zone] / np.bincount(self.link_patch)[self.link_patch])

    def _by_zone(self, catchability: Array) -> Array:
        if self.stock.spec.catchability_per_cell:
            return catchability[:, None] / np.where(self.zone_area > 0, self.zone_area, 1)[:, None]
        return catchability[:, None].copy()
