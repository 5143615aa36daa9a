"""What the map editor holds, and the zone that it stands for."""

from typing import Annotated, Any, Self

import numpy as np
import shapely
from pydantic import Field, ValidationError
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from simengine.errors import InputError
from simengine.formats import gis
from simengine.geometry.shapes import polygons
from simengine.mixed.fishing.seascape import EARTH_RADIUS_KM
from simengine.mixed.spec import Grid, Zone
from simengine.mixed.spec.space import Cell
from simengine.schema import Spec

Data = dict[str, Any]
Rings = list[list[tuple[float, float]]]


class Sketch(Spec):
    """Painted cells and polygons together make the zone. `erased` cells are cut out of the polygons.

    Longitudes are the grid's own, so they run on past 180.
    """

    painted: list[tuple[Cell, Annotated[float, Field(gt=0, le=1)]]] = []  # with the share of each
    polygons: list[Rings] = []
    erased: list[Cell] = []

    @classmethod
    def read(cls, text: str, grid: Grid) -> Self:
        try:
            sketch = cls.model_validate_json(text or "{}")
        except ValidationError:
            raise InputError("The drawing could not be read. Clear it, and draw it again.") from None
        if any(cell >= grid.size for cell in (*sketch.erased, *dict(sketch.painted))):
            raise InputError("The drawing has cells outside the region, whose grid must have changed.")
        return sketch

    @classmethod
    def of_zone(cls, grid: Grid, zone: Zone) -> Self:
        """As polygons if the zone's outline still gives its cells and their shares."""
        shares = dict(zip(zone.cells, zone.cover or [1.0] * len(zone.cells), strict=True))
        if zone.outline is not None:
            outline = gis.zone_outline(grid, zone)
            cells, cover = gis.cover(grid, outline)
            if np.allclose(cover, [shares.get(cell, 0) for cell in cells.tolist()], atol=1e-6):
                return cls(polygons=rings_on(grid, outline))
        return cls(painted=sorted(shares.items()))

    def outline(self, grid: Grid) -> BaseGeometry:
        if not self.polygons:
            return shapely.MultiPolygon()
        drawn = gis.geometry_from_geojson({"type": "MultiPolygon", "coordinates": self.polygons})
        if not self.erased:
            return drawn
        return shapely.MultiPolygon(polygons(drawn - gis.cells_outline(grid, self.erased)))

    def fields(self, grid: Grid) -> Data:
        """A zone's `cells`, `cover` and `outline`."""
        outline = self.outline(grid)
        if not outline.is_empty and (whole := [cell for cell, share in self.painted if share == 1]):
            outline = shapely.union_all([outline, gis.cells_outline(grid, whole)])
        return zone_fields(grid, outline, dict(self.painted))


def zone_fields(grid: Grid, outline: BaseGeometry, painted: dict[int, float] | None = None) -> Data:
    """A zone's `cells`, `cover` and `outline`, with None for what it does not need."""
    shares = dict(zip(*(each.tolist() for each in gis.cover(grid, outline)), strict=True))
    for cell, share in (painted or {}).items():
        shares[cell] = max(share, shares.get(cell, 0))
    cells = sorted(shares)
    return {
        "cells": cells,
        "cover": [shares[cell] for cell in cells] if min(shares.values(), default=1) < 1 else None,
        "outline": None if outline.is_empty else {"type": "MultiPolygon", "coordinates": _rings(outline)},
    }


def rings_on(grid: Grid, geometry: BaseGeometry) -> list[Any]:
    """Polygons on the grid's turn around the globe, and whole again if the 180th meridian cut them."""
    middle = grid.west + grid.columns * grid.cell_width / 2
    parts = polygons(geometry)
    turns = [round((middle - part.centroid.x) / 360) for part in parts]
    if any(turns):
        moved = [translate(part, 360 * turn) for part, turn in zip(parts, turns, strict=True)]
        geometry = shapely.simplify(shapely.union_all(shapely.make_valid(moved)), 0)
    return _rings(geometry)


def _rings(geometry: BaseGeometry) -> list[Any]:
    return [
        [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(part)]
        for part in polygons(geometry)
    ]


def area_km2(grid: Grid, cells: list[int], cover: list[float] | None) -> float:
    south = np.radians(grid.corners(cells)[1])
    band = np.sin(np.minimum(south + np.radians(grid.cell_height), np.pi / 2)) - np.sin(south)
    return float(EARTH_RADIUS_KM**2 * np.radians(grid.cell_width) * np.sum(band * (cover or 1.0)))
