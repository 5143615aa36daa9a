"""The functions of numbers that every formula can call."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

Numbers = Any  # a float, or an array of them


def von_bertalanffy(age: Numbers, l_infinity: Numbers, k: Numbers, t0: Numbers = 0.0) -> Numbers:
    return l_infinity * (1 - np.exp(-k * (age - t0)))


def beverton_holt(stock: Numbers, maximum: Numbers, half_stock: Numbers) -> Numbers:
    # A collapsed stock has no recruits, even if half_stock is 0.
    return np.where(stock == 0, 0.0, maximum * stock / (half_stock + stock))


def ricker(stock: Numbers, alpha: Numbers, beta: Numbers) -> Numbers:
    return alpha * stock * np.exp(-beta * stock)


def hockey_stick(stock: Numbers, maximum: Numbers, breakpoint: Numbers) -> Numbers:
    return np.where(stock >= breakpoint, maximum, maximum * stock / breakpoint)


def logistic(x: Numbers, x50: Numbers, width: Numbers) -> Numbers:
    return np.where(x == x50, 0.5, 1 / (1 + np.exp(-2 * np.log(3) * (x - x50) / width)))


def bell(x: Numbers, peak: Numbers, sd: Numbers) -> Numbers:
    return np.exp(-((x - peak) ** 2) / (2 * sd**2))


def _of_one(function: Callable[[Numbers], Numbers]) -> Callable[[Numbers], Numbers]:
    # A bare ufunc would take a second argument as the array to write into.
    return lambda x: function(x)


# Signature: (function, help). A trailing "=" marks an optional argument, and "..." any number more.
FUNCTIONS: dict[str, tuple[Callable[..., Numbers], str]] = {
    "exp(x)": (_of_one(np.exp), "e to the power x."),
    "log(x)": (_of_one(np.log), "Natural logarithm."),
    "log10(x)": (_of_one(np.log10), "Logarithm to base 10."),
    "sqrt(x)": (_of_one(np.sqrt), "Square root."),
    "abs(x)": (_of_one(np.abs), "Absolute value."),
    "sign(x)": (_of_one(np.sign), "-1, 0 or 1."),
    "floor(x)": (_of_one(np.floor), "Round down."),
    "ceil(x)": (_of_one(np.ceil), "Round up."),
    "round(x)": (lambda x: np.floor(x + 0.5), "Round to the nearest whole number, halves upwards."),
    "int(x)": (_of_one(np.trunc), "Drop the fraction."),
    "remainder(x, y)": (lambda x, y: np.fmod(x, y), "The remainder of x / y, with the sign of x."),
    "sin(x)": (_of_one(np.sin), "Sine, in radians."),
    "cos(x)": (_of_one(np.cos), "Cosine, in radians."),
    "tan(x)": (_of_one(np.tan), "Tangent, in radians."),
    "atan(x)": (_of_one(np.arctan), "Arc tangent, in radians."),
    "tanh(x)": (_of_one(np.tanh), "Hyperbolic tangent."),
    "is_nan(x)": (_of_one(np.isnan), "Whether x is not a number, as 0 / 0 is."),
    "min(x, y, ...)": (lambda *values: reduce(np.minimum, values), "The smallest."),
    "max(x, y, ...)": (lambda *values: reduce(np.maximum, values), "The largest."),
    "clip(x, low, high)": (lambda x, low, high: np.clip(x, low, high), "x, kept between low and high."),
    "von_bertalanffy(age, l_infinity, k, t0=)": (von_bertalanffy, "l_infinity (1 - exp(-k (age - t0)))."),
    "beverton_holt(stock, maximum, half_stock)": (beverton_holt, "maximum stock / (half_stock + stock)."),
    "ricker(stock, alpha, beta)": (ricker, "alpha stock exp(-beta stock)."),
    "hockey_stick(stock, maximum, breakpoint)": (hockey_stick, "Rises in a line to maximum at breakpoint."),
    "logistic(x, x50, width)": (logistic, "An ogive: 0.5 at x50, and from 0.25 to 0.75 over width."),
    "bell(x, peak, sd)": (bell, "A normal curve that is 1 at its peak."),
}
