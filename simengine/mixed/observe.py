"""How each table is read off the months' outcomes, no finer than it was asked for.

The result is [run, activity or owner, zone, patch, class]; an axis that its grain lacks has length 1.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from simengine.mixed import kernels
from simengine.mixed.economics import ACCOUNTS
from simengine.mixed.month import Outcome
from simengine.mixed.mortality import Catch, Habitat
from simengine.request import Array

STANDING = ("abundance", "biomass", "ssb", "recruits")
BY_OWNER = ("fixed_cost", "profit", "net_present_value", "vessels")
_OF_EFFORT = {
    "effort": "standard",
    "days_at_sea": "days",
    "displaced_effort": "displaced",
    "vessels": "vessels",
}

Probe = Callable[[Outcome], Array]


class Grain(NamedTuple):
    fishers: bool
    zone: bool
    patch: bool
    classes: bool


class Observation(NamedTuple):
    """Each month, `probes` note a few arrays. `combine` later makes the table from many months of them at
    once, laid end to end as if they were runs: that is much cheaper than a month at a time."""

    probes: tuple[Probe, ...]
    combine: Callable[..., Array] = np.asarray


def of_fleets(table: str, grain: Grain) -> Observation:
    if grain.patch:
        return Observation((_effort_by_activity_and_patch if grain.fishers else _effort_by_patch,))
    if table in ACCOUNTS:
        return Observation((lambda outcome: outcome.accounts[table],), _by_fishers)
    return Observation((lambda outcome: getattr(outcome.effort, _OF_EFFORT[table]),), _by_fishers)


def _by_fishers(values: Array) -> Array:
    return values[:, :, None, None, None]


def _effort_by_patch(outcome: Outcome) -> Array:
    return outcome.effort.by_patch[:, None, None, :, None]


def _effort_by_activity_and_patch(outcome: Outcome) -> Array:
    effort, grounds = outcome.effort, outcome.effort.grounds
    spread = np.zeros((len(effort.spread), effort.activities.segments, grounds.patches))
    spread[:, grounds.segment, grounds.patch] = effort.spread
    return (spread[:, effort.activities.segment] * effort.standard[:, :, None])[:, :, None, :, None]


class StockObserver:
    """`discarded` says whether some measure can keep a part of this stock's catch from being landed."""

    def __init__(self, habitat: Habitat, discarded: bool) -> None:
        self._habitat, self._discarded = habitat, discarded
        self._stock, self._traits, self._name = habitat.stock, habitat.stock.traits, habitat.stock.name
        self._no_recruits = np.zeros((1, habitat.zones, habitat.stock.recruited_classes))

    def same_as(self, table: str) -> str:
        return table if self._discarded else table.replace("landings", "catch")

    def observation(self, table: str, grain: Grain) -> Observation | None:
        """None stands for all zeros."""
        if table == "recruits":
            one = self._traits.one[:, : self._stock.recruited_classes].copy()
            return Observation((self._recruits,), partial(_standing, self._habitat, grain, per_fish=one))
        if table in STANDING:
            per_fish = {"biomass": self._weight, "ssb": self._spawning_weight}.get(table, self._one)
            return Observation((self._numbers, per_fish), partial(_standing, self._habitat, grain))
        if table == "mean_length":
            return Observation((self._numbers, self._length, self._one), _mean_length)
        if table == "fishing_mortality":
            if grain.patch:
                return Observation((partial(self._local_mortality, grain),))
            return Observation((self._catch, self._mean_numbers), partial(self._mortality, grain))
        if table == "revenue":
            if grain == Grain(True, False, False, False):
                return Observation((lambda outcome: outcome.revenues[self._name],), _by_fishers)
            return Observation((partial(self._revenue, grain),))

        fate, unit = self.same_as(table).split("_")
        if fate == "discards" and not self._discarded:
            return None
        per_fish = self._weight if unit == "weight" else self._one
        if fate == "catch" and not (grain.fishers or grain.patch):
            return Observation((self._catch, per_fish), partial(_by_zone, grain))
        return Observation((partial(self._traced, fate, grain, per_fish),))

    def _numbers(self, outcome: Outcome) -> Array:
        return self._stock.numbers

    def _recruits(self, outcome: Outcome) -> Array:
        return self._no_recruits if self._stock.recruits is None else self._stock.recruits

    def _catch(self, outcome: Outcome) -> Array:
        return outcome.catches[self._name].by_zone

    def _mean_numbers(self, outcome: Outcome) -> Array:
        return outcome.catches[self._name].mean_numbers

    def _one(self, outcome: Outcome) -> Array:
        return self._traits.one

    def _length(self, outcome: Outcome) -> Array:
        return self._traits.length()

    def _weight(self, outcome: Outcome) -> Array:
        return self._traits.weight()

    def _spawning_weight(self, outcome: Outcome) -> Array:
        return self._traits.per_fish("ssb")

    def _traced(self, fate: str, grain: Grain, per_fish: Probe, outcome: Outcome) -> Array:
        """What goes by fishers or patches is worked out at once, as its inputs are too large to keep."""
        portion = None if fate == "catch" else outcome.landed[self._name]
        if fate == "discards" and portion is not None:
            portion = 1 - portion
        return _caught(outcome.catches[self._name], portion, grain, per_fish(outcome))

    def _revenue(self, grain: Grain, outcome: Outcome) -> Array:
        landed = partial(_caught, outcome.catches[self._name], outcome.landed[self._name], grain)
        return self._traits.worth().fetched_by(landed)

    def _local_mortality(self, grain: Grain, outcome: Outcome) -> Array:
        by_class, mean = self._habitat.local_mortality(outcome.catches[self._name])
        return (by_class if grain.classes else mean)[:, None, None]

    def _mortality(self, grain: Grain, catch: Array, mean_numbers: Array) -> Array:
        """The yearly F that gives this catch from the month's mean numbers."""
        present = kernels.pooled(mean_numbers)
        rate: Array = 12 * kernels.pooled(catch) / (present + (present == 0))
        return (rate if grain.classes else _scaled(rate, self._stock.mean_f_weights, grain))[:, None, None]


