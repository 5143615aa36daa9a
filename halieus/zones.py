"""A zone's cells, from an area as people give one."""

from collections.abc import Mapping
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from halieus.arguments import file_name, plain
from halieus.inputs import is_file
from halieus.notices import warn
from simengine.errors import InputError
from simengine.files import read_file
from simengine.formats import gis
from simengine.mixed.spec import Grid


def cells_under(grid: Grid, area: Any, crs: str | None) -> dict[str, Any]:
    """The `cells` that an area touches, with their `cover` if some are not whole."""
    cells, shares = gis.cover(grid, _geometry(area, crs))
    if not len(cells):
        bounds = f"{grid.west:g} to {grid.east:g}°E and {grid.south:g} to {grid.north:g}°N"
        raise InputError(f"This area touches no cell of the grid, which runs from {bounds}.")
    return {"cells": cells.tolist()} | ({"cover": shares.tolist()} if shares.min() < 1 else {})


def _geometry(area: Any, crs: str | None) -> BaseGeometry:
    if is_file(area):
        name = file_name(area, "area")
        drawing = gis.read_shapes(read_file(name), name, crs=crs)
        for warning in drawing.warnings:
            warn(f"{name}: {warning}")
        return drawing.union
    if crs is not None:
        raise InputError("'crs' is for a GIS file. Give any other area in degrees of longitude and latitude.")
    shape = plain(getattr(area, "__geo_interface__", area))
    if not isinstance(shape, Mapping):
        shape = plain(shapely.box(*_box(shape)).__geo_interface__)
    return gis.geometry_from_geojson(shape)


def _box(bounds: Any) -> list[float]:
    is_four_numbers = (
        isinstance(bounds, list) and [type(each) in (int, float) for each in bounds] == [True] * 4
    )
    if not is_four_numbers or not (bounds[0] < bounds[2] and bounds[1] < bounds[3]):
        raise InputError("An area is a GIS file, a polygon, or a box (west, south, east, north) in degrees.")
    return list(bounds)
