"""Where vessels go, and what they catch."""

import math

import numpy as np
from numba import njit

from simengine.models.shadys.spec import Fleet
from simengine.request import Array, Indices


def looks(fleet: Fleet, sea_cells: int) -> float:
    """How many cells, drawn with replacement, lie behind a choice: enough to cover the share searched."""
    if fleet.search == 0:
        return 1
    if fleet.search == 1:
        return math.inf
    own = max(1, round(-sea_cells * math.log1p(-fleet.search)))
    return own * max(1, round(fleet.vessels)) if fleet.sharing else own


def chosen_cells(density: Array, open_cells: Indices, fleet: Fleet, sea_cells: int, luck: Array) -> Indices:
    """The cell of each vessel at sea, from two uniform draws a vessel in `luck` [vessel, 2].

    The best of m random cells has the rank of the greatest of m uniform numbers, which is one such number
    to the power 1/m. So a wide search costs no more than a narrow one.
    """
    if not len(open_cells):
        return open_cells
    if fleet.search == 0:
        return open_cells[(luck[:, 0] * len(open_cells)).astype(np.int64)]
    quantile = (luck[:1, 0] if fleet.sharing else luck[:, 0]) ** (1 / looks(fleet, sea_cells))
    ranks = np.minimum((quantile * len(open_cells)).astype(np.int64), len(open_cells) - 1)
    on_offer = density.ravel()[open_cells]
    ordered = np.sort(on_offer)
    # Only the cells as dense as the poorest choice need ranking.
    candidates = np.flatnonzero(on_offer >= ordered[ranks.min(initial=len(ordered) - 1)])
    ranked = candidates[np.argsort(on_offer[candidates], kind="stable")]
    first, beyond = (np.searchsorted(ordered, ordered[ranks], side=side) for side in ("left", "right"))
    among_equals = first + (luck[: len(ranks), 1] * (beyond - first)).astype(np.int64)
    return np.resize(open_cells[ranked[among_equals - len(ordered)]], len(luck))


@njit(cache=True, nogil=True, error_model="numpy")
def fish_and_die(density: Array, cells: Indices, fishing: float, natural: float) -> float:
    """The catch equation, in place, with mortalities for the whole step and `fishing` for one vessel."""
    numbers = density.reshape(-1)
    vessels = np.zeros(len(numbers), dtype=np.int32)
    for cell in cells:
        vessels[cell] += 1
    catch = 0.0
    alone_total = fishing + natural
    alone_escaping, alone_dying = math.exp(-fishing), -math.expm1(-alone_total)
    for cell in cells:
        effort = fishing * vessels[cell]
        if effort > 0:
            alone = vessels[cell] == 1  # most are, which saves two exponentials
            dying = alone_dying if alone else -math.expm1(-effort - natural)
            catch += numbers[cell] * dying * effort / (effort + natural)
            numbers[cell] *= alone_escaping if alone else math.exp(-effort)
            vessels[cell] = 0
    numbers *= math.exp(-natural)
    return catch
