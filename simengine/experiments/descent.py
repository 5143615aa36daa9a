"""The way down to a calibration's best fit. A step is one batch: a point, and a nudge of each parameter."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import least_squares

from simengine.experiments.precision import Precision, confounded, precision, unseen
from simengine.experiments.unknowns import Unknowns
from simengine.request import Array, Mask

NUDGE = 1e-6
EXACT = 1e-9  # the search stops once all errors are below this
STALLED = 1e-7  # or once a step gains less than this share of the cost
MET = 1e-6
SETTINGS_ASIDE = 5
# Below this effect on the errors, a nudge in proportion to a parameter shows mostly rounding error.
FAINT = 1e-2

ErrorsAt = Callable[[Array], Array]


class _Solved(Exception):
    pass


def cost_of(errors: Array) -> Array:
    """[run]: infinite for a run that failed."""
    return np.nan_to_num((errors**2).sum(axis=-1), nan=np.inf, posinf=np.inf)


class Descent:
    """Holds the best point so far, on the search's scale, with its errors and Jacobian."""

    def __init__(self, unknowns: Unknowns, errors_at: ErrorsAt, start: Array) -> None:
        self._unknowns, self._errors_at = unknowns, errors_at
        self._low, self._high = unknowns.scaled(unknowns.least), unknowns.scaled(unknowns.most)
        self.active: Mask = np.ones(len(start), dtype=bool)
        self.point = unknowns.scaled(start)
        self.errors, self.jacobian = self._probe(self.point)
        # What nothing depends on is not searched for, and what depends on nothing cannot hide progress.
        self.active = (self.jacobian != 0).any(axis=0)
        self._reached = (self.jacobian != 0).any(axis=1)
        self.iterations, self.converged = 0, True

    def _probe(self, point: Array) -> tuple[Array, Array]:
        which = np.flatnonzero(self.active)
        nudge = np.minimum(NUDGE, (self._high - self._low) / 2)
        nudge = np.where(point + nudge > self._high, -nudge, nudge)[which]
        points = np.tile(point, (1 + len(which), 1))
        points[1 + np.arange(len(which)), which] += nudge
        errors = self._errors_at(self._unknowns.unscaled(points))
        jacobian = np.zeros((errors.shape[1], len(point)))
        jacobian[:, which] = np.nan_to_num((errors[1:] - errors[0]).T / nudge, posinf=0, neginf=0)
        return errors[0], jacobian

    def descend(self, max_iterations: int) -> None:
        """Least squares; then, if the parameters are enough to meet every observation, meet all that can be.

        One catch that is larger than its stock can give would otherwise pull its neighbours off theirs.
        """
        if not self.active.any():
            return
        self._least_squares(max_iterations)
        if self.active.sum() < self._reached.sum() or not self.converged:
            return
        plain = self.point, self.errors, self.jacobian, self._reached
        for _ in range(SETTINGS_ASIDE):
            misses = np.abs(self.errors) * self._reached
            rest = self._reached & (misses < misses.max() / 2)
            if misses.max() < MET or 2 * rest.sum() <= plain[3].sum() or self.iterations >= max_iterations:
                break
            self._reached = rest
            self._least_squares(max_iterations - self.iterations)
        if np.abs(self.errors).sum() >= np.abs(plain[1]).sum():
            self.point, self.errors, self.jacobian, self._reached = plain
            self.converged = True

    def out_of_reach(self, errors: Array) -> Mask:
        return ~self._reached & (np.abs(errors) >= MET)

    def _least_squares(self, max_iterations: int) -> None:
        active, origin = self.active, self.point.copy()
        # SciPy sizes its first step by the distance from 0, so it starts at 1 in every coordinate.
        shift = origin[active] - 1
        probed = {np.ones(len(shift)).tobytes(): (self.errors, self.jacobian)}

        def probe(x: Array) -> tuple[Array, Array]:
            if np.abs(self.errors[self._reached]).max() < EXACT:
                raise _Solved
            if x.tobytes() not in probed:
                point = origin.copy()
                point[active] = x + shift
                probed.clear()
                errors, jacobian = probed[x.tobytes()] = self._probe(point)
                self.iterations += 1
                if cost_of(errors[self._reached]) < cost_of(self.errors[self._reached]):
                    self.point, self.errors, self.jacobian = point, errors, jacobian
            return probed[x.tobytes()]

        self.converged = True
        with suppress(_Solved):
            found = least_squares(
                lambda x: probe(x)[0][self._reached],
                np.ones(len(shift)),
                lambda x: probe(x)[1][np.ix_(self._reached, active)],
                (np.minimum(self._low[active] - shift, 1), np.maximum(self._high[active] - shift, 1)),
                ftol=STALLED,
                xtol=1e-12,
                gtol=1e-14,
                max_nfev=max_iterations,
            )
            self.converged = found.status > 0

    def tidied(self) -> Array:
        """The best values. A search only nears its bounds, so try each; and put back what has no effect."""
        unknowns = self._unknowns
        values = unknowns.unscaled(self.point)
        downhill = np.where((self.errors * self._reached) @ self.jacobian > 0, unknowns.low, unknowns.high)
        other = np.where(self.active, downhill, np.clip(unknowns.own, unknowns.low, unknowns.high))
        which = np.flatnonzero(np.isfinite(other) & (other != values))
        if not len(which):
            return values
        each = np.tile(values, (len(which), 1))
        each[np.arange(len(which)), which] = other[which]
        cost = cost_of(self.errors[self._reached])
        errors = self._errors_at(each)
        harmless = cost_of(errors[:, ~self._reached]) <= cost_of(self.errors[~self._reached]) * (1 + MET)
        costs = cost_of(errors[:, self._reached])
        better = which[harmless & np.where(self.active[which], costs < cost, costs <= cost)]
        if not len(better):
            return values
        together = values.copy()
        together[better] = other[better]
        holds = cost_of(self._errors_at(together[None]))[0] <= cost_of(self.errors) * (1 + MET)
        return together if holds else values

    def at_bounds(self, values: Array) -> tuple[Mask, Mask]:
        point = self._unknowns.scaled(np.clip(values, self._unknowns.least, self._unknowns.most))
        return point - self._low < NUDGE, self._high - point < NUDGE

    def unidentified(self, free: Mask) -> Mask:
        """Free parameters whose effect on the errors is nil, or can be undone by the others."""
        found = np.zeros(len(free), dtype=bool)
        found[free & self.active] = unseen(self.jacobian[:, free & self.active])
        # A search along a ridge may end at a bound, which then only seems to fix the other parameters.
        found[self.active] |= confounded(self._sharpened_jacobian()[:, self.active])
        return found & free

    def _sharpened_jacobian(self) -> Array:
        """With each faint effect measured by a larger nudge: as if the parameter were the size of its start,
        or large enough for its effect to show."""
        unknowns = self._unknowns
        values, effects = unknowns.unscaled(self.point), np.linalg.norm(self.jacobian, axis=0)
        which = np.flatnonzero(self.active & unknowns.log & (effects < FAINT))
        jacobian = self.jacobian.copy()
        if len(which) and self.active.sum() > 1:
            sizes = np.maximum(unknowns.start, values * FAINT / np.maximum(effects, NUDGE * FAINT))
            points = np.tile(values, (len(which), 1))
            points[np.arange(len(which)), which] += NUDGE * sizes[which]
            changes = self._errors_at(np.minimum(points, unknowns.most)) - self.errors
            jacobian[:, which] = np.nan_to_num(changes.T / NUDGE, posinf=0, neginf=0)
        return jacobian

    def precision(self, free: Mask, indices: list[slice]) -> Precision:
        """Of the `free` parameters, with the rest held. `indices` are the series that have a factor."""
        factors = sum(bool(self._reached[part].any()) for part in indices)
        return precision(self.jacobian[np.ix_(self._reached, free)], self.errors[self._reached], factors)
