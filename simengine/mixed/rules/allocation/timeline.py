"""The course of one month: fishing goes on at one pace until an allowance runs out, and then at the next."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simengine.mixed.rules.allocation.plan import Plan
from simengine.mixed.rules.allocation.stops import quota_stop
from simengine.mixed.rules.allocation.terms import (
    Allowance,
    CatchAllowance,
    CatchRates,
    EffortAllowance,
    Loss,
    Obligation,
    Phase,
    ratio,
)
from simengine.mixed.runtime import sums
from simengine.request import Array, Indices, Mask

SAME_MOMENT = 1e-13  # of a month
PHASES_KEPT = 64

# By quota and stock: what a day at sea counts against the quota while there is some, [run, activity].
Yields = Mapping[tuple[str, str], Array]


class Course(NamedTuple):
    """The month as a whole. `ran_out` [run, pool] is the share of the month that had gone by when each pool
    did, and infinite if it did not."""

    month: Phase
    ran_out: Array


class Timeline:
    """The pools of all the allowances lie end to end along one axis."""

    def __init__(
        self,
        plan: Plan,
        allowances: Sequence[Allowance],
        obligations: Sequence[Obligation],
        rates: CatchRates,
        runs: int,
    ) -> None:
        self._plan, self._allowances, self._obligations, self._rates = plan, allowances, obligations, rates
        ends = np.cumsum([each.left.shape[1] for each in allowances]).tolist()
        self.pools_of = {
            each.measure: slice(end - each.left.shape[1], end)
            for each, end in zip(allowances, ends, strict=True)
        }
        self._left = np.concatenate([each.left + np.zeros((runs, 1)) for each in allowances], axis=1)
        self._strategy = plan.effort.activities.of["strategy"]
        self._strategy_of_pool = np.concatenate([_sole_user(each, self._strategy) for each in allowances])
        self._phases: dict[bytes, Phase] = {}

    def course(self, yields: Yields) -> Course:
        """The month if a day at sea has these yields. A quota without yields does not run out in it.

        Strategies meet only in the pools that they share. Until one of those runs out each can keep its own
        time, which takes one step for all their first allowances instead of one step for each.
        """
        apart, left = self._followed(yields, self._strategy, self._strategy_of_pool)
        unnoticed = (left < 0) & np.isinf(apart.ran_out) & (self._strategy_of_pool < 0)
        overdrawn = np.asarray(unnoticed.any(axis=1, keepdims=True))
        if not overdrawn.any():
            return apart
        together, _ = self._followed(yields, 0 * self._strategy, 0 * self._strategy_of_pool)
        return together if overdrawn.all() else _either(overdrawn, together, apart)

    def _followed(self, yields: Yields, clock_of: Indices, clock_of_pool: Indices) -> tuple[Course, Array]:
        """The course, and what it leaves in the pools. A pool whose clock is -1 is taken never to run out."""
        left, clocks = self._left, int(clock_of.max(initial=0)) + 1
        ran_out = np.where(left > 0, np.inf, 0.0)
        elapsed = np.zeros((len(left), clocks))
        lived: list[tuple[Phase, Array]] = []
        timed, clock_of_pool = clock_of_pool >= 0, np.maximum(clock_of_pool, 0)
        while True:
            phase = self._phase(np.isfinite(ran_out))
            uses = [_use(each, phase, yields) for each in self._allowances]
            lasts = np.where(timed & np.isinf(ran_out), ratio(left, self._by_pool(uses), np.inf), np.inf)
            soonest = sums.min_into(lasts, clock_of_pool, clocks)
            ends = soonest >= 1 - elapsed - SAME_MOMENT
            length = np.where(ends, 1 - elapsed, np.maximum(soonest, 0))
            elapsed = np.where(ends, 1.0, elapsed + length)
            lived.append((phase, length.take(clock_of, axis=1)))
            left = left - self._by_pool([use * lived[-1][1] for use in uses])
            if ends.all():
                return Course(_whole_month(lived), ran_out), left
            runs_out = (lasts <= length.take(clock_of_pool, axis=1) * (1 + SAME_MOMENT)) & ~ends[
                :, clock_of_pool
            ]
            ran_out = np.where(runs_out, elapsed.take(clock_of_pool, axis=1), ran_out)

    def _by_pool(self, uses: Sequence[Array]) -> Array:
        totals = np.empty_like(self._left)
        for allowance, use in zip(self._allowances, uses, strict=True):
            pools = self.pools_of[allowance.measure]
            totals[:, pools] = sums.sum_into(use, allowance.pool, pools.stop - pools.start)
        return totals

    def _phase(self, spent: Mask) -> Phase:
        if not spent.any():
            return Phase(self._plan.unhindered, {})
        if (key := spent.tobytes()) in self._phases:
            return self._phases[key]
        losses, quotas = [], []
        for allowance in self._allowances:
            if (own := spent[:, self.pools_of[allowance.measure]]).any():
                shut = allowance.obeying * own.take(allowance.pool, axis=1)
                if isinstance(allowance, CatchAllowance):
                    quotas.append((allowance, shut))
                else:
                    losses.append(Loss.of(shut, allowance.response))
        loss, over_quota = quota_stop(quotas, self._obligations, self._rates)
        stopped = Loss.of_all([*losses, loss])
        effort = self._plan.unhindered if (stopped.kept == 1).all() else self._plan.pace(stopped)
        if len(self._phases) < PHASES_KEPT:
            self._phases[key] = Phase(effort, over_quota)
        return Phase(effort, over_quota)


def _sole_user(allowance: Allowance, strategy: Indices) -> Indices:
    """[pool]: the one strategy that draws on it, or -1 if several do."""
    user = np.zeros(allowance.left.shape[1], dtype=np.int64)
    user[allowance.pool] = strategy
    user[allowance.pool[user[allowance.pool] != strategy]] = -1
    return user


def _use(allowance: Allowance, phase: Phase, yields: Yields) -> Array:
    """[run, activity]: what a whole month at this pace would use."""
    if isinstance(allowance, EffortAllowance):
        return phase.effort.days * allowance.used_per_day
    assert isinstance(allowance, CatchAllowance)
    per_day: Array = np.zeros((1, 1))
    for stock in allowance.stocks:
        if (allowance.measure, stock) in yields:
            landing = 1 if allowance.counts_discards else 1 - phase.over_quota.get(stock, 0.0)
            per_day = per_day + yields[allowance.measure, stock] * landing
    return phase.effort.days * per_day


def _whole_month(lived: Sequence[tuple[Phase, Array]]) -> Phase:
    """From each phase and its length [run, activity], in months."""
    if len(lived) == 1:
        return lived[0][0]
    days = sum(phase.effort.days * length for phase, length in lived)
    displaced = sum(phase.effort.displaced * length for phase, length in lived)
    over_quota = {}
    for stock in lived[-1][0].over_quota:
        discarding = sum(
            each.effort.days * length * each.over_quota.get(stock, 0.0) for each, length in lived
        )
        over_quota[stock] = np.minimum(ratio(discarding, np.asarray(days)), 1)
    return Phase(
        replace(lived[0][0].effort, days=np.asarray(days), displaced=np.asarray(displaced)), over_quota
    )


def _either(runs: Mask, first: Course, second: Course) -> Course:
    """The first course in these runs [run, 1], and the second in the others."""
    one, other = first.month, second.month
    effort = replace(
        one.effort,
        days=np.where(runs, one.effort.days, other.effort.days),
        displaced=np.where(runs, one.effort.displaced, other.effort.displaced),
    )
    over_quota = {
        stock: np.where(runs, one.over_quota.get(stock, 0.0), other.over_quota.get(stock, 0.0))
        for stock in {**one.over_quota, **other.over_quota}
    }
    return Course(Phase(effort, over_quota), np.where(runs, first.ran_out, second.ran_out))
