"""Vessels that change strategy."""

import numpy as np

from simengine.mixed.rules.kinds.custom import current
from simengine.mixed.rules.rule import PolicyView, Rule, rule_for
from simengine.mixed.runtime.parameters import Target
from simengine.mixed.spec import measures
from simengine.request import Mask


@rule_for(measures.StrategyChange)
class StrategyChange(Rule[measures.StrategyChange]):
    """It moves shares of fleets from one strategy's `fleet_share` to another's."""

    sets_parameters = True
    announcement = "began to move vessels"

    def __init__(self, measure: measures.StrategyChange, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        activities, resolve = self.world.activities, self.world.parameters.resolve
        self._moves: list[tuple[Mask, Target, Target]] = []
        for strategy, fleet in measure.leaving(self.world.fishery):
            own = (activities.of["strategy"] == activities.position["strategy"][strategy]) & (
                activities.of["fleet"] == activities.position["fleet"][fleet]
            )
            left, joined = (
                resolve(measure.share_path(each, fleet))[0] for each in (strategy, measure.to_strategy)
            )
            self._moves.append((own, left, joined))

    def prepare(self) -> None:
        for own, left, joined in self._moves:
            moving = (self.number("share") * self.obeying * own).max(axis=1, initial=0)[:, None, None]
            before, there = current(left), current(joined)
            runs = np.asarray(moving[:, 0, 0] > 0)
            changes = [(left, before * (1 - moving), runs), (joined, there + before * moving, runs)]
            self.policy.apply(changes, keep=self.measure.for_good)
