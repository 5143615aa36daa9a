"""How each kind of table is read off the months, no finer than it was asked for.

An observer is given a grain, and for a table of stocks a habitat. What its `Observation` makes is
[run, activity or owner, zone, patch, class]; an axis that the grain lacks has length 1.
"""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

import numpy as np

from simengine.mixed.biology.spawning import SpawningYear
from simengine.mixed.fishing.catch import Catch
from simengine.mixed.fishing.grades import Fate
from simengine.mixed.fishing.habitat import Habitat
from simengine.mixed.fishing.mortality import yearly_fishing_mortality
from simengine.mixed.outputs.observe import FleetsMonth, Grain, Observation, Probe, StockMonth
from simengine.mixed.runtime import sums
from simengine.request import Array

StockObserver = Callable[[Habitat, Grain], Observation]
FleetsObserver = Callable[[Grain], Observation]

# Tables that read the same thing share its probe, so that it is read once.
NUMBERS, FISHABLE, ONE, WEIGHT = map(attrgetter, ("numbers", "catch.numbers", "one", "weight"))
SPAWNING_WEIGHT, _CATCH = attrgetter("spawning_weight"), attrgetter("catch.by_compartment")
_CAUGHT_WEIGHT, _OTHER_F = (
    attrgetter("landed.grades.marketable_weight"),
    attrgetter("other_fishing_mortality"),
)
_KILLED, _PRESENT = attrgetter("catch.chances.killed"), attrgetter("catch.chances.present")


def in_zones(numbers: Probe, per_fish: Probe) -> StockObserver:
    """Numbers [run, compartment, class] times an amount per fish [run, class], even within each."""
    return lambda habitat, grain: Observation((numbers, per_fish), partial(_standing, habitat, grain))


spawning_stock = in_zones(SpawningYear.spawners, SPAWNING_WEIGHT)


def recruits(habitat: Habitat, grain: Grain) -> Observation:
    one = np.ones((1, habitat.stock.recruited_classes))
    return Observation((attrgetter("recruits"),), partial(_standing, habitat, grain, per_fish=one))


def mean_length(habitat: Habitat, grain: Grain) -> Observation:
    return Observation((NUMBERS, attrgetter("length"), ONE), _mean_length)


def fishing_mortality(habitat: Habitat, grain: Grain) -> Observation:
    """The fleets' and that from outside the model together."""
    if grain.patch:
        return Observation((partial(_total_local_mortality, grain),))
    return Observation((FISHABLE, _KILLED, _PRESENT, _OTHER_F), partial(_mortality, habitat, grain))


def fleets_fishing_mortality(habitat: Habitat, grain: Grain) -> Observation:
    if grain.patch:
        return Observation((partial(_local_mortality, grain),))
    return Observation((FISHABLE, _KILLED, _PRESENT), partial(_mortality, habitat, grain))


def caught_by_others(fate: Fate) -> StockObserver:
    """In kg. Fishing from outside the model discards the population's usual share."""

    def per_fish(month: StockMonth) -> Array:
        grades, unwanted = month.landed.grades, month.usual_discard_share
        landed, discarded = (1 - unwanted) * grades.marketable_weight, unwanted * grades.unwanted_weight
        return {"catch": landed + discarded, "landings": landed, "discards": discarded}[fate]

    def observer(habitat: Habitat, grain: Grain) -> Observation:
        def combine(numbers: Array, present: Array, yearly_rate: Array, weight: Array) -> Array:
            return _by_zone(habitat, grain, numbers * present * yearly_rate / 12, weight)

        return Observation((FISHABLE, _PRESENT, _OTHER_F, per_fish), combine)

    return observer


def revenue(habitat: Habitat, grain: Grain) -> Observation:
    if grain == Grain(fishers=True, zone=False, patch=False, classes=False):
        return Observation((attrgetter("revenue"),), _by_fishers)
    return Observation((lambda month: month.fetched(partial(_caught, month.catch, grain)),))


def caught(fate: Fate, in_numbers: bool) -> StockObserver:
    def observer(habitat: Habitat, grain: Grain) -> Observation:
        weighs_alike = in_numbers or not habitat.stock.has_unwanted
        if fate == "catch" and weighs_alike and not (grain.fishers or grain.patch):
            return Observation(
                (_CATCH, ONE if in_numbers else _CAUGHT_WEIGHT), partial(_by_zone, habitat, grain)
            )
        return Observation((partial(_traced, fate, in_numbers, grain),))

    return observer


def by_fishers(amount: Probe) -> FleetsObserver:
    """An amount [run, activity or owner]."""
    return lambda grain: Observation((amount,), _by_fishers)


def account(name: str) -> FleetsObserver:
    return by_fishers(lambda month: month.accounts[name])


def effort(grain: Grain) -> Observation:
    if grain.patch:
        return Observation((_effort_by_activity_and_patch if grain.fishers else _effort_by_patch,))
    return Observation((attrgetter("effort.standard"),), _by_fishers)


