"""The parameters of a calibration, and the scales on which it searches for them."""

import numpy as np
from scipy.stats import qmc

from simengine import randomness
from simengine.errors import InputError, Problem
from simengine.experiments.factors import Catalogue
from simengine.experiments.spec import Calibration
from simengine.request import Array, Mask

# How far a log scale goes when nothing bounds it, as a factor either side of 1 and of the start.
REACH = 1e18
LADDER = 10.0 ** np.arange(-14, 6.5, 0.5)
SCATTERED_STARTS = 32
SCAN_RUNS = 1 + 2 * len(LADDER) + SCATTERED_STARTS


class Unknowns:
    """Arrays over parameters. `own` is the fishery's value or the given start, and NaN if there is none."""

    def __init__(self, spec: Calibration, catalogue: Catalogue) -> None:
        self.paths: list[str] = []
        rows = []
        for given in spec.fit:
            for path in catalogue.paths(given.path):
                least, most = catalogue.limits(path)
                low = least if given.low is None else max(given.low, least)
                high = most if given.high is None else min(given.high, most)
                if low >= high:
                    message = f"The bounds leave no room: it can go from {least:g} to {most:g}."
                    raise InputError(Problem(path, message))
                if given.start is not None and not low <= given.start <= high:
                    raise InputError(Problem(path, f"The start is not between {low:g} and {high:g}."))
                log = given.scale == "log" or (given.scale == "auto" and least >= 0 and most == np.inf)
                if log and (high <= 0 or (given.low or 0) < 0 and low < 0):
                    raise InputError(Problem(path, "A log scale needs bounds of 0 or more."))
                own = catalogue.value(path, spec.cases[0]) if given.start is None else given.start
                self.paths.append(path)
                rows.append((max(low, 0) if log else low, high, np.nan if own is None else own, log))
        self.low, self.high, self.own, logs = np.array(rows, dtype=float).T
        self.log: Mask = logs > 0
        bounded = np.isfinite(self.high - self.low)
        width = np.where(bounded, self.high - self.low, 0)
        usable = np.isfinite(self.own) & (~self.log | (self.own > 0))
        middle = np.where(bounded, self.low, 0) + width / 2
        self.start = np.clip(np.where(usable, self.own, np.where(self.log, 1, middle)), self.low, self.high)
        self._unit = np.where(bounded, width, np.where(self.start != 0, np.abs(self.start), 1))
        # The search's own bounds: finite and above 0 on a log scale.
        self.least = np.where(self.log & (self.low == 0), np.minimum(self.start, 1) / REACH, self.low)
        self.most = np.where(self.log & ~bounded, np.maximum(self.start, 1) * REACH, self.high)

    def scaled(self, values: Array) -> Array:
        return np.where(self.log, np.log(np.where(self.log, values, 1)), values / self._unit)

    def unscaled(self, scaled: Array) -> Array:
        values = np.where(self.log, np.exp(np.where(self.log, scaled, 0)), scaled * self._unit)
        return np.clip(values, self.least, self.most)

    def per_scaled_unit(self, values: Array) -> Array:
        """How fast each value changes along the search's scale."""
        return np.where(self.log, values, self._unit)

    def scan(self, seed: int) -> Array:
        """[run, parameter]: the start, then others that do not trust its order of magnitude."""
        starts = [self.start[None]]
        for base in (self.start, np.ones_like(self.start)):
            starts.append(np.where(self.log, LADDER[:, None] * base, self.start))
        if (boxed := np.isfinite(self.high - self.low) & (~self.log | (self.low > 0))).any():
            sampler = qmc.LatinHypercube(len(boxed), rng=randomness.generator(seed, "calibration"))
            low, high = (self.scaled(np.where(boxed, end, self.start)) for end in (self.least, self.most))
            starts.append(self.unscaled(low + sampler.random(SCATTERED_STARTS) * (high - low)))
        scan = np.clip(np.concatenate(starts), self.least, self.most)
        return scan[np.sort(np.unique(scan, axis=0, return_index=True)[1])]
