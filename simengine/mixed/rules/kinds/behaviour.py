"""What fishers do of their own accord, from the catch rates that they remember."""

from collections import deque
from typing import NamedTuple, TypeVar

import numpy as np

from simengine.mixed.fishing.catch import Encounter, ground_rates, total_rates
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.fishing import Fishing
from simengine.mixed.rules.allocation.terms import Preference
from simengine.mixed.rules.rule import Doubts, PolicyView, Rule
from simengine.mixed.spec import measures
from simengine.request import Array, Mask

BehaviourKind = TypeVar("BehaviourKind", bound=measures.Behaviour)
ChoiceKind = TypeVar("ChoiceKind", bound=measures.Choice)


class Recollection(NamedTuple):
    """One month's fishing, and which segments were in season to know it."""

    encounters: list[Encounter]
    known: Mask
    # For each encounter, its rates by segment with that month's spread, if they were worked out anyway.
    spread: Array
    rates: list[Array | None]


class Behaviour(Rule[BehaviourKind]):
    """A catch rate is what one more unit of standard effort would catch, so unfished grounds have one."""

    announcement = "began to steer effort"

    def __init__(self, measure: BehaviourKind, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        self.months_remembered = 1 if measure.recall == "last_month" else 12
        self._memory: deque[Recollection] = deque(maxlen=self.months_remembered)

    def end_month(self, fishing: Fishing) -> None:
        encounters, rates = [], []
        for name, stock in self.world.stocks.items():
            catch, grades = fishing.catch(name), fishing.wanted(name).grades
            per_fish: Array | None
            if self.measure.by == "value":  # of the fish that are usually landed
                per_fish, portion = stock.traits.fish_value().known, grades.tally(True, None, 0.0).portion
            else:
                per_fish, portion = grades.tally(False, None)
            if per_fish is not None:
                capture = catch.capture
                if portion is not None:
                    capture = capture * portion.take(self.world.activities.segment_example, axis=1)
                encounters.append(Encounter(capture, catch.exposure, per_fish, catch.habitat.grounds))
                rates.append(catch.known_rates(per_fish) if portion is None else None)
        known = self.world.grounds.reach(self.clock.month)
        self._memory.append(Recollection(encounters, known, fishing.effort.spread, rates))

    def chooses(self, among: str) -> bool:
        return self.measure.among == among and len(self._memory) == self._memory.maxlen

    def by_ground(self) -> tuple[Array, Array]:
        """The rates [run, ground], and the share [run, segment] that follows them."""
        (encounters, known, *_), area = self._memory[0], self.world.grounds.area
        rates = ground_rates(encounters, self.world.context.runs, len(area))
        rates /= area
        return rates, self.obeying_by_segment() * known

    def by_activity(self, effort: Effort) -> tuple[Array, Array]:
        """The rates on the grounds that will be fished, and the share that follows them: [run, activity]."""
        (encounters, known, spread, worked_out), segment = self._memory[0], effort.activities.segment
        rates = np.zeros((self.world.context.runs, len(known)))
        for encounter, own in zip(encounters, worked_out, strict=True):
            rates += (
                total_rates(effort.density, *encounter) if own is None or effort.spread is not spread else own
            )
        return rates.take(segment, axis=1), self.obeying * known[segment]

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
