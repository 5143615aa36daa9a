"""Ask the rules for the terms that hold all month, and make a plan of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.choice import reshared
from simengine.mixed.rules.allocation.grounds import leave_grounds
from simengine.mixed.rules.allocation.plan import Plan
from simengine.mixed.rules.rule import Rule, answers
from simengine.mixed.runtime.caches import EqualMemo
from simengine.mixed.runtime.clock import Clock


class Planner:
    """Makes each month's plan. The same terms give the very same plan, so what follows is cached too."""

    def __init__(self, clock: Clock) -> None:
        self._grounds_memo, self._spread_memo, self._plan_memo = (EqualMemo(clock) for _ in range(3))

    def plan(self, usual: Effort, rules: Sequence[Rule[Any]]) -> Plan:
        effort, closed, deserted = usual, None, None
        if exclusions := answers(rules, lambda rule: rule.closed_grounds()):
            closed = self._grounds_memo(lambda: leave_grounds(usual, exclusions), usual.spread, exclusions)
            spread = closed.spread
            effort = self._spread_memo(lambda: replace(usual, spread=spread), usual, usual.days, spread)

        # Fishers choose their grounds among those left open, and then their métiers by those grounds.
        if poor := answers(rules, lambda rule: rule.poor_grounds(effort)):
            deserted = leave_grounds(effort, poor)
            effort = replace(effort, spread=deserted.spread)
        if liked := answers(rules, lambda rule: rule.preferred_grounds(effort)):
            spread = reshared(effort.spread, effort.spread, effort.grounds.segment, liked)
            effort = replace(effort, spread=spread)
        given_up = answers(rules, lambda rule: rule.poor_metiers(effort))
        preferences = answers(rules, lambda rule: rule.preferred_metiers(effort))

        levels = answers(rules, lambda rule: rule.effort_level(usual))
        bans = answers(rules, lambda rule: rule.ban())

        def planned() -> Plan:
            return Plan(effort, levels, closed, deserted, bans, given_up, preferences)

        if poor or liked or given_up or preferences:
            return planned()
        return self._plan_memo(planned, effort, effort.days, effort.power, levels, bans)
