"""Advection and density-dependent diffusion: the paper's equation 6, as fluxes between cells.

Each step is backward Euler along the rows, then along the columns, with upwind advection. What leaves a
cell enters its neighbour, and every term of the elimination is positive, so for any step length numbers are
conserved and never negative. No fish crosses a coast or the edge of the grid.
"""

import numpy as np
from numba import njit

from simengine.request import Array, Mask


@njit(cache=True, nogil=True, error_model="numpy")
def _sweep(
    density: Array,
    altitude: Array,
    sea: Mask,
    diffusion: float,
    crowding: float,
    exponent: float,
    years: float,
) -> None:
    """Solve along axis 0 in place. All lines advance together, so the inner loops are vectorised."""
    length, lines = density.shape
    inflow = np.empty((length, lines))  # the share of the next cell's solution that enters this one
    diffusivity = np.empty(lines)
    arriving = np.zeros(lines)
    # The pivot less its outflow to the next cell. Carrying it avoids the usual subtraction, which cancels.
    kept = np.ones(lines)
    for i in range(length - 1):
        here, ahead, low, high = density[i], density[i + 1], altitude[i], altitude[i + 1]
        wet, wet_ahead, entering = sea[i], sea[i + 1], inflow[i]
        for j in range(lines):
            diffusivity[j] = 0.5 * (here[j] + ahead[j])
        if exponent != 1:
            for j in range(lines):
                diffusivity[j] **= exponent
        for j in range(lines):
            passable = years * (wet[j] & wet_ahead[j])
            spreading = diffusion + crowding * exponent * diffusivity[j]
            forward = passable * (spreading + max(low[j] - high[j], 0.0))
            backward = passable * (spreading + max(high[j] - low[j], 0.0))
            inverse = 1 / (kept[j] + forward)
            solved = (here[j] + arriving[j]) * inverse
            here[j], entering[j] = solved, backward * inverse
            arriving[j] = forward * solved
            kept[j] = 1 + kept[j] * backward * inverse
    density[-1] = (density[-1] + arriving) / kept
    for i in range(length - 2, -1, -1):
        here, ahead, entering = density[i], density[i + 1], inflow[i]
        for j in range(lines):
            here[j] += entering[j] * ahead[j]


def moved(
    density: Array,
    altitude: Array,
    sea: Mask,
    diffusion: float,
    crowding: float,
    exponent: float,
    years: float,
) -> Array:
    """The density [row, column] after a step of `years`."""
    rates = float(diffusion), float(crowding), float(exponent), float(years)
    across = density.T.copy()
    _sweep(across, altitude.T.copy(), sea.T.copy(), *rates)
    density = across.T.copy()
    _sweep(density, altitude, sea, *rates)
    return density
