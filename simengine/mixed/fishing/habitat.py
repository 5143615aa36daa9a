"""Where a stock lives, and where fishing meets it."""

import numpy as np

from simengine.mixed.biology.compartments import CellsOfZones
from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.activities import Grounds
from simengine.mixed.fishing.seascape import Seascape
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.lazy import lazy
from simengine.mixed.runtime.links import FishedGrounds, Slots
from simengine.request import Array


class Habitat:
    """A stock's patches are numbered from 0 among themselves.

    Fish die at sites: under `cell` mixing a site is a patch, and under `zone` mixing a whole zone. A stock
    that is followed by cell dies by patch under either.
    """

    def __init__(self, stock: Stock, mixing: str, seascape: Seascape, grounds: Grounds) -> None:
        self.stock, compartments = stock, stock.compartments
        self.by_cell = mixing == "cell" or isinstance(compartments, CellsOfZones)
        self.covers = seascape.covers(*stock.spec.zones)
        self.patches = np.flatnonzero(self.covers)
        local = np.cumsum(self.covers) - 1

        # A link joins a compartment to one of its patches.
        self.compartments = len(compartments.zone)
        self.link_zone, patch = seascape.patches_of(stock.spec.zones)
        self.link_compartment = self.link_zone
        if isinstance(compartments, CellsOfZones):
            size = seascape.grid.size
            keys = compartments.zone * size + np.maximum(compartments.cell, 0)
            self.link_compartment = np.searchsorted(keys, self.link_zone * size + seascape.patch_cell[patch])
        self.link_patch, self.link_area = local[patch], seascape.area[patch]
        self.zone_area = np.bincount(self.link_zone, self.link_area, compartments.zones)
        self.compartment_area = np.bincount(self.link_compartment, self.link_area, self.compartments)
        self.link_share = self.link_area / self.compartment_area[self.link_compartment]
        # Under zone mixing a cell's effort acts on the whole zone, so locally it is that much stronger.
        self.is_stronger_locally = self.by_cell and mixing == "zone"
        self._slots: dict[bool, Slots] = {}

        touching = np.flatnonzero(self.covers[grounds.patch])
        self.grounds = FishedGrounds(
            np.searchsorted(touching, grounds.starts),
            touching.astype(np.uint32),
            local.astype(np.uint32)[grounds.patch[touching]],
            len(self.patches) + 1,
        )

    def slots(self, rates_differ: bool) -> Slots:
        """`rates_differ` says whether they do between compartments."""
        if rates_differ not in self._slots:
            self._slots[rates_differ] = self._laid_out(rates_differ)
        return self._slots[rates_differ]

    def _laid_out(self, for_each_compartment: bool) -> Slots:
        count = self.compartments
        holder, site, share = np.arange(count), np.arange(count), np.ones(count)
        if self.by_cell:
            # A zone without cells still holds fish: they die naturally at a last site that nobody fishes.
            empty = np.flatnonzero(self.compartment_area == 0)
            site = np.concatenate([self.link_patch, np.full(len(empty), len(self.patches))])
            order = np.argsort(site, kind="stable")
            holder, site = np.concatenate([self.link_compartment, empty])[order], site[order]
            share = np.concatenate([self.link_share, np.ones(len(empty))])[order]
        first = np.arange(len(site)) if for_each_compartment else np.unique(site, True)[1]
        sites = self.grounds.patches if self.by_cell else count
        one_to_one = all(np.array_equal(each, np.arange(count)) for each in (holder, site))
        return Slots(
            holder[first], site[first], np.append(first, len(site)), holder, share, count, sites, one_to_one
        )

    @lazy
    def is_by_patch(self) -> bool:
        """Whether its compartments are its patches, in the same order."""
        own = np.arange(self.compartments)
        return np.array_equal(self.link_compartment, own) and np.array_equal(self.link_patch, own)

    def at_sites(self, pressure: Array) -> Array:
        """[run, patch + 1, class] to [run, site, class]. Under zone mixing, the effort in all of a zone's
        cells meets all of its fish."""
        if self.by_cell:
            return pressure
        return np.asarray(
            sums.transfer(pressure, self.link_patch, self.link_zone, self.link_area, self.compartments)
        )

    def on_patches(self, values: Array, link_weight: Array) -> Array:
        """[run, compartment or 1, class] to [run, patch, class], summed along the links."""
        values = values + np.zeros((self.compartments, 1)) if values.shape[1] == 1 else values
        return np.asarray(
            sums.transfer(values, self.link_compartment, self.link_patch, link_weight, len(self.patches))
        )

    @lazy
    def link_mean(self) -> Array:
        """[link]: the weights that give each patch the mean of its compartments."""
        return np.asarray(1 / np.bincount(self.link_patch)[self.link_patch])

    @lazy
    def link_strength(self) -> Array:
        """[link]: what a monthly catchability adds to a patch's yearly one."""
        strength = 12 * (np.ones(self.compartments) if self.by_cell else self.compartment_area)
        return np.asarray(strength[self.link_compartment] / np.bincount(self.link_patch)[self.link_patch])
