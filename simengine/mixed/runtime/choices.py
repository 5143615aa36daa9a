"""The loops behind fishers' choices. A chooser's items often lie together, so sums stay in registers."""

import numpy as np

from simengine.mixed.runtime.native import Filled, kernel, of_run
from simengine.request import Array, Indices


@kernel
def among_alternatives(
    rates: Array, offered: Array, group: Indices, groups: int, own: Filled, best: Filled, mean: Filled
) -> None:
    """Fills the last three arrays, as `choice.among_alternatives` gives them."""
    for run in range(len(own)):
        rate, size, kept = of_run(rates, run), of_run(offered, run), own[run]
        highest, weighted, whole = np.zeros(groups), np.zeros(groups), np.zeros(groups)
        item = 0
        while item < len(group):
            at = group[item]
            most, total, sizes = highest[at], weighted[at], whole[at]
            while item < len(group) and group[item] == at:
                kept[item] = value = rate[item] * (size[item] > 0)
                most, total, sizes = max(most, value), total + value * size[item], sizes + size[item]
                item += 1
            highest[at], weighted[at], whole[at] = most, total, sizes
        for at in range(groups):
            weighted[at] = weighted[at] / whole[at] if whole[at] > 0 else 0.0
        for item in range(len(group)):
            best[run, item], mean[run, item] = highest[group[item]], weighted[group[item]]


@kernel
def dealt_out(
    amount: Array, moving: Array, offered: Array, attraction: Array, best: Array, group: Indices, groups: int
) -> Array:
    dealt = np.empty((max(len(amount), len(moving), len(offered), len(attraction)), len(group)))
    for run in range(len(dealt)):
        given, share, size = of_run(amount, run), of_run(moving, run), of_run(offered, run)
        pull, highest = of_run(attraction, run), of_run(best, run)
        pooled, weights = np.zeros(groups), np.zeros(groups)
        item = 0
        while item < len(group):
            at = group[item]
            total, weight = pooled[at], weights[at]
            while item < len(group) and group[item] == at:
                total, weight = total + given[item] * share[item], weight + size[item] * pull[item]
                item += 1
            pooled[at], weights[at] = total, weight
        for at in range(groups):
            pooled[at] = pooled[at] / weights[at] if weights[at] > 0 else 0.0
        for item in range(len(group)):
            drawn = size[item] * pull[item] * pooled[group[item]]
            dealt[run, item] = drawn if highest[item] > 0 else given[item] * share[item]
    return dealt
