"""Fishing and natural death together: the chances of one fish in one month.

Fishing mortality is catchability times pressure, and pressure is effort per cell times target factor times
selectivity, summed over all who fish there. Rates are per month unless they are called yearly.
"""

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.fishing.habitat import Habitat
from simengine.mixed.runtime import fast, sums
from simengine.mixed.runtime.caches import remembered
from simengine.mixed.runtime.lazy import lazy
from simengine.mixed.runtime.links import FishedGrounds, Slots, summed_by
from simengine.request import Array


@fast.pressure
def fishing_pressure(effort: Array, density: Array, capture: Array, grounds: FishedGrounds) -> Array:
    """[run, patch + 1, class], from standard effort [run, segment], its share in each cell [run, ground], and
    target factor × selectivity [run, segment, class]."""
    effort_per_cell = effort[:, grounds.segment] * density[:, grounds.ground]
    on_each_ground = effort_per_cell[:, :, None] * capture[:, grounds.segment]
    return summed_by(on_each_ground, grounds.patch, grounds.patches)


def pressure_on(portion: Array, effort: Effort, capture: Array, grounds: FishedGrounds) -> Array:
    """The part of the pressure that catches a portion, as `Catch` defines it."""
    catching = effort.catching(portion)
    if portion.shape[2] == 1:
        return fishing_pressure(catching[:, :, 0], effort.density, capture, grounds)
    return fishing_pressure(np.ones((1, catching.shape[1])), effort.density, capture * catching, grounds)


@fast.chances
def baranov(
    natural: Array, catchability: Array, pressure: Array, slots: Slots, by_slot: bool
) -> tuple[Array, ...]:
    """Baranov's catch equation, for one fish of each compartment and class: the chance that it survives, the
    share of the month for which it is present, and the chance that fishing kills it. These are
    [run, compartment, class]; the fourth result is its presence by slot, which may be left out unless
    `by_slot`.

    `natural` and `catchability` are [run, compartment or 1, class], and `pressure` is [run, site, class].
    """
    fishing = catchability.take(slots.compartment, axis=1, mode="clip") * pressure[:, slots.site]
    total = fishing + natural.take(slots.compartment, axis=1, mode="clip")

    surviving = np.exp(-total)
    present = np.divide(-np.expm1(-total), total, out=np.ones_like(total), where=total > 0)
    killed = fishing * present

    def pooled(in_slots: Array) -> Array:
        return summed_by(
            in_slots[:, slots.link_slot] * slots.link_share[:, None],
            slots.link_compartment,
            slots.compartments,
        )

    return pooled(surviving), pooled(present), pooled(killed), present


def yearly_fishing_mortality(habitat: Habitat, numbers: Array, killed: Array, present: Array) -> Array:
    """[run, class]: the fish killed over the month's mean numbers, as a yearly rate. A class with no fish has
    the rate that it would meet, spread evenly over the zones."""
    evenly = habitat.compartment_area if habitat.compartment_area.any() else np.ones(habitat.compartments)
    numbers = np.where(sums.pooled(numbers) > 0, numbers, evenly[:, None])
    mean_numbers = sums.pooled(numbers * present)
    return np.asarray(12 * sums.pooled(numbers * killed) / (mean_numbers + (mean_numbers == 0)))[:, 0]


class Chances:
    """The results of `baranov` for a stock: `surviving`, `present` and `killed`. They do not depend on how
    many fish there are, so they serve every year and replicate with the same fishing.

    `pressure` is [run, patch + 1, class]. `trace` says that the catch will be asked for by segment or by
    patch, which saves a second pass.
    """

    def __init__(
        self, habitat: Habitat, natural: Array, catchability: Array, pressure: Array, trace: bool
    ) -> None:
        self._habitat, self._natural = habitat, natural
        self.catchability, self.pressure = catchability, pressure
        self.slots = habitat.slots(rates_differ=max(natural.shape[1], catchability.shape[1]) > 1)
        self.surviving, self.present, self.killed, self.traced = self._worked_out(trace)

    def _worked_out(self, trace: bool) -> tuple[Array, ...]:
        return baranov(
            self._natural, self.catchability, self._habitat.at_sites(self.pressure), self.slots, trace
        )

    @lazy
    def present_in_slot(self) -> Array:
        """[run, slot, class]"""
        return self.traced if self.traced.size else self._worked_out(trace=True)[-1]

    @lazy
    def local_mortality(self) -> Array:
        """[run, patch, class]: the yearly F of a fish that stays in a patch."""
        return (
            self._habitat.on_patches(self.catchability, self._habitat.link_strength) * self.pressure[:, :-1]
        )

    @lazy
    def mean_local_mortality(self) -> Array:
        """[run, patch, 1]"""
        return sums.weigh(self.local_mortality, self._habitat.stock.mean_f_weights)[:, :, None]


class Mortality:
    """One stock's deaths under any effort."""

    def __init__(self, habitat: Habitat) -> None:
        self.habitat, self.clock = habitat, habitat.stock.clock

    def chances(self, effort: Effort, capture: Array, trace: bool, dying: Array | None) -> Chances:
        """`dying` [run, activity, class or 1] is the share of the catch that dies, if not all of it does."""
        if dying is None:
            pressure = self._pressure(effort.by_segment, effort.density, capture)
        else:
            pressure = pressure_on(dying, effort, capture, self.habitat.grounds)
        return self._chances(self.habitat.stock.natural_mortality(), self.catchability(), pressure, trace)

    def catchability(self) -> Array:
        """[run, compartment or 1, class]"""
        return self._by_zone(self.habitat.stock.catchability())

    @remembered
    def _pressure(self, effort: Array, density: Array, capture: Array) -> Array:
        return fishing_pressure(effort, density, capture, self.habitat.grounds)

    @remembered
    def _chances(self, natural: Array, catchability: Array, pressure: Array, trace: bool) -> Chances:
        return Chances(self.habitat, natural, catchability, pressure, trace)

    @remembered
    def _by_zone(self, catchability: Array) -> Array:
        habitat, by_zone = self.habitat, catchability[:, None].copy()
        cells = np.where(habitat.zone_area > 0, habitat.zone_area, 1)[:, None]
        if habitat.stock.spec.catchability_per_cell:
            by_zone = by_zone / cells
        if habitat.is_stronger_locally:
            by_zone = by_zone * cells
        return habitat.stock.compartments.of_their_zones(by_zone)
