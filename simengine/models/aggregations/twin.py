"""The daily kernel again, in vectorised NumPy, for tests and benchmarks to compare against."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from simengine.models.aggregations import days
from simengine.models.aggregations.days import IS_RECRUIT, SITE_X, SITE_Y, STEP, Fish, Rules, X, Y

# The random bits of a day, for this many fish.
Draw = Callable[[int, int], NDArray[np.uint64]]


def live(fish: Fish, alive: int, first_day: int, last_day: int, draw: Draw, rules: Rules) -> tuple[int, int]:
    catch = 0
    for day in range(first_day, last_day + 1):
        living, bits = fish[:, :alive], draw(day, alive)
        swum = _swim(living, day, bits.view(np.int64), rules)
        column = np.minimum(living[X], rules.width - 1).astype(np.uint16)
        cells = np.minimum(living[Y], rules.height - 1).astype(np.uint16) * np.uint16(rules.width) + column
        risk = rules.background + rules.per_cell_swum * swum
        if day < rules.homing_from:
            rivals = _earlier_arrivals(cells)
            crowded = np.minimum(rules.crowding * rivals * rivals, rules.crowding_limit)
            risk += crowded if day >= rules.competition_from else crowded * living[IS_RECRUIT]
        beyond = (bits >> np.uint64(64 - days.FATE_BITS)).astype(np.float32) * days.FATE_SCALE - risk
        dead = beyond < 0
        if rules.capture.any():
            caught = ~dead & (beyond < (1 - risk) * rules.capture.take(cells))
            catch += int(np.count_nonzero(caught))
            dead |= caught
        holes = np.flatnonzero(dead)
        alive -= len(holes)
        living[:, holes[holes < alive]] = living[:, _fillers(holes, alive)]
    return alive, catch


def _swim(fish: Fish, day: int, bits: NDArray[np.int64], rules: Rules) -> Fish:
    homing = day >= rules.homing_from
    turns = (bits >> days.STEP_BITS) & (2**days.BEARING_BITS - 1)
    east, north = (rules.bearing_errors if homing else rules.bearings).take(turns, axis=1)
    mean = fish[STEP]
    if homing:
        to_east, to_north = fish[SITE_X] - fish[X] + days.TINY, fish[SITE_Y] - fish[Y]
        distance = np.maximum(np.sqrt(to_east * to_east + to_north * to_north), days.TINY)
        longest = np.where(distance <= rules.approach_distance, rules.approach_step, np.float32(np.inf))
        mean = np.minimum(mean, np.where(distance <= rules.arrival_distance, rules.settled_step, longest))
        cosine, sine = east / distance, north / distance
        east, north = to_east * cosine - to_north * sine, to_east * sine + to_north * cosine
    elif day >= rules.settling_from:
        mean = np.minimum(mean, rules.settled_step)
    swum = np.minimum(rules.steps.take(bits & (2**days.STEP_BITS - 1)) * mean, min(rules.width, rules.height))
    for axis, direction, edge in ((X, east, rules.width), (Y, north, rules.height)):
        reached = np.abs(fish[axis] + swum * direction)
        np.minimum(reached, np.abs(2 * edge - reached), out=fish[axis])
    return swum


def _earlier_arrivals(cells: NDArray[np.uint16]) -> Fish:
    order = np.argsort(cells, kind="stable")  # a radix sort, for 16 bits
    crowd = np.bincount(cells)
    rivals = np.empty(len(cells), dtype=np.float32)
    rivals[order] = np.arange(len(cells)) - (np.cumsum(crowd) - crowd).take(cells.take(order))
    return rivals


def _fillers(holes: NDArray[np.intp], alive: int) -> NDArray[np.intp]:
    """Who ends up in each hole below `alive`, when holes are filled from the end, last hole first."""
    source = alive + np.arange(len(holes))
    tail = source.copy()
    tail[holes[holes >= alive] - alive] = source[holes >= alive]
    fillers = source[holes < alive]
    while ((further := tail[fillers - alive]) != fillers).any():
        fillers = further
    return fillers
