"""Total allowable catches, fixed or set each year by a harvest control rule."""

from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from simengine import randomness
from simengine.mixed import kernels
from simengine.mixed.clock import Memo
from simengine.mixed.effort import Effort
from simengine.mixed.rules.responses import give_up, ratio
from simengine.mixed.rules.rule import Catches, Landed, Rule, Stage
from simengine.mixed.spec import measures
from simengine.mixed.stock import Stock
from simengine.request import Array, Indices, Mask

if TYPE_CHECKING:
    from simengine.mixed.rules.policy import Policy

KG_PER_TONNE = 1000
# Stopping within the month aims this far (relative) below the quota, so that rounding never passes it.
MARGIN = 1e-9
MAX_ITERATIONS = 100

QuotaKind = TypeVar("QuotaKind", bound=measures.Quota)


class Quota(Rule[QuotaKind]):
    """A pool is a strategy with its own share or, last, all the others. Amounts are [run, pool]."""

    stage = Stage.QUOTA
    selects_fishers_by_stock = False
    in_numbers = False

    def __init__(self, measure: QuotaKind, policy: "Policy") -> None:
        super().__init__(measure, policy)
        activities = self.world.activities
        self._sharers = sorted(measure.shares)
        self._pool = np.full(activities.count, len(self._sharers))
        for pool, strategy in enumerate(self._sharers):
            self._pool[activities.of["strategy"] == activities.position["strategy"][strategy]] = pool
        self._taken = self._carried = np.zeros((self.world.context.runs, len(self._sharers) + 1))
        self._was_in_force = self._reached = np.zeros_like(self._taken, dtype=bool)
        self._landing: Array | None = None  # [run, activity]: the share of the catch taken while it was open
        primary = [
            not set(season.primary).isdisjoint(measure.populations)
            for _, season in self.world.grounds.seasons
        ]
        self._primary_in, self._primary_memo = np.array([*primary, False]), Memo(self.clock)

    def amount(self) -> Array:
        """[run, 1], in kg or fish."""
        raise NotImplementedError

    def _yearly(self) -> Array:
        shares = self.policy.numbers[self.measure.name, "shares"].value()
        rest = np.maximum(1 - shares.sum(axis=1, keepdims=True), 0)
        return self.amount() * np.concatenate([shares, rest], axis=1)

    def _left(self) -> Array:
        allowed = self._yearly() + self._carried
        left = allowed - self._taken
        return np.where(left > 1000 * MARGIN * allowed, left, 0)

    def _primary(self, season: Indices) -> Mask:
        return np.asarray(self._primary_in[season[self.world.activities.segment]])

    def landings(self, catches: Catches, landed: Landed) -> Array:
        total = np.zeros((self.world.context.runs, self.world.activities.count))
        for stock in self.stocks:
            weight = stock.traits.weight()
            total += catches[stock.name].by_activity(
                stock.traits.one if self.in_numbers else weight, landed[stock.name]
            )
        return np.asarray(kernels.sum_into(total * self.concerned, self._pool, self._taken.shape[1]))

    def constrain(self, effort: Effort) -> Effort:
        left = self._left()
        open_share = (left > 0) * 1.0
        stopped = self._stop(effort, open_share)
        if self.measure.timing == "month_start" or not left.any():
            return stopped
        # Landings are nearly proportional to the open part of the month, so this settles in a few turns.
        unsettled = left > 0
        for _ in range(MAX_ITERATIONS):
            catches = {stock.name: self.policy.fish(stock, stopped, True) for stock in self.stocks}
            landings = self.landings(
                catches, {stock.name: self.policy.landed_share(stock) for stock in self.stocks}
            )
            miss = ratio(left * (1 - MARGIN), landings, np.inf)
            unsettled = (left > 0) & (np.abs(miss - 1) > MARGIN / 2) & ((miss < 1) | (open_share < 1))
            unsettled &= (miss > 1) | (open_share > 0)
            if not unsettled.any():
                break
            wanted = np.minimum(open_share * np.minimum(miss, 1e6), 1)
            open_share = np.where(unsettled, np.where(wanted < MARGIN, 0, wanted), open_share)
            stopped = self._stop(effort, open_share)
        return stopped

    def _stop(self, effort: Effort, open_share: Array) -> Effort:
        """Effort when each pool is open for this share of the month."""
        shut = self.obeying * (1 - open_share).take(self._pool, axis=1)
        self._landing = None
        if not shut.any():
            return effort
        # Under a landing obligation the stock chokes all who catch it. Of the rest, those who came for it go.
        leaving: list[tuple[Array, str]] = []
        free = shut
        for response, obliged in self.policy.obligations(self.stocks):
            choked = free * obliged * self.catching(self.stocks)
            leaving.append((choked, response))
            free = free - choked
        if self.measure.response != "discard":
            primary = self._primary_memo(self._primary, self.world.grounds.season(self.clock.month))
            leaving.append((free * primary, self.measure.response))

        barred = effort.barred
        for share, _ in leaving:
            barred = barred | (share > 0)
        after = replace(effort, barred=barred)
        for share, response in leaving:
            after = give_up(after, np.minimum(ratio(effort.days * share, after.days), 1), response)
        self._landing = np.where(shut > 0, np.minimum(ratio(effort.days * (1 - shut), after.days), 1), 1.0)
        return after

    def landed_share(self, stock: Stock) -> Array | None:
        return self._landing[:, :, None] if self._landing is not None and stock in self.stocks else None

    def cap(self, catches: Catches, landed: Landed) -> Landed:
        """Later measures can raise the catch after this one has stopped fishing; the surplus is discarded."""
        if self.measure.timing == "month_start" or not self.acts:
            return landed
        kept = np.minimum(ratio(self._left(), self.landings(catches, landed), 1.0), 1)
        kept = np.where(
            self.obeying == 1, np.where(kept < 1, kept * (1 - MARGIN), 1).take(self._pool, axis=1), 1.0
        )
        if (kept == 1).all():
            return landed
        capped = dict(landed)
        for stock in self.stocks:
            before = landed[stock.name]
            capped[stock.name] = kept[:, :, None] * (1 if before is None else before)
        return capped

    def end_month(self, effort: Effort, catches: Catches, landed: Landed) -> None:
        self._landing = None
        if self.in_force.any():
            self._taken = self._taken + self.landings(catches, landed)
            self._was_in_force = self._was_in_force | self.in_force[:, None]
            reached = (self._left() == 0) & (self._taken > 0) & (self.number("compliance") > 0)
            for pool in np.flatnonzero((reached & ~self._reached).any(axis=0)):
                whose = f" for {[*self._sharers, 'the other strategies'][pool]}" if self._sharers else ""
                stocks = " and ".join(self.measure.populations)
                self.report(f"TAC on {stocks}{whose} reached", reached[:, pool] & ~self._reached[:, pool])
            self._reached = self._reached | reached
        if self.clock.month == 12:
            self._carried = (
                np.minimum(self._left(), self.number("carry_over") * self._yearly()) * self._was_in_force
            )
            self._taken = np.zeros_like(self._taken)
            self._was_in_force = self._reached = np.zeros_like(self._reached)


