"""ICES's advice rule: an F that follows SSB, turned into a TAC by a forecast of the year."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.terms import ratio
from simengine.mixed.rules.kinds.observing import foreseen_ssb, observation_error
from simengine.mixed.rules.kinds.quotas import KG_PER_TONNE, Quota
from simengine.mixed.rules.rule import Doubts, PolicyView, Remarks, Rule, rule_for
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.blocks import otherwise
from simengine.mixed.spec import Measure, measures
from simengine.mixed.spec.evidence import ReferencePoints
from simengine.request import Array


class Pattern(NamedTuple):
    """How the fleets fished a stock through a year, by [run, class]: their F, the fish that they killed, and
    the kg that a TAC would count of those."""

    f: Array
    killed: Array
    counted_kg: Array


class _FirstPattern:
    """That of year 1, rehearsed without measures. Rehearsals undo a rule's attributes, but not this."""

    pattern: Pattern | None = None


def catch_at(mean_f: Array, stock: Stock, pattern: Pattern) -> tuple[Array, Array]:
    """The kg [run, 1] that the fleets take in a year in which total mean F is as given, by Baranov's
    equation, and the mean F that outside fishing takes first."""
    numbers = sums.pooled(stock.numbers)[:, 0]
    outside, natural = (
        np.where(numbers > 0, ratio(sums.pooled(stock.numbers * rate)[:, 0], numbers), rate.mean(axis=1))
        for rate in stock.other_deaths()
    )

    def mean(by_class: Array) -> Array:
        return np.asarray(sums.weigh(np.ascontiguousarray(by_class[:, None]), stock.mean_f_weights))

    fleets = pattern.f * ratio(np.maximum(mean_f - mean(outside), 0), mean(pattern.f))
    total = fleets + outside + natural
    killed = numbers * ratio(fleets, total) * -np.expm1(-total)
    return np.asarray(sums.weigh(killed[:, None], ratio(pattern.counted_kg, pattern.killed))), mean(outside)


@rule_for(measures.IcesRule)
class IcesRule(Quota[measures.IcesRule]):
    """The forecast scales last year's F at age, and in year 1 that of the fishery without measures."""

    plans_first = True

    def __init__(self, measure: measures.IcesRule, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        self._first = _FirstPattern()
        self._pattern: Pattern | None = None
        self._so_far = self._nothing = Pattern(*np.zeros((3, 1, 1)))
        self._tac: Array = np.zeros((1, 1))  # 0 is no base for a limit on change, so the first TAC is free
        self._outside_took_all = np.zeros(1, dtype=bool)

    @classmethod
    def companions(cls, measure: Measure) -> list[Measure]:
        if not (isinstance(measure, measures.IcesRule) and measure.effort == "follows_tac"):
            return []
        shared = {name: getattr(measure, name) for name in Measure.model_fields}
        return [measures.QuotaEffort(**shared | {"kind": "quota_effort"})]

    def plan_year(self, rehearse: Callable[..., None]) -> None:
        if self.stocks and self._first.pattern is None:
            rehearse(without_measures=True)

    def before_fishing(self, usual: Effort) -> None:
        if self.clock.month == 1 and (pattern := self._pattern or self._first.pattern):
            self._advise(self.stocks[0], pattern, usual)

    def _advise(self, stock: Stock, pattern: Pattern, usual: Effort) -> None:
        points, error = (
            stock.spec.reference_points or ReferencePoints(),
            observation_error(self, self.clock.year),
        )
        ssb = foreseen_ssb(self.world, stock, usual)[:, None] * error
        trigger = KG_PER_TONNE * otherwise(self.number("trigger_tonnes"), points.msy_btrigger_tonnes or 0)
        target = otherwise(self.number("target_f"), points.fmsy or 0) * np.minimum(ratio(ssb, trigger, 1), 1)
        catch, outside = catch_at(target, stock, pattern)

        tac, last, change = catch * error, self._tac, self.number("max_change")
        is_capped = (last > 0) & ~np.isnan(change) & (self.measure.cap_below_trigger | (ssb >= trigger))
        tac = np.where(is_capped, np.clip(tac, last * (1 - change), last * (1 + change)), tac)
        self._tac = np.where(self.in_years(), tac, last)
        obeyed = (self.in_years() & (self.number("compliance") > 0))[:, 0]
        self._outside_took_all = self._outside_took_all | obeyed & ((outside >= target) & (outside > 0))[:, 0]
        if not self.world.context.numbered:
            tonnes, aim = self._tac[0, 0] / KG_PER_TONNE, target[0, 0]
            self.report(
                f"{self.measure.name} aimed at F = {aim:.3g}, and set the TAC to {tonnes:,.0f} t", obeyed
            )

    def amount(self) -> Array:
        return self._tac

    def end_month(self, fishing: Fishing) -> None:
        super().end_month(fishing)
        for stock in self.stocks:
            catch = fishing.catch(stock.name)
            per_fish, portion = fishing.wanted(stock.name).tally(self.measure.limits, in_numbers=False)
            counted = catch.by_activity_and_class(portion) * self.named[:, None]
            month = (
                catch.fishing_rate() / 12,
                sums.pooled(catch.numbers * catch.chances.killed)[:, 0],
                sums.pooled(counted)[:, 0] * per_fish,
            )
            self._so_far = Pattern(*map(np.add, self._so_far, month))

    def end_year(self) -> None:
        year, self._so_far = self._so_far, self._nothing
        if not self.stocks:
            return
        self._first.pattern = self._first.pattern or year
        # A year without fishing says nothing of the pattern.
        fished, before = year.f.any(axis=1, keepdims=True), self._pattern or self._first.pattern
        self._pattern = Pattern(*(np.where(fished, new, old) for new, old in zip(year, before, strict=True)))

    def doubts_among(self, rules: Sequence[Rule[Any]]) -> Doubts:
        if self.measure.effort == "as_usual":
            yield from super().doubts_among(rules)
        elif any(
            isinstance(each.measure, measures.QuotaEffort) and each.measure.rule == "max" for each in rules
        ):
            yield "effort", "Effort that follows this TAC stops at it, so the rule `max` cannot go past it."

    def remarks(self) -> Remarks:
        yield from super().remarks()
        yield (
            "In some years, fishing from outside the model took all of the target F, and left no TAC.",
            self._outside_took_all,
        )
