"""The steady state of an age-structured stock under its present fishing, so that a first run starts level."""

from dataclasses import dataclass

import numpy as np

from simengine.errors import InputError, Problem
from simengine.formula.functions import logistic, von_bertalanffy
from simengine.request import Array

# Years between a quarter and three quarters mature.
MATURITY_WIDTH = 1
# Closer to collapse than this, the smallest change would wipe the stock out.
LEAST_RECRUITMENT = 0.1
LEAST_SHARE = 0.01


@dataclass(frozen=True)
class Biology:
    """Ages run from 1 to `oldest_age`, a plus group. Recruits join in January."""

    l_infinity: float
    k: float
    t0: float
    weight_a: float
    weight_b: float
    oldest_age: int
    maturity_age: float
    natural_mortality: float
    spawning_month: int
    steepness: float
    fishing_mortality: float
    catch_tonnes: float
    retention_cm: float
    selection_range_cm: float


@dataclass(frozen=True, eq=False)
class SteadyState:
    numbers: Array  # [age], as a year starts
    most_recruits: float  # Beverton and Holt's two parameters
    half_ssb_kg: float
    highest_selectivity: float


def steady_state(stock: Biology) -> SteadyState:
    """Problems are placed at the field of `Biology` to change."""
    ages = np.arange(1.0, stock.oldest_age + 1)
    length = np.asarray(von_bertalanffy(ages, stock.l_infinity, stock.k, stock.t0))
    weight_kg = stock.weight_a / 1000 * length**stock.weight_b
    maturity = logistic(ages, stock.maturity_age, MATURITY_WIDTH)
    with np.errstate(over="ignore"):  # a knife-edge gear
        selectivity = np.asarray(logistic(length, stock.retention_cm, stock.selection_range_cm))
    if stock.maturity_age > stock.oldest_age:
        raise InputError(Problem("maturity_age", "The fish must mature by the oldest age."))
    if selectivity.max() < LEAST_SHARE:
        message = f"The gear would keep almost none, as the oldest fish are {length[-1]:.0f} cm long."
        raise InputError(Problem("retention_cm", message))
    pattern = selectivity / selectivity.max()

    def per_recruit(fishing: float) -> tuple[Array, float, float]:
        """Numbers, spawning biomass and yield."""
        total = stock.natural_mortality + fishing * pattern
        numbers = np.exp(total - np.cumsum(total))
        numbers[-1] /= -np.expm1(-total[-1])
        spawners = numbers * np.exp(-total * (stock.spawning_month - 1) / 12)
        if stock.spawning_month == 1:
            spawners[0] = 0  # within a month, spawning comes before recruitment
        caught = numbers * fishing * pattern / total * -np.expm1(-total)
        return numbers, float(spawners @ (maturity * weight_kg)), float(caught @ weight_kg)

    # Beverton and Holt's curve for one recruit a year to the unfished stock.
    most = 4 * stock.steepness / (5 * stock.steepness - 1)
    half = per_recruit(0)[1] * (1 - stock.steepness) / (5 * stock.steepness - 1)

    def margin(fishing: float) -> float:
        ssb = per_recruit(fishing)[1]
        return (most - LEAST_RECRUITMENT) * ssb - half

    if margin(stock.fishing_mortality) < 0:
        from scipy.optimize import brentq

        highest = np.floor(100 * brentq(margin, 0, stock.fishing_mortality)) / 100
        message = (
            f"The population would collapse: with this biology and gear it bears at most {highest:g} "
            "a year. Lower this, or raise the steepness or the length that the gear keeps."
        )
        raise InputError(Problem("fishing_mortality", message))
    numbers, ssb, yield_kg = per_recruit(stock.fishing_mortality)
    recruits = 1000 * stock.catch_tonnes / yield_kg
    scale = recruits / (most - half / ssb)
    return SteadyState(recruits * numbers, scale * most, scale * half, float(selectivity.max()))
