"""Cuts of effort by a share."""

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.terms import EffortLevel
from simengine.mixed.rules.rule import Rule, rule_for
from simengine.mixed.spec import measures


@rule_for(measures.EffortCut)
class EffortCut(Rule[measures.EffortCut]):
    def effort_level(self, usual: Effort) -> EffortLevel:
        steps_taken = self.clock.year - self.run_year("first_year") + 1
        cut = self.number("cut") * np.clip(steps_taken / self.number("over_years"), 0, 1)
        return EffortLevel.obeyed(1 - cut, self.obeying, self.measure.response)
