"""A month's fishing, once its effort is known."""

from collections.abc import Mapping, Sequence

import numpy as np

from simengine.mixed.fishing.catch import Catch, fish
from simengine.mixed.fishing.grades import Fate, Sorting
from simengine.mixed.rules.allocation.settling import settle
from simengine.mixed.rules.allocation.terms import CatchTerms, Phase
from simengine.mixed.world import World
from simengine.request import Array


class Fishing:
    """One month's effort, and each stock's catch and landings, worked out as they are asked for.

    `ran_out` has, by measure, the share of the month [run, pool] that had gone by when its allowance did.
    `trace` says that the catch will be asked for by métier or by cell.
    """

    def __init__(self, world: World, terms: Mapping[str, CatchTerms], month: Phase, trace: bool) -> None:
        self._world, self._terms, self._trace = world, terms, trace
        self.effort, self._over_quota = month
        self.ran_out: dict[str, Array] = {}
        self._wanted = {stock: each.wanted for stock, each in terms.items()}
        self._catches: dict[str, Catch] = {}

    def wanted(self, stock: str) -> Sorting:
        """What would be landed if quota never ran out."""
        if self._terms[stock].sorted_by_catch is not None:
            self.catch(stock)
        return self._wanted[stock]

    def landed(self, stock: str) -> Sorting:
        return self._within_quota(stock, self.wanted(stock))

    def _within_quota(self, stock: str, wanted: Sorting) -> Sorting:
        if wanted.marketable_landed is None or stock not in self._over_quota:
            return wanted
        with_quota = 1 - self._over_quota[stock][:, :, None]
        return Sorting(
            wanted.grades, wanted.marketable_landed * with_quota, wanted.unwanted_landed * with_quota
        )

    def catch(self, stock: str) -> Catch:
        if stock not in self._catches:
            terms = self._terms[stock]
            self._fish(stock, terms.wanted)
            if terms.sorted_by_catch is not None:
                first = self._sort_by_catch(stock)
                if terms.survival is not None:
                    self._settle_sorting(stock, first)
        return self._catches[stock]

    def _fish(self, stock: str, wanted: Sorting) -> None:
        capture, _, survival, _ = self._terms[stock]
        dying = None
        if survival is not None:
            discarded = self._within_quota(stock, wanted).tally("discards", in_numbers=True).portion
            dying = None if discarded is None else 1 - discarded * survival
        self._catches[stock] = fish(self._world.mortality[stock], self.effort, capture, self._trace, dying)

    def _sort_by_catch(self, stock: str) -> Array:
        """Sort the catch as it was last fished, and give the share of its marketable fish that is wanted."""
        _, usual, _, sorted_by_catch = self._terms[stock]
        portion = usual.grades.tally(True, usual.marketable_landed, 0.0).portion
        assert sorted_by_catch is not None and portion is not None and usual.marketable_landed is not None
        landed: Array = usual.marketable_landed * sorted_by_catch(self._catches[stock], portion)
        self._wanted[stock] = usual._replace(marketable_landed=landed)
        return landed

    def _settle_sorting(self, stock: str, first: Array) -> None:
        """What is thrown back alive can be caught again, which changes what is thrown back."""
        usual, shape = self._terms[stock].wanted, (self._world.context.runs, *first.shape[1:])

        def after(guess: Array) -> Array:
            self._fish(stock, usual._replace(marketable_landed=np.clip(guess.reshape(shape), 0, 1)))
            return np.broadcast_to(self._sort_by_catch(stock), shape).reshape(len(guess), -1)

        first = np.broadcast_to(first, shape).reshape(shape[0], -1)
        if (unsettled := settle(after, first, 1e-12, np.maximum)[1]).any():
            message = "the solver for the share that is discarded and survives did not converge."
            raise self._world.context.failure(("populations", stock), message, unsettled)

    def total(self, stocks: Sequence[str], fate: Fate, in_numbers: bool, if_unlimited: bool = False) -> Array:
        """[run, activity], in fish or kg. `if_unlimited` sorts the catch as if quota never ran out."""
        total: Array = np.zeros((1, 1))
        for stock in stocks:
            sorting = self.wanted(stock) if if_unlimited else self.landed(stock)
            total = total + self.catch(stock).by_activity(*sorting.tally(fate, in_numbers))
        return total

    def weight_by_compartment(self, stock: str) -> Array:
        """[run, compartment, class]: the catch in kg."""
        catch, (per_fish, portion) = self.catch(stock), self.landed(stock).tally("catch", in_numbers=False)
        return (
            catch.by_compartment if portion is None else catch.portion_by_compartment(portion)
        ) * per_fish[:, None]
