"""Effort shared out by fishers' own preferences, among what measures leave open."""

from collections.abc import Sequence

import numpy as np

from simengine.mixed.rules.allocation.switching import CutGroups
from simengine.mixed.rules.allocation.terms import Preference, ratio
from simengine.mixed.runtime import sums
from simengine.request import Array, Indices


def reshared(amount: Array, size: Array, group: Indices, preferences: Sequence[Preference]) -> Array:
    """Pool the moving share of each group's `amount`, and deal it out by `size` times attraction.

    Several preferences each steer their own share. If those add up to more than all, they are scaled down.
    """
    if not len(group):
        return amount
    groups = int(group.max()) + 1

    def total(values: Array) -> Array:
        return np.asarray(sums.sum_into(values, group, groups))

    claimed = np.maximum(sum(each.moving for each in preferences), 1)
    moved: Array = np.zeros((1, 1))
    gained: Array = np.zeros((1, 1))
    for each in preferences:
        offered = size * each.choosing
        rates = each.rates * (offered > 0)
        best = sums.max_into(rates, group, groups).take(group, axis=1)
        mean = ratio(total(rates * offered), total(offered)).take(group, axis=1)
        weight = offered * each.attraction(rates, best, mean)
        moving = each.moving / claimed * (best > 0)
        gained = gained + weight * ratio(total(amount * moving), total(weight)).take(group, axis=1)
        moved = moved + moving
    return amount * np.maximum(1 - moved, 0) + gained


def within_cuts(chosen: Array, before: Array, cuts: CutGroups, owner: Indices) -> Array:
    """The `chosen` days [run, activity], but with no owner's days under a cut above what they were `before`.

    What a cut refuses goes back to the métiers that it was drawn from, as far as those have room.
    """
    groups = [members for members, _ in cuts]
    if not groups:
        return chosen
    owners = int(owner.max()) + 1

    def total(values: Array) -> Array:
        return np.asarray(sums.sum_into(values, owner, owners).take(owner, axis=1))

    refused: Array = np.zeros((1, 1))
    vacated: Array = np.zeros((1, 1))
    for members in (*groups, cuts.uncut):
        change = (chosen - before) * members
        net, gains, losses = total(change), np.maximum(change, 0), np.maximum(-change, 0)
        vacated = vacated + losses * ratio(np.maximum(-net, 0), total(losses))
        if members is not cuts.uncut:
            refused = refused + gains * ratio(np.maximum(net, 0), total(gains))
    return np.maximum(chosen - refused, 0) + vacated * np.minimum(ratio(total(refused), total(vacated)), 1)
