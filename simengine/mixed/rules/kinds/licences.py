"""Limits on the vessels at work."""

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.terms import EffortAllowance, ratio
from simengine.mixed.rules.kinds.effort_limits import EffortLimit
from simengine.mixed.rules.rule import rule_for
from simengine.mixed.spec import measures


@rule_for(measures.Licences)
class Licences(EffortLimit[measures.Licences]):
    def allowance(self, usual: Effort) -> EffortAllowance:
        vessels_per_day = ratio(1.0, usual.days_per_vessel).take(usual.activities.owner, axis=1)
        return self.allowing(self._one_pool, self.number("vessels"), vessels_per_day)
