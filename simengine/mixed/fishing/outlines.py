"""The shapes of the parts of cells that zones cover, so that zones which share a cell overlap as drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simengine.errors import InputError
from simengine.mixed.spec import Grid, Zone

# An outline stands for a zone in a cell only if it gives the zone's cover there, which may be rounded.
COVER_TOLERANCE = 5e-3


def parts_in_shared_cells(grid: Grid, zones: Sequence[Zone]) -> dict[str, dict[int, Any]]:
    """By zone and cell: the zone's part of the cell as a shape in the unit square, wherever two or more
    zones with outlines cover part of that cell."""
    covers = {
        zone.name: {cell: share for cell, share in zip(zone.cells, zone.cover, strict=True) if share < 1}
        for zone in zones
        if zone.cover and zone.outline is not None
    }
    if len(covers) < 2:
        return {}
    cells, counts = np.unique([cell for own in covers.values() for cell in own], return_counts=True)
    shared = set(cells[counts > 1].tolist())
    return {
        zone.name: _parts(grid, zone, own)
        for zone in zones
        if (own := {cell: share for cell, share in covers.get(zone.name, {}).items() if cell in shared})
    }


def _parts(grid: Grid, zone: Zone, cover: dict[int, float]) -> dict[int, Any]:
    import shapely

    from simengine.geometry.geojson import geometry_from_geojson
    from simengine.geometry.shapes import polygons

    try:
        outline = geometry_from_geojson(zone.outline)
    except InputError:
        return {}
    size, parts = np.array([grid.cell_width, grid.cell_height]), {}
    for (cell, share), west, south in zip(cover.items(), *grid.corners(list(cover)), strict=True):
        pieces = []
        # An outline is cut at the 180th meridian, and a grid may run on past it.
        for left in (west - 360, west, west + 360):
            corner = np.array([left, south])
            for piece in polygons(outline & shapely.box(*corner, *(corner + size))):
                pieces.append(
                    shapely.transform(piece, lambda points, corner=corner: (points - corner) / size)
                )
        part = shapely.union_all(shapely.make_valid(pieces))
        if abs(part.area - share) <= COVER_TOLERANCE:
            parts[cell] = part
    return parts
