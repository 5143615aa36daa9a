"""Measures on what the gear keeps, and on what is done with the catch."""

from typing import TYPE_CHECKING

import numpy as np

from simengine.mixed.clock import Memo
from simengine.mixed.rules.rule import Kind, Rule
from simengine.mixed.spec import measures
from simengine.mixed.stock import Stock
from simengine.request import Array

if TYPE_CHECKING:
    from simengine.mixed.rules.policy import Policy


class GearChange(Rule[measures.GearChange]):
    def __init__(self, measure: measures.GearChange, policy: "Policy") -> None:
        super().__init__(measure, policy)
        activities, memo = self.world.activities, Memo(self.clock)
        changes = np.isin(
            activities.gear_of_metier, [activities.position["gear"][gear] for gear in measure.gears]
        )

        def changed(new: Array, usual: Array) -> Array:
            return np.where(changes, new, usual)

        def gear_parameter() -> Array:
            return memo(
                changed,
                self.number("value"),
                self.world.gear_parameter(),
            )

        self._changed = {
            name: self.world.capture(stock, gear_parameter) for name, stock in self.world.stocks.items()
        }

    def capture(self, stock: Stock, capture: Array) -> Array:
        obeying = self.obeying_by_segment()[:, :, None]
        return (1 - obeying) * capture + obeying * self._changed[stock.name].value()


class CatchRule(Rule[Kind]):
    selects_fishers_by_stock = False

    def obeying_for(self, stock: Stock) -> Array | None:
        return self.obeying if self.acts and stock in self.stocks else None


class MinimumSize(CatchRule[measures.MinimumSize]):
    def landed_share(self, stock: Stock) -> Array | None:
        if (obeying := self.obeying_for(stock)) is None:
            return None
        undersized = stock.traits.length() < self.number("length")
        for _, obliged in self.policy.obligations([stock]):
            obeying = obeying * (1 - obliged)
        return 1 - obeying[:, :, None] * undersized[:, None]


class DiscardSurvival(CatchRule[measures.DiscardSurvival]):
    """The policy asks it what survives, once the catch is split."""


class LandingObligation(CatchRule[measures.LandingObligation]):
    """Quotas and minimum sizes ask the policy who is under one."""
