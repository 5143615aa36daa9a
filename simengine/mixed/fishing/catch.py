"""What one stock loses to fishing in one month, and who caught it where."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.fishing.habitat import Habitat
from simengine.mixed.fishing.mortality import (
    Chances,
    Mortality,
    fishing_pressure,
    pressure_on,
    yearly_fishing_mortality,
)
from simengine.mixed.runtime import fast, sums
from simengine.mixed.runtime.lazy import lazy
from simengine.mixed.runtime.links import FishedGrounds, Slots, summed_by
from simengine.request import Array


@fast.exposure
def exposure_at_sites(numbers: Array, catchability: Array, present_in_slot: Array, slots: Slots) -> Array:
    """[run, site, class]: the fish caught per unit of pressure, which is catchability times the month's mean
    numbers there. `numbers` [run, compartment, class] are those that the month starts with."""
    catchable = (numbers * catchability)[:, slots.link_compartment] * slots.link_share[:, None]
    return summed_by(
        catchable * present_in_slot[:, slots.link_slot], slots.site[slots.link_slot], slots.sites
    )


@fast.catch_rates
def catch_rates(
    working: Array, density: Array, capture: Array, exposure: Array, grounds: FishedGrounds
) -> Array:
    """[run, segment, class]: the fish caught per unit of standard effort, so that each takes its share of F.
    It is left at 0 where `working` [run, segment] is."""
    met = density[:, grounds.ground, None] * exposure[:, grounds.patch]
    return summed_by(met, grounds.segment, capture.shape[1]) * capture * (working != 0)[:, :, None]


@fast.total_rates
def total_rates(
    density: Array, capture: Array, exposure: Array, per_fish: Array, grounds: FishedGrounds
) -> Array:
    """[run, segment]: `catch_rates` times an amount per fish [run, class], summed over classes."""
    rates = catch_rates(np.ones((1, capture.shape[1])), density, capture, exposure, grounds)
    return np.asarray((rates * per_fish[:, None]).sum(axis=2))


class Encounter(NamedTuple):
    """How the segments met one stock in some month, and what a fish of it counts for."""

    capture: Array
    exposure: Array
    per_fish: Array
    grounds: FishedGrounds


@fast.ground_rates
def ground_rates(encounters: Sequence[Encounter], runs: int, grounds: int) -> Array:
    """[run, ground]: what a unit of standard effort in each of its cells would catch, of all the stocks."""
    rates = np.zeros((runs, grounds))
    for capture, exposure, per_fish, fished in encounters:
        caught = capture[:, fished.segment] * exposure[:, fished.patch] * per_fish[:, None]
        rates[:, fished.ground] += caught.sum(axis=2)
    return rates


def fish(
    mortality: Mortality, effort: Effort, capture: Array, trace: bool, dying: Array | None = None
) -> "Catch":
    """A month's catch, leaving the stock as it is. The arguments are those of `Mortality.chances`."""
    habitat, chances = mortality.habitat, mortality.chances(effort, capture, trace, dying)
    return Catch(habitat, effort, capture, habitat.stock.numbers, chances, releases=dying is not None)


def opening_rates(mortality: Mortality, effort: Effort, capture: Array, per_fish: Array) -> Array:
    """The `total_rates` of every segment before any fish has died this month."""
    habitat = mortality.habitat
    slots = habitat.slots(rates_differ=False)
    all_present = np.ones((1, len(slots.site), habitat.stock.traits.classes))
    exposure = _exposure(habitat, habitat.stock.numbers, mortality.catchability(), all_present, slots)
    return total_rates(effort.density, capture, exposure, per_fish, habitat.grounds)


def _exposure(
    habitat: Habitat, numbers: Array, catchability: Array, present_in_slot: Array, slots: Slots
) -> Array:
    at_sites = exposure_at_sites(numbers, catchability, present_in_slot, slots)
    if habitat.by_cell:
        return at_sites
    return sums.transfer(
        at_sites, habitat.link_compartment, habitat.link_patch, habitat.link_area, habitat.grounds.patches
    )


