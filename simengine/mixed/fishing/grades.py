"""The two grades of a catch: marketable fish, and the unwanted ones that are usually discarded.

Each grade has its own weight and price, and its own share that is landed. A marketable fish that is discarded
for lack of quota keeps its weight, and so does an unwanted one that a landing obligation brings ashore.
"""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

import numpy as np

from simengine.mixed.biology.traits import FishValue, Traits
from simengine.mixed.fishing.activities import Activities
from simengine.mixed.runtime.blocks import Block, otherwise
from simengine.mixed.runtime.caches import remembered
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.runtime.rows import Row
from simengine.mixed.spec import Metier
from simengine.request import Array
from simengine.schema import hints

Fate = Literal["catch", "landings", "discards"]
_NONE = np.zeros((1, 1, 1))


class Tally(NamedTuple):
    """What to count of a catch, as `Catch` takes it: an amount `per_fish`, over a `portion`."""

    per_fish: Array
    portion: Array | None


class Grades(NamedTuple):
    """One stock's, this month. `one` and the weights are [run, class]. `unwanted` [run, activity, class] is
    that grade's share of the fish caught, and None if the stock never has any."""

    one: Array
    marketable_weight: Array
    unwanted_weight: Array
    unwanted: Array | None

    def tally(self, in_numbers: bool, marketable: Array | None, unwanted: Array | float = 1.0) -> Tally:
        """Fish or kg, in these shares [run, activity, class or 1] of the grades. None is all."""
        if self.unwanted is None:
            return Tally(self.one if in_numbers else self.marketable_weight, marketable)
        good, poor = (1 - self.unwanted) * (1 if marketable is None else marketable), self.unwanted * unwanted
        if not in_numbers:
            good, poor = good * self.marketable_weight[:, None], poor * self.unwanted_weight[:, None]
        return Tally(self.one, good + poor)


class Sorting(NamedTuple):
    """The shares [run, activity, class or 1] of each grade that are landed. None is all."""

    grades: Grades
    marketable_landed: Array | None
    unwanted_landed: Array = _NONE

    def tally(self, fate: Fate, in_numbers: bool) -> Tally:
        grades, marketable, unwanted = self
        if fate == "catch":
            return grades.tally(in_numbers, None)
        if fate == "landings":
            return grades.tally(in_numbers, marketable, unwanted)
        return grades.tally(in_numbers, _NONE if marketable is None else 1 - marketable, 1 - unwanted)

    def revenue(self, value: FishValue, total: Callable[[Array, Array | None], Array]) -> Array:
        """`total` sums an amount per fish over a portion of the catch."""
        marketable = self.grades.tally(True, self.marketable_landed, 0.0).portion
        revenue = value.fetched_by(lambda per_fish: total(per_fish, marketable))
        if self.grades.unwanted is None:
            return revenue
        return revenue + total(value.if_unwanted, self.grades.unwanted * self.unwanted_landed)


class Discarding:
    """What the métiers discard of one stock with no measure in force, and how much of that survives.

    `set_paths` are those that the run will set, which may give discards to a stock that has none.
    """

    def __init__(
        self, traits: Traits, activities: Activities, parameters: Parameters, set_paths: Iterable[str]
    ) -> None:
        self._traits, self.clock = traits, traits.clock
        self._metier = activities.of["metier"]
        metiers, stock = activities.fishery.metiers, traits.population

        def is_used(field: str) -> bool:
            own = [by_stock.get(stock.name) for each in metiers if (by_stock := getattr(each, field))]
            given = [getattr(stock, field), *own]
            return any(map(_is_not_zero, given)) or any(field in path.lower() for path in set_paths)

        def of_metiers(field: str, is_used: bool) -> Block:
            rows = [
                Row(("metiers", each.name, field, stock.name), getattr(each, field).get(stock.name))
                for each in (metiers if is_used else ())
            ]
            return parameters.block(rows, hints(Metier, field), traits.scope, (traits.classes,))

        self.has_unwanted, self.some_survive = is_used("discard_share"), is_used("discard_survival")
        self._usual_survival = traits.by_class("discard_survival")
        self._own_share = of_metiers("discard_share", self.has_unwanted)
        self._own_survival = of_metiers("discard_survival", self.some_survive)

    def grades(self) -> Grades:
        traits, unwanted = self._traits, None
        if self.has_unwanted:
            unwanted = self._by_activity(self._own_share.value(), traits.discard_share())
        return Grades(traits.one, traits.landings_weight(), traits.discards_weight(), unwanted)

    def survival(self) -> Array:
        """[run, activity or 1, class or 1]"""
        if not self.some_survive:
            return _NONE
        return self._by_activity(self._own_survival.value(), self._usual_survival.only())

    @remembered
    def _by_activity(self, of_metier: Array, of_stock: Array) -> Array:
        shares = otherwise(of_metier, of_stock[:, None]).take(self._metier, axis=1)
        if (wrong := shares > 1).any():
            message = f"a share of discards, or their survival, is {shares.max():g}, and cannot be above 1."
            raise self._traits.scope.context.failure(self._traits.place, message, wrong)
        return shares


def _is_not_zero(given: float | list[float] | str | None) -> bool:
    return any(given) if isinstance(given, list) else bool(given)
