"""A quota's books for one year."""

from typing import NamedTuple

import numpy as np

from simengine.mixed.rules.allocation.terms import ratio
from simengine.mixed.runtime import sums
from simengine.request import Array, Indices, Mask


class QuotaAccount(NamedTuple):
    """The year so far, in the quota's own unit. A pool is a strategy with a share or, last, the rest."""

    pool: Indices  # [strategy]
    in_force: Mask  # [run, 1]: at some time this year
    allowed: Array  # [run, pool]
    used: Array  # [run, strategy]
    used_kg: Array | None  # [run, 1], if the unit is fish
    ran_out: Array  # [run, pool]: months since the year began, and infinite if it has not
    set_effort: Mask  # [run, strategy]: whether the year's effort was planned to just use this quota first

    @classmethod
    def opened(cls, pool: Indices, pools: int, runs: int, in_numbers: bool) -> "QuotaAccount":
        by_pool, by_strategy = np.zeros((runs, pools)), np.zeros((runs, len(pool)))
        by_run = np.zeros((runs, 1))
        used_kg = by_run if in_numbers else None
        return cls(pool, by_run > 0, by_pool, by_strategy, used_kg, by_pool + np.inf, by_strategy > 0)

    def by_pool(self, by_strategy: Array) -> Array:
        return np.asarray(sums.sum_into(by_strategy, self.pool, self.allowed.shape[1]))

    def allowed_by_strategy(self) -> Array:
        """[run, strategy]. Those who share a pool have parts in proportion to their use, or even ones."""
        sharers = self.by_pool(np.ones_like(self.used)).take(self.pool, axis=1)
        total = self.by_pool(self.used).take(self.pool, axis=1)
        part = np.where(total > 0, ratio(self.used, total), 1 / sharers)
        return self.allowed.take(self.pool, axis=1) * part

    def kg_per_unit(self) -> Array:
        """[run, 1]. A quota in fish weighs what those counted so far do, which is unknown while none are."""
        if self.used_kg is None:
            return np.ones((1, 1))
        return ratio(self.used_kg, self.used.sum(axis=1, keepdims=True), np.nan)

    def stopped_at(self) -> Array:
        """[run, strategy]: when it ran out for each strategy that uses it. A planned limit comes first."""
        ran_out = np.where(self.used > 0, self.ran_out.take(self.pool, axis=1), np.inf)
        return np.where(self.set_effort, -1.0, ran_out)
