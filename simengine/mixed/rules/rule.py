"""What all measures share: when they are in force, whom they touch, and the places where they can act."""

from enum import IntEnum
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from simengine.mixed.catch import Catch
from simengine.mixed.effort import Effort
from simengine.mixed.spec import Measure
from simengine.mixed.stock import Stock
from simengine.request import Array, Mask

if TYPE_CHECKING:
    from simengine.mixed.rules.policy import Policy

Kind = TypeVar("Kind", bound=Measure)
Catches = dict[str, Catch]
Landed = dict[str, Array | None]


class Stage(IntEnum):
    """The order in which measures act on effort. Within a stage it is the scenario's order."""

    BEHAVIOUR = 1
    ACCESS = 2
    EFFORT_LIMIT = 3
    QUOTA = 4


class Rule(Generic[Kind]):
    """A measure during a run. Each month, `concerned` [run, activity] says whom it applies to, and `obeying`
    is that times compliance. The hooks from `prepare` to `landed_share` run only in months when it acts."""

    stage = Stage.ACCESS
    announcement = "came into force"
    # Measures on catch name the stocks that they apply to; the others, the stocks that their fishers catch.
    selects_fishers_by_stock = True

    def __init__(self, measure: Kind, policy: "Policy") -> None:
        self.measure = measure
        self.policy = policy
        self.world = world = policy.world
        self.clock = world.clock
        self.place = ("measures", measure.name)
        self.stocks = [
            stock for name, stock in world.stocks.items() if name in (measure.populations or [name])
        ]
        self._named = world.activities.named_by(measure)
        self.in_force: Mask = np.zeros(1, dtype=bool)
        self.concerned: Mask = np.zeros((1, world.activities.count), dtype=bool)
        self.obeying: Array = self.concerned * 0.0
        self.acts = False
        if measure.condition:
            world.context.expect(measure.condition)

    def number(self, name: str) -> Array:
        """[run, 1]: one of the measure's numeric fields, as forcing and designs leave it."""
        return self.policy.numbers[self.measure.name, name].value()

    def in_years(self) -> Mask:
        """[run, 1]"""
        year = self.clock.year
        return (year >= self.number("first_year")) & ~(year > self.number("last_year"))

    def start_month(self) -> None:
        first, last = np.round(self.number("first_month")), np.round(self.number("last_month"))
        in_force = (self.in_years() & ((self.clock.month - first) % 12 <= (last - first) % 12))[:, 0]
        if self.measure.condition and in_force.any():
            in_force = in_force & self._condition_holds(self.measure.condition, in_force)
        compliance = self.number("compliance")
        self.announce(in_force & ~self.in_force & (compliance[:, 0] > 0))
        self.in_force = in_force
        self.concerned = in_force[:, None] & (self._touched() if in_force.any() else self._named)
        self.obeying = self.concerned * compliance
        self.acts = bool((in_force & (compliance[:, 0] > 0)).any())
        if self.acts:
            self.prepare()

    def _condition_holds(self, condition: str, asked: Mask) -> Mask:
        scope, place = self.policy.scope, (*self.place, "condition")
        holds = scope.value(condition, place, (), self.variables(), asked)
        return scope.checked(np.where(asked, holds, 0), place) != 0

    def _touched(self) -> Mask:
        world = self.world
        touched = self._named[None]
        if zone := self.zone():
            reach = world.grounds.reach(self.clock.month, world.seascape.covers(zone))
            touched = touched & reach[world.activities.segment]
        if self.measure.populations and self.selects_fishers_by_stock:
            touched = touched & self.catching(self.stocks)
        return touched

    def catching(self, stocks: list[Stock]) -> Mask:
        """[run, activity]: whether it can catch any of the stocks."""
        catching = np.zeros((1, self.world.activities.count), dtype=bool)
        for stock in stocks:
            catching = catching | self.world.catches(stock.name)
        return catching

    def obeying_by_segment(self) -> Array:
        return self.obeying.take(self.world.activities.segment_example, axis=1)

    def announce(self, runs: Mask) -> None:
        self.report(f"{self.measure.name} {self.announcement}", runs)

    def report(self, text: str, runs: Mask) -> None:
        self.policy.report(self.measure.name, f"{text} in {self.clock}", runs)

    def zone(self) -> str | None:
        return self.measure.zone

    def variables(self) -> dict[str, Array]:
        """What the measure's own formulas can read besides the model's names."""
        return {}

    def prepare(self) -> None:
        """Step 1 of the month."""

    def constrain(self, effort: Effort) -> Effort:
        return effort

    def capture(self, stock: Stock, capture: Array) -> Array:
        return capture

    def landed_share(self, stock: Stock) -> Array | None:
        """[run, activity, class or 1], or None if the measure makes nobody discard this stock."""
        return None

    def end_month(self, effort: Effort, catches: Catches, landed: Landed) -> None:
        """Called every month, in force or not."""
