"""What TACs and harvest rules share: a year's quota, its books, and who stops when it runs out."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.accounts import QuotaAccount
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.terms import MARGIN, Allowance, CatchAllowance, CatchRates, ratio
from simengine.mixed.rules.rule import Doubts, PolicyView, Remarks, Rule
from simengine.mixed.runtime import sums
from simengine.mixed.spec import Measure, measures
from simengine.request import Array, Mask

KG_PER_TONNE = 1000
USED_UP = 1e-6  # a quota with less than this share left has run out
NOTABLE_EXCESS = 0.1  # of the quota

QuotaKind = TypeVar("QuotaKind", bound=measures.Quota)


class Quota(Rule[QuotaKind]):
    """A limit on each calendar year's landings or catch."""

    selects_fishers_by_stock = False

    def __init__(self, measure: QuotaKind, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        activities, runs = self.world.activities, self.world.context.runs
        self._sharers = sorted(measure.shares)
        pool = np.full(len(activities.position["strategy"]), len(self._sharers))
        pool[[activities.position["strategy"][name] for name in self._sharers]] = range(len(self._sharers))
        self._empty_account = QuotaAccount.opened(pool, len(self._sharers) + 1, runs, self.in_numbers)
        self.account = self._empty_account
        self._carried = self.account.allowed
        self._names = tuple(stock.name for stock in self.stocks)
        primary = [
            not set(season.primary).isdisjoint(measure.populations)
            for _, season in self.world.grounds.seasons
        ]
        self._primary_in = np.array([*primary, False])  # by season; the last is for those out of season
        self._was_reached = self._was_passed = self._made_discards = np.zeros(runs, dtype=bool)
        self._over_quota: Array = np.zeros(runs)  # discarded this year for lack of it

    @classmethod
    def has_quota(cls, measure: Measure) -> bool:
        return True

    @property
    def in_numbers(self) -> bool:
        return False

    def amount(self) -> Array:
        """[run, 1], in kg or fish."""
        raise NotImplementedError

    def quota_account(self) -> QuotaAccount | None:
        return self.account

    def start_month(self) -> None:
        if self.clock.month == 1:
            self.account = self._empty_account
            self._over_quota = np.zeros_like(self._over_quota)
        super().start_month()

    def _yearly(self) -> Array:
        shares = self.policy.numbers[self.measure.name, "shares"].value()
        rest = 1 - shares.sum(axis=1, keepdims=True)
        return self.amount() * np.concatenate([shares, np.where(rest > MARGIN, rest, 0)], axis=1)

    def _left(self) -> Array:
        allowed = self._yearly() + self._carried
        left = allowed - self.account.by_pool(self.account.used)
        return np.where(left > USED_UP * allowed, left, 0)

    def allowance(self, usual: Effort) -> Allowance | None:
        pool = self.account.pool[usual.activities.of["strategy"]]
        exempt = self.policy.exemption_from(self, pool)
        return CatchAllowance(
            self.measure.name,
            pool,
            self._left() * (1 - MARGIN),
            self.obeying,
            self.measure.response,
            stocks=self._names,
            counted=self.obeying > 0,
            in_numbers=self.in_numbers,
            counts_discards=self.measure.limits == "catch",
            within_month=self.measure.timing == "within_month",
            stopping=lambda rates: (1 - exempt.from_limit) * self._stops(rates),
            can_choke=1 - exempt.from_obligation,
        )

    def _stops(self, rates: CatchRates) -> Mask:
        """[run, activity]: those that stop when it runs out, and do not fish on and discard."""
        if self.measure.response == "discard":
            return np.zeros((1, 1), dtype=bool)
        season = self.world.grounds.season(self.clock.month)
        stops = self._primary_in[season[self.world.activities.segment]][None]
        share = np.zeros((1, 1)) if self.measure.limits == "catch" else self.number("stop_above_share")
        if np.isnan(share).all():
            return np.asarray(stops)
        own = sum(map(rates, self._names), np.zeros((1, 1)))
        whole = sum(map(rates, self.world.stocks), np.zeros((1, 1))) if (share > 0).any() else own
        return np.asarray(stops | (own > share * whole))

    def wanted(self, fishing: Fishing) -> Array:
        """[run, activity]: what the month would have counted against it if no quota had run out."""
        return self._counted(fishing, self.in_numbers, if_unlimited=True)

    def _counted(self, fishing: Fishing, in_numbers: bool, if_unlimited: bool = False) -> Array:
        return fishing.total(self._names, self.measure.limits, in_numbers, if_unlimited) * self.concerned

    def end_month(self, fishing: Fishing) -> None:
        if self.in_force.any():
            self._book(fishing)
        if self.clock.month == 12:
            carried = np.minimum(self._left(), self.number("carry_over") * self._yearly())
            self._carried = carried * self.account.in_force

    def _book(self, fishing: Fishing) -> None:
        before, left_before, in_force = self.account, self._left(), self.in_force[:, None]
        used = self._counted(fishing, self.in_numbers)
        if (used_kg := before.used_kg) is not None:
            used_kg = used_kg + self._counted(fishing, in_numbers=False).sum(axis=1, keepdims=True)
        by_strategy = sums.sum_into(used, self.world.activities.of["strategy"], len(before.pool))
        self.account = account = before._replace(
            in_force=before.in_force | in_force,
            allowed=np.where(in_force, self._yearly() + self._carried, before.allowed),
            used=before.used + by_strategy,
            used_kg=used_kg,
        )
        if (spent := (self._left() == 0) & in_force & (self.number("compliance") > 0)).any():
            lasted = np.minimum(ratio(left_before, before.by_pool(by_strategy)), 1)
            lasted = np.minimum(lasted, fishing.ran_out[self.measure.name])
            ran_out = np.minimum(before.ran_out, np.where(spent, self.clock.month - 1 + lasted, np.inf))
            self.account = account._replace(ran_out=ran_out)
            self._note_spent(before, self.wanted(fishing) - used)

    def _note_spent(self, before: QuotaAccount, over_quota: Array) -> None:
        account = self.account
        used = account.by_pool(account.used)
        reached = np.isfinite(account.ran_out) & (used > 0)
        news = reached & ~(np.isfinite(before.ran_out) & (before.by_pool(before.used) > 0))
        for pool in np.flatnonzero(news.any(axis=0)):
            whose = f" for {[*self._sharers, 'the other strategies'][pool]}" if self._sharers else ""
            self.report(f"TAC on {' and '.join(self.measure.populations)}{whose} reached", news[:, pool])
        is_shut = np.isfinite(account.ran_out).take(
            account.pool[self.world.activities.of["strategy"]], axis=1
        )
        self._over_quota = self._over_quota + (over_quota * is_shut).sum(axis=1)
        self._was_reached = self._was_reached | (is_shut & self.concerned).any(axis=1)
        self._was_passed = self._was_passed | (used > account.allowed * (1 + USED_UP)).any(axis=1)
        notable = self._over_quota > NOTABLE_EXCESS * account.allowed.sum(axis=1)
        self._made_discards = self._made_discards | notable

    def _stops_nobody(self, rules: Sequence[Rule[Any]]) -> bool:
        """Whether all that can happen when it runs out is that the catch is discarded."""
        measure = self.measure
        stops = measure.limits == "catch" or measure.stop_above_share is not None or self._primary_in.any()
        return (measure.response == "discard" or not stops) and not any(
            (rule.overrides("obligation") or rule.overrides("exemption"))
            and any(stock in rule.stocks for stock in self.stocks)
            for rule in rules
        )

    def doubts_among(self, rules: Sequence[Rule[Any]]) -> Doubts:
        if self.measure.response != "discard" and self._stops_nobody(rules):
            yield (
                "populations",
                (
                    f"{' or '.join(self.measure.populations)} is no métier's primary population, so nobody "
                    "stops fishing when the TAC is reached: the catch is discarded instead. Stop the métiers "
                    "for which it is over some share of the catch, or add a landing obligation."
                ),
            )

    def remarks(self) -> Remarks:
        yield "The TAC was never reached, so it stopped nobody.", self.was_obeyed & ~self._was_reached
        if self._stops_nobody(self.policy.rules):
            yield (
                "The TAC only made discards: nobody stopped fishing when it was reached, so the same fish "
                "were caught.",
                self._was_reached,
            )
        else:
            yield (
                "Some métiers fished on once the TAC was reached, and discarded over a tenth of its amount.",
                self._made_discards,
            )
        if self.measure.timing == "month_start":
            late = "It is checked only as each month starts, so a year's landings can end well above it."
            yield late, self._was_passed
        else:
            yield "The TAC was passed, by effort that does not obey it or stop for it.", self._was_passed
