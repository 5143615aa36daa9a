"""Where the time goes that fishers take to another métier."""

from collections.abc import Iterator, Sequence

import numpy as np

from simengine.mixed.fishing.activities import Activities
from simengine.mixed.rules.allocation.terms import ratio
from simengine.mixed.runtime import sums
from simengine.request import Array, Mask


class CutGroups:
    """The activities, grouped by the set of effort cuts that they are under.

    Time may move within a cut's métiers and out of them, but never into them: that would undo the cut.
    """

    def __init__(self, under_cut: Sequence[Mask]) -> None:
        """`under_cut` has a mask [run, activity] for each cut."""
        self.uncut: Mask = np.ones((1, 1), dtype=bool)
        self._groups: list[tuple[Mask, Mask]] = []
        if under_cut:
            cuts = np.stack(np.broadcast_arrays(*under_cut), axis=-1)
            self.uncut = np.asarray(~cuts.any(axis=-1))
            for own in np.unique(cuts[~self.uncut], axis=0):
                self._groups.append(((cuts == own).all(axis=-1), np.asarray(~(cuts & ~own).any(axis=-1))))

    def __iter__(self) -> Iterator[tuple[Mask, Mask]]:
        """For each group that is under some cut: its members, and the activities that they may move to."""
        return iter(self._groups)


def switched(activities: Activities, leaving: Array, days: Array, room: Array) -> Array:
    """The days that each activity gains from those `leaving` theirs. All arrays are [run, activity].

    Vessels keep to their strategy and fleet, and try in turn: the métiers practised this month with the same
    gear, those with any gear, then idle ones likewise. They share themselves out by `days` times `room`.
    Where even the roomiest has room below 1, only that share gets in, and the rest try the next.
    """
    gained: Array = np.zeros((1, 1))
    for weight in (days * room, (days == 0) * room):
        for group in (activities.owner_and_gear, activities.owner):
            if not leaving.any():
                return gained
            groups = int(group.max()) + 1
            admitted = sums.max_into(room * (weight > 0), group, groups)
            arriving = sums.sum_into(leaving, group, groups) * admitted
            per_weight = ratio(arriving, sums.sum_into(weight, group, groups))
            gained = gained + weight * per_weight.take(group, axis=1)
            leaving = leaving * (1 - admitted.take(group, axis=1))
    return gained