def _by_fishers(values: Array) -> Array:
    return values[:, :, None, None, None]


def _effort_by_patch(month: FleetsMonth) -> Array:
    return month.effort.by_patch[:, None, None, :, None]


def _effort_by_activity_and_patch(month: FleetsMonth) -> Array:
    effort, grounds = month.effort, month.effort.grounds
    spread = np.zeros((len(effort.spread), effort.activities.segments, grounds.patches))
    spread[:, grounds.segment, grounds.patch] = effort.spread
    return (spread[:, effort.activities.segment] * effort.standard[:, :, None])[:, :, None, :, None]


def _local_mortality(grain: Grain, month: StockMonth) -> Array:
    chances = month.catch.chances
    return (chances.local_mortality if grain.classes else chances.mean_local_mortality)[:, None, None]


def _total_local_mortality(grain: Grain, month: StockMonth) -> Array:
    fleets, outside, habitat = (
        _local_mortality(grain, month),
        month.other_fishing_mortality,
        month.catch.habitat,
    )
    if not outside.any():
        return fleets
    outside = habitat.on_patches(outside, habitat.link_mean)
    return (
        fleets
        + (outside if grain.classes else _scaled(outside, habitat.stock.mean_f_weights, grain))[:, None, None]
    )


def _mortality(
    habitat: Habitat,
    grain: Grain,
    numbers: Array,
    killed: Array,
    present: Array,
    outside: Array | None = None,
) -> Array:
    if outside is not None and outside.any():
        killed = killed + outside / 12 * present
    rate = yearly_fishing_mortality(habitat, numbers, killed, present)[:, None]
    return (rate if grain.classes else _scaled(rate, habitat.stock.mean_f_weights, grain))[:, None, None]


def _traced(fate: Fate, in_numbers: bool, grain: Grain, month: StockMonth) -> Array:
    """What goes by fishers or patches is worked out month by month, as its inputs are too large to copy."""
    return _caught(month.catch, grain, *month.landed.tally(fate, in_numbers))


def _scaled(values: Array, per_fish: Array, grain: Grain) -> Array:
    """[run, item, class] times the amount per fish, with or without its classes."""
    if grain.classes:
        return (
            values if len(per_fish) <= len(values) and (per_fish == 1).all() else values * per_fish[:, None]
        )
    return np.asarray(sums.weigh(np.ascontiguousarray(values), per_fish))[:, :, None]


def _by_zone(habitat: Habitat, grain: Grain, numbers: Array, per_fish: Array) -> Array:
    values = _scaled(numbers, per_fish, grain)
    return (habitat.stock.compartments.by_zone(values) if grain.zone else sums.pooled(values))[
        :, None, :, None
    ]


def _standing(habitat: Habitat, grain: Grain, numbers: Array, per_fish: Array) -> Array:
    if not grain.patch:
        return _by_zone(habitat, grain, numbers, per_fish)
    values, patches = _scaled(numbers, per_fish, grain), len(habitat.patches)
    if habitat.is_by_patch and not grain.zone:
        return values[:, None, None]
    target = habitat.link_patch + (patches * habitat.link_zone if grain.zone else 0)
    zones = habitat.stock.compartments.zones if grain.zone else 1
    spread: Array = sums.transfer(
        values, habitat.link_compartment, target, habitat.link_share, zones * patches
    )
    return spread.reshape(len(values), 1, zones, patches, values.shape[2])


def _mean_length(numbers: Array, length: Array, one: Array) -> Array:
    with np.errstate(invalid="ignore"):
        mean: Array = sums.weigh(numbers, length).sum(axis=1) / sums.weigh(numbers, one).sum(axis=1)
    return mean[:, None, None, None, None]


def _caught(catch: Catch, grain: Grain, per_fish: Array, portion: Array | None) -> Array:
    if not (grain.fishers or grain.patch):
        if portion is None:
            return _by_zone(catch.habitat, grain, catch.by_compartment, per_fish)
        if portion.shape[2] == 1 and not (grain.zone or grain.classes):
            return _by_fishers(catch.by_activity(per_fish, portion).sum(axis=1, keepdims=True))
        caught = catch.portion_by_compartment(portion) if grain.zone else catch.by_segment_and_class(portion)
        return _by_zone(catch.habitat, grain, caught, per_fish)
    if grain.zone:
        parts = (catch.within(zone) for zone in range(catch.habitat.stock.compartments.zones))
        return np.concatenate(
            [_caught(part, grain._replace(zone=False), per_fish, portion) for part in parts], axis=2
        )
    if not grain.fishers:
        if grain.classes and portion is None and catch.habitat.is_by_patch:
            return _scaled(catch.by_compartment, per_fish, grain)[:, None, None]
        if grain.classes:
            return _scaled(catch.by_patch(portion), per_fish, grain)[:, None, None]
        by_patch: Array = sums.weigh_product(catch.pressure_of(portion), catch.exposure, per_fish)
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
