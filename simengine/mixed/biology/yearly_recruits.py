"""Recruits as assessments count them: the fish that join the first class each January."""

from collections.abc import Callable

import numpy as np

from simengine import randomness
from simengine.mixed.biology.stock_recruit import KG_PER_TONNE, fitted, years_to_recruit
from simengine.mixed.biology.traits import Traits
from simengine.mixed.runtime.blocks import otherwise
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.runtime.rows import Row
from simengine.mixed.spec.recruits import CURVES
from simengine.request import Array
from simengine.schema import Hints


class YearlyRecruits:
    """Amounts are [run], and NaN where the year's recruits come from births instead."""

    def __init__(self, traits: Traits, parameters: Parameters) -> None:
        self._traits, self._context = traits, parameters.scope.context
        self._spec = spec = traits.population.stock_recruitment
        self._given = traits.number("recruits")
        self._fit = fitted(traits.population) if spec else None
        place = (*traits.place, "stock_recruitment", "residual_noise")
        rows = [Row(place, float(spec.residual_noise))] if spec else []
        self._residual_noise = parameters.block(rows, Hints(minimum=0, maximum=1))

    @property
    def follows_ssb(self) -> bool:
        return self._spec is not None and self._spec.rule in CURVES

    def residual_noise(self) -> tuple[Array | float, float]:
        """The standard deviation and the autocorrelation that the past gives to the noise."""
        if self._fit is None or self._fit.rule == "resampled":
            return 0.0, 0.0
        return self._fit.sd * self._residual_noise.only(), self._fit.autocorrelation

    def this_year(self, ssb_in: Callable[[int], Array], luck: Callable[[], Array | float]) -> Array:
        """`ssb_in` gives the SSB of a year of the run, and `luck` the year's noise as a multiplier."""
        given, spec, fit = self._given.only(), self._spec, self._fit
        if spec is None or fit is None:
            return given
        context, clock = self._context, self._context.clock
        listed = [clock.calendar.run_year(year) for year in spec.years]
        if spec.rule == "series" and clock.year in listed:
            return otherwise(given, spec.recruits[listed.index(clock.year)])
        if spec.rule == "resampled":
            draw = randomness.uniform(
                context.seed, context.replicates, *self._traits.place, "past", clock.year
            )
            return otherwise(given, fit.past.recruits[(draw * len(fit.past.recruits)).astype(int)])
        parents: Array | float = 0.0
        if self.follows_ssb:
            born = clock.year - years_to_recruit(self._traits.population)
            if born in listed and born < 1:
                parents = KG_PER_TONNE * spec.ssb_tonnes[listed.index(born)]
            else:
                parents = ssb_in(max(born, 1))
        return otherwise(given, fit.expected(parents) * luck())

    def shares_by_zone(self, initial: Array) -> Array:
        """[run, zone]: as the `initial` first class lies in the recruitment zones, or else evenly."""
        spec = self._traits.population
        is_nursery = np.isin(spec.zones, spec.recruitment_zones or spec.zones)
        weights = initial[:, :, 0] * is_nursery
        weights = np.where(weights.any(axis=1, keepdims=True), weights, is_nursery)
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))
