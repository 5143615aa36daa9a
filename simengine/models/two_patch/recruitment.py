"""Recruits from spawners: three curves, and the noise about them."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from simengine.models.two_patch.rates import Number, Rates
from simengine.randomness import generator
from simengine.request import Array, Indices

# Replicates that share a generator. Changing this changes every seeded result.
_BLOCK = 64


def expected_recruits(spawners: Array, rates: Rates) -> Array:
    rate, scale = rates.curve_rate, rates.curve_scale
    match rates.document.recruitment.curve:
        case "logistic":
            return np.maximum(spawners * (rate - spawners * (rate / scale)), 0)
        case "ricker":
            return spawners * np.exp(rate - spawners * (rate / scale))
        case "beverton_holt":
            return spawners * rate / (1 + spawners * ((rate - 1) / scale))


def yearly_luck(seed: int, replicates: Indices, years: int) -> Iterator[Array]:
    """[run] for each year: standard normal draws, which depend only on the seed, replicate and year."""
    distinct, column = np.unique(replicates, return_inverse=True)
    blocks, firsts = np.unique(distinct // _BLOCK, return_index=True)
    draws = np.hstack(
        [
            generator(seed, "recruitment", int(block)).standard_normal((years, _BLOCK))[:, members % _BLOCK]
            for block, members in zip(blocks, np.split(distinct, firsts[1:]), strict=True)
        ]
    )
    return (row.take(column) for row in np.ascontiguousarray(draws))


def noisy_recruits(expected: Array, luck: Array, rates: Rates) -> Array:
    """Each distribution is taken at the quantile of `luck`, so a good year is good under all of them.

    Where the curve gives no recruits there are none, whatever the spread.
    """
    cv = _coefficient_of_variation(expected, rates)
    if rates.document.noise.distribution == "normal":
        return np.maximum(expected * (1 + cv * luck), 0)

    from scipy.special import gammaln, log_ndtr, ndtr, ndtri

    log_cv = np.log(np.maximum(cv, 1e-300))
    if rates.document.noise.distribution == "weibull":
        power = np.exp(np.interp(log_cv, *_weibull_powers()))
        relative = np.exp(power * np.log(-log_ndtr(-luck)) - gammaln(1 + power))
    else:
        scale = np.exp(log_cv + np.interp(log_cv, *_truncated_widening()))
        relative = np.maximum(1 - scale * ndtri(ndtr(-luck) * ndtr(1 / scale)), 0)
    return expected * np.where(cv > 0, relative, 1)


def _coefficient_of_variation(expected: Array, rates: Rates) -> Number:
    spread = rates.document.noise.spread
    if spread == "constant_cv":
        return rates.cv
    sd = rates.sd
    if spread == "decreasing_sd":
        sd = np.exp((rates.log_variance + rates.log_variance_slope * expected) / 2)
    return sd / np.maximum(expected, 1e-100)


@cache
def _weibull_powers() -> tuple[Array, Array]:
    """log CV, and the log of 1/shape that gives it."""
    from scipy.special import gammaln

    power = np.geomspace(1e-5, 100, 2000)
    return np.log(np.expm1(gammaln(1 + 2 * power) - 2 * gammaln(1 + power))) / 2, np.log(power)


@cache
def _truncated_widening() -> tuple[Array, Array]:
    """log CV, and the log of how much wider a normal about 1 must be to keep that spread when cut at 0."""
    from scipy.special import ndtr

    cut = np.geomspace(10, 1e-5, 2000)  # standard deviations from the centre down to zero
    hazard = np.exp(-(cut**2) / 2) / np.sqrt(2 * np.pi) / ndtr(cut)
    narrowing = np.sqrt(1 - cut * hazard - hazard**2)
    return np.log(narrowing / cut), -np.log(narrowing)
