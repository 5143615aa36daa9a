"""Measures that limit time at sea or the number of vessels."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.month import Fishing
from simengine.mixed.rules.allocation.terms import EffortAllowance, EffortLevel, ratio
from simengine.mixed.rules.rule import Doubts, Remarks, Rule
from simengine.mixed.spec import measures
from simengine.request import Array, Indices

if TYPE_CHECKING:
    from simengine.mixed.rules.policy import Policy

LimitKind = TypeVar("LimitKind", bound=measures.EffortMeasure)


class EffortCut(Rule[measures.EffortCut]):
    def effort_level(self, usual: Effort) -> EffortLevel:
        steps_taken = self.clock.year - self.number("first_year") + 1
        cut = self.number("cut") * np.clip(steps_taken / self.number("over_years"), 0, 1)
        return EffortLevel.obeyed(1 - cut, self.obeying, self.measure.response)


class EffortLimit(Rule[LimitKind]):
    """A limit that time at sea uses up."""

    def __init__(self, measure: LimitKind, policy: "Policy") -> None:
        super().__init__(measure, policy)
        self._was_reached = np.zeros(1, dtype=bool)
        self._one_pool = np.zeros(self.world.activities.count, dtype=np.int64)

    def allowing(self, pool: Indices, left: Array, used_per_day: Array | float = 1.0) -> EffortAllowance:
        obeying = self.obeying * (1 - self.policy.exemption_from(self, pool).from_limit)
        counted = (self.obeying > 0) * used_per_day
        return EffortAllowance(self.measure.name, pool, left, obeying, self.measure.response, counted)

    def end_month(self, fishing: Fishing) -> None:
        if self.acts:
            ran_out = np.isfinite(fishing.ran_out[self.measure.name]) & self.has_fishers(fishing.effort)
            self._was_reached = self._was_reached | ran_out.any(axis=1)

    def has_fishers(self, effort: Effort) -> Array | bool:
        """[run, pool]"""
        return True

    def remarks(self) -> Remarks:
        yield "The limit was never reached, so it stopped nobody.", self.was_obeyed & ~self._was_reached


class EffortCap(EffortLimit[measures.EffortCap]):
    def __init__(self, measure: measures.EffortCap, policy: "Policy") -> None:
        super().__init__(measure, policy)
        self._used: Array = np.zeros((1, 1))

    def _left(self) -> Array:
        left = self.number("days_per_year") - self._used
        return np.where(left > 1e-9 * self._used, left, 0)

    def allowance(self, usual: Effort) -> EffortAllowance:
        return self.allowing(self._one_pool, self._left())

    def end_month(self, fishing: Fishing) -> None:
        super().end_month(fishing)
        was_open = self._left() > 0
        self._used = self._used + (fishing.effort.days * self.concerned).sum(axis=1, keepdims=True)
        reached = (was_open & (self._left() == 0))[:, 0] & self.obeying.any(axis=1)
        self.report(f"The effort cap {self.measure.name} was reached", reached)
        self._used = self._used * (self.clock.month < 12)


class DaysAtSea(EffortLimit[measures.DaysAtSea]):
    def allowance(self, usual: Effort) -> EffortAllowance:
        return self.allowing(usual.activities.owner, usual.vessels * self.number("days_per_month"))

    def has_fishers(self, effort: Effort) -> Array | bool:
        return np.asarray(effort.vessels > 0)

    def doubts_among(self, rules: Sequence[Rule[Any]]) -> Doubts:
        for rule in rules:
            if isinstance(rule, Licences) and (rule.named & self.named).any():
                yield (
                    "days_per_month",
                    (
                        "It limits the mean of all of a fleet's vessels, with those that "
                        f"'{rule.measure.name}' keeps in port, so licensed vessels can fish more."
                    ),
                )


class Licences(EffortLimit[measures.Licences]):
    def allowance(self, usual: Effort) -> EffortAllowance:
        vessels_per_day = ratio(1.0, usual.days_per_vessel).take(usual.activities.owner, axis=1)
        return self.allowing(self._one_pool, self.number("vessels"), vessels_per_day)
