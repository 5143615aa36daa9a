"""What fishers do with the time and the grounds that they lose."""

from dataclasses import replace

import numpy as np

from simengine.mixed import kernels
from simengine.mixed.effort import Effort
from simengine.request import Array, Mask


def ratio(part: Array, whole: Array, otherwise: float = 0.0) -> Array:
    """part / whole, and `otherwise` where the whole is 0."""
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)


def excess_share(planned: Array, allowed: Array) -> Array:
    """The share of what is planned that must go."""
    return np.clip(1 - ratio(allowed, planned, 1.0), 0, 1)


def give_up(effort: Effort, share: Array, response: str) -> Effort:
    """A share [run, activity] of the time at sea is lost, and those métiers take in nobody else."""
    lost = effort.days * share
    return replace(
        _withdraw(effort, lost, share > 0, response),
        barred=effort.barred | (share > 0),
        displaced=effort.displaced + lost,
    )


def _withdraw(effort: Effort, lost: Array, shunned: Mask, response: str) -> Effort:
    days = effort.days - lost
    if response == "switch_metier" and lost.any():
        days = days + _switched(effort, lost, ~(effort.barred | shunned) & (effort.power > 0))
    return replace(effort, days=days)


def _switched(effort: Effort, lost: Array, available: Mask) -> Array:
    """The days gained by each activity. Vessels keep to their strategy, and take the first that exists of:
    métiers practised this month with the same gear, with any gear, then idle ones likewise."""
    activities = effort.activities
    gained = np.zeros_like(lost)
    for weight in (effort.days * available, available * 1.0):
        for group in (activities.owner_and_gear, activities.owner):
            groups = int(group.max()) + 1
            room = kernels.sum_into(weight, group, groups).take(group, axis=1)
            moving = kernels.sum_into(lost, group, groups).take(group, axis=1)
            gained = gained + weight * ratio(moving, room)
            lost = lost * (room == 0)
            if not lost.any():
                return gained
    return gained


def leave_grounds(effort: Effort, left: Mask, obeying: Array, usual_spread: Array, response: str) -> Effort:
    """A share `obeying` [run, segment] of the effort quits the grounds `left` [run, ground].

    Those who spread go to the rest of their métier's zone, or stay in port if nothing is left of it.
    """
    ground_segment, segment = effort.grounds.segment, effort.activities.segment
    quitting = left * obeying.take(ground_segment, axis=1)
    access = effort.access * (1 - quitting)
    spread = effort.spread * (1 - quitting)
    lost_share = effort.over_grounds(effort.spread * quitting)

    # Behaviour may have emptied the rest of the zone; it is still there to go back to.
    refuge = effort.spread * ~left
    if (deserted := effort.over_grounds(refuge) == 0).any():
        refuge = refuge + usual_spread * access * ~left * deserted.take(ground_segment, axis=1)
    room = effort.over_grounds(refuge)
    stopped_share = lost_share
    if response == "spread":
        spread = spread + refuge * ratio(lost_share, room).take(ground_segment, axis=1)
        stopped_share = lost_share * (room == 0)
    remaining = effort.over_grounds(spread)
    stopped_share = np.where((remaining == 0) & (lost_share > 0), 1.0, stopped_share)
    spread = spread * np.where(lost_share > 0, ratio(np.ones(1), remaining), 1).take(ground_segment, axis=1)

    lost = effort.days * stopped_share.take(segment, axis=1)
    return replace(
        _withdraw(effort, lost, (lost_share > 0).take(segment, axis=1), response),
        spread=spread,
        access=access,
        barred=effort.barred | (((room == 0) & (lost_share > 0)) | (remaining == 0)).take(segment, axis=1),
        displaced=effort.displaced + effort.days * lost_share.take(segment, axis=1),
    )
