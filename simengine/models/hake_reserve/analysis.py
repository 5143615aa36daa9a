"""Yield curves, reference points and the effect of a measure. None of them takes account of forcing."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, nan

import numpy as np

from simengine.models.common import Settings
from simengine.models.hake_reserve.dynamics import Projection, effort_of, yield_of
from simengine.models.hake_reserve.equilibrium import Biology, biology_of, equilibrium, replacement
from simengine.models.hake_reserve.spec import HakeReserve
from simengine.models.hake_reserve.stock import total
from simengine.request import Array, RunRequest

MAX_MULTIPLIER = 100.0
RECOVERY_YEARS = 150


@dataclass(frozen=True)
class ReferencePoints:
    """With the reserve, multipliers are those outside it. One beyond MAX_MULTIPLIER is infinite."""

    msy_kg: float
    msy_multiplier: float
    extinction_multiplier: float


@dataclass(frozen=True)
class Outcome:
    """Per cent changes from the equilibrium before the measure; NaN where there was nothing before.

    `recovery_year` is the measure's first year, from 1, with the old yield or more. It is None if there
    is none within RECOVERY_YEARS.
    """

    ssb_change: float
    yield_change: float
    first_year_yield_change: float
    recovery_year: int | None


def _biology(document: HakeReserve) -> Biology:
    return biology_of(Settings(document, RunRequest()))


def _effort(document: HakeReserve, multipliers: Sequence[float] | Array, reserve: bool) -> Array:
    return effort_of(document, np.asarray(multipliers, dtype=float), 1.0 if reserve else None)


def _sustained(biology: Biology, effort: Array) -> tuple[Array, Array]:
    cycle, weight = equilibrium(biology, effort), biology.stock.weight_kg
    return total(cycle.catch, weight).sum(0), total(cycle.spawners, weight).sum(0)


def steepness(document: HakeReserve) -> float:
    """That of the recruitment curve, however it is given."""
    biology = _biology(document)
    return float(biology.eggs_per_recruit[0] / (biology.eggs_per_recruit + 4 * biology.curve().alpha)[0])


def yield_curve(
    document: HakeReserve, multipliers: Sequence[float] | Array, reserve: bool = False
) -> tuple[Array, Array]:
    """The yearly yield and the SSB at equilibrium, in kg, at each multiplier of the areas that are open."""
    return _sustained(_biology(document), _effort(document, multipliers, reserve))


def reference_points(document: HakeReserve, reserve: bool = False) -> ReferencePoints:
    from scipy.optimize import brentq

    biology = _biology(document)

    def surplus(multiplier: float) -> float:
        return float(replacement(biology, _effort(document, [multiplier], reserve))[0]) - 1

    if surplus(0) <= 0:
        return ReferencePoints(0.0, 0.0, 0.0)
    extinction = inf if surplus(MAX_MULTIPLIER) > 0 else brentq(surplus, 0, MAX_MULTIPLIER, xtol=1e-9)
    # Close in on the best point of a grid, as with a reserve the curve can have two peaks.
    grid = min(extinction, MAX_MULTIPLIER) * np.linspace(0, 1, 41) ** 2
    for _ in range(6):
        yields = _sustained(biology, _effort(document, grid, reserve))[0]
        best = int(yields.argmax())
        at_best = float(grid[best])
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 11)
    return ReferencePoints(float(yields[best]), at_best if at_best < MAX_MULTIPLIER else inf, extinction)


def outcome(document: HakeReserve) -> Outcome:
    """What the document's management does, in the short and the long run."""
    at_once = document.management.model_copy(update={"first_year": 1})
    projection = Projection(Settings(document.model_copy(update={"management": at_once}), RunRequest()))

    def sustained() -> list[float]:
        effort = np.stack([step.effort for step in projection.steps])
        return [float(each[0]) for each in _sustained(projection.biology, effort)]

    def change(after: float, before: float) -> float:
        return round(100 * (after / before - 1), 8) + 0.0 if before > 0 else nan

    old_yield, old_ssb = sustained()
    first = latest = float(yield_of(projection.advance())[0])
    new_yield, new_ssb = sustained()
    recovered = old_yield * (1 - 1e-9)
    while latest < recovered and projection.year < RECOVERY_YEARS:
        latest = float(yield_of(projection.advance())[0])
    return Outcome(
        change(new_ssb, old_ssb),
        change(new_yield, old_yield),
        change(first, old_yield),
        projection.year if latest >= recovered else None,
    )
