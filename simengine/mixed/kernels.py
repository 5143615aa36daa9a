"""The hot loops. tests/engine/twin.py holds their plain NumPy twin.

Every array has a run axis first, of length 1 where the runs do not differ, and classes last. Each run's
arithmetic is done in a fixed order, so its result does not depend on the other runs in the batch.
"""

import math

import numpy as np
from numba import njit

from simengine.request import Array, Indices

kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
# Sums over classes may be taken in several lanes: still a fixed order, but one that the compiler picks.
summing_kernel = njit(cache=True, nogil=True, fastmath={"contract", "reassoc"})

# (1 - exp(-z)) / z = 1 - z/2! + z²/3! - ..., which with these terms is exact to rounding for z <= 1.
_SERIES = tuple((-1.0) ** power / math.factorial(power + 1) for power in range(18))


@kernel
def _run(array: Array, run: int) -> Array:
    return array[run if array.shape[0] > 1 else 0]


@kernel
def sum_into(values: Array, group: Indices, groups: int) -> Array:
    """[run, item] to [run, group]."""
    totals = np.zeros((values.shape[0], groups))
    for run in range(values.shape[0]):
        for item in range(values.shape[1]):
            totals[run, group[item]] += values[run, item]
    return totals


@kernel
def max_into(values: Array, group: Indices, groups: int) -> Array:
    """[run, item] to [run, group], for values that are not negative."""
    largest = np.zeros((values.shape[0], groups))
    for run in range(values.shape[0]):
        for item in range(values.shape[1]):
            largest[run, group[item]] = max(largest[run, group[item]], values[run, item])
    return largest


@kernel
def transfer(values: Array, source: Indices, target: Indices, share: Array, targets: int) -> Array:
    """[run, source, class] to [run, target, class], along links that each carry share[link]."""
    result = np.zeros((values.shape[0], targets, values.shape[2]))
    for run in range(values.shape[0]):
        for link in range(len(source)):
            given, received, part = source[link], target[link], share[link]
            for cls in range(values.shape[2]):
                result[run, received, cls] += part * values[run, given, cls]
    return result


@summing_kernel
def weigh(values: Array, per_fish: Array) -> Array:
    """[run, item, class] times [run, class], summed over classes."""
    totals = np.empty((max(values.shape[0], per_fish.shape[0]), values.shape[1]))
    for run in range(totals.shape[0]):
        rows, weights = _run(values, run), _run(per_fish, run)
        for item in range(rows.shape[0]):
            total = 0.0
            for cls in range(rows.shape[1]):
                total += rows[item, cls] * weights[cls]
            totals[run, item] = total
    return totals


@summing_kernel
def weigh_product(first: Array, second: Array, per_fish: Array) -> Array:
    """As `weigh`, for the product of two arrays. The second has every run."""
    totals = np.empty((second.shape[0], second.shape[1]))
    for run in range(totals.shape[0]):
        rows, weights = _run(first, run), _run(per_fish, run)
        for item in range(rows.shape[0]):
            total = 0.0
            for cls in range(rows.shape[1]):
                total += rows[item, cls] * second[run, item, cls] * weights[cls]
            totals[run, item] = total
    return totals


@kernel
def pooled(values: Array) -> Array:
    """[run, item, class] to [run, 1, class]."""
    totals = np.zeros((values.shape[0], 1, values.shape[2]))
    for run in range(values.shape[0]):
        total = totals[run, 0]
        for item in range(values.shape[1]):
            row = values[run, item]
            for cls in range(len(row)):
                total[cls] += row[cls]
    return totals


@kernel
def change_class(numbers: Array, shares: Array) -> Array:
    """numbers [run, zone, class] through shares [run, from, to]."""
    changed = np.zeros_like(numbers)
    for run in range(numbers.shape[0]):
        matrix = _run(shares, run)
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
    """numbers and staying [run, zone, class]; shares [run, route, class or 1], of the numbers before."""
    moved = numbers * staying
    for run in range(numbers.shape[0]):
        moving = _run(shares, run)
        for route in range(len(origin)):
            left, reached = origin[route], destination[route]
            if moving.shape[1] == 1:
                share = moving[route, 0]
                for cls in range(numbers.shape[2]):
                    moved[run, reached, cls] += numbers[run, left, cls] * share
            else:
                for cls in range(numbers.shape[2]):
                    moved[run, reached, cls] += numbers[run, left, cls] * moving[route, cls]
    return moved


@kernel
def pressure(
    intensity: Array, capture: Array, starts: Indices, grounds: Indices, patch: Indices, patches: int
) -> Array:
    """Fishing mortality per unit of catchability, [run, patch, class].

    intensity is [run, ground] and capture [run, segment, class]. A segment's grounds that touch this
    stock are grounds[starts[segment]:starts[segment + 1]], and `patch` runs beside `grounds`.
    """
    total = np.zeros((max(intensity.shape[0], capture.shape[0]), patches, capture.shape[2]))
    for run in range(total.shape[0]):
        effort, caught = _run(intensity, run), _run(capture, run)
        for segment in range(len(starts) - 1):
            row = caught[segment]
            if starts[segment] < starts[segment + 1] and row.any():
                for link in range(starts[segment], starts[segment + 1]):
                    amount = effort[grounds[link]]
                    if amount != 0:
                        local = total[run, patch[link]]
                        for cls in range(len(row)):
                            local[cls] += amount * row[cls]
    return total


