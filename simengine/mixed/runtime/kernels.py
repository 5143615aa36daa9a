"""The hot loops behind `fast`. Arrays and the order of arithmetic are as in `sums`."""

import numpy as np

from simengine.mixed.runtime.native import Unsigned, inlined, kernel, of_run
from simengine.request import Array, Indices

_LONG_ROW = 16  # classes enough to vectorise


@kernel
def change_class(numbers: Array, shares: Array) -> Array:
    """numbers [run, zone, class] through shares [run, from, to]."""
    changed = np.zeros_like(numbers)
    for run in range(numbers.shape[0]):
        matrix = of_run(shares, run)
        for zone in range(numbers.shape[1]):
            after = changed[run, zone]
            for origin in range(numbers.shape[2]):
                fish, row = numbers[run, zone, origin], matrix[origin]
                if fish != 0:
                    for cls in range(len(row)):
                        after[cls] += fish * row[cls]
    return changed


@kernel
def migrate(numbers: Array, staying: Array, origin: Indices, destination: Indices, shares: Array) -> Array:
    """numbers [run, zone, class]; staying [run, zone, class or 1] and shares [run, route, class or 1]."""
    moved, classes = np.empty_like(numbers), numbers.shape[2]
    for run in range(numbers.shape[0]):
        kept, moving, before, after = of_run(staying, run), of_run(shares, run), numbers[run], moved[run]
        for zone in range(numbers.shape[1]):
            if kept.shape[1] == 1:
                share = kept[zone, 0]
                for cls in range(classes):
                    after[zone, cls] = before[zone, cls] * share
            else:
                for cls in range(classes):
                    after[zone, cls] = before[zone, cls] * kept[zone, cls]
        for route in range(len(origin)):
            left, zone, share = origin[route], destination[route], moving[route, 0]
            if moving.shape[1] == 1:
                for cls in range(classes):
                    after[zone, cls] += before[left, cls] * share
            else:
                for cls in range(classes):
                    after[zone, cls] += before[left, cls] * moving[route, cls]
    return moved


@kernel
def catch_rates(
    effort: Array,
    density: Array,
    capture: Array,
    exposure: Array,
    starts: Indices,
    grounds: Unsigned,
    patch: Unsigned,
) -> Array:
    """Fish caught per unit of effort, [run, segment, class], for the segments whose effort is not 0.

    effort is [run, segment] and density [run, ground]. A segment's grounds that touch this stock
    are grounds[starts[segment]:starts[segment + 1]], and `patch` runs beside `grounds`.
    """
    classes = capture.shape[2]
    rates = np.zeros((exposure.shape[0], capture.shape[1], classes))
    for run in range(rates.shape[0]):
        working, spread, caught = of_run(effort, run), of_run(density, run), of_run(capture, run)
        exposed, rate = exposure[run], rates[run]
        for segment in range(len(starts) - 1):
            first, end = starts[segment], starts[segment + 1]
            if working[segment] == 0 or first == end or not _any_in_row(caught, segment):
                continue
            if classes < _LONG_ROW:
                _sum_short_rows(rate, segment, spread, exposed, grounds, patch, first, end)
            else:
                _sum_long_rows(rate, segment, spread, exposed, grounds, patch, first, end)
            for cls in range(classes):
                rate[segment, cls] *= caught[segment, cls]
    return rates


@inlined
def _any_in_row(values: Array, row: int) -> bool:
    found = False
    for column in range(values.shape[1]):
        found |= values[row, column] != 0
    return found


@inlined
def _sum_long_rows(
    total: Array,
    row: int,
    weight: Array,
    rows: Array,
    grounds: Unsigned,
    patch: Unsigned,
    first: int,
    end: int,
) -> None:
    """total[row] = the sum over links of weight[grounds[link]] * rows[patch[link]], vectorised by class.

    Four links at a time, so that the totals are read and written a quarter as often.
    """
    for link in range(first, end - 3, 4):
        a, b, c, d = patch[link], patch[link + 1], patch[link + 2], patch[link + 3]
        wa, wb = weight[grounds[link]], weight[grounds[link + 1]]
        wc, wd = weight[grounds[link + 2]], weight[grounds[link + 3]]
        for cls in range(rows.shape[1]):
            total[row, cls] += wa * rows[a, cls] + wb * rows[b, cls] + wc * rows[c, cls] + wd * rows[d, cls]
    for link in range(end - (end - first) % 4, end):
        a, wa = patch[link], weight[grounds[link]]
        for cls in range(rows.shape[1]):
            total[row, cls] += wa * rows[a, cls]


@inlined
def _sum_short_rows(
    total: Array,
    row: int,
    weight: Array,
    rows: Array,
    grounds: Unsigned,
    patch: Unsigned,
    first: int,
    end: int,
) -> None:
    """The same for rows too short to vectorise: four classes at a time, with their totals in registers."""
    last = rows.shape[1] - 1
    for a in range(0, last + 1, 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        ta = tb = tc = td = 0.0
        for link in range(np.uint64(first), np.uint64(end)):
            place, part = patch[link], weight[grounds[link]]
            ta += part * rows[place, a]
            tb += part * rows[place, b]
            tc += part * rows[place, c]
            td += part * rows[place, d]
        total[row, a], total[row, b], total[row, c], total[row, d] = ta, tb, tc, td
