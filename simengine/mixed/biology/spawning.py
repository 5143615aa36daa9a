"""Spawning stock biomass as assessments give it: January's fish, less those that die before they spawn."""

from typing import NamedTuple

import numpy as np

from simengine.mixed.runtime import sums
from simengine.request import Array

_NONE = np.zeros((1, 1, 1))


class SpawningYear(NamedTuple):
    """One stock's year so far. `numbers` [run, compartment, class] are January's, after ageing, movement and
    recruitment. The next three are [run, class]. The rates [run, compartment or 1, class] are summed over
    `months`."""

    numbers: Array
    spawning_weight: Array  # weight times maturity
    f_before_spawning: Array
    m_before_spawning: Array
    has_early_deaths: bool
    fishing: Array = _NONE
    natural: Array = _NONE
    months: int = 0

    @classmethod
    def starting(
        cls, numbers: Array, spawning_weight: Array, f_share: Array, m_share: Array
    ) -> "SpawningYear":
        return cls(numbers, spawning_weight, f_share, m_share, bool(f_share.any() or m_share.any()))

    def after_month(self, fishing: Array, other_fishing: Array, natural: Array) -> "SpawningYear":
        """With a month's yearly rates: the fleets' [run, class], and the others as `Stock` gives them."""
        return self._replace(
            fishing=self.fishing + fishing[:, None] + other_fishing,
            natural=self.natural + natural,
            months=self.months + 1,
        )

    def with_deaths_of(self, other: "SpawningYear") -> "SpawningYear":
        return self._replace(fishing=other.fishing, natural=other.natural, months=other.months)

    def spawners(self) -> Array:
        """[run, compartment, class]: N exp(-(share of F × F + share of M × M)), at the mean rates so far."""
        if not self.months:
            return self.numbers
        early = (
            self.f_before_spawning[:, None] * self.fishing + self.m_before_spawning[:, None] * self.natural
        )
        return self.numbers * np.exp(-early / self.months)

    def ssb(self) -> Array:
        """[run], in kg."""
        return np.asarray(sums.weigh(self.spawners(), self.spawning_weight).sum(axis=1))