@dataclass(eq=False)
class Catch:
    """One stock's month of fishing, worked out as far as it is asked for.

    A `portion` is [run, activity, class or 1]: the share of each activity's catch that counts, such as
    what is landed. None is all of it. `per_fish` is [run, class], such as weight.
    """

    habitat: Habitat
    effort: Effort
    capture: Array  # [run, segment, class]
    numbers: Array  # [run, compartment, class], before any death
    chances: Chances
    releases: bool = False  # whether some of the catch goes back alive, and so is not in `chances`

    @property
    def survivors(self) -> Array:
        return self.numbers * self.chances.surviving

    def fishing_rate(self) -> Array:
        """[run, class]: the yearly F of the fleets."""
        return yearly_fishing_mortality(self.habitat, self.numbers, self.chances.killed, self.chances.present)

    @lazy
    def by_compartment(self) -> Array:
        """[run, compartment, class]: fish caught."""
        return (
            self.portion_by_compartment(np.ones((1, 1, 1)))
            if self.releases
            else self.numbers * self.chances.killed
        )

    @lazy
    def exposure(self) -> Array:
        """[run, patch + 1, class]: fish caught per unit of pressure."""
        chances = self.chances
        return _exposure(
            self.habitat, self.numbers, chances.catchability, chances.present_in_slot, chances.slots
        )

    @lazy
    def rates(self) -> Array:
        """[run, segment, class]: fish caught per unit of standard effort, by those who make some."""
        return self._rates_of(self.effort.by_segment)

    def _rates_of(self, working: Array) -> Array:
        return catch_rates(working, self.effort.density, self.capture, self.exposure, self.habitat.grounds)

    @lazy
    def _totals(self) -> list[tuple[Array, Array]]:
        """Amounts per fish, each with its `total_rates`."""
        return []

    def known_rates(self, per_fish: Array) -> Array | None:
        """The `total_rates` of this very amount, if they have been asked for."""
        return next((rates for amount, rates in self._totals if amount is per_fish), None)

    def _total_rates(self, per_fish: Array) -> Array:
        """[run, activity]"""
        if (rates := self.known_rates(per_fish)) is None:
            rates = total_rates(
                self.effort.density, self.capture, self.exposure, per_fish, self.habitat.grounds
            )
            self._totals.append((per_fish, rates))
        return rates.take(self.effort.activities.segment, axis=1)

    def per_day(self, per_fish: Array, portion: Array | None) -> Array:
        """[run, activity]: what a day at sea catches, whether or not any is spent."""
        activities, power = self.effort.activities, self.effort.power
        if portion is not None and portion.shape[2] > 1:
            rates = self._rates_of(np.ones((1, activities.segments)))
            return np.asarray(sums.weigh(rates.take(activities.segment, axis=1) * portion, per_fish) * power)
        caught = self._total_rates(per_fish) * power
        return caught if portion is None else caught * portion[:, :, 0]

    def anew(self) -> "Catch":
        """The same month, without what has been worked out."""
        return Catch(self.habitat, self.effort, self.capture, self.numbers, self.chances, self.releases)

    def within(self, zone: int) -> "Catch":
        """The same month for the fish of one zone alone."""
        return replace(self, numbers=self.numbers * (self.habitat.stock.compartments.zone == zone)[:, None])

    def by_activity(self, per_fish: Array, portion: Array | None = None) -> Array:
        """[run, activity]"""
        if portion is not None and portion.shape[2] > 1:
            return np.asarray(sums.weigh(self.by_activity_and_class(portion), per_fish))
        caught = self._total_rates(per_fish) * self.effort.standard
        return caught if portion is None else caught * portion[:, :, 0]

    def by_activity_and_class(self, portion: Array | None = None) -> Array:
        caught = self.rates.take(self.effort.activities.segment, axis=1) * self.effort.standard[:, :, None]
        return caught if portion is None else caught * portion

    def by_segment_and_class(self, portion: Array) -> Array:
        return self.rates * self.effort.catching(portion)

    def pressure_of(self, portion: Array | None) -> Array:
        """The part of the pressure that catches this portion."""
        effort, grounds = self.effort, self.habitat.grounds
        if portion is not None:
            return pressure_on(portion, effort, self.capture, grounds)
        return (
            fishing_pressure(effort.by_segment, effort.density, self.capture, grounds)
            if self.releases
            else self.chances.pressure
        )

    def by_patch(self, portion: Array | None = None) -> Array:
        """[run, patch, class]"""
        return (self.pressure_of(portion) * self.exposure)[:, :-1]

    def by_activity_and_patch(self, portion: Array | None = None) -> tuple[Array, Array]:
        """Two factors of [run, activity, patch, class], apart from `exposure`: [run, activity, patch] and
        [run, activity, class]."""
        effort, grounds, patch = self.effort, self.habitat.grounds.ground, self.habitat.grounds.patch
        density = np.zeros((len(effort.density), effort.activities.segments, len(self.habitat.patches)))
        density[:, effort.grounds.segment[grounds], patch] = effort.density[:, grounds]
        capture = self.capture[:, effort.activities.segment] * effort.standard[:, :, None]
        return density[:, effort.activities.segment], capture if portion is None else capture * portion

    def portion_by_compartment(self, portion: Array) -> Array:
        """[run, compartment, class]"""
        habitat, chances, slots = self.habitat, self.chances, self.chances.slots
        if habitat.compartments == 1:
            return np.asarray(sums.pooled(self.by_segment_and_class(portion)))
        pressure = habitat.at_sites(self.pressure_of(portion)).take(slots.site, axis=1)
        per_fish = sums.transfer(
            pressure * chances.present_in_slot,
            slots.link_slot,
            slots.link_compartment,
            slots.link_share,
            slots.compartments,
        )
        return np.asarray(self.numbers * chances.catchability * per_fish)
