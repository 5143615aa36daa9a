"""Effort shared out by fishers' own preferences, among what measures leave open."""

from collections.abc import Sequence

import numpy as np

from simengine.mixed.rules.allocation.switching import CutGroups
from simengine.mixed.rules.allocation.terms import Preference, ratio
from simengine.mixed.runtime import fast, sums
from simengine.request import Array, Indices


@fast.among_alternatives
def among_alternatives(
    rates: Array, offered: Array, group: Indices, groups: int
) -> tuple[Array, Array, Array]:
    """For each item [run, item]: its rate if it is on offer, and the best and the mean rate in its group."""
    own = rates * (offered > 0)
    mean = ratio(sums.sum_into(own * offered, group, groups), sums.sum_into(offered, group, groups))
    return own, sums.max_into(own, group, groups)[:, group], mean[:, group]


@fast.dealt_out
def dealt_out(
    amount: Array, moving: Array, offered: Array, attraction: Array, best: Array, group: Indices, groups: int
) -> Array:
    """Where the `moving` share of each group's amount goes. With nothing to catch anywhere, it stays."""
    weight = offered * attraction
    per_weight = ratio(sums.sum_into(amount * moving, group, groups), sums.sum_into(weight, group, groups))
    return np.where(best > 0, weight * per_weight[:, group], amount * moving)


def reshared(amount: Array, size: Array, group: Indices, preferences: Sequence[Preference]) -> Array:
    """Pool the moving share of each group's `amount`, and deal it out by `size` times attraction.

    Several preferences each steer their own share. If those add up to more than all, they are scaled down.
    """
    if not len(group):
        return amount
    groups, moving = int(group.max()) + 1, sum(each.moving for each in preferences)
    shared: Array = amount * np.maximum(1 - moving, 0)
    for each in preferences:
        offered = size * each.choosing
        rates, best, mean = among_alternatives(each.rates, offered, group, groups)
        own_share, attraction = each.moving / np.maximum(moving, 1), each.attraction(rates, best, mean)
        shared = shared + dealt_out(amount, own_share, offered, attraction, best, group, groups)
    return shared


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
