"""Effort that follows quotas, as in ICES's mixed-fisheries scenarios `min` and `max`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.settling import not_converged, settle
from simengine.mixed.rules.allocation.terms import EffortLevel, Exemption, ratio
from simengine.mixed.rules.kinds.quota_levels import Demand, levels_that_use
from simengine.mixed.rules.kinds.quotas import USED_UP, Quota
from simengine.mixed.rules.rule import Doubts, PolicyView, Remarks, Rule, rule_for
from simengine.mixed.runtime import sums
from simengine.mixed.spec import measures
from simengine.request import Array, Indices, Mask

TOLERANCE = USED_UP / 4
NEARLY_ALL = 0.99  # of a quota
LEAST_LEVEL = 1e-9  # a rehearsal needs some effort, to learn what effort catches


@rule_for(measures.QuotaEffort)
class QuotaEffort(Rule[measures.QuotaEffort]):
    """A scenario's rules of this kind share one `YearPlan`, as the strategies of each thin the others' fish.
    The first of them speaks for all."""

    selects_fishers_by_stock = False
    announcement = "began to set effort"

    def __init__(self, measure: measures.QuotaEffort, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        earlier = next((rule for rule in policy.rules if isinstance(rule, QuotaEffort)), None)
        self._plan: YearPlan = earlier._plan if earlier else YearPlan(policy)
        self._plan.rules.append(self)

    def follows(self, quota: Rule[Any]) -> bool:
        return quota.has_quota(quota.measure) and any(stock in self.stocks for stock in quota.stocks)

    def plan_year(self, rehearse: Callable[[], None]) -> None:
        if self is self._plan.rules[0]:
            self._plan.make(rehearse)

    def effort_level(self, usual: Effort) -> EffortLevel | None:
        speaks = self is next(rule for rule in self._plan.rules if rule.acts)
        return self._plan.effort_level(usual) if speaks else None

    def exemption(self, limit: Rule[Any], pool: Indices) -> Exemption | None:
        is_quota = limit.has_quota(limit.measure)
        if is_quota and not self.follows(limit):
            return None
        if not self._plan.is_rehearsing:
            through = self.obeying * self._plan.to_last_quota
            return Exemption(through, np.zeros((1, 1))) if is_quota else None
        # To learn what a level of effort would catch, a rehearsal lets no limit stop it, nor stop anyone who
        # draws on the same pool: that would hide how much of the pool they take.
        sharing = np.isin(pool, pool[self.named & limit.named]) * self.applies_this_year() * 1.0
        return Exemption(sharing, sharing)

    def applies_this_year(self) -> Mask:
        """[run, 1]"""
        return self.in_years() & (self.number("compliance") > 0)

    @property
    def rehearsing(self) -> Mask:
        """[run, activity]: those that a rehearsal scales. The plan is made as if all of them obeyed."""
        return self.obeying > 0

    def end_month(self, fishing: Fishing) -> None:
        if self is self._plan.rules[0]:
            self._plan.end_month(fishing)

    def end_year(self) -> None:
        if self is self._plan.rules[0] and not self._plan.is_rehearsing:
            self._plan.end_year()

    def doubts_among(self, rules: Sequence[Rule[Any]]) -> Doubts:
        if not any(map(self.follows, rules)):
            yield "rule", "It has no effect: there is no TAC for effort to follow."
        elif self.measure.rule == "max" and any(rule.overrides("obligation") for rule in rules):
            yield (
                "rule",
                "The landing obligation stops métiers at their first quota, so the last will not be used.",
            )

    def remarks(self) -> Remarks:
        yield from ((text, self.was_obeyed) for _, text in self.doubts_among(self.policy.rules))
        if self is self._plan.rules[0]:
            yield not_converged("the effort that just uses the quotas"), self._plan.unsettled
            yield (
                "Some strategies used up none of their quotas: other measures, or the days of the month, "
                "held their effort back.",
                self._plan.fell_short,
            )


class YearPlan:
    """Each strategy's effort for the year, as a multiple of its usual: `level` [run, strategy].

    It is found by rehearsing the year, as if no limit on effort could stop the strategies or hold back a
    rise. Those limits then hold all the same, and may leave quota unused. Rehearsals do not undo the plan.
    """

    def __init__(self, policy: PolicyView) -> None:
        self._policy, self._world = policy, policy.world
        self.rules: list[QuotaEffort] = []
        activities = self._world.activities
        self._strategy = activities.of["strategy"]
        self._shape = (self._world.context.runs, len(activities.position["strategy"]))
        self.level: Array = np.ones(self._shape)
        self.fell_short: Mask = np.zeros(self._shape[0], dtype=bool)
        self.unsettled = self.fell_short
        self.is_rehearsing = False
        self._is_planned: Mask = np.zeros(self._shape, dtype=bool)
        self._first_used: dict[Quota[Any], Mask] = {}
        self._start_rehearsal()

    def _start_rehearsal(self) -> None:
        self._demand: dict[Quota[Any], tuple[Array, Array]] = {}  # the scaled part, and the rest
        self._highest: Array = np.ones(self._shape)  # the level above which effort rises in no month
        self._to_first_quota: Mask = np.zeros(self._shape, dtype=bool)

    def _by_strategy(self, by_activity: Array) -> Array:
        return np.asarray(sums.sum_into(by_activity, self._strategy, self._shape[1]))

    @property
    def to_last_quota(self) -> Mask:
        """[run, activity]: under `max` alone. Where `min` applies to a strategy too, that holds."""
        return ~self._to_first_quota.take(self._strategy, axis=1)

    def effort_level(self, usual: Effort) -> EffortLevel:
        obeying = np.max(np.broadcast_arrays(*(rule.obeying for rule in self.rules)), axis=0)
        scaled, owner = obeying > 0, usual.activities.owner
        owners = usual.vessels.shape[1]
        spare = usual.vessels * self._world.clock.days_in_month - sums.sum_into(usual.days, owner, owners)
        scaled_days = sums.sum_into(usual.days * scaled, owner, owners)
        every_day = 1 + ratio(np.maximum(spare, 0), scaled_days).take(owner, axis=1)
        multiple = np.minimum(self.level.take(self._strategy, axis=1), every_day)
        if self.is_rehearsing:
            highest = sums.max_into(every_day, self._strategy, self._shape[1])
            self._highest = np.maximum(self._highest, highest)
            return EffortLevel.obeyed(multiple, scaled * 1.0, "stay_in_port")._replace(unchecked=True)
        return EffortLevel.obeyed(multiple, obeying, "stay_in_port")

    def end_month(self, fishing: Fishing) -> None:
        if self.is_rehearsing:
            self._learn_from(fishing)
            return
        for quota, first_used in self._first_used.items():
            quota.account = quota.account._replace(set_effort=first_used)

    def end_year(self) -> None:
        """Note the runs in which a strategy that follows quotas has used none of them up."""
        used_up = np.zeros(self._shape, dtype=bool)
        for quota in self._first_used:
            account = quota.account
            uptake = ratio(account.by_pool(account.used), account.allowed, 1.0)
            used_up = used_up | (uptake > NEARLY_ALL).take(account.pool, axis=1) & (account.used > 0)
        self.fell_short = self.fell_short | (self._is_planned & (self.level > 0) & ~used_up).any(axis=1)

    def _learn_from(self, fishing: Fishing) -> None:
        quotas = [rule for rule in self._policy.rules if isinstance(rule, Quota) and rule.acts]
        for rule in self.rules:
            if rule.measure.rule == "min":
                self._to_first_quota = self._to_first_quota | (self._by_strategy(rule.obeying) > 0)
        for quota in quotas:
            if following := [rule.rehearsing for rule in self.rules if rule.follows(quota)]:
                wanted = quota.wanted(fishing) * (quota.obeying > 0)
                scaled = np.any(np.broadcast_arrays(*following), axis=0)
                part, rest = self._demand.get(quota, (0.0, 0.0))
                self._demand[quota] = (
                    part + self._by_strategy(wanted * scaled),
                    rest + self._by_strategy(wanted * ~scaled),
                )

    def make(self, rehearse: Callable[[], None]) -> None:
        self._first_used = {}
        if not any(rule.applies_this_year().any() for rule in self.rules):
            self.level, self._is_planned = np.ones(self._shape), np.zeros(self._shape, dtype=bool)
            return
        wanted: Array = np.ones(self._shape)

        def level_after(guess: Array) -> Array:
            nonlocal wanted
            self.level = np.exp(guess)
            self._start_rehearsal()
            rehearse()
            wanted = self._wanted_level()
            return np.log(np.maximum(wanted, LEAST_LEVEL))

        self.is_rehearsing = True
        start = np.log(np.maximum(self.level, LEAST_LEVEL))
        _, unsettled = settle(level_after, start, TOLERANCE, np.minimum)
        self.is_rehearsing = False
        self.level = np.where(self._is_planned, np.where(wanted > 0, self.level, 0), 1)
        self.unsettled = self.unsettled | unsettled

    def _wanted_level(self) -> Array:
        """The level that would just use the quotas, if catch were in proportion to effort."""
        reached = np.minimum(self.level, self._highest)
        demands = [
            Demand(
                quota.account.pool,
                quota.account.allowed * (1 - 2 * TOLERANCE) - quota.account.by_pool(rest),
                part / reached,
            )
            for quota, (part, rest) in self._demand.items()
        ]
        level, self._is_planned, first_used = levels_that_use(demands, self._to_first_quota, self._highest)
        self._first_used = dict(zip(self._demand, first_used, strict=True))
        return level