class Tac(Quota[measures.Tac]):
    def __init__(self, measure: measures.Tac, policy: "Policy") -> None:
        super().__init__(measure, policy)
        self.in_numbers = measure.unit == "fish"

    def amount(self) -> Array:
        return self.number("amount") * (KG_PER_TONNE if self.measure.unit == "tonnes" else 1)


class HarvestRule(Quota[measures.HarvestRule]):
    def __init__(self, measure: measures.HarvestRule, policy: "Policy") -> None:
        super().__init__(measure, policy)
        self._sets_effort = measure.sets == "effort"
        if self._sets_effort:
            self.stage, self.selects_fishers_by_stock = Stage.EFFORT_LIMIT, True
        self._sizes: list[Array] = []  # [run, 1] in kg, as each year starts
        # A TAC of 0 is no base for a limit on change, so the first TAC is free. Effort starts from the usual.
        self._decision: Array = np.full((1, 1), float(self._sets_effort))

    def start_month(self) -> None:
        if self.clock.month == 1:
            self._decide()
        super().start_month()

    def _decide(self) -> None:
        context, measure = self.world.context, self.measure
        size = sum((stock.total(measure.indicator) for stock in self.stocks), np.zeros(context.runs))
        self._sizes.append(size[:, None])
        observed_year = max(self.clock.year - measure.lag_years, 1)
        error = randomness.normal(
            context.seed, context.replicates, "survey", *sorted(measure.populations), observed_year
        )
        sd = self.number("observation_sd")
        observed = self._sizes[observed_year - 1] * np.exp(sd * error[:, None] - sd**2 / 2)

        limit, trigger = (KG_PER_TONNE * self.number(name) for name in ("limit_tonnes", "trigger_tonnes"))
        health = np.clip(ratio(observed - limit, trigger - limit, 1.0), 0, 1) * (observed > limit)
        decision = self.number("target") * health * (1 if self._sets_effort else observed)
        last, change = self._decision, self.number("max_change")
        limited = np.clip(decision, last * (1 - change), last * (1 + change))
        decision = np.where((last > 0) & ~np.isnan(change), limited, decision)
        self._decision = np.where(self.in_years(), decision, last)

        if not context.numbered:
            value = float(self._decision[0, 0])
            setting = (
                f"effort to {value:.0%} of the usual"
                if self._sets_effort
                else f"the TAC to {value / KG_PER_TONNE:,.0f} t"
            )
            self.report(
                f"{measure.name} set {setting}", self.in_years()[:, 0] & (self.number("compliance")[:, 0] > 0)
            )

    def amount(self) -> Array:
        return self._decision

    def constrain(self, effort: Effort) -> Effort:
        if not self._sets_effort:
            return super().constrain(effort)
        change = (self._decision - 1) * self.obeying
        raised = replace(effort, days=effort.days * (1 + np.maximum(change, 0)))
        return give_up(raised, np.maximum(-change, 0), self.measure.response)

    def cap(self, catches: Catches, landed: Landed) -> Landed:
        return landed if self._sets_effort else super().cap(catches, landed)

    def end_month(self, effort: Effort, catches: Catches, landed: Landed) -> None:
        if not self._sets_effort:
            super().end_month(effort, catches, landed)
