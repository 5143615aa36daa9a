"""A month's fishing with every limit holding at once."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from simengine.mixed.fishing.catch import Catch
from simengine.mixed.rules.allocation.plan import Plan
from simengine.mixed.rules.allocation.settling import settle
from simengine.mixed.rules.allocation.terms import Allowance, CatchAllowance, CatchTerms, Obligation, Phase
from simengine.mixed.rules.allocation.timeline import Timeline, Yields
from simengine.mixed.runtime import kernels
from simengine.mixed.world import World
from simengine.request import Array, Mask

# A quota stops fishing this far (relative) below itself, so that rounding never passes it.
MARGIN = 1e-9


class Fishing:
    """One month's effort, and each stock's catch and landings, worked out as they are asked for.

    `ran_out` has, by measure, the share of the month [run, pool] that had gone by when its allowance did.
    `trace` says that the catch will be asked for by métier or by cell.
    """

    def __init__(self, world: World, terms: Mapping[str, CatchTerms], month: Phase, trace: bool) -> None:
        self._world, self._terms, self._trace = world, terms, trace
        self.effort, self._over_quota = month
        self.ran_out: dict[str, Array] = {}
        self._catches: dict[str, Catch] = {}

    def wanted(self, stock: str) -> Array | None:
        """[run, activity, class or 1]: the share of the catch that would be landed if quota never ran out."""
        return self._terms[stock].wanted

    def landed(self, stock: str) -> Array | None:
        """[run, activity, class or 1]: the share of the catch that is landed. None is all."""
        wanted = self.wanted(stock)
        if wanted is None or stock not in self._over_quota:
            return wanted
        return wanted * (1 - self._over_quota[stock][:, :, None])

    def catch(self, stock: str) -> Catch:
        if stock not in self._catches:
            capture, _, survival = self._terms[stock]
            killed, landed = None, self.landed(stock)
            if survival is not None and landed is not None:
                killed = 1 - (1 - landed) * survival[:, :, None]
            self._catches[stock] = self._world.habitats[stock].fish(self.effort, capture, self._trace, killed)
        return self._catches[stock]

    def per_fish(self, stock: str, in_numbers: bool) -> Array:
        traits = self._world.stocks[stock].traits
        return traits.one if in_numbers else traits.weight()

    def total(self, stocks: Sequence[str], in_numbers: bool, portions: Sequence[Array | None]) -> Array:
        """[run, activity]: a portion of each of the stocks' catches, in fish or kg."""
        total: Array = np.zeros((1, 1))
        for stock, portion in zip(stocks, portions, strict=True):
            total = total + self.catch(stock).by_activity(self.per_fish(stock, in_numbers), portion)
        return total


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
        self._world, self._terms, self._plan = world, terms, plan
        self._quotas = [each for each in allowances if isinstance(each, CatchAllowance) and each.within_month]
        self._timeline = Timeline(
            plan, allowances, obligations, cache(self._opening_rate), world.context.runs
        )
        self.unsettled: Mask = np.zeros(1, dtype=bool)
        self._fish({})
        if any(map(self._is_overdrawn, self._quotas)):
            self._settle_quotas()

    def _opening_rate(self, stock: str) -> Array:
        effort, habitat = self._plan.effort, self._world.habitats[stock]
        rates = habitat.opening_rates(effort, self._terms[stock].capture)
        by_segment: Array = kernels.weigh(rates, habitat.stock.traits.weight())
        return by_segment.take(effort.activities.segment, axis=1) * effort.power

    def _fish(self, yields: Yields) -> None:
        course = self._timeline.course(yields)
        self.fishing = Fishing(self._world, self._terms, course.month, trace=True)
        self.fishing.ran_out = {name: course.ran_out[:, own] for name, own in self._timeline.pools_of.items()}

    def _is_overdrawn(self, quota: CatchAllowance) -> bool:
        if not quota.left.any():
            return False
        fishing = self.fishing
        portions = [None if quota.counts_discards else fishing.landed(stock) for stock in quota.stocks]
        used = fishing.total(quota.stocks, quota.in_numbers, portions) * quota.counted
        by_pool = kernels.sum_into(used, quota.pool, quota.left.shape[1])
        return bool(((by_pool > quota.left) & (quota.left > 0)).any())

    def _yields(self) -> Array:
        """[run, quota and stock, activity], for the month as it was last fished."""
        fishing = self.fishing
        yields = [
            quota.counted
            * fishing.catch(stock).per_day(
                fishing.per_fish(stock, quota.in_numbers),
                None if quota.counts_discards else fishing.wanted(stock),
            )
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
