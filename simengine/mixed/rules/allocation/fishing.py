"""A month's fishing, once its effort is known."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from simengine.mixed.fishing.catch import Catch, fish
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
        self._wanted: dict[str, Array] = {}
        self._catches: dict[str, Catch] = {}

    def wanted(self, stock: str) -> Array | None:
        """[run, activity, class or 1]: the share of the catch that would be landed if quota never ran out."""
        if self._terms[stock].sorted_by_catch is None:
            return self._terms[stock].wanted
        self.catch(stock)
        return self._wanted[stock]

    def landed(self, stock: str) -> Array | None:
        """[run, activity, class or 1]: the share of the catch that is landed. None is all."""
        return self._within_quota(stock, self.wanted(stock))

    def _within_quota(self, stock: str, wanted: Array | None) -> Array | None:
        if wanted is None or stock not in self._over_quota:
            return wanted
        return wanted * (1 - self._over_quota[stock][:, :, None])

    def catch(self, stock: str) -> Catch:
        if stock not in self._catches:
            _, wanted, survival, sorted_by_catch = self._terms[stock]
            self._fish(stock, wanted)
            if wanted is not None and sorted_by_catch is not None:
                self._wanted[stock] = wanted * sorted_by_catch(self._catches[stock], wanted)
                if survival is not None:
                    self._settle_sorting(stock, wanted, sorted_by_catch)
        return self._catches[stock]

    def _fish(self, stock: str, wanted: Array | None) -> None:
        capture, _, survival, _ = self._terms[stock]
        dying, landed = None, self._within_quota(stock, wanted)
        if survival is not None and landed is not None:
            dying = 1 - (1 - landed) * survival[:, :, None]
        self._catches[stock] = fish(self._world.mortality[stock], self.effort, capture, self._trace, dying)

    def _settle_sorting(
        self, stock: str, usual: Array, sorted_by_catch: Callable[[Catch, Array], Array]
    ) -> None:
        """What is thrown back alive can be caught again, which changes what is thrown back."""
        shape = (self._world.context.runs, *usual.shape[1:])

        def after(guess: Array) -> Array:
            self._fish(stock, np.clip(guess.reshape(shape), 0, 1))
            self._wanted[stock] = usual * sorted_by_catch(self._catches[stock], usual)
            return np.broadcast_to(self._wanted[stock], shape).reshape(len(guess), -1)

        first = np.broadcast_to(self._wanted[stock], shape).reshape(shape[0], -1)
        if (unsettled := settle(after, first, 1e-12, np.maximum)[1]).any():
            message = "the solver for the share that is discarded and survives did not converge."
            raise self._world.context.failure(("populations", stock), message, unsettled)

    def per_fish(self, stock: str, in_numbers: bool) -> Array:
        traits = self._world.stocks[stock].traits
        return traits.one if in_numbers else traits.weight()

    def total(self, stocks: Sequence[str], in_numbers: bool, portions: Sequence[Array | None]) -> Array:
        """[run, activity]: a portion of each of the stocks' catches, in fish or kg."""
        total: Array = np.zeros((1, 1))
        for stock, portion in zip(stocks, portions, strict=True):
            total = total + self.catch(stock).by_activity(self.per_fish(stock, in_numbers), portion)
        return total
