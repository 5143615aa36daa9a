"""Where a stock lives, and where fishing meets it."""

import numpy as np

from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.activities import Grounds
from simengine.mixed.fishing.seascape import Seascape
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.lazy import lazy
from simengine.mixed.runtime.links import FishedGrounds, Slots
from simengine.request import Array


class Habitat:
    """A stock's patches are numbered from 0 among themselves.

    Fish die at sites: under `cell` mixing a site is a patch, and under `zone` mixing a whole zone.
    """

    def __init__(self, stock: Stock, mixing: str, seascape: Seascape, grounds: Grounds) -> None:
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
        self._slots: dict[bool, Slots] = {}

        touching = np.flatnonzero(self.covers[grounds.patch])
        self.grounds = FishedGrounds(
            np.searchsorted(touching, grounds.starts),
            touching.astype(np.uint32),
            local.astype(np.uint32)[grounds.patch[touching]],
            len(self.patches) + 1,
        )

    def slots(self, rates_differ_by_zone: bool) -> Slots:
        if rates_differ_by_zone not in self._slots:
            self._slots[rates_differ_by_zone] = self._laid_out(rates_differ_by_zone)
        return self._slots[rates_differ_by_zone]

    def _laid_out(self, for_each_zone: bool) -> Slots:
        zone, site, share = np.arange(self.zones), np.arange(self.zones), np.ones(self.zones)
        if self.by_cell:
            # A zone without cells still holds fish: they die naturally at a last site that nobody fishes.
            empty = np.flatnonzero(self.zone_area == 0)
            site = np.concatenate([self.link_patch, np.full(len(empty), len(self.patches))])
            order = np.argsort(site, kind="stable")
            zone, site = np.concatenate([self.link_zone, empty])[order], site[order]
            share = np.concatenate([self.link_share, np.ones(len(empty))])[order]
        first = np.arange(len(site)) if for_each_zone else np.unique(site, True)[1]
        sites = self.grounds.patches if self.by_cell else self.zones
        return Slots(zone[first], site[first], np.append(first, len(site)), zone, share, self.zones, sites)

    def mean_by_patch(self, rates: Array) -> Array:
        """[run, zone or 1, class] to [run, patch, class]: in each patch, the mean of its zones'."""
        by_zone, share = rates + np.zeros((self.zones, 1)), 1 / np.bincount(self.link_patch)[self.link_patch]
        return np.asarray(sums.transfer(by_zone, self.link_zone, self.link_patch, share, len(self.patches)))

    @lazy
    def link_strength(self) -> Array:
        """[link]: what a zone's monthly catchability adds to a patch's yearly one, the mean of its zones'."""
        # Under zone mixing a cell's effort acts on the whole zone, so locally it is that much stronger.
        strength = 12 * (np.ones(self.zones) if self.by_cell else self.zone_area)
        return np.asarray(strength[self.link_zone] / np.bincount(self.link_patch)[self.link_patch])
