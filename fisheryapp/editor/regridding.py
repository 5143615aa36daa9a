"""Cells are numbered within their grid, so a new grid needs new numbers for the same places."""

from typing import Any

import numpy as np
from pydantic import ValidationError

from simengine import paths
from simengine.documents import problems_of
from simengine.errors import InputError, Problem
from simengine.mixed.spec import Fishery, Grid
from simengine.request import Array
from simengine.schema import Document

SLIVER = 1e-6  # a share of a cell that is only rounding


def regrid(fishery: Document, given: Any) -> dict[str, Any]:
    """The grid, zones and ports of a fishery on another grid. Zones keep their area, as shares of cells."""
    assert isinstance(fishery, Fishery)
    try:
        old, new = fishery.grid, Grid.model_validate(given)
    except ValidationError as error:
        found = problems_of(error, given, Grid)
        raise InputError(Problem(f"/grid{each.place}", each.message) for each in found) from None
    # The same meridian may be written 360° apart.
    west = old.west + 360 * round((_middle(new) - _middle(old)) / 360)
    across = _overlaps(west, old.cell_width, old.columns, new.west, new.cell_width, new.columns)
    up = _overlaps(old.south, old.cell_height, old.rows, new.south, new.cell_height, new.rows)

    def moved(cells: list[int], cover: list[float] | None) -> dict[int, float]:
        from scipy.sparse import coo_array

        spots = np.divmod(np.array(cells, dtype=np.int64), old.columns)
        before = coo_array((cover or np.ones(len(cells)), spots), shape=(old.rows, old.columns))
        after = (up.T @ before @ across).tocoo()
        shares = zip((after.row * new.columns + after.col).tolist(), after.data.tolist(), strict=True)
        return {
            cell: 1.0 if share > 1 - SLIVER else share for cell, share in sorted(shares) if share > SLIVER
        }

    zones, ports, lost = [], [], []
    for zone in fishery.zones:
        shares = moved(zone.cells, zone.cover)
        data = {name: value for name, value in zone.given().items() if name != "cover"}
        partly = {"cover": list(shares.values())} if any(share < 1 for share in shares.values()) else {}
        zones.append(data | {"cells": list(shares)} | partly)
        if zone.cells and not shares:
            lost.append(paths.join("zones", zone.name))
    for port in fishery.ports:
        if shares := moved([port.cell], None):
            ports.append(port.given() | {"cell": max(shares, key=shares.__getitem__)})
        else:
            lost.append(paths.join("ports", port.name))
    if lost:
        raise InputError(Problem(place, "This lies outside the new region.") for place in lost)
    land = (
        {"land": [cell for cell, share in moved(old.land, None).items() if share > 0.5]} if old.land else {}
    )
    return {"grid": new.given() | land, "zones": zones or None, "ports": ports or None}


def _middle(grid: Grid) -> float:
    return grid.west + grid.columns * grid.cell_width / 2


def _overlaps(
    start: float, step: float, count: int, new_start: float, new_step: float, new_count: int
) -> Any:
    """Sparse [old, new]: the share of each new interval that each old one covers."""
    from scipy.sparse import csr_array

    old_edges: Array = start + step * np.arange(count + 1.0)
    new_edges: Array = new_start + new_step * np.arange(new_count + 1.0)
    edges = np.union1d(old_edges, new_edges)
    middles = (edges[1:] + edges[:-1]) / 2
    old, new = np.searchsorted(old_edges, middles) - 1, np.searchsorted(new_edges, middles) - 1
    inside = (old >= 0) & (old < count) & (new >= 0) & (new < new_count)
    return csr_array(
        (np.diff(edges)[inside] / new_step, (old[inside], new[inside])), shape=(count, new_count)
    )
