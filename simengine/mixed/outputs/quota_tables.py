"""The observers of quotas: each year's amount, its uptake, and the stock that chokes each strategy."""

from collections.abc import Callable

import numpy as np

from simengine.mixed.rules import Policy, quota_names
from simengine.mixed.rules.allocation.terms import ratio
from simengine.request import Array

SAME_MOMENT = 1e-7  # of a month


class QuotaBooks:
    """The year so far, for all the fishery's quotas. `allowed` and `used` are [run, measure, strategy], in
    the quotas' own units; `whole` and `kg_per_unit` are [run, measure, 1]."""

    def __init__(self, policy: Policy) -> None:
        world = policy.world
        names, stocks = quota_names(world.fishery), list(world.stocks)
        runs, strategies = world.context.runs, len(world.fishery.strategies)
        self.allowed, self.used = np.zeros((2, runs, len(names), strategies))
        self.whole, self.kg_per_unit = np.zeros((2, runs, len(names), 1))
        self.stopped_at = np.full((runs, len(stocks), strategies), np.inf)  # [run, population, strategy]
        for rule in policy.rules:
            if account := rule.quota_account():
                at = names.index(rule.measure.name)
                self.allowed[:, at], self.used[:, at] = account.allowed_by_strategy(), account.used
                self.whole[:, at] = account.allowed.sum(axis=1, keepdims=True)
                self.kg_per_unit[:, at] = account.kg_per_unit()
                own = [stocks.index(stock.name) for stock in rule.stocks]
                self.stopped_at[:, own] = np.minimum(self.stopped_at[:, own], account.stopped_at()[:, None])

    def allowed_and_used(self, by: tuple[str, ...]) -> tuple[Array, Array]:
        if "strategy" in by:
            return self.allowed, self.used
        return self.whole, self.used.sum(axis=2, keepdims=True)

    def in_kg(self, amount: Array, by: tuple[str, ...]) -> Array:
        kg = np.where(amount > 0, amount * self.kg_per_unit, 0)
        return kg if "measure" in by else np.asarray(kg.sum(axis=1))


# Gives as many values as [run, *by] has.
QuotaObserver = Callable[[QuotaBooks, tuple[str, ...]], Array]


def allowed(books: QuotaBooks, by: tuple[str, ...]) -> Array:
    return books.in_kg(books.allowed_and_used(by)[0], by)


def used(books: QuotaBooks, by: tuple[str, ...]) -> Array:
    return books.in_kg(books.allowed_and_used(by)[1], by)


def uptake(books: QuotaBooks, by: tuple[str, ...]) -> Array:
    quota, use = books.allowed_and_used(by)
    return ratio(use, quota, np.nan)


def choke_stock(books: QuotaBooks, by: tuple[str, ...]) -> Array:
    """1 for the stocks of the first of the strategy's quotas to run out."""
    first = books.stopped_at <= books.stopped_at.min(axis=1, keepdims=True) + SAME_MOMENT
    return np.asarray((first & (books.stopped_at < np.inf)) * 1.0)
