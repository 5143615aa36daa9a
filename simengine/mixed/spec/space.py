"""The grid, and the places on it."""

import math
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from simengine.request import Array
from simengine.schema import Entity, Spec, field

MAX_CELLS = 1_000_000
EARTH_RADIUS_KM = 6378.388
KM_PER_DEGREE = EARTH_RADIUS_KM * math.pi / 180

# Cells count from 0 at the south-west corner, eastwards along each row, then northwards.
Cell = Annotated[int, Field(ge=0)]


class Grid(Spec):
    west: float = field(..., "Western edge.", unit="°E", ge=-360, le=360)
    south: float = field(..., "Southern edge.", unit="°N", ge=-90, le=90)
    east: float = field(
        ..., "Eastern edge; less than west across the 180th meridian.", unit="°E", ge=-360, le=360
    )
    north: float = field(..., "Northern edge.", unit="°N", ge=-90, le=90)
    cell_width: float = field(..., "A cell's extent in longitude.", unit="°", ge=1e-6, le=360)
    cell_height: float = field(..., "A cell's extent in latitude.", unit="°", ge=1e-6, le=180)
    land: list[Cell] = field([], "Cells that are land. They are drawn as such; zones decide where fish are.")

    @model_validator(mode="after")
    def _has_a_usable_size(self) -> Self:
        if self.north <= self.south or self.east == self.west:
            raise ValueError("The region has no area: north must be above south, and east differ from west.")
        if self.size > MAX_CELLS:
            raise ValueError(f"The grid has {self.size:,} cells; the limit is {MAX_CELLS:,}.")
        return self

    @property
    def columns(self) -> int:
        return _cells_across((self.east - self.west) % 360 or 360, self.cell_width)

    @property
    def rows(self) -> int:
        return _cells_across(self.north - self.south, self.cell_height)

    @property
    def size(self) -> int:
        return self.columns * self.rows

    def corners(self, cells: ArrayLike) -> tuple[Array, Array]:
        """Longitude and latitude of south-west corners. Longitudes run on past 180."""
        row, column = np.divmod(np.asarray(cells, dtype=np.int64), self.columns)
        return self.west + column * float(self.cell_width), self.south + row * float(self.cell_height)


def _cells_across(extent: float, step: float) -> int:
    # ISIS-Fish stores single-precision bounds, so a whole number of cells can look a little more.
    return max(1, math.ceil(extent / step - 1e-3))


class Zone(Entity):
    cells: list[Cell] = field([], "The cells of the zone.")
    cover: list[Annotated[float, Field(gt=0, le=1)]] | None = field(
        None, "For each cell, the share of it that the zone covers. Empty means whole cells.", advanced=True
    )
    outline: dict[str, Any] | None = field(
        None, "The GeoJSON polygon that the cells were taken from, kept for redrawing.", advanced=True
    )


class Port(Entity):
    cell: Cell = field(..., "The cell that trips start from.")
