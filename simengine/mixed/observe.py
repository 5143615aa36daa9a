"""Read a month's tables off its outcome, no finer than they were asked for.

An observation is [run, activity or owner, zone, patch, class]; an axis that its grain lacks has length 1.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from simengine.mixed import kernels
from simengine.mixed.economics import ACCOUNTS, value_of
from simengine.mixed.month import Outcome
from simengine.mixed.mortality import Catch, Habitat
from simengine.mixed.stock import Stock
from simengine.request import Array

STANDING = ("abundance", "biomass", "ssb", "recruits")
BY_OWNER = ("fixed_cost", "profit", "net_present_value", "vessels")


class Grain(NamedTuple):
    fishers: bool
    zone: bool
    patch: bool
    classes: bool


def of_fleets(outcome: Outcome, table: str, grain: Grain) -> Array:
    effort = outcome.effort
    if table == "effort" and grain.patch:
        grounds, patches = effort.grounds, len(outcome.world.seascape.area)
        if not grain.fishers:
            return np.asarray(kernels.sum_into(effort.intensity * grounds.area, grounds.patch, patches))[
                :, None, None, :, None
            ]
        spread = np.zeros((len(effort.spread), effort.activities.segments, patches))
        spread[:, grounds.segment, grounds.patch] = effort.spread
        return (spread[:, effort.activities.segment] * effort.standard[:, :, None])[:, :, None, :, None]
    if table in ACCOUNTS:
        return outcome.accounts[table][:, :, None, None, None]
    attribute = {"effort": "standard", "days_at_sea": "days", "displaced_effort": "displaced"}.get(
        table, table
    )
    return np.asarray(getattr(effort, attribute))[:, :, None, None, None]


def of_stock(outcome: Outcome, name: str, table: str, grain: Grain) -> Array | None:
    """None stands for all zeros."""
    stock, catch = outcome.world.stocks[name], outcome.catches[name]
    if table in STANDING:
        return _standing(stock, catch.habitat, table, grain)
    if table == "mean_length":
        return _mean_length(stock)
    if table == "fishing_mortality":
        return _fishing_mortality(stock, catch, grain)

    portion, weight = outcome.landed[name], stock.traits.weight()
    if table == "revenue":
        if grain == Grain(True, False, False, False):
            return outcome.revenues[name][:, :, None, None, None]
        return value_of(partial(_caught, catch, portion, grain), weight, stock.traits.price())
    fate, unit = table.split("_")
    if fate == "discards":
        if portion is None:
            return None
        portion = 1 - portion
    return _caught(
        catch,
        None if fate == "catch" else portion,
        grain,
        weight if unit == "weight" else stock.traits.one,
    )


def _scaled(values: Array, per_fish: Array, grain: Grain) -> Array:
    """[run, item, class] times the amount per fish, with or without its classes."""
    if grain.classes:
        return values * per_fish[:, None]
    return np.asarray(kernels.weigh(np.ascontiguousarray(values), per_fish))[:, :, None]


def _zones_kept(values: Array, grain: Grain) -> Array:
    if not grain.zone:
        values = kernels.pooled(values)
    return values[:, None, :, None]


def _standing(stock: Stock, habitat: Habitat, table: str, grain: Grain) -> Array | None:
    numbers = stock.recruits if table == "recruits" else stock.numbers
    if numbers is None:
        return None
    per_fish = stock.traits.weight()
    if table != "biomass":
        per_fish = per_fish * stock.traits.maturity() if table == "ssb" else stock.traits.one
    values = _scaled(numbers, per_fish, grain)
    if not grain.patch:
        return _zones_kept(values, grain)
    patches = len(habitat.patches)
    target = habitat.link_patch + (patches * habitat.link_zone if grain.zone else 0)
    zones = habitat.zones if grain.zone else 1
    spread: Array = kernels.transfer(values, habitat.link_zone, target, habitat.link_share, zones * patches)
    return spread.reshape(len(values), 1, zones, patches, values.shape[2])


def _caught(catch: Catch, portion: Array | None, grain: Grain, per_fish: Array) -> Array:
    if not (grain.fishers or grain.patch):
        if portion is None or grain.zone:
            by_zone = catch.by_zone if portion is None else catch.portion_by_zone(portion)
            return _zones_kept(_scaled(by_zone, per_fish, grain), grain)
        return _zones_kept(_scaled(catch.by_activity_and_class(portion), per_fish, grain), grain)
    if grain.zone:
        parts = (catch.within(zone) for zone in range(catch.habitat.zones))
        return np.concatenate(
            [_caught(part, portion, grain._replace(zone=False), per_fish) for part in parts], axis=2
        )
    if not grain.fishers:
        if grain.classes:
            return (catch.by_patch(portion) * per_fish[:, None])[:, None, None]
        return kernels.weigh_product(catch.pressure_of(portion), catch.exposure, per_fish)[
            :, None, None, :-1, None
        ]
    if grain.patch:
        density, capture = catch.by_activity_and_patch(portion)
        exposure = catch.exposure[:, :-1] * per_fish[:, None]
        if grain.classes:
            return (density[..., None] * capture[:, :, None] * exposure[:, None])[:, :, None]
        return (density * np.einsum("...ac,...pc->...ap", capture, exposure))[:, :, None, :, None]
    if grain.classes:
        return (catch.by_activity_and_class(portion) * per_fish[:, None])[:, :, None, None]
    return catch.by_activity(per_fish, portion)[:, :, None, None, None]


def _mean_length(stock: Stock) -> Array:
    length = stock.traits.length()
    with np.errstate(invalid="ignore"):
        mean: Array = kernels.weigh(stock.numbers, length).sum(axis=1) / stock.total("abundance")
    return mean[:, None, None, None, None]


def _fishing_mortality(stock: Stock, catch: Catch, grain: Grain) -> Array:
    """A yearly rate: catch over mean numbers, or on a map the rate that a fish staying there would meet."""
    if grain.patch:
        rates = catch.habitat.local_mortality(catch)
        return (rates[0] if grain.classes else rates[1])[:, None, None]
    rate = catch.mortality
    return (rate if grain.classes else _scaled(rate, stock.mean_f_weights, grain))[:, None, None]
