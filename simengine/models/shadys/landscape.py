"""The bottom, the temperature and the reserve. Maps are [row, column], with row 0 at the bottom."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from simengine.models.shadys.spec import Patches, Shadys
from simengine.randomness import generator
from simengine.request import Array, Indices, Mask

PATCH_SIDE = 0.4  # as a share of the distance between patches


def patchwork(patches: Patches, rows: int, columns: int) -> Array:
    """How poor the bottom is, from 0 to 1."""
    across = 2 ** (patches.fragmentation - 1)
    margin = (1 - PATCH_SIDE) / 2
    shifts = generator(patches.layout, "patches").uniform(-margin, margin, (across, across, 2))
    poor = np.zeros((rows, columns))
    for place in np.ndindex(across, across):
        corner = np.array(place) + margin + patches.irregularity * shifts[place]
        edges = np.array([corner, corner + PATCH_SIDE]) * (rows, columns) / across
        # A patch takes the cells whose centres it covers.
        (bottom, left), (top, right) = np.ceil(np.round(edges - 0.5, 9)).astype(int)
        poor[bottom:top, left:right] = 1
    poor = ndimage.uniform_filter(poor, 2 * patches.ecotone + 1).round(12)
    return poor if patches.connective else 1 - poor


@dataclass(frozen=True, eq=False)
class Closure:
    closed: Mask
    open_cells: Indices
    edge: Mask  # the open cells near a closed one


class Landscape:
    """What the structural fields of a document fix for all its runs."""

    def __init__(self, document: Shadys) -> None:
        if document.habitat.grid is None:
            bottom = patchwork(document.habitat.patches, document.rows, document.columns)
        else:
            bottom = np.array(document.habitat.grid, dtype=float)[::-1]
        self.sea: Mask = np.ascontiguousarray(~np.isnan(bottom))
        self.bottom: Array = np.where(self.sea, bottom, 0)
        self._north = (np.arange(document.rows) - (document.rows - 1) / 2)[:, None]
        east = np.arange(document.columns) - (document.columns - 1) / 2
        is_disc = document.reserve.shape == "disc"
        distance = self._north**2 + east**2 if is_disc else np.maximum(abs(self._north), abs(east))
        nearest = np.argsort(distance, axis=None, kind="stable")
        self._from_centre = nearest[self.sea.ravel()[nearest]]
        self.sea_cells = len(self._from_centre)

    def altitude(self, document: Shadys, time: float) -> Array:
        """The paper's biotic affinity at `time` years: fish flow downhill, so low is good."""
        heat = document.temperature
        degrees = heat.mean + heat.gradient * self._north - heat.amplitude * np.cos(2 * np.pi * time)
        return heat.attraction * (degrees - heat.optimum) ** 2 + document.habitat.avoidance * self.bottom

    def recruits(self, document: Shadys) -> Array:
        """In proportion to how far a cell lies below the worst; evenly if none does."""
        altitude = self.altitude(document, 0)
        depth = np.where(self.sea, altitude[self.sea].max() - altitude, 0)
        weights = depth if depth.any() else self.sea.astype(float)
        return weights * (document.cohort.recruits_per_cell * self.sea_cells / weights.sum())

    def closure(self, document: Shadys) -> Closure:
        reserve = document.reserve
        closed = np.zeros(self.sea.shape, dtype=bool)
        closed.flat[self._from_centre[: round(reserve.share * self.sea_cells)]] = True
        closed.flat[reserve.cells] = True
        closed &= self.sea
        fishable = self.sea & ~closed
        near = closed.any() and ndimage.distance_transform_edt(~closed) <= reserve.edge_width
        return Closure(closed, np.flatnonzero(fishable), fishable & near)
