"""Stock-recruit curves, fitted by least squares to the logarithms of past recruits."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from simengine.mixed.spec import Population
from simengine.mixed.spec.recruits import CURVES
from simengine.request import Array

KG_PER_TONNE = 1000

# Each gives the fish that recruit from an SSB in kg.
Curve = Callable[[Array, float, Any], Array]


def beverton_holt(ssb: Array, most: float, half_at: float) -> Array:
    return most * ssb / (half_at + ssb)


def ricker(ssb: Array, per_kg: float, crowding: float) -> Array:
    return per_kg * ssb * np.exp(-crowding * ssb)


def hockey_stick(ssb: Array, most: float, breakpoint: float) -> Array:
    return most * np.minimum(ssb / breakpoint, 1)


_CURVES: dict[str, tuple[Curve, tuple[str, str]]] = {
    "beverton_holt": (beverton_holt, ("most_recruits", "half_at_kg")),
    "ricker": (ricker, ("recruits_per_kg", "crowding_per_kg")),
    "hockey_stick": (hockey_stick, ("most_recruits", "breakpoint_kg")),
}


class Past(NamedTuple):
    """The years that a rule learns from, in order, with their recruits and, for a curve, their parents' SSB
    in kg."""

    years: Array
    recruits: Array
    parents: Array


class Fit(NamedTuple):
    """`sd` and `autocorrelation` are those of the residuals of log recruits."""

    rule: str
    parameters: dict[str, float]
    sd: float
    autocorrelation: float
    past: Past

    def expected(self, ssb_kg: Array | float) -> Array:
        """The median recruits, in fish."""
        ssb = np.asarray(ssb_kg, dtype=float)
        if self.rule not in _CURVES:
            return np.full_like(ssb, self.parameters["mean_recruits"])
        return _CURVES[self.rule][0](ssb, *self.parameters.values())


def years_to_recruit(population: Population) -> int:
    """From the year of birth: the first age, or one year for classes that are not ages."""
    return int(population.ages[0]) if population.structure == "age" and population.ages else 1


def past_of(population: Population) -> Past:
    """Years with no recruits have no logarithm, and are left out. So are a curve's years with no parents."""
    given = population.stock_recruitment
    assert given is not None
    ssb, lag = dict(zip(given.years, given.ssb_tonnes, strict=False)), years_to_recruit(population)
    rows = [
        (year, recruits, KG_PER_TONNE * ssb.get(year - lag, 0))
        for year, recruits in sorted(zip(given.years, given.recruits, strict=True))
        if recruits > 0 and (given.from_year or year) <= year <= (given.to_year or year)
    ]
    rows = [row for row in rows if row[2] > 0 or given.rule not in CURVES]
    return Past(*np.array(rows, dtype=float).reshape(-1, 3).T)


def fitted(population: Population) -> Fit:
    assert population.stock_recruitment is not None
    rule, past = population.stock_recruitment.rule, past_of(population)
    if rule in _CURVES:
        curve, names = _CURVES[rule]
        shape = _best_shape(rule, past)
        level = np.exp(np.log(past.recruits / curve(past.parents, 1, shape)).mean())
        parameters = dict(zip(names, (float(level), shape), strict=True))
    else:
        parameters = {"mean_recruits": float(np.exp(np.log(past.recruits).mean()))}
    fit = Fit(rule, parameters, 0.0, 0.0, past)
    residuals = np.log(past.recruits / fit.expected(past.parents))
    if (freedom := len(residuals) - len(parameters)) < 1 or not (squares := residuals @ residuals):
        return fit
    lagged = (residuals[1:] * residuals[:-1]) @ (np.diff(past.years) == 1)
    return fit._replace(sd=float(np.sqrt(squares / freedom)), autocorrelation=float(lagged / squares))


def _best_shape(rule: str, past: Past) -> float:
    """A curve's second parameter. The first only scales it, so it follows from the mean residual."""
    ssb, recruits = past.parents, past.recruits
    if rule == "ricker":
        deviation = ssb - ssb.mean()
        spread = deviation @ deviation
        return max(float(-(deviation @ np.log(recruits / ssb)) / spread), 0.0) if spread else 0.0
    # The data say nothing of a breakpoint outside their own range.
    reach = 1e3 if rule == "beverton_holt" else 1
    low, high = ssb.min() / reach, ssb.max() * reach
    for _ in range(6):  # a grid, made finer about its best point: the hockey stick has many local minima
        shapes = np.geomspace(low, high, 401)
        misfit = np.log(recruits / _CURVES[rule][0](ssb, 1, shapes[:, None])).var(axis=1)
        best = int(np.argmin(misfit))
        low, high = shapes[max(best - 1, 0)], shapes[min(best + 1, len(shapes) - 1)]
    return float(shapes[best])
