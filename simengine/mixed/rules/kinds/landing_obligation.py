"""Landing obligations."""

from simengine.mixed.rules.allocation.terms import Obligation
from simengine.mixed.rules.kinds.on_discards import OnDiscards
from simengine.mixed.rules.rule import rule_for
from simengine.mixed.spec import measures


@rule_for(measures.LandingObligation)
class LandingObligation(OnDiscards[measures.LandingObligation]):
    def obligation(self) -> Obligation:
        return Obligation(tuple(stock.name for stock in self.stocks), self.obeying, self.measure.response)
