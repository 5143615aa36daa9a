"""The exponential of a sparse generator of movement, applied to numbers without ever being formed."""

import math
from typing import Any

import numpy as np

from simengine.mixed.runtime.lanes import WIDTH, Lanes, filled, load, store
from simengine.mixed.runtime.lazy import lazy
from simengine.mixed.runtime.native import Filled, Unsigned, inlined, kernel, room
from simengine.request import Array, Indices

TAIL = 1e-10  # of the chances of each number of jumps: what the series leaves out
MOST_JUMPS = 150  # expected; beyond them, the contour integral is cheaper than the series
_NODES = 24


class Generator:
    """`neighbour` [place, 4] has the place itself where it lacks one. `inflow` [place, 4] is the rate at
    which each neighbour's fish come to it."""

    def __init__(self, neighbour: Indices, inflow: Array) -> None:
        self._neighbour, self._inflow = neighbour, inflow
        self._outflow = np.bincount(neighbour.ravel(), inflow.ravel(), len(neighbour))
        self._fastest = float(self._outflow.max(initial=0))
        self._factors: dict[float, list[Any]] = {}

    @lazy
    def _jump(self) -> tuple[Unsigned, Array, Array]:
        return self._neighbour.astype(np.uint32), self._inflow / self._fastest, self._outflow / self._fastest

    def apply(self, times: Array, numbers: Array, classes: slice, moved: Array) -> None:
        """Set these classes of `moved` [place, class] to exp(their time × generator) `numbers`."""
        longest = float(times[classes].max())
        if not (jumps := longest * self._fastest):
            moved[:, classes] = numbers[:, classes]
        elif jumps <= MOST_JUMPS:
            _series(
                numbers, *self._jump, times / longest, _poisson(jumps), classes.start, classes.stop, moved
            )
        else:
            for time in np.unique(times[classes]).tolist():
                alike = classes.start + np.flatnonzero(times[classes] == time)
                moved[:, alike] = self._after_many_jumps(time, numbers[:, alike])

    def _after_many_jumps(self, time: float, numbers: Array) -> Array:
        moved: Array = np.empty(numbers.shape)
        if time * self._fastest > MOST_JUMPS:
            moved = self._by_contour(time, numbers)
            lost = np.abs(np.maximum(moved, 0).sum(axis=0) - numbers.sum(axis=0))
            if (lost <= 1e-6 * numbers.sum(axis=0)).all():
                moved = np.maximum(moved, 0)
                return moved * (numbers.sum(axis=0) / np.maximum(moved.sum(axis=0), np.finfo(float).tiny))
            # A steep habitat can defeat the integral, and shorter times then serve.
            return self._after_many_jumps(time / 2, self._after_many_jumps(time / 2, numbers))
        self.apply(np.full(numbers.shape[1], time), numbers, slice(0, numbers.shape[1]), moved)
        return moved

    def _by_contour(self, time: float, numbers: Array) -> Array:
        """The trapezoid rule on Talbot's contour (Trefethen, Weideman and Schmelzer 2006). Its cost does not
        grow with the rate."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        angle = (np.arange(_NODES // 2) + 0.5) * 2 * np.pi / _NODES  # the other half mirrors these
        nodes = _NODES * (0.5017 * angle / np.tan(0.6407 * angle) - 0.6122 + 0.2645j * angle)
        slopes = (
            0.5017 * (1 / np.tan(0.6407 * angle) - 0.6407 * angle / np.sin(0.6407 * angle) ** 2) + 0.2645j
        )
        if time not in self._factors:
            places = len(self._neighbour)
            routes = (np.repeat(np.arange(places), 4), self._neighbour.ravel())
            inflow = sparse.csc_array((self._inflow.ravel(), routes), shape=(places, places))
            self._factors = dict(list(self._factors.items())[-3:])
            self._factors[time] = [
                splu(sparse.csc_array(sparse.diags_array(node + time * self._outflow) - time * inflow))
                for node in nodes
            ]
        parts = zip(2 * np.exp(nodes) * slopes, self._factors[time], strict=True)
        return np.asarray(sum((weight * factor.solve(numbers + 0j)).imag for weight, factor in parts))


def _poisson(mean: float) -> Array:
    chances = [math.exp(-mean)]
    left = 1 - chances[0]
    while left > TAIL:
        chances.append(chances[-1] * mean / len(chances))
        left -= chances[-1]
    return np.array(chances) / math.fsum(chances)


@kernel
def _series(
    numbers: Array,
    neighbour: Unsigned,
    inflow: Array,
    outflow: Array,
    pace: Array,
    chances: Array,
    first: int,
    end: int,
    moved: Filled,
) -> None:
    """Uniformisation: the sum over k of the chance of k jumps times the numbers after them, by Horner's rule.
    No term is negative, and each jump conserves the fish."""
    places, classes = numbers.shape
    start, now, then = room(places, WIDTH), room(places, WIDTH), room(places, WIDTH)
    for low in range(first, end, WIDTH):
        count = end - low
        own_pace = load(pace, low, count)
        for place in range(places):
            given = load(numbers, place * classes + low, count)
            store(start, place * WIDTH, WIDTH, given)
            store(now, place * WIDTH, WIDTH, chances[-1] * given)
        for jumps in range(len(chances) - 2, -1, -1):
            _jump(now, neighbour, inflow, outflow, own_pace, start, chances[jumps], then)
            now, then = then, now
        for place in range(places):
            store(moved, place * classes + low, count, load(now, place * WIDTH, WIDTH))


@inlined
def _jump(
    now: Array,
    neighbour: Unsigned,
    inflow: Array,
    outflow: Array,
    pace: Lanes,
    start: Array,
    chance: float,
    then: Array,
) -> None:
    """For one set of lanes of classes, so that all the places stay in the cache."""
    for place in range(np.uint64(len(now))):
        own, arriving = np.int64(place) * WIDTH, filled(0.0)
        for side in range(4):
            arriving = arriving + inflow[place, side] * load(now, neighbour[place, side] * WIDTH, WIDTH)
        staying = load(now, own, WIDTH) * (1.0 - pace * outflow[place])
        store(then, own, WIDTH, staying + pace * arriving + chance * load(start, own, WIDTH))
