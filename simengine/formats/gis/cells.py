"""Between polygons and the cells of a grid."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from simengine.errors import InputError
from simengine.geometry.geojson import geometry_from_geojson
from simengine.geometry.shapes import cut_at_180, polygons
from simengine.mixed.spec import Grid, Zone
from simengine.request import Array, Indices

# A smaller share is rounding, left where an edge runs along a grid line.
NEGLIGIBLE = 1e-9


def cover(grid: Grid, geometry: BaseGeometry) -> tuple[Indices, Array]:
    """The cells that a valid geometry touches, in order, and the share of each (in degrees) covered."""
    shares = np.zeros((grid.rows, grid.columns))
    if not geometry.is_empty:
        west, _, east, _ = geometry.bounds
        grid_east = grid.west + grid.columns * grid.cell_width
        for turn in range(math.ceil((grid.west - east) / 360), math.floor((grid_east - west) / 360) + 1):
            _add_shares(shares, grid, geometry, grid.west - 360 * turn)
    shares[shares > 1 - NEGLIGIBLE] = 1
    cells = np.flatnonzero(shares > NEGLIGIBLE)
    return cells, shares.ravel()[cells]


def _add_shares(shares: Array, grid: Grid, geometry: BaseGeometry, grid_west: float) -> None:
    _, south, _, north = geometry.bounds
    for row in _span(south, north, grid.south, grid.cell_height, grid.rows):
        bottom, top = (grid.south + edge * grid.cell_height for edge in (row, row + 1))
        # Cutting out the row first leaves each cell few vertices to meet.
        band = shapely.box(grid_west, bottom, grid_west + grid.columns * grid.cell_width, top)
        strip = shapely.MultiPolygon(polygons(geometry & band))
        if strip.is_empty:
            continue
        columns = _span(strip.bounds[0], strip.bounds[2], grid_west, grid.cell_width, grid.columns)
        left, right = (grid_west + edge * grid.cell_width for edge in (columns, columns + 1))
        boxes = shapely.box(left, bottom, right, top)
        shapely.prepare(strip)
        whole = shapely.covers(strip, boxes)
        partly = ~whole & shapely.intersects(strip, boxes)
        shares[row, columns[whole]] += 1
        areas = shapely.area(shapely.intersection(strip, boxes[partly]))
        shares[row, columns[partly]] += areas / shapely.area(boxes[partly])


def _span(low: float, high: float, origin: float, step: float, count: int) -> Indices:
    return np.arange(max(0, math.floor((low - origin) / step)), min(count, math.ceil((high - origin) / step)))


def cells_outline(grid: Grid, cells: ArrayLike) -> BaseGeometry:
    """The area of whole cells, cut at the 180th meridian."""
    numbers = np.unique(np.asarray(cells, dtype=np.int64))
    if not len(numbers):
        return shapely.MultiPolygon()
    # One box for each run of neighbours in a row, in whole numbers so that they join exactly.
    starts = np.flatnonzero((np.diff(numbers, prepend=-2) != 1) | (numbers % grid.columns == 0))
    row, column = np.divmod(numbers[starts], grid.columns)
    boxes = shapely.box(column, row, column + np.diff(starts, append=len(numbers)), row + 1)
    outline = shapely.simplify(shapely.union_all(boxes), 0)
    outline = shapely.transform(outline, lambda points: points * (grid.cell_width, grid.cell_height))
    # A reader would take a very long edge for one that crosses the 180th meridian.
    return shapely.segmentize(cut_at_180(translate(outline, grid.west, grid.south)), 90)


def zone_outline(grid: Grid, zone: Zone) -> BaseGeometry:
    """The polygon that the zone was drawn as, if it still gives the zone's cells; else those cells."""
    if zone.outline is not None:
        try:
            drawn = geometry_from_geojson(zone.outline)
        except InputError:
            return cells_outline(grid, zone.cells)
        if set(cover(grid, drawn)[0].tolist()) == set(zone.cells):
            return drawn
    return cells_outline(grid, zone.cells)