def _scaled(values: Array, per_fish: Array, grain: Grain) -> Array:
    """[run, item, class] times the amount per fish, with or without its classes."""
    if grain.classes:
        return values * per_fish[:, None]
    return np.asarray(kernels.weigh(np.ascontiguousarray(values), per_fish))[:, :, None]


def _by_zone(grain: Grain, numbers: Array, per_fish: Array) -> Array:
    values = _scaled(numbers, per_fish, grain)
    return (values if grain.zone else kernels.pooled(values))[:, None, :, None]


def _standing(habitat: Habitat, grain: Grain, numbers: Array, per_fish: Array) -> Array:
    if not grain.patch:
        return _by_zone(grain, numbers, per_fish)
    values, patches = _scaled(numbers, per_fish, grain), len(habitat.patches)
    target = habitat.link_patch + (patches * habitat.link_zone if grain.zone else 0)
    zones = habitat.zones if grain.zone else 1
    spread: Array = kernels.transfer(values, habitat.link_zone, target, habitat.link_share, zones * patches)
    return spread.reshape(len(values), 1, zones, patches, values.shape[2])


def _mean_length(numbers: Array, length: Array, one: Array) -> Array:
    with np.errstate(invalid="ignore"):
        mean: Array = kernels.weigh(numbers, length).sum(axis=1) / kernels.weigh(numbers, one).sum(axis=1)
    return mean[:, None, None, None, None]


def _caught(catch: Catch, portion: Array | None, grain: Grain, per_fish: Array) -> Array:
    if not (grain.fishers or grain.patch):
        if portion is None:
            return _by_zone(grain, catch.by_zone, per_fish)
        caught = catch.portion_by_zone(portion) if grain.zone else catch.by_segment_and_class(portion)
        return _by_zone(grain, caught, per_fish)
    if grain.zone:
        parts = (catch.within(zone) for zone in range(catch.habitat.zones))
        return np.concatenate(
            [_caught(part, portion, grain._replace(zone=False), per_fish) for part in parts], axis=2
        )
    if not grain.fishers:
        if grain.classes:
            return (catch.by_patch(portion) * per_fish[:, None])[:, None, None]
        by_patch: Array = kernels.weigh_product(catch.pressure_of(portion), catch.exposure, per_fish)
        return by_patch[:, None, None, :-1, None]
    if grain.patch:
        density, capture = catch.by_activity_and_patch(portion)
        exposure = catch.exposure[:, :-1] * per_fish[:, None]
        if grain.classes:
            return (density[..., None] * capture[:, :, None] * exposure[:, None])[:, :, None]
        return (density * np.einsum("...ac,...pc->...ap", capture, exposure))[:, :, None, :, None]
    if grain.classes:
        return (catch.by_activity_and_class(portion) * per_fish[:, None])[:, :, None, None]
    return _by_fishers(catch.by_activity(per_fish, portion))
