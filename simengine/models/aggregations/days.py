"""The daily step of every fish: move, then die, be caught or survive.

Fish are the columns of one float32 array, whose rows are named below. A fish-day takes one 64-bit
random number, cut in three: a step length and a bearing, both read from tables of equally likely
values, and a fate.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import ndtri, xlogy

from simengine.models.aggregations.spec import DAYS, Aggregations
from simengine.request import Mask

X, Y, STEP, LINEAGE, SITE_X, SITE_Y, IS_RECRUIT = range(7)
TRAITS = 7
Fish = NDArray[np.float32]  # [trait, fish]

STEP_BITS, BEARING_BITS, FATE_BITS = 12, 10, 24
FATE_SCALE = np.float32(2.0**-FATE_BITS)
TINY = np.float32(1e-12)


def _exponential_steps() -> NDArray[np.float32]:
    """The mean of a unit exponential within each of its equally likely slices, so the whole mean is 1."""
    beyond = np.linspace(1, 0, 2**STEP_BITS + 1)
    return (-np.diff(beyond - xlogy(beyond, beyond)) * 2**STEP_BITS).astype(np.float32)


def _directions(angles: NDArray[np.floating]) -> NDArray[np.float32]:
    return np.array([np.cos(angles), np.sin(angles)], dtype=np.float32)


_QUANTILES = (np.arange(2**BEARING_BITS) + 0.5) / 2**BEARING_BITS
_STEPS = _exponential_steps()
_BEARINGS = _directions(2 * np.pi * _QUANTILES)


@lru_cache(maxsize=16)
def _bearing_errors(navigation_error: float) -> NDArray[np.float32]:
    return _directions(navigation_error * ndtri(_QUANTILES))


class Rules(NamedTuple):
    """What holds over a stretch of days. Chances are per day."""

    width: np.float32
    height: np.float32
    competition_from: int
    settling_from: int
    homing_from: int
    settled_step: np.float32
    approach_step: np.float32
    approach_distance: np.float32
    arrival_distance: np.float32
    background: np.float32
    per_cell_swum: np.float32
    crowding: np.float32
    crowding_limit: np.float32
    capture: NDArray[np.float32]  # [cell of the habitat]
    steps: NDArray[np.float32]
    bearings: NDArray[np.float32]  # [cosine or sine, slice]
    bearing_errors: NDArray[np.float32]


def rules_of(document: Aggregations, fished: Mask) -> Rules:
    """`fished` is [row, column] over the habitat, and so gives its size too."""
    calendar, movement, mortality = document.calendar, document.movement, document.mortality
    return Rules(
        width=np.float32(fished.shape[1]),
        height=np.float32(fished.shape[0]),
        competition_from=calendar.competition_from,
        settling_from=calendar.settling_from,
        homing_from=calendar.homing_from,
        settled_step=np.float32(movement.settled_step),
        approach_step=np.float32(movement.approach_step),
        approach_distance=np.float32(movement.approach_distance),
        arrival_distance=np.float32(movement.arrival_distance),
        background=np.float32(1 - mortality.survival ** (1 / DAYS)),
        per_cell_swum=np.float32(mortality.movement),
        crowding=np.float32(mortality.crowding),
        crowding_limit=np.float32(mortality.crowding_limit),
        capture=fished.ravel() * np.float32(1 - (1 - document.fishing.pressure) ** (1 / DAYS)),
        steps=_STEPS,
        bearings=_BEARINGS,
        bearing_errors=_bearing_errors(movement.navigation_error),
    )


# The passes below are separate, and free of branches, so that the compiler can vectorise them.
_kernel = njit(cache=True, nogil=True, error_model="numpy")


@_kernel
def random_bits(key: np.uint64, day: int, index: int) -> np.uint64:
    """SplitMix64 at a position given by the day and the fish, so no draw waits for the one before."""
    bits = key + ((np.uint64(day) << np.uint64(32)) + np.uint64(index)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@_kernel
def _draw(key: np.uint64, day: int, slices: NDArray[np.uint32], luck: Fish) -> None:
    for i in range(len(luck)):
        bits = random_bits(key, day, i)
        slices[i] = bits & np.uint64(2 ** (STEP_BITS + BEARING_BITS) - 1)
        luck[i] = np.float32(np.int32(bits >> np.uint64(64 - FATE_BITS))) * FATE_SCALE


@_kernel
def _look_up(
    slices: NDArray[np.uint32], steps: Fish, turns: Fish, swum: Fish, east: Fish, north: Fish
) -> None:
    for i in range(len(swum)):
        swum[i] = steps[slices[i] & np.uint32(2**STEP_BITS - 1)]
        turn = slices[i] >> np.uint32(STEP_BITS)
        east[i], north[i] = turns[0, turn], turns[1, turn]


@_kernel
def _wander(step: Fish, longest: np.float32, swum: Fish) -> None:
    for i in range(len(swum)):
        swum[i] *= min(step[i], longest)


@_kernel
def _home(fish: Fish, rules: Rules, swum: Fish, east: Fish, north: Fish) -> None:
    """Turn each bearing error into a bearing, and slow the fish that are near their site."""
    x, y, site_x, site_y, step = fish[X], fish[Y], fish[SITE_X], fish[SITE_Y], fish[STEP]
    for i in range(len(swum)):
        to_east, to_north = site_x[i] - x[i] + TINY, site_y[i] - y[i]
        distance = max(np.sqrt(to_east * to_east + to_north * to_north), TINY)
        longest = rules.approach_step if distance <= rules.approach_distance else np.float32(np.inf)
        longest = rules.settled_step if distance <= rules.arrival_distance else longest
        swum[i] *= min(step[i], longest)
        cosine, sine = east[i] / distance, north[i] / distance
        east[i], north[i] = to_east * cosine - to_north * sine, to_east * sine + to_north * cosine


@_kernel
def _swim(position: Fish, swum: Fish, direction: Fish, edge: np.float32) -> None:
    for i in range(len(swum)):
        reached = abs(position[i] + swum[i] * direction[i])
        position[i] = min(reached, abs(edge + edge - reached))


@_kernel
def _locate(x: Fish, y: Fish, rules: Rules, cells: NDArray[np.uint32]) -> None:
    last_column, last_row = rules.width - np.float32(1), rules.height - np.float32(1)
    for i in range(len(cells)):
        cells[i] = np.int32(np.floor(min(y[i], last_row)) * rules.width + np.floor(min(x[i], last_column)))


@_kernel
def _count(cells: NDArray[np.uint32], crowd: Fish, rivals: Fish) -> None:
    """Each fish in turn meets those that reached its cell before it."""
    crowd[:] = 0
    for i in range(len(cells)):
        rivals[i] = crowd[cells[i]]
        crowd[cells[i]] = rivals[i] + np.float32(1)


@_kernel
def _natural_risk(is_recruit: Fish, day: int, rules: Rules, swum: Fish, rivals: Fish, risk: Fish) -> None:
    adults_compete = np.float32(day >= rules.competition_from)
    for i in range(len(risk)):
        crowded = min(rules.crowding * rivals[i] * rivals[i], rules.crowding_limit)
        risk[i] = (
            rules.background + rules.per_cell_swum * swum[i] + crowded * max(is_recruit[i], adults_compete)
        )


@_kernel
def _remove_dead(
    fish: Fish, rules: Rules, cells: NDArray[np.uint32], risk: Fish, luck: Fish
) -> tuple[int, int]:
    """The last fish takes the place of each dead one, which mixes the order. Gives survivors and catch."""
    alive, caught = len(cells), 0
    capture, hardest = rules.capture, rules.capture.max()
    for i in range(len(cells) - 1, -1, -1):
        at = np.uint64(i)
        beyond = luck[at] - risk[at]
        if beyond < hardest and (beyond < 0 or beyond < (np.float32(1) - risk[at]) * capture[cells[at]]):
            caught += beyond >= 0
            alive -= 1
            for trait in range(TRAITS):
                fish[trait, at] = fish[trait, np.uint64(alive)]
    return alive, caught


@_kernel
def live(
    fish: Fish, alive: int, first_day: int, last_day: int, key: np.uint64, rules: Rules
) -> tuple[int, int]:
    """Take the first `alive` fish through these days, in place. Gives how many are left, and the catch."""
    work = np.empty((6, alive), dtype=np.float32)
    indices = np.empty(alive, dtype=np.uint32)
    crowd = np.empty(len(rules.capture), dtype=np.float32)
    catch = 0
    for day in range(first_day, last_day + 1):
        if alive == 0:
            break
        luck, swum, east, north = work[0, :alive], work[1, :alive], work[2, :alive], work[3, :alive]
        rivals, risk, cells = work[4, :alive], work[5, :alive], indices[:alive]
        homing = day >= rules.homing_from
        _draw(key, day, cells, luck)
        _look_up(cells, rules.steps, rules.bearing_errors if homing else rules.bearings, swum, east, north)
        if homing:
            _home(fish, rules, swum, east, north)
        else:
            _wander(
                fish[STEP], rules.settled_step if day >= rules.settling_from else np.float32(np.inf), swum
            )
        _shorten(swum, min(rules.width, rules.height))
        _swim(fish[X], swum, east, rules.width)
        _swim(fish[Y], swum, north, rules.height)
        _locate(fish[X], fish[Y], rules, cells)
        if homing:
            rivals[:] = 0
        else:
            _count(cells, crowd, rivals)
        _natural_risk(fish[IS_RECRUIT], day, rules, swum, rivals, risk)
        alive, caught = _remove_dead(fish, rules, cells, risk, luck)
        catch += caught
    return alive, catch


@_kernel
def _shorten(swum: Fish, longest: np.float32) -> None:
    """No step crosses the whole habitat, so one reflection always brings a fish back in."""
    for i in range(len(swum)):
        swum[i] = min(swum[i], longest)
