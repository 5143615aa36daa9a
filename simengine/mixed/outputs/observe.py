"""How each table is read off the months, no finer than it was asked for.

The result is [run, activity or owner, zone, patch, class]; an axis that its grain lacks has length 1.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from simengine.mixed.biology.spawning import SpawningYear
from simengine.mixed.biology.traits import Worth
from simengine.mixed.fishing.catch import Catch
from simengine.mixed.fishing.economics import ACCOUNTS, Terms
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.fishing.habitat import Habitat
from simengine.mixed.runtime import kernels
from simengine.mixed.runtime.lazy import lazy
from simengine.request import Array

STANDING = (
    "abundance",
    "biomass",
    "ssb",
    "recruits",
    "fishable_abundance",
    "fishable_biomass",
    "ssb_at_spawning",
)
BY_OWNER = ("fixed_cost", "profit", "net_present_value", "vessels")
_OF_EFFORT = {
    "effort": "standard",
    "days_at_sea": "days",
    "displaced_effort": "displaced",
    "vessels": "vessels",
}

Probe = Callable[[Any], Array]


class Grain(NamedTuple):
    fishers: bool
    zone: bool
    patch: bool
    classes: bool


class Observation(NamedTuple):
    """`probes` take a few arrays from each month. `combine` makes the table from many months of them at
    once, laid end to end as if they were runs: that is much cheaper than a month at a time."""

    probes: tuple[Probe, ...]
    combine: Callable[..., Array] = np.asarray


@dataclass(eq=False)
class StockMonth:
    """All that the tables need of a stock's month, so that they can be made later."""

    catch: Catch
    landed: Array | None
    numbers: Array
    recruits: Array
    one: Array
    weight: Array
    spawning_weight: Array
    # Only if a table reads them, as their formulas may be slow or wrong.
    length: Array | None
    worth: Worth | None

    def fetched(self, landed: Callable[[Array], Array]) -> Array:
        assert self.worth is not None
        return self.worth.fetched_by(landed)

    @lazy
    def revenue(self) -> Array:
        """[run, activity]"""
        return self.fetched(partial(self.catch.by_activity, portion=self.landed))


@dataclass(eq=False)
class FleetsMonth:
    effort: Effort
    terms: Terms | None  # only if a table reads the accounts
    revenues: list[Array] = field(default_factory=list)

    @lazy
    def accounts(self) -> dict[str, Array]:
        assert self.terms is not None
        return self.terms.accounts(self.effort.activities, self.revenues)


_NUMBERS, _RECRUITS, _CATCH = map(attrgetter, ("numbers", "recruits", "catch.by_zone"))
_FISHABLE, _KILLED, _PRESENT = map(attrgetter, ("catch.numbers", "catch.fates.caught", "catch.fates.present"))
_ONE, _WEIGHT, _SPAWNING_WEIGHT, _LENGTH = map(attrgetter, ("one", "weight", "spawning_weight", "length"))


def of_fleets(table: str, grain: Grain) -> Observation:
    if grain.patch:
        return Observation((_effort_by_activity_and_patch if grain.fishers else _effort_by_patch,))
    if table in ACCOUNTS:
        return Observation((lambda month: month.accounts[table],), _by_fishers)
    return Observation((attrgetter(f"effort.{_OF_EFFORT[table]}"),), _by_fishers)


def of_stock(habitat: Habitat, table: str, grain: Grain) -> Observation:
    if table == "recruits":
        one = np.ones((1, habitat.stock.recruited_classes))
        return Observation((_RECRUITS,), partial(_standing, habitat, grain, per_fish=one))
    if table == "ssb_at_spawning":  # read off a year's spawners, and not off a month
        return Observation((SpawningYear.spawners, _SPAWNING_WEIGHT), partial(_standing, habitat, grain))
    if table.startswith("fishable_"):
        per_fish = _WEIGHT if table == "fishable_biomass" else _ONE
        return Observation((_FISHABLE, per_fish), partial(_standing, habitat, grain))
    if table in STANDING:
        per_fish = {"abundance": _ONE, "biomass": _WEIGHT, "ssb": _SPAWNING_WEIGHT}[table]
        return Observation((_NUMBERS, per_fish), partial(_standing, habitat, grain))
    if table == "mean_length":
        return Observation((_NUMBERS, _LENGTH, _ONE), _mean_length)
    if table == "fishing_mortality":
        if grain.patch:
            return Observation((partial(_local_mortality, grain),))
        return Observation((_FISHABLE, _KILLED, _PRESENT), partial(_mortality, habitat, grain))
    if table == "revenue":
        if grain == Grain(fishers=True, zone=False, patch=False, classes=False):
            return Observation((attrgetter("revenue"),), _by_fishers)
        return Observation((lambda month: month.fetched(partial(_caught, month.catch, month.landed, grain)),))

    fate, unit = table.split("_")
    per_fish = _WEIGHT if unit == "weight" else _ONE
    if fate == "catch" and not (grain.fishers or grain.patch):
        return Observation((_CATCH, per_fish), partial(_by_zone, grain))
    return Observation((partial(_traced, fate, grain, per_fish),))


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
    fates = month.catch.fates
    return (fates.local_mortality if grain.classes else fates.mean_local_mortality)[:, None, None]


def _mortality(habitat: Habitat, grain: Grain, numbers: Array, killed: Array, present: Array) -> Array:
    rate = habitat.fishing_rate(numbers, killed, present)[:, None]
    return (rate if grain.classes else _scaled(rate, habitat.stock.mean_f_weights, grain))[:, None, None]


def _traced(fate: str, grain: Grain, per_fish: Probe, month: StockMonth) -> Array:
    """What goes by fishers or patches is worked out month by month, as its inputs are too large to copy."""
    portion = None if fate == "catch" else month.landed
    if fate == "discards" and portion is not None:
        portion = 1 - portion
    return _caught(month.catch, portion, grain, per_fish(month))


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
