"""Minimum landing sizes."""

from simengine.mixed.biology.stock import Stock
from simengine.mixed.rules.rule import Doubts, Remarks, Rule, rule_for
from simengine.mixed.spec import measures
from simengine.request import Array


@rule_for(measures.MinimumSize)
class MinimumSize(Rule[measures.MinimumSize]):
    selects_fishers_by_stock = False

    def landed_share(self, stock: Stock) -> Array:
        undersized = stock.traits.length() < self.number("length")
        return 1 - self.obeying[:, :, None] * undersized[:, None]

    def doubts(self) -> Doubts:
        for stock in self.stocks:
            if stock.spec.structure != "length" and stock.spec.growth is None:
                yield "length", f"'{stock.name}' has no lengths, so none of it is ever undersized."

    def remarks(self) -> Remarks:
        usual = any(self.world.discarding[stock.name].some_survive for stock in self.stocks)
        if not (usual or any(rule.overrides("discard_survival") for rule in self.policy.rules)):
            yield (
                "Undersized fish are still caught and killed, so it does not help the stock by itself.",
                self.was_obeyed,
            )
