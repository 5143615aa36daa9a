"""A year of the model: the thesis's equations 2.1 to 2.12 and 7.14 to 7.19."""

from collections.abc import Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np

from simengine.models.common import Settings
from simengine.models.two_patch.rates import Number, Rates, is_zero, rates_of
from simengine.models.two_patch.recruitment import expected_recruits, noisy_recruits, yearly_luck
from simengine.models.two_patch.spec import TwoPatch
from simengine.request import Array, Indices, Mask

ZONES = ("spawning", "feeding")
HALVES = 2

# On the spawning ground, then on the feeding ground.
Pair = tuple[Number, Number]


class Half(NamedTuple):
    """`fish` are those left at the half-year's end, with any recruits."""

    rates: Rates
    fish: tuple[Array, Array]
    quota: Pair
    catch: Pair
    recruits: Pair = (0.0, 0.0)


class Year(NamedTuple):
    first: Half
    second: Half
    spawners: Array


def one_year(
    fish: tuple[Array, Array], first: Rates, second: Rates, quota_share: Number, luck: Array | None = None
) -> Year:
    """Also takes complex numbers of fish, which is how equilibria get exact derivatives."""
    spawning, feeding = fish
    migrants = first.migration * feeding
    spawners = spawning + migrants
    early = _survive(spawners, feeding - migrants, first, _quotas(first, quota_share))

    spawning, feeding = early.fish
    migrants = second.migration * spawning
    quota = _quotas(second, quota_share)
    if second.document.fishing.carry_over:
        quota = (quota[0] + (early.quota[0] - early.catch[0]), quota[1] + (early.quota[1] - early.catch[1]))
    late = _survive(spawning - migrants, feeding + migrants, second, quota)

    recruits = expected_recruits(spawners, second)
    if luck is not None:
        recruits = noisy_recruits(recruits, luck, second)
    spawning, feeding = late.fish
    strays: Number = 0.0
    if not is_zero(second.share_to_feeding):
        strays = second.share_to_feeding * recruits
        recruits, feeding = recruits - strays, feeding + strays
    late = Half(second, (spawning + recruits, feeding), quota, late.catch, (recruits, strays))
    return Year(early, late, spawners)


def _quotas(rates: Rates, share: Number) -> Pair:
    quota = rates.quota * share
    return (0.0, 2 * quota) if rates.document.fishing.reserve else (quota, quota)


def _survive(spawning: Array, feeding: Array, rates: Rates, quota: Pair) -> Half:
    """Natural mortality, then the catch, then diffusion."""
    spawning, spawning_catch = _fish(rates.survival * spawning, quota[0])
    feeding, feeding_catch = _fish(rates.survival * feeding, quota[1])
    if not is_zero(rates.diffusion):
        staying = 1 - rates.diffusion
        spawning, feeding = (
            staying * spawning + rates.diffusion * feeding,
            staying * feeding + rates.diffusion * spawning,
        )
    return Half(rates, (spawning, feeding), quota, (spawning_catch, feeding_catch))


def _fish(fish: Array, quota: Number) -> tuple[Array, Number]:
    if is_zero(quota):
        return fish, 0.0
    catch = np.minimum(fish, quota)
    return fish - catch, catch


def ruled_share(stock: Array, rates: Rates) -> Array:
    """The share of the quota that the control rule aims at."""
    return np.minimum(stock / rates.trigger_stock, 1)


def years_of(
    settings: Settings[TwoPatch], years: int, seed: int, replicates: Indices
) -> Iterator[tuple[Year, Mask]]:
    """Each year in turn, with the runs that have collapsed by its end."""
    document = settings.document
    fish = (settings.value("/start/spawning"), settings.value("/start/feeding"))
    collapsed = np.zeros(settings.runs, dtype=bool)
    quota_share: Number = 1.0
    noisy = document.noise.distribution != "none"
    lucks: Iterator[Array | None] = yearly_luck(seed, replicates, years) if noisy else repeat(None, years)
    forcing = None
    for number, luck in enumerate(lucks, 1):
        if forcing != (forcing := (settings.forcing_at(number, 1), settings.forcing_at(number, 2))):
            first, second = rates_of(settings, number, 1), rates_of(settings, number, 2)
        year = one_year(fish, first, second, quota_share, luck)
        fish = year.second.fish
        stock = fish[0] + fish[1]
        collapsed = collapsed | (stock < second.collapse_below)
        if document.control_rule.enabled:
            quota_share = np.maximum(ruled_share(stock, second), (1 - second.largest_cut) * quota_share)
        yield year, collapsed


def batch_size(years: int) -> int:
    """Few enough runs for a year's arrays to stay in the processor's cache, and their draws in 32 MB."""
    return min(8192, 4_000_000 // years)
