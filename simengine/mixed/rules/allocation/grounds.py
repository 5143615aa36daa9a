"""Where effort goes when grounds are closed or given up."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.terms import Exclusion, Loss, ratio
from simengine.request import Array


class GroundsLeft(NamedTuple):
    """`spread` is as in `Effort`. The others are [run, activity]: the time lost, the share of the effort
    that had to move or stop, and the room for newcomers, from 0 to 1."""

    spread: Array
    loss: Loss
    displaced: Array
    room: Array


def leave_grounds(effort: Effort, exclusions: Sequence[Exclusion]) -> GroundsLeft:
    """All the exclusions at once. Where they overlap, staying in port goes before switching métier, and
    that before spreading."""
    ground_segment, usual = effort.grounds.segment, effort.spread

    def leaving(exclusion: Exclusion) -> Array:
        return np.asarray(exclusion.closed * exclusion.obeying.take(ground_segment, axis=1))

    # [run, ground]: the share of the effort that no exclusion with this response moves.
    unmoved: dict[str, Array] = dict.fromkeys(("stay_in_port", "switch_metier", "spread"), np.ones((1, 1)))
    limit: Array = np.full((1, 1), np.inf)
    for each in exclusions:
        share = leaving(each)
        unmoved[each.response] = unmoved[each.response] * (1 - share)
        if not np.isnan(each.max_crowding).all():
            limit = np.where(effort.over_grounds(usual * share) > 0, np.fmin(limit, each.max_crowding), limit)
    at_sea = usual * unmoved["stay_in_port"]
    in_metier = at_sea * unmoved["switch_metier"]
    in_place = in_metier * unmoved["spread"]
    to_port, switching = effort.over_grounds(usual - at_sea), effort.over_grounds(at_sea - in_metier)
    shunned = switching > 0

    # Those who spread avoid their own exclusion wholly, and the others as far as those are obeyed.
    spreading = [each for each in exclusions if each.response == "spread"]
    per_exclusion = ratio(in_metier - in_place, sum(map(leaving, spreading), np.zeros((1, 1))))
    arrivals: Array = np.zeros((1, 1))
    for each in spreading:
        if each.destination is not None:
            moving = effort.over_grounds(per_exclusion * leaving(each))
            area = math.prod(unmoved.values(), start=each.destination * ~each.closed)
            whole = effort.over_grounds(area)
            arrivals = arrivals + area * ratio(moving, whole).take(ground_segment, axis=1)
            to_port = to_port + moving * (whole == 0)
    spreading = [each for each in spreading if each.destination is None]
    movers = [effort.over_grounds(per_exclusion * leaving(each)) for each in spreading]
    refuges = [effort.over_grounds(in_place * ~each.closed) for each in spreading]
    rises = list(map(ratio, movers, refuges))
    admitted = np.minimum(ratio(limit - 1, sum(rises, np.zeros((1, 1))), 1.0), 1)
    crowding: Array = np.ones((1, 1))
    for each, moving, refuge, rise in zip(spreading, movers, refuges, rises, strict=True):
        crowding = crowding + (rise * admitted).take(ground_segment, axis=1) * ~each.closed
        turned_away = moving * np.where(refuge > 0, 1 - admitted, 1)
        switches = np.isfinite(limit) & (each.when_crowded == "switch_metier")
        switching, to_port = switching + turned_away * switches, to_port + turned_away * ~switches
        shunned = shunned | (turned_away > 0)

    spread = in_place * crowding + arrivals
    remaining, displaced = effort.over_grounds(spread), effort.over_grounds(usual - in_place)
    kept = np.where(to_port + switching > 0, remaining, 1.0)
    room = _room(effort.over_grounds(in_place), kept, limit) * ((remaining > 0) & ~shunned)
    loss = (kept, np.where(to_port > 0, np.minimum(kept + switching, 1), 1.0))
    segment = effort.activities.segment
    return GroundsLeft(
        spread * np.where(displaced > 0, ratio(1.0, remaining), 1).take(ground_segment, axis=1),
        Loss(*(each.take(segment, axis=1) for each in loss)),
        displaced.take(segment, axis=1),
        room.take(segment, axis=1),
    )


def _room(still_open: Array, kept: Array, limit: Array) -> Array:
    """What the open grounds can take before the limit, as a share of what the whole grounds could."""
    has_limit = np.isfinite(limit)
    finite = np.where(has_limit, limit, 1)
    return np.where(has_limit, np.clip(ratio(finite * still_open - kept, finite - 1), 0, 1), 1.0)
