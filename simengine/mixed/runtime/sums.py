"""Sums along the model's index arrays.

Every array has a run axis first, of length 1 where the runs do not differ, and classes last. Each run's
arithmetic is done in a fixed order, so its result does not depend on the other runs in the batch.
"""

import numpy as np

from simengine.mixed.runtime.native import kernel, of_run, summing_kernel
from simengine.request import Array, Indices


@kernel
def sum_into(values: Array, group: Indices, groups: int) -> Array:
    """[run, item] to [run, group]."""
    totals = np.zeros((values.shape[0], groups))
    runs = values.shape[0]
    for run in range(0, runs - 3, 4):  # four at a time, as each sum waits for its last term
        for item in range(values.shape[1]):
            at = np.uint64(group[item])
            for other in range(4):
                totals[run + other, at] += values[run + other, item]
    for run in range(runs - runs % 4, runs):
        for item in range(values.shape[1]):
            totals[run, group[item]] += values[run, item]
    return totals


@summing_kernel
def sum_spans(values: Array, starts: Indices) -> Array:
    """[run, item] to [run, group], where a group is the items starts[group]:starts[group + 1]."""
    totals = np.empty((values.shape[0], len(starts) - 1))
    for run in range(values.shape[0]):
        for group in range(len(starts) - 1):
            total = 0.0
            for item in range(np.uint64(starts[group]), np.uint64(starts[group + 1])):
                total += values[run, item]
            totals[run, group] = total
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
def min_into(values: Array, group: Indices, groups: int) -> Array:
    """[run, item] to [run, group]. An empty group gives infinity."""
    least = np.full((values.shape[0], groups), np.inf)
    for run in range(values.shape[0]):
        for item in range(values.shape[1]):
            least[run, group[item]] = min(least[run, group[item]], values[run, item])
    return least


@kernel
def transfer(values: Array, source: Indices, target: Indices, share: Array, targets: int) -> Array:
    """[run, source, class] to [run, target, class], along links that each carry share[link]."""
    result = np.zeros((values.shape[0], targets, values.shape[2]))
    for run in range(values.shape[0]):
        if values.shape[2] == 1:
            for link in range(len(source)):
                result[run, target[link], 0] += share[link] * values[run, source[link], 0]
            continue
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
        rows, weights = of_run(values, run), of_run(per_fish, run)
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
        rows, weights = of_run(first, run), of_run(per_fish, run)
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
def within_reach(values: Array, half_width: Indices) -> Array:
    """[run, row, column] summed over the cells near each. Between two rows, cells are near if they are at
    most half_width[row, other row] columns apart."""
    totals = np.zeros_like(values)
    runs, rows, columns = values.shape
    for run in range(runs):
        for row in range(rows):
            for other in range(rows):
                for shift in range(-half_width[row, other], half_width[row, other] + 1):
                    for column in range(max(-shift, 0), min(columns - shift, columns)):
                        totals[run, row, column] += values[run, other, column + shift]
    return totals
