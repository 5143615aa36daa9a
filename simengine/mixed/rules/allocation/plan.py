"""A month's effort under everything that holds for the whole month: cuts, closures, bans and behaviour."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.choice import reshared, within_cuts
from simengine.mixed.rules.allocation.grounds import GroundsLeft
from simengine.mixed.rules.allocation.switching import CutGroups, switched
from simengine.mixed.rules.allocation.terms import EffortLevel, Loss, Preference
from simengine.mixed.runtime.lazy import lazy
from simengine.request import Array


class Plan:
    """The pace of fishing, given whatever has run out. It depends on which allowances have, and not on
    the order in which they did.

    `effort` has the usual days and the month's spread. `bans` are measures' losses; `given_up` are fishers'
    own, which displace nobody.
    """

    def __init__(
        self,
        effort: Effort,
        levels: Sequence[EffortLevel],
        closed: GroundsLeft | None,
        deserted: GroundsLeft | None,
        bans: Sequence[Loss],
        given_up: Sequence[Loss],
        preferences: Sequence[Preference],
    ) -> None:
        self.effort, self._preferences = effort, preferences
        cut = Loss.of_all(Loss.of(1 - np.minimum(each.multiple, 1), each.response) for each in levels)
        self._cuts = CutGroups([each.multiple < 1 for each in levels])
        self._cut = cut
        self._days = effort.days * cut.kept * _rise(levels)

        grounds = [each for each in (closed, deserted) if each is not None]
        self._loss = Loss.of_all([*(each.loss for each in grounds), *bans, *given_up])
        self._undisplaced = Loss.of_all(bans).kept * (1 - closed.displaced if closed else 1)
        has_ground = effort.over_grounds(effort.spread).take(effort.activities.segment, axis=1) > 0
        room = (has_ground & (effort.power > 0) & (Loss.of_all([*bans, *given_up]).kept == 1)) * 1.0
        self._room: Array = math.prod((each.room for each in grounds), start=room)

    @lazy
    def unhindered(self) -> Effort:
        """The pace while nothing has run out."""
        return self.pace(Loss.of_all([]))

    def pace(self, stopped: Loss) -> Effort:
        """A whole month's effort at the pace that holds while spent allowances take `stopped`."""
        effort, cuts = self.effort, self._cuts
        loss, room = Loss.of_all([self._loss, stopped]), self._room * (stopped.kept == 1)
        kept, leaving = self._days * loss.kept, self._days * loss.switching
        unbound = leaving * cuts.uncut + effort.days * self._cut.switching
        days: Array = kept + switched(effort.activities, unbound, kept, room * cuts.uncut)
        for members, open_to_them in cuts:
            days = days + switched(effort.activities, leaving * members, kept, room * open_to_them)

        if self._preferences:
            # A métier draws effort in proportion to how much of it is open.
            size, owner = (days > 0) * self._cut.kept * loss.kept, effort.activities.owner
            days = within_cuts(reshared(days, size, owner, self._preferences), days, cuts, owner)
        displaced = effort.days * (1 - self._cut.kept) + self._days * (1 - self._undisplaced * stopped.kept)
        return replace(effort, days=days, displaced=displaced)


def _rise(levels: Sequence[EffortLevel]) -> Array:
    """Effort rises above the usual only as far as every level allows."""
    lowest: Array = np.full((1, 1), np.inf)
    for level in levels:
        lowest = np.minimum(lowest, level.multiple)
    for level in levels:
        if level.unchecked:
            lowest = np.where(np.isfinite(level.multiple), level.multiple, lowest)
    return np.where(np.isfinite(lowest), np.maximum(lowest, 1), 1)
