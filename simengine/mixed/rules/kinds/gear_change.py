"""Changes of gear, such as a larger mesh."""

import numpy as np

from simengine.formula import parse
from simengine.mixed.biology.stock import Stock
from simengine.mixed.rules.rule import Doubts, PolicyView, Rule, rule_for
from simengine.mixed.runtime.caches import Memo
from simengine.mixed.spec import measures
from simengine.request import Array


@rule_for(measures.GearChange)
class GearChange(Rule[measures.GearChange]):
    def __init__(self, measure: measures.GearChange, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        activities, memo = self.world.activities, Memo(self.clock)
        changes = np.isin(
            activities.gear_of_metier, [activities.position["gear"][gear] for gear in measure.gears]
        )

        def changed(new: Array, usual: Array) -> Array:
            return np.where(changes & ~np.isnan(new), new, usual)

        def gear_parameter() -> Array:
            return memo(changed, self.number("value"), self.world.gear_parameter())

        recategorised = {} if measure.category is None else {"gear_category": measure.category}
        names = [
            own | recategorised if change else own
            for own, change in zip(activities.names, changes, strict=True)
        ]
        self._changed = {
            name: self.world.capture(stock, gear_parameter, names)
            for name, stock in self.world.stocks.items()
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
        unread = "No selectivity or target factor of these gears reads {}, so it has no effect."
        for field, name in (("value", "gear_parameter"), ("category", "gear_category")):
            given, reading = (
                getattr(self.measure, field),
                [each for each in formulas if name in parse(each).names],
            )
            if given is not None and not reading:
                yield field, unread.format(name)
            elif isinstance(given, str) and not any(given in each for each in reading):
                yield field, f"No formula of these gears names the category '{given}'. Check its spelling."
