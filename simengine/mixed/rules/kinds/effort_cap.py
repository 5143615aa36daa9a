"""Caps on a year's days at sea."""

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.terms import EffortAllowance
from simengine.mixed.rules.kinds.effort_limits import EffortLimit
from simengine.mixed.rules.rule import PolicyView, rule_for
from simengine.mixed.spec import measures
from simengine.request import Array


@rule_for(measures.EffortCap)
class EffortCap(EffortLimit[measures.EffortCap]):
    def __init__(self, measure: measures.EffortCap, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        self._used: Array = np.zeros((1, 1))

    def _left(self) -> Array:
        left = self.number("days_per_year") - self._used
        return np.where(left > 1e-9 * self._used, left, 0)

    def allowance(self, usual: Effort) -> EffortAllowance:
        return self.allowing(self._one_pool, self._left())

    def end_month(self, fishing: Fishing) -> None:
        super().end_month(fishing)
        was_open = self._left() > 0
        self._used = self._used + (fishing.effort.days * self.concerned).sum(axis=1, keepdims=True)
        reached = (was_open & (self._left() == 0))[:, 0] & self.obeying.any(axis=1)
        self.report(f"The effort cap {self.measure.name} was reached", reached)
        self._used = self._used * (self.clock.month < 12)
