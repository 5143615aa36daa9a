"""Play the coming year and undo it, for rules that plan ahead."""

from collections import deque
from copy import copy
from typing import Any

from simengine.mixed.month import simulate_month
from simengine.mixed.rules import Policy
from simengine.mixed.world import World


def plan_year(world: World, policy: Policy) -> None:
    """Let the rules that do so plan the year that starts at the world's present step."""
    if planners := [rule for rule in policy.rules if rule.overrides("plan_year")]:
        rehearsal = Rehearsal(world, policy)
        for rule in sorted(planners, key=lambda rule: not rule.plans_first):
            rule.plan_year(rehearsal.play)
            rehearsal.undo()


class Rehearsal:
    """Arrays are never written into once they are shared, so remembering the attributes that hold them, and
    copies of the containers, is enough to go back."""

    def __init__(self, world: World, policy: Policy) -> None:
        self._world, self._policy = world, policy
        self._step = world.clock.step
        stocks = world.stocks.values()
        changing = [
            policy.logbook,
            policy,
            *policy.rules,
            *stocks,
            *(each.recruitment for each in stocks),
            *world.parameters.blocks,
        ]
        self._saved = [(each, _copied(vars(each))) for each in changing]
        self._history = _copied(world.context.history)

    def play(self, without_measures: bool = False) -> None:
        self.undo()
        self._policy.is_suspended = without_measures
        for step in range(self._step, self._step + 12):
            self._world.clock.go_to(step)
            self._policy.end_month(simulate_month(self._world, self._policy, trace=True))

    def undo(self) -> None:
        for each, attributes in self._saved:
            vars(each).update(_copied(attributes))
        self._world.context.go_back(self._step, _copied(self._history))


def _copied(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: copy(value) if isinstance(value, list | dict | set | deque) else value
        for name, value in values.items()
    }
