"""Limits on a vessel's days at sea in a month."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.terms import EffortAllowance
from simengine.mixed.rules.kinds.effort_limits import EffortLimit
from simengine.mixed.rules.kinds.licences import Licences
from simengine.mixed.rules.rule import Doubts, Rule, rule_for
from simengine.mixed.spec import measures
from simengine.request import Array


@rule_for(measures.DaysAtSea)
class DaysAtSea(EffortLimit[measures.DaysAtSea]):
    def allowance(self, usual: Effort) -> EffortAllowance:
        return self.allowing(usual.activities.owner, usual.vessels * self.number("days_per_month"))

    def has_fishers(self, effort: Effort) -> Array | bool:
        return np.asarray(effort.vessels > 0)

    def doubts_among(self, rules: Sequence[Rule[Any]]) -> Doubts:
        for rule in rules:
            if isinstance(rule, Licences) and (rule.named & self.named).any():
                yield (
                    "days_per_month",
                    (
                        "It limits the mean of all of a fleet's vessels, with those that "
                        f"'{rule.measure.name}' keeps in port, so licensed vessels can fish more."
                    ),
                )
