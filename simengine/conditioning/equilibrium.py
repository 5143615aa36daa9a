"""Reference points of our own: F0.1, Fmax, MSY and the unfished level, at equilibrium and with no noise."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from simengine.conditioning.per_recruit import PerRecruit
from simengine.conditioning.projection import doubts_about, population_named
from simengine.mixed.biology.stock_recruit import KG_PER_TONNE, fitted
from simengine.mixed.spec import Fishery, Population
from simengine.mixed.spec.recruits import CURVES
from simengine.request import Array
from simengine.schema import Document

# A maximum that lies beyond this mean F is taken for none.
HIGHEST_F = 3.0
CURVE_POINTS = 101
_SEARCHED = np.linspace(0, HIGHEST_F, 601)
_SLOPE_STEP = 1e-6
# Steady recruitment is sought between these numbers of fish.
_FEWEST_RECRUITS, _MOST_RECRUITS = 1e-6, 1e24

Curve = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class OwnReferencePoints:
    """Rates are mean F, and yield is landings. The curves run over `f`.

    None means that there is no such point, or that recruitment is unknown. `notes` say which.
    """

    population: str
    status_quo_f: float
    f01: float | None
    fmax: float | None
    fmsy: float | None
    msy_tonnes: float | None
    bmsy_tonnes: float | None
    unfished_ssb_tonnes: float | None
    f: Array
    yield_per_recruit_kg: Array
    ssb_per_recruit_kg: Array
    yield_tonnes: Array | None
    ssb_tonnes: Array | None
    notes: list[str]


class Equilibrium:
    """Where a population settles under each steady mean F. Each curve takes and gives an array [F]."""

    def __init__(self, fishery: Fishery, population: Population) -> None:
        self.per_recruit = PerRecruit(fishery, population)
        self._expected = _expected_recruits(population)

    @property
    def knows_recruitment(self) -> bool:
        return self._expected is not None

    def yield_per_recruit_kg(self, f: Array) -> Array:
        return self.per_recruit.at(f)[0]

    def yield_tonnes(self, f: Array) -> Array:
        landings, spawners = self.per_recruit.at(f)
        return landings * self._recruits(spawners) / KG_PER_TONNE

    def ssb_tonnes(self, f: Array) -> Array:
        spawners = self.per_recruit.at(f)[1]
        return spawners * self._recruits(spawners) / KG_PER_TONNE

    def unfished_ssb_tonnes(self) -> float | None:
        return _at(self.ssb_tonnes, 0) if self.knows_recruitment else None

    def _recruits(self, ssb_per_recruit_kg: Array) -> Array:
        """Those whose spawners just replace them, by bisection of the logarithm. 0 if none can."""
        assert self._expected is not None
        low = np.full_like(ssb_per_recruit_kg, _FEWEST_RECRUITS)
        high = np.full_like(low, _MOST_RECRUITS)
        for _ in range(60):
            middle = np.sqrt(low * high)
            grows = self._expected(middle * ssb_per_recruit_kg) > middle
            low, high = np.where(grows, middle, low), np.where(grows, high, middle)
        return np.where(low > _FEWEST_RECRUITS, low, 0)

    def f01(self) -> float | None:
        """The F at which yield per recruit rises a tenth as steeply as at first."""

        def slope(f: Array) -> Array:
            return (self.yield_per_recruit_kg(f + _SLOPE_STEP) - self.yield_per_recruit_kg(f)) / _SLOPE_STEP

        at_first = _at(slope, 0)
        return falls_to(slope, at_first / 10) if at_first > 0 else None


def own_reference_points(fishery: Document, population: str | None = None) -> OwnReferencePoints:
    """From the growth, deaths and pattern of fishing of year 1, outside fishing included.

    Raises an InputError that says why, for a population that has none, such as one by length.
    """
    stock = population_named(fishery, population)
    assert isinstance(fishery, Fishery)
    steady = Equilibrium(fishery, stock)
    status_quo_f, known = steady.per_recruit.status_quo_f, steady.knows_recruitment
    f01, fmax = steady.f01(), peak_of(steady.yield_per_recruit_kg)
    fmsy = peak_of(steady.yield_tonnes) if known else None
    marked = [each for each in (status_quo_f, f01, fmax, fmsy) if each]
    f = np.linspace(0, np.clip(1.5 * max(marked), 1, HIGHEST_F), CURVE_POINTS)
    return OwnReferencePoints(
        stock.name,
        status_quo_f,
        f01,
        fmax,
        fmsy,
        None if fmsy is None else _at(steady.yield_tonnes, fmsy),
        None if fmsy is None else _at(steady.ssb_tonnes, fmsy),
        steady.unfished_ssb_tonnes(),
        f,
        *steady.per_recruit.at(f),
        steady.yield_tonnes(f) if known else None,
        steady.ssb_tonnes(f) if known else None,
        _notes(stock, steady, fmax, fmsy),
    )


def peak_of(curve: Curve) -> float | None:
    """The F at which a curve is highest, or None if it never turns down."""
    best = int(curve(_SEARCHED).argmax())
    if best in (0, len(_SEARCHED) - 1):
        return None
    bounds = _SEARCHED[best - 1], _SEARCHED[best + 1]
    found = minimize_scalar(lambda f: -_at(curve, f), bounds=bounds, options={"xatol": 1e-9})
    # Yield can end in a cliff, where the stock stops replacing itself: stay on the top of it.
    return max((float(found.x), float(found.x) - 1e-7, float(_SEARCHED[best])), key=lambda f: _at(curve, f))


def falls_to(curve: Curve, level: float) -> float | None:
    """The lowest F at which a curve has come down to a level, or None if it starts below or stays above."""
    if not (first := int(np.argmax(curve(_SEARCHED) <= level))):
        return None
    return float(brentq(lambda f: _at(curve, f) - level, _SEARCHED[first - 1], _SEARCHED[first], xtol=1e-10))


def _at(curve: Curve, f: float) -> float:
    return float(curve(np.array([f]))[0])


def _expected_recruits(population: Population) -> Curve | None:
    """Recruits from SSB in kg, if the population has a rule for them."""
    if (constant := population.recruits) is not None:
        return lambda ssb_kg: np.full_like(ssb_kg, constant)
    if population.stock_recruitment is None:
        return None
    return fitted(population).expected


def _notes(population: Population, steady: Equilibrium, fmax: float | None, fmsy: float | None) -> list[str]:
    notes = [
        "These are Halieus's own, and not agreed values. They hold at equilibrium, with the weights, deaths "
        "and pattern of fishing of year 1 and no noise. Yield is landings.",
        *doubts_about(population, steady.per_recruit.status_quo_f),
    ]
    if fmax is None:
        notes.append(f"There is no Fmax: yield per recruit has no peak below an F of {HIGHEST_F:g}.")
    rule = population.stock_recruitment
    if not steady.knows_recruitment:
        notes.append(
            f"{population.name} has no stock and recruitment series, so there are only values per recruit: "
            "no MSY, and no unfished level."
        )
    elif fmsy is None:
        notes.append(f"There is no Fmsy: lasting yield has no peak below an F of {HIGHEST_F:g}.")
    elif population.recruits is not None or (rule and rule.rule not in CURVES):
        notes.append(
            "Recruits do not depend on SSB here, so Fmsy is Fmax, and takes no heed of too few spawners."
        )
    elif _at(steady.ssb_tonnes, 1.02 * fmsy) == 0:
        notes.append("Fmsy lies on the edge of collapse, as a hockey stick's can. It is no safe target.")
    if len(population.zones) > 1 or population.diffusion_km2_per_year is not None:
        notes.append("Rates are means over where the fish are in year 1, so refuges count for too little.")
    return notes