@kernel
def catch_rates(
    effort: Array,
    density: Array,
    capture: Array,
    exposure: Array,
    starts: Indices,
    grounds: Indices,
    patch: Indices,
) -> Array:
    """Fish caught per unit of effort, [run, segment, class], for the segments whose effort is not 0.

    effort is [run, segment] and density [run, ground].
    """
    rates = np.zeros((exposure.shape[0], capture.shape[1], capture.shape[2]))
    for run in range(rates.shape[0]):
        working, spread, caught, exposed = (
            _run(effort, run),
            _run(density, run),
            _run(capture, run),
            exposure[run],
        )
        for segment in range(len(starts) - 1):
            first, end = starts[segment], starts[segment + 1]
            if working[segment] == 0 or first == end or not caught[segment].any():
                continue
            rate = rates[run, segment]
            # Four grounds at a time, so that the totals are read and written a quarter as often.
            for link in range(first, end - 3, 4):
                a, b, c, d = patch[link], patch[link + 1], patch[link + 2], patch[link + 3]
                wa, wb = spread[grounds[link]], spread[grounds[link + 1]]
                wc, wd = spread[grounds[link + 2]], spread[grounds[link + 3]]
                for cls in range(len(rate)):
                    rate[cls] += (
                        wa * exposed[a, cls]
                        + wb * exposed[b, cls]
                        + wc * exposed[c, cls]
                        + wd * exposed[d, cls]
                    )
            for link in range(end - (end - first) % 4, end):
                a, wa = patch[link], spread[grounds[link]]
                for cls in range(len(rate)):
                    rate[cls] += wa * exposed[a, cls]
            for cls in range(len(rate)):
                rate[cls] *= caught[segment, cls]
    return rates


@summing_kernel
def add_ground_rates(
    rates: Array, capture: Array, exposure: Array, starts: Indices, grounds: Indices, patch: Indices
) -> None:
    """Add to rates [run, ground] the catch of all classes per unit of intensity on each ground."""
    for run in range(rates.shape[0]):
        caught = _run(capture, run)
        for segment in range(len(starts) - 1):
            row = caught[segment]
            if starts[segment] < starts[segment + 1] and row.any():
                for link in range(starts[segment], starts[segment + 1]):
                    total, local = 0.0, exposure[run, patch[link]]
                    for cls in range(len(row)):
                        total += row[cls] * local[cls]
                    rates[run, grounds[link]] += total


@kernel
def _decay(rate: Array, mean: Array, survival: Array) -> None:
    """For each total rate z: the share alive on average over the month, and at its end.

    The series stands in for exp, which the compiler cannot vectorise. It also needs no care at z = 0.
    """
    steep = False
    for index in range(len(rate)):
        z, c = rate[index], _SERIES
        y = z * z * z
        # Three short chains, written out: a loop here would not be vectorised.
        first = c[0] + y * (c[3] + y * (c[6] + y * (c[9] + y * (c[12] + y * c[15]))))
        second = c[1] + y * (c[4] + y * (c[7] + y * (c[10] + y * (c[13] + y * c[16]))))
        third = c[2] + y * (c[5] + y * (c[8] + y * (c[11] + y * (c[14] + y * c[17]))))
        value = first + z * (second + z * third)
        mean[index] = value
        survival[index] = 1 - z * value
        steep |= z > 1
    if steep:
        for index in range(len(rate)):
            if rate[index] > 1:
                survival[index] = math.exp(-rate[index])
                mean[index] = (1 - survival[index]) / rate[index]


@kernel
def die(
    numbers: Array,
    natural: Array,
    catchability: Array,
    site_pressure: Array,
    zone_starts: Indices,
    site: Indices,
    site_share: Array,
    survivors: Array,
    catch: Array,
    mean_numbers: Array,
    exposure: Array,
) -> None:
    """Baranov's equation. A zone's fish are shared among its sites, die there, and are pooled again.

    A zone's sites are site[zone_starts[zone]:zone_starts[zone + 1]]. natural and catchability are
    [run, zone or 1, class], and site_pressure is [run, site, class]. It fills the last four arrays.
    exposure [run, site, class], catchability times mean numbers, starts as zeros or has no sites.
    """
    classes = numbers.shape[2]
    size = np.max(np.diff(zone_starts)) * classes if len(site) else 0
    total, mean, survival = np.empty(size), np.empty(size), np.empty(size)
    # Indexed in full, as a view of each row would cost more than a short row's arithmetic.
    z, g, s = total.reshape(-1, classes), mean.reshape(-1, classes), survival.reshape(-1, classes)
    sums = np.empty((3, classes))
    for run in range(numbers.shape[0]):
        pressures = _run(site_pressure, run)
        for zone in range(numbers.shape[1]):
            first, count = zone_starts[zone], zone_starts[zone + 1] - zone_starts[zone]
            m, q, fish = (
                _run(_run(natural, run), zone),
                _run(_run(catchability, run), zone),
                numbers[run, zone],
            )
            for link in range(count):
                place = site[first + link]
                for cls in range(classes):
                    z[link, cls] = q[cls] * pressures[place, cls] + m[cls]
            _decay(total[: count * classes], mean, survival)

            sums[:] = 0
            for link in range(count):
                place, share = site[first + link], site_share[first + link]
                for cls in range(classes):
                    sums[0, cls] += share * s[link, cls]
                    sums[1, cls] += share * g[link, cls]
                    sums[2, cls] += share * g[link, cls] * pressures[place, cls]
            for cls in range(classes):
                survivors[run, zone, cls] = fish[cls] * sums[0, cls]
                mean_numbers[run, zone, cls] = fish[cls] * sums[1, cls]
                catch[run, zone, cls] = fish[cls] * q[cls] * sums[2, cls]
            for link in range(count if exposure.shape[1] else 0):
                place, share = site[first + link], site_share[first + link]
                for cls in range(classes):
                    exposure[run, place, cls] += share * q[cls] * fish[cls] * g[link, cls]
