"""A month's fishing with every limit holding at once."""

from collections.abc import Mapping, Sequence
from functools import cache, partial

import numpy as np

from simengine.mixed.fishing.catch import opening_rates
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.plan import Plan
from simengine.mixed.rules.allocation.settling import settle
from simengine.mixed.rules.allocation.terms import (
    MARGIN,
    Allowance,
    CatchAllowance,
    CatchTerms,
    Obligation,
)
from simengine.mixed.rules.allocation.timeline import Timeline, Yields
from simengine.mixed.runtime import sums
from simengine.mixed.world import World
from simengine.request import Array, Mask


def _opening_rate(world: World, effort: Effort, terms: Mapping[str, CatchTerms], stock: str) -> Array:
    """[run, activity]: the kg that a day at sea would catch as the month starts."""
    capture, (per_fish, portion) = terms[stock].capture, terms[stock].wanted.tally("catch", in_numbers=False)
    if portion is not None:
        capture = capture * portion.take(effort.activities.segment_example, axis=1)
    by_segment = opening_rates(world.mortality[stock], effort, capture, per_fish)
    return by_segment.take(effort.activities.segment, axis=1) * effort.power


class Allocation:
    """When a quota runs out depends on the catch of a day at sea, and that depends on the whole month's
    effort, which thins the stock. So the two are settled together.

    `unsettled` [run] says where they could not be.
    """

    def __init__(
        self,
        world: World,
        plan: Plan,
        terms: Mapping[str, CatchTerms],
        allowances: Sequence[Allowance],
        obligations: Sequence[Obligation],
    ) -> None:
        self._world, self._terms = world, terms
        self._quotas = [each for each in allowances if isinstance(each, CatchAllowance) and each.within_month]
        rates = cache(partial(_opening_rate, world, plan.effort, terms))
        self._timeline = Timeline(plan, allowances, obligations, rates, world.context.runs)
        self.unsettled: Mask = np.zeros(1, dtype=bool)
        self._fish({})
        if any(map(self._is_overdrawn, self._quotas)):
            self._settle_quotas()

    def _fish(self, yields: Yields) -> None:
        course = self._timeline.course(yields)
        self.fishing = Fishing(self._world, self._terms, course.month, trace=True)
        self.fishing.ran_out = {name: course.ran_out[:, own] for name, own in self._timeline.pools_of.items()}

    def _is_overdrawn(self, quota: CatchAllowance) -> bool:
        if not quota.left.any():
            return False
        used = self.fishing.total(quota.stocks, quota.fate, quota.in_numbers) * quota.counted
        by_pool = sums.sum_into(used, quota.pool, quota.left.shape[1])
        return bool(((by_pool > quota.left) & (quota.left > 0)).any())

    def _yields(self) -> Array:
        """[run, quota and stock, activity], for the month as it was last fished."""
        fishing = self.fishing
        yields = [
            quota.counted
            * fishing.catch(stock).per_day(*fishing.wanted(stock).tally(quota.fate, quota.in_numbers))
            for quota in self._quotas
            for stock in quota.stocks
        ]
        return np.stack(yields, axis=1)

    def _settle_quotas(self) -> None:
        keys = [(quota.measure, stock) for quota in self._quotas for stock in quota.stocks]
        first = self._yields()
        caught = first > np.finfo(float).tiny

        def logarithms(yields: Array) -> Array:
            relative = np.where(caught, yields, 1) / np.where(caught, first, 1)
            return np.log(np.maximum(relative, np.finfo(float).tiny)).reshape(len(first), -1)

        def yields_after(guess: Array) -> Array:
            yields = first * np.exp(guess.reshape(first.shape))
            self._fish(dict(zip(keys, np.moveaxis(yields, 1, 0), strict=True)))
            return logarithms(self._yields())

        # With yields guessed too high, fishing stops early and the quota still holds.
        _, self.unsettled = settle(yields_after, logarithms(first), MARGIN / 2, np.maximum)
