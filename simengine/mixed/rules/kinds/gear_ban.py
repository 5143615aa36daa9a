"""Gear bans."""

from simengine.mixed.rules.allocation.terms import Loss
from simengine.mixed.rules.rule import Rule, rule_for
from simengine.mixed.spec import measures


@rule_for(measures.GearBan)
class GearBan(Rule[measures.GearBan]):
    def ban(self) -> Loss:
        return Loss.of(self.obeying, self.measure.response)
