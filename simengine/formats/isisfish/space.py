"""The grid, zones and ports."""

import math

from pydantic import ValidationError

from simengine.documents import problems_of
from simengine.errors import InputError, Problem
from simengine.formats.isisfish.archive import DUMP
from simengine.formats.isisfish.database import Row
from simengine.formats.isisfish.region import Data, Region, description, given
from simengine.mixed.spec import Grid, Zone

_BOUNDS = {
    **{"west": "MINLONGITUDE", "south": "MINLATITUDE", "east": "MAXLONGITUDE", "north": "MAXLATITUDE"},
    **{"cell_width": "CELLLENGTHLONGITUDE", "cell_height": "CELLLENGTHLATITUDE"},
}
# In cells. ISIS-Fish adds up its coordinates in single precision.
_DRIFT = 0.05


def space(region: Region, header: Row) -> Data:
    grid, cells = _grid(region, header)
    zones = []
    for row in region.database.all("ZONE"):
        name = region.names["ZONE"][row.id]
        ids = {link.text("CELL") for link in region.database.where("CELL_ZONE", "ZONE", row)}
        if not ids <= cells.keys():
            region.note(("zones", name, "cells"), "Cells that no longer exist are left out.")
        indices = sorted({cells[each] for each in ids if each in cells})
        zones.append(given(Zone, {"name": name, "description": description(row), "cells": indices}))
    ports = []
    for row in region.database.all("PORT"):
        if (cell := cells.get(row.text("CELL"))) is None:
            name = region.names["PORT"].pop(row.id)
            region.note(("ports",), f"The port '{name}' has no cell, and is left out.")
            continue
        ports.append({"name": region.names["PORT"][row.id], "cell": cell})
        if text := description(row):
            ports[-1]["description"] = text
    return {"grid": grid, "zones": zones, "ports": ports}


def _grid(region: Region, header: Row) -> tuple[Data, dict[str, int]]:
    """The grid, and each cell's index by id."""
    for column in _BOUNDS.values():
        if not header.text(column):
            raise header.refusal(column, "The region's grid needs this value.")
    grid: Data = {field: header.finite(column) for field, column in _BOUNDS.items()}
    width, height = grid["cell_width"], grid["cell_height"]
    for field in ("cell_width", "cell_height"):
        if not 1e-6 <= grid[field] <= 180:
            raise header.refusal(_BOUNDS[field], f"{grid[field]:g} degrees cannot be the size of a cell.")
    for field in ("west", "south", "east", "north"):
        if abs(grid[field]) > 360:
            raise header.refusal(_BOUNDS[field], f"{grid[field]:g} degrees is not on Earth.")

    rows, spots = region.database.all("CELL"), {}
    wraps = grid["east"] < grid["west"]
    for row in rows:
        if not row.text("LONGITUDE") or not row.text("LATITUDE"):
            raise row.refusal(
                "LATITUDE" if row.text("LONGITUDE") else "LONGITUDE", "A cell needs this value."
            )
        east, north = row.finite("LONGITUDE") - grid["west"], row.finite("LATITUDE") - grid["south"]
        if max(abs(east), abs(north)) > 720:
            raise row.refusal("LATITUDE" if abs(north) > 720 else "LONGITUDE", "This cell is not on Earth.")
        x, y = (east + 360 if wraps and east < -width else east) / width, north / height
        spots[row.id] = math.floor(x + _DRIFT), math.floor(y + _DRIFT)
        if max(abs(x - round(x)), abs(y - round(y))) > _DRIFT:
            region.note(
                ("grid",), "Some cells lie off the grid's lines; each became the cell that holds its corner."
            )
    if len(set(spots.values())) < len(spots):
        region.note(("grid",), "Some cells lie on the same spot, and became one.")

    shape = _checked(grid)
    xs, ys = [0, *(x for x, _ in spots.values())], [0, *(y for _, y in spots.values())]
    left, bottom = min(xs), min(ys)
    if left < 0 or bottom < 0 or max(xs) >= shape.columns or max(ys) >= shape.rows:
        region.note(("grid",), "Some cells lie outside the region's bounds, which were widened to hold them.")
        grid["east"] = grid["west"] + max(max(xs) + 1, shape.columns) * width
        grid["north"] = grid["south"] + max(max(ys) + 1, shape.rows) * height
        grid["west"] += left * width
        grid["south"] += bottom * height
        shape = _checked(grid)
    columns = shape.columns
    cells = {cell: (y - bottom) * columns + x - left for cell, (x, y) in spots.items()}
    return given(Grid, {**grid, "land": sorted({cells[row.id] for row in rows if row.flag("LAND")})}), cells


def _checked(grid: Data) -> Grid:
    try:
        return Grid(**grid)
    except ValidationError as error:
        problems = problems_of(error, grid, Grid)
        place = f"{DUMP}, table FISHERYREGION"
        raise InputError(
            Problem(f"{place} {each.place}".strip(), each.message) for each in problems
        ) from None
