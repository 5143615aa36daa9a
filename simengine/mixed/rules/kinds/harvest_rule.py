"""Harvest control rules: each year's TAC or effort, from the size of the stock."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.accounts import QuotaAccount
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.terms import Allowance, EffortLevel, ratio
from simengine.mixed.rules.kinds.observing import foreseen_ssb, observation_error
from simengine.mixed.rules.kinds.quotas import KG_PER_TONNE, Quota
from simengine.mixed.rules.rule import Doubts, PolicyView, Remarks, Rule, rule_for
from simengine.mixed.runtime import sums
from simengine.mixed.spec import Measure, measures
from simengine.request import Array


@rule_for(measures.HarvestRule)
class HarvestRule(Quota[measures.HarvestRule]):
    def __init__(self, measure: measures.HarvestRule, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        self._sets_tac = self.has_quota(measure)
        self.selects_fishers_by_stock = not self._sets_tac
        self._sizes: list[Array] = []  # [run] in kg, by year
        # A TAC of 0 is no base for a limit on change, so the first TAC is free. Effort starts from the usual.
        self._decision: Array = np.full((1, 1), 0.0 if self._sets_tac else 1.0)

    @classmethod
    def has_quota(cls, measure: Measure) -> bool:
        return isinstance(measure, measures.HarvestRule) and measure.sets == "tac"

    def before_fishing(self, usual: Effort) -> None:
        if self.clock.month == 1:
            self._decide(self._observed(usual))

    def _observed(self, usual: Effort) -> Array:
        sizes = (self._size_of(stock, usual) for stock in self.stocks)
        self._sizes.append(sum(sizes, np.zeros(self.world.context.runs)))
        year = max(self.clock.year - self.measure.lag_years, 1)
        return self._sizes[year - 1][:, None] * observation_error(self, year)

    def _size_of(self, stock: Stock, usual: Effort) -> Array:
        """[run], in January after ageing and recruitment."""
        if self.measure.indicator == "biomass":
            return np.asarray(sums.weigh(stock.numbers, stock.traits.weight()).sum(axis=1))
        return foreseen_ssb(self.world, stock, usual)

    def _decide(self, observed: Array) -> None:
        limit, trigger = (KG_PER_TONNE * self.number(name) for name in ("limit_tonnes", "trigger_tonnes"))
        health = np.clip(ratio(observed - limit, trigger - limit, 1.0), 0, 1) * (observed > limit)
        decision = self.number("target") * health * (observed if self._sets_tac else 1)
        last, change = self._decision, self.number("max_change")
        steadied = np.clip(decision, last * (1 - change), last * (1 + change))
        decision = np.where((last > 0) & ~np.isnan(change) & (observed > limit), steadied, decision)
        self._decision = np.where(self.in_years(), decision, last)

        if not self.world.context.numbered:
            value = float(self._decision[0, 0])
            setting = (
                f"the TAC to {value / KG_PER_TONNE:,.0f} t"
                if self._sets_tac
                else f"effort to {value:.0%} of the usual"
            )
            obeyed = self.in_years()[:, 0] & (self.number("compliance")[:, 0] > 0)
            self.report(f"{self.measure.name} set {setting}", obeyed)

    def amount(self) -> Array:
        return self._decision

    def effort_level(self, usual: Effort) -> EffortLevel | None:
        return (
            None
            if self._sets_tac
            else EffortLevel.obeyed(self._decision, self.obeying, self.measure.response)
        )

    def allowance(self, usual: Effort) -> Allowance | None:
        return super().allowance(usual) if self._sets_tac else None

    def quota_account(self) -> QuotaAccount | None:
        return self.account if self._sets_tac else None

    def end_month(self, fishing: Fishing) -> None:
        if self._sets_tac:
            super().end_month(fishing)
        if self.clock.month == 12 and self.measure.indicator == "ssb":
            # A rule that looks back reads what the year's spawning stock turned out to be.
            spawned = (stock.spawning_year.ssb() for stock in self.stocks)
            self._sizes[-1] = sum(spawned, np.zeros(self.world.context.runs))

    def doubts_among(self, rules: Sequence[Rule[Any]]) -> Doubts:
        return super().doubts_among(rules) if self._sets_tac else iter(())

    def remarks(self) -> Remarks:
        return super().remarks() if self._sets_tac else iter(())
