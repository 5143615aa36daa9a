"""The survival of discards."""

from simengine.mixed.biology.stock import Stock
from simengine.mixed.rules.kinds.on_discards import OnDiscards
from simengine.mixed.rules.rule import rule_for
from simengine.mixed.spec import measures
from simengine.request import Array


@rule_for(measures.DiscardSurvival)
class DiscardSurvival(OnDiscards[measures.DiscardSurvival]):
    def discard_survival(self, stock: Stock) -> Array:
        return self.obeying * self.number("survival")
