"""Where a stock lives, and where fishing meets it."""

from typing import NamedTuple

import numpy as np

from simengine.mixed import kernels
from simengine.mixed.activities import Grounds
from simengine.mixed.catch import Catch
from simengine.mixed.clock import Clock, Memo
from simengine.mixed.effort import Effort
from simengine.mixed.lazy import lazy
from simengine.mixed.mortality import Fates
from simengine.mixed.seascape import Seascape
from simengine.mixed.stock import Stock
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

    def fish(self, effort: Effort, capture: Array, trace: bool) -> Catch:
        """The month's deaths, leaving the stock as it is. `trace` is as for `Fates`."""
        stock = self.stock
        pressure = self._pressure_memo(self.pressure, effort.intensity, capture)
        catchability = self._catchability_memo(self._by_zone, stock.catchability())
        fates = self._fates_memo(Fates, self, stock.natural_mortality(), catchability, pressure, trace)
        return Catch(self, effort, capture, stock.numbers, fates)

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
