"""How well observations determine fitted parameters, from the Jacobian of the errors at the fit."""

from typing import NamedTuple

import numpy as np

from simengine.request import Array, Mask

# A change of one unit on the search's scale that moves the errors by less than this goes unseen.
UNSEEN = 1e-5
# Effects that are alike to within this share of their size cannot be told apart by finite differences.
ALIKE = 1e-4
# A parameter takes part in a combination if its squared weight there is above this.
TAKES_PART = 1e-3


class Precision(NamedTuple):
    """`standard_errors` is [parameter], on the search's scale; `correlations` is [parameter, parameter]."""

    standard_errors: Array
    correlations: Array


def unseen(jacobian: Array) -> Mask:
    """Parameters that can change, alone or with others, and hardly move the errors."""
    strengths, directions = _directions(jacobian)
    return _taking_part(directions[strengths <= UNSEEN * strengths.max(initial=1.0)])


def confounded(jacobian: Array) -> Mask:
    """Parameters whose effect others can undo, however small those others are at the fit."""
    strengths, directions = _directions(jacobian / _sizes(jacobian))
    has_effect = np.linalg.norm(jacobian, axis=0) > UNSEEN
    return _taking_part(directions[strengths <= ALIKE]) & has_effect


def precision(jacobian: Array, errors: Array, other_estimates: int) -> Precision:
    """The usual estimate for least squares: covariance s² (JᵀJ)⁻¹, where s² is RSS / degrees of freedom.

    `other_estimates` counts what was fitted besides, such as the factor of an index. Standard errors are NaN
    with no degree of freedom. The values for unseen or confounded parameters mean nothing.
    """
    sizes = _sizes(jacobian)
    strengths, directions = _directions(jacobian / sizes)
    seen = strengths > ALIKE
    root = directions[seen] / strengths[seen, None] / sizes
    inverse = root.T @ root
    spreads = np.sqrt(np.diag(inverse))
    freedom = len(errors) - int(seen.sum()) - other_estimates
    residual_sd = np.sqrt(errors @ errors / freedom) if freedom > 0 else np.nan
    with np.errstate(invalid="ignore"):
        return Precision(residual_sd * spreads, np.clip(inverse / np.outer(spreads, spreads), -1, 1))


def _sizes(jacobian: Array) -> Array:
    """Of each parameter's effect. One that is only rounding error is infinite, so that dividing drops it."""
    sizes = np.linalg.norm(jacobian, axis=0)
    return np.where(sizes > UNSEEN, sizes, np.inf)


def _directions(jacobian: Array) -> tuple[Array, Array]:
    """As many combinations of the parameters as there are parameters, and how far each moves the errors."""
    count = jacobian.shape[1]
    if not jacobian.size:
        return np.zeros(count), np.eye(count)
    _, strengths, directions = np.linalg.svd(np.linalg.qr(jacobian, mode="r"))
    return np.pad(strengths, (0, count - len(strengths))), directions


def _taking_part(directions: Array) -> Mask:
    return np.asarray((directions**2).sum(axis=0) > TAKES_PART)
