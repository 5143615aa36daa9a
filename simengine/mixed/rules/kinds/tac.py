"""Total allowable catches of a fixed amount."""

from simengine.mixed.rules.kinds.quotas import KG_PER_TONNE, Quota
from simengine.mixed.rules.rule import rule_for
from simengine.mixed.spec import measures
from simengine.request import Array


@rule_for(measures.Tac)
class Tac(Quota[measures.Tac]):
    @property
    def in_numbers(self) -> bool:
        return self.measure.unit == "fish"

    def amount(self) -> Array:
        return self.number("amount") * (KG_PER_TONNE if self.measure.unit == "tonnes" else 1)
