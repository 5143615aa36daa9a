"""What the measures that act on discards share."""

from collections.abc import Sequence
from typing import Any

from simengine.mixed.rules.rule import Doubts, Kind, Remarks, Rule


class OnDiscards(Rule[Kind]):
    """A measure that acts only on what other measures would have discarded."""

    selects_fishers_by_stock = False

    def doubts_among(self, rules: Sequence[Rule[Any]]) -> Doubts:
        usual = any(self.world.discarding[stock.name].has_unwanted for stock in self.stocks)
        if not (usual or any(rule.may_discard(stock) for rule in rules for stock in self.stocks)):
            yield "populations", "It has no effect: without a TAC or a minimum size, nothing is discarded."

    def remarks(self) -> Remarks:
        return ((text, self.was_obeyed) for _, text in self.doubts_among(self.policy.rules))
