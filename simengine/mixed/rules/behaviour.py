"""What fishers do of their own accord, from the catch rates that they remember."""

from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from simengine.mixed import kernels
from simengine.mixed.effort import Effort
from simengine.mixed.rules.responses import give_up, leave_grounds, ratio
from simengine.mixed.rules.rule import Catches, Landed, Rule, Stage
from simengine.mixed.spec import measures
from simengine.request import Array, Indices, Mask

if TYPE_CHECKING:
    from simengine.mixed.rules.policy import Policy

BehaviourKind = TypeVar("BehaviourKind", bound=measures.Behaviour)
ChoiceKind = TypeVar("ChoiceKind", bound=measures.Choice)


class Behaviour(Rule[BehaviourKind]):
    """A catch rate is what one more unit of standard effort would catch, so unfished grounds have one."""

    stage = Stage.BEHAVIOUR
    announcement = "began to steer effort"

    def __init__(self, measure: BehaviourKind, policy: "Policy") -> None:
        super().__init__(measure, policy)
        # Rates [run, ground], and which segments were in season to know them.
        self._memory: deque[tuple[Array, Mask]] = deque(maxlen=1 if measure.recall == "last_month" else 12)

    def end_month(self, effort: Effort, catches: Catches, landed: Landed) -> None:
        rates = np.zeros((self.world.context.runs, len(effort.grounds.patch)))
        for name, catch in catches.items():
            traits = self.world.stocks[name].traits
            worth = traits.worth().known if self.measure.by == "value" else traits.weight()
            if worth is not None:
                kernels.add_ground_rates(
                    rates, catch.capture, catch.exposure * worth[:, None], *catch.habitat.grounds
                )
        self._memory.append((rates / effort.grounds.area, effort.grounds.reach(self.clock.month)))

    def constrain(self, effort: Effort) -> Effort:
        if len(self._memory) != self._memory.maxlen:
            return effort
        rates, known = self._memory[0]
        if self.measure.among == "cells":
            chosen = self.among_cells(effort, rates, self.obeying_by_segment() * known)
        else:
            segment = effort.activities.segment
            by_activity = effort.over_grounds(rates * effort.spread).take(segment, axis=1)
            chosen = self.among_metiers(effort, by_activity, self.obeying * known[segment])
        # A free choice displaces nobody, and bars nothing.
        return replace(effort, days=chosen.days, spread=chosen.spread)

    def among_cells(self, effort: Effort, rates: Array, following: Array) -> Effort:
        """rates is [run, ground] and following [run, segment]."""
        raise NotImplementedError

    def among_metiers(self, effort: Effort, rates: Array, following: Array) -> Effort:
        """Both arrays are [run, activity]."""
        raise NotImplementedError


class Choice(Behaviour[ChoiceKind]):
    def among_cells(self, effort: Effort, rates: Array, following: Array) -> Effort:
        segment = effort.grounds.segment
        moving = following.take(segment, axis=1) * (1 - self.number("habit"))
        return replace(effort, spread=self._reshared(effort.spread, moving, effort.spread, rates, segment))

    def among_metiers(self, effort: Effort, rates: Array, following: Array) -> Effort:
        moving = following * (1 - self.number("habit"))
        practised = (effort.days > 0) * (following > 0) * 1.0
        days = self._reshared(effort.days, moving, practised, rates * effort.power, effort.activities.owner)
        return replace(effort, days=days)

    def _reshared(self, amount: Array, moving: Array, size: Array, rates: Array, group: Indices) -> Array:
        """Pool the `moving` share of each group's amount, and deal it out by size times attraction."""
        if not len(group):
            return amount
        groups = int(group.max()) + 1
        rates = rates * (size > 0)
        best = kernels.max_into(rates, group, groups)
        mean = ratio(kernels.sum_into(rates * size, group, groups), kernels.sum_into(size, group, groups))
        weight = size * self.attraction(rates, best, mean, group)
        moved = amount * moving * (best > 0).take(group, axis=1)
        dealt = ratio(kernels.sum_into(moved, group, groups), kernels.sum_into(weight, group, groups))
        return amount - moved + weight * dealt.take(group, axis=1)

    def attraction(self, rates: Array, best: Array, mean: Array, group: Indices) -> Array:
        """From 0 to 1 for the group's best. `best` and `mean` are [run, group]."""
        raise NotImplementedError


class Gravity(Choice[measures.Gravity]):
    def attraction(self, rates: Array, best: Array, mean: Array, group: Indices) -> Array:
        relative = rates / np.where(best > 0, best, 1).take(group, axis=1)
        # One exponent per element: NumPy's shortcuts for a lone exponent round differently.
        return np.power(relative, self.number("concentration") + np.zeros_like(relative))


class Logit(Choice[measures.Logit]):
    def attraction(self, rates: Array, best: Array, mean: Array, group: Indices) -> Array:
        shortfall = (best.take(group, axis=1) - rates) / np.where(mean > 0, mean, 1).take(group, axis=1)
        return np.exp(-self.number("sensitivity") * shortfall)


class Threshold(Behaviour[measures.Threshold]):
    def among_cells(self, effort: Effort, rates: Array, following: Array) -> Effort:
        usual = effort.grounds.usual_spread(self.clock.month)
        return leave_grounds(effort, rates < self.number("threshold"), following, usual, "spread")

    def among_metiers(self, effort: Effort, rates: Array, following: Array) -> Effort:
        return give_up(effort, following * (rates < self.number("threshold")), "switch_metier")
