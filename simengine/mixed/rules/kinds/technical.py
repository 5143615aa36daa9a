"""Measures on what the gear keeps, and on what is done with the catch."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from simengine.formula import parse
from simengine.mixed.biology.stock import Stock
from simengine.mixed.rules.allocation.terms import Obligation
from simengine.mixed.rules.rule import Doubts, Kind, Remarks, Rule
from simengine.mixed.runtime.clock import Memo
from simengine.mixed.spec import measures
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
            return memo(changed, self.number("value"), self.world.gear_parameter())

        self._changed = {
            name: self.world.capture(stock, gear_parameter) for name, stock in self.world.stocks.items()
        }

    def capture(self, stock: Stock, capture: Array) -> Array:
        obeying = self.obeying_by_segment()[:, :, None]
        return (1 - obeying) * capture + obeying * self._changed[stock.name].value()

    def doubts(self) -> Doubts:
        fishery, gears = self.world.fishery, self.measure.gears
        tables = [gear.selectivity for gear in fishery.gears if gear.name in gears]
        tables += [
            season.target_factor for metier, season in self.world.grounds.seasons if metier.gear in gears
        ]
        formulas = {value for table in tables for value in table.values() if isinstance(value, str)}
        if not any("gear_parameter" in parse(formula).names for formula in formulas):
            yield (
                "value",
                "No selectivity or target factor of these gears reads gear_parameter, so it has no effect.",
            )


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
        if not any(rule.overrides("discard_survival") for rule in self.policy.rules):
            yield (
                "Undersized fish are still caught and killed, so it does not help the stock by itself.",
                self.was_obeyed,
            )


class OnDiscards(Rule[Kind]):
    """A measure that acts only on what other measures would have discarded."""

    selects_fishers_by_stock = False

    def doubts_among(self, rules: Sequence[Rule[Any]]) -> Doubts:
        if not any(rule.may_discard(stock) for rule in rules for stock in self.stocks):
            yield "populations", "It has no effect: without a TAC or a minimum size, nothing is discarded."

    def remarks(self) -> Remarks:
        return ((text, self.was_obeyed) for _, text in self.doubts_among(self.policy.rules))


class DiscardSurvival(OnDiscards[measures.DiscardSurvival]):
    def discard_survival(self, stock: Stock) -> Array:
        return self.obeying * self.number("survival")


class LandingObligation(OnDiscards[measures.LandingObligation]):
    def obligation(self) -> Obligation:
        return Obligation(tuple(stock.name for stock in self.stocks), self.obeying, self.measure.response)
