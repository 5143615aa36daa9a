"""What the limits that time at sea uses up share."""

from typing import TypeVar

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.terms import EffortAllowance
from simengine.mixed.rules.rule import PolicyView, Remarks, Rule
from simengine.mixed.spec import measures
from simengine.request import Array, Indices

LimitKind = TypeVar("LimitKind", bound=measures.EffortMeasure)


class EffortLimit(Rule[LimitKind]):
    """A limit that time at sea uses up."""

    def __init__(self, measure: LimitKind, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        self._was_reached = np.zeros(1, dtype=bool)
        self._one_pool = np.zeros(self.world.activities.count, dtype=np.int64)

    def allowing(self, pool: Indices, left: Array, used_per_day: Array | float = 1.0) -> EffortAllowance:
        obeying = self.obeying * (1 - self.policy.exemption_from(self, pool).from_limit)
        counted = (self.obeying > 0) * used_per_day
        return EffortAllowance(self.measure.name, pool, left, obeying, self.measure.response, counted)

    def end_month(self, fishing: Fishing) -> None:
        if self.acts:
            ran_out = np.isfinite(fishing.ran_out[self.measure.name]) & self.has_fishers(fishing.effort)
            self._was_reached = self._was_reached | ran_out.any(axis=1)

    def has_fishers(self, effort: Effort) -> Array | bool:
        """[run, pool]"""
        return True

    def remarks(self) -> Remarks:
        yield "The limit was never reached, so it stopped nobody.", self.was_obeyed & ~self._was_reached
