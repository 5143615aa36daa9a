"""What fishers do of their own accord, from the catch rates that they remember."""

from collections import deque
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.month import Fishing
from simengine.mixed.rules.allocation.terms import Exclusion, Loss, Preference
from simengine.mixed.rules.rule import Doubts, Rule
from simengine.mixed.runtime import kernels
from simengine.mixed.spec import measures
from simengine.request import Array, Mask

if TYPE_CHECKING:
    from simengine.mixed.rules.policy import Policy

BehaviourKind = TypeVar("BehaviourKind", bound=measures.Behaviour)
ChoiceKind = TypeVar("ChoiceKind", bound=measures.Choice)


class Behaviour(Rule[BehaviourKind]):
    """A catch rate is what one more unit of standard effort would catch, so unfished grounds have one."""

    announcement = "began to steer effort"

    def __init__(self, measure: BehaviourKind, policy: "Policy") -> None:
        super().__init__(measure, policy)
        # Rates [run, ground], and which segments were in season to know them.
        self._memory: deque[tuple[Array, Mask]] = deque(maxlen=1 if measure.recall == "last_month" else 12)

    def end_month(self, fishing: Fishing) -> None:
        grounds = self.world.grounds
        rates = np.zeros((self.world.context.runs, len(grounds.patch)))
        for name, stock in self.world.stocks.items():
            worth = stock.traits.worth().known if self.measure.by == "value" else stock.traits.weight()
            if worth is not None:
                catch = fishing.catch(name)
                kernels.add_ground_rates(
                    rates, catch.capture, catch.exposure * worth[:, None], *catch.habitat.grounds
                )
        self._memory.append((rates / grounds.area, grounds.reach(self.clock.month)))

    def chooses(self, among: str) -> bool:
        return self.measure.among == among and len(self._memory) == self._memory.maxlen

    def by_ground(self) -> tuple[Array, Array]:
        """The rates [run, ground], and the share [run, segment] that follows them."""
        rates, known = self._memory[0]
        return rates, self.obeying_by_segment() * known

    def by_activity(self, effort: Effort) -> tuple[Array, Array]:
        """The rates on the grounds that will be fished, and the share that follows them: [run, activity]."""
        (rates, known), segment = self._memory[0], effort.activities.segment
        return effort.over_grounds(rates * effort.spread).take(segment, axis=1), self.obeying * known[segment]

    def doubts(self) -> Doubts:
        unpriced = [name for name, stock in self.world.stocks.items() if stock.spec.price is None]
        if unpriced and self.measure.by == "value":
            yield "by", f"There is no price for {', '.join(unpriced)}, so fishers give their catch no value."


class Choice(Behaviour[ChoiceKind]):
    def preferred_grounds(self, effort: Effort) -> Preference | None:
        if not self.chooses("cells"):
            return None
        rates, following = self.by_ground()
        return self._preference(rates, following.take(effort.grounds.segment, axis=1))

    def preferred_metiers(self, effort: Effort) -> Preference | None:
        if not self.chooses("metiers"):
            return None
        rates, following = self.by_activity(effort)
        return self._preference(rates * effort.power, following)

    def _preference(self, rates: Array, following: Array) -> Preference:
        return Preference(following > 0, following * (1 - self.number("habit")), rates, self.attraction)

    def attraction(self, rates: Array, best: Array, mean: Array) -> Array:
        """From 0 to 1 for the best."""
        raise NotImplementedError


class Gravity(Choice[measures.Gravity]):
    def attraction(self, rates: Array, best: Array, mean: Array) -> Array:
        relative = rates / np.where(best > 0, best, 1)
        # One exponent per element: NumPy's shortcuts for a lone exponent round differently.
        return np.power(relative, self.number("concentration") + np.zeros_like(relative))


class Logit(Choice[measures.Logit]):
    def attraction(self, rates: Array, best: Array, mean: Array) -> Array:
        return np.exp(-self.number("sensitivity") * (best - rates) / np.where(mean > 0, mean, 1))


class Threshold(Behaviour[measures.Threshold]):
    def poor_grounds(self, effort: Effort) -> Exclusion | None:
        if not self.chooses("cells"):
            return None
        rates, following = self.by_ground()
        good = rates >= self.number("threshold")
        # Those whose good grounds are all closed have gone where the closure's response sent them.
        had_good = effort.over_grounds(effort.grounds.usual_spread(self.clock.month) * good) > 0
        shut_out = had_good & (effort.over_grounds(effort.spread * good) == 0)
        return Exclusion(~good, following * ~shut_out, "spread")

    def poor_metiers(self, effort: Effort) -> Loss | None:
        if not self.chooses("metiers"):
            return None
        rates, following = self.by_activity(effort)
        # A métier with no ground left has no rate to judge: the closure says what its vessels do.
        is_open = effort.over_grounds(effort.spread).take(effort.activities.segment, axis=1) > 0
        return Loss.of(following * (is_open & (rates < self.number("threshold"))), "switch_metier")
