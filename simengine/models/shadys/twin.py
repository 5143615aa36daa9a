"""The kernels again, in NumPy and SciPy's banded solver, for tests and benchmarks to compare against."""

import numpy as np
from scipy.linalg import solve_banded

from simengine.request import Array, Indices, Mask


def moved(
    density: Array,
    altitude: Array,
    sea: Mask,
    diffusion: float,
    crowding: float,
    exponent: float,
    years: float,
) -> Array:
    def along_rows(density: Array, altitude: Array, sea: Mask) -> Array:
        """All rows make one banded system, with no flux from the end of one to the start of the next."""
        passable = years * (sea[:, :-1] & sea[:, 1:])
        spreading = diffusion + crowding * exponent * (0.5 * (density[:, :-1] + density[:, 1:])) ** exponent
        downhill = altitude[:, :-1] - altitude[:, 1:]
        forward = passable * (spreading + np.maximum(downhill, 0))
        backward = passable * (spreading + np.maximum(-downhill, 0))
        bands = np.zeros((3, *density.shape))
        bands[0, :, 1:], bands[2, :, :-1] = -backward, -forward
        bands[1] = 1 - bands[0] - bands[2]
        solved = solve_banded(
            (1, 1), bands.reshape(3, -1), density.ravel(), overwrite_ab=True, check_finite=False
        )
        return solved.reshape(density.shape)

    across = along_rows(density, altitude, sea)
    return along_rows(across.T.copy(), altitude.T.copy(), sea.T.copy()).T.copy()


def fish_and_die(density: Array, cells: Indices, fishing: float, natural: float) -> float:
    effort = fishing * np.bincount(cells, minlength=density.size).reshape(density.shape)
    total = effort + natural
    fished_share = np.divide(effort, total, out=np.zeros_like(total), where=total > 0)
    catch = float((density * fished_share * -np.expm1(-total)).sum())
    density *= np.exp(-total)
    return catch
