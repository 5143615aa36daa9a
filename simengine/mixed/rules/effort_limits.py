"""Measures that limit time at sea or the number of vessels."""

import numpy as np

from simengine.mixed import kernels
from simengine.mixed.effort import Effort
from simengine.mixed.rules.responses import excess_share, give_up, ratio
from simengine.mixed.rules.rule import Catches, Kind, Landed, Rule, Stage
from simengine.mixed.spec import measures
from simengine.request import Array


class EffortLimit(Rule[Kind]):
    stage = Stage.EFFORT_LIMIT

    def constrain(self, effort: Effort) -> Effort:
        assert isinstance(self.measure, measures.EffortMeasure)
        excess = self.excess(effort, effort.days * self.concerned)
        return give_up(effort, excess * self.obeying, self.measure.response)

    def excess(self, effort: Effort, days: Array) -> Array:
        """[run, activity or 1]: the share of the `days` concerned that is over the limit."""
        raise NotImplementedError


class EffortCap(EffortLimit[measures.EffortCap]):
    _used: Array = np.zeros((1, 1))

    def excess(self, effort: Effort, days: Array) -> Array:
        left, planned = self.number("days_per_year") - self._used, days.sum(axis=1, keepdims=True)
        reached = (planned >= left) & (left > 1e-9 * self._used) & (self.obeying.any(axis=1, keepdims=True))
        self.report(f"The effort cap {self.measure.name} was reached", reached[:, 0])
        return np.where(left > 1e-9 * self._used, excess_share(planned, left), 1.0)

    def end_month(self, effort: Effort, catches: Catches, landed: Landed) -> None:
        used = self._used + (effort.days * self.concerned).sum(axis=1, keepdims=True)
        self._used = used * (self.clock.month < 12)


class EffortCut(EffortLimit[measures.EffortCut]):
    def excess(self, effort: Effort, days: Array) -> Array:
        steps_taken = self.clock.year - self.number("first_year") + 1
        return self.number("cut") * np.clip(steps_taken / self.number("over_years"), 0, 1)


class DaysAtSea(EffortLimit[measures.DaysAtSea]):
    def excess(self, effort: Effort, days: Array) -> Array:
        owner = effort.activities.owner
        planned = kernels.sum_into(days, owner, effort.vessels.shape[1])
        return excess_share(planned, effort.vessels * self.number("days_per_month")).take(owner, axis=1)


class Licences(EffortLimit[measures.Licences]):
    def excess(self, effort: Effort, days: Array) -> Array:
        vessels = ratio(days, effort.days_per_vessel.take(effort.activities.owner, axis=1))
        return excess_share(vessels.sum(axis=1, keepdims=True), self.number("vessels"))
