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
    """The grid, zones, ports and maps of a fishery on another grid. Zones keep their area, as shares of
    cells, and a new cell weighs the mean of the old ones under it."""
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

    def averaged(cells: list[int], values: list[float] | None) -> dict[int, float]:
        from scipy.sparse import coo_array

        spots = np.divmod(np.array(cells, dtype=np.int64), old.columns)
        before = coo_array((values or np.ones(len(cells)), spots), shape=(old.rows, old.columns))
        after = (up.T @ before @ across).tocoo()
        return dict(
            sorted(zip((after.row * new.columns + after.col).tolist(), after.data.tolist(), strict=True))
        )

    def moved(cells: list[int], cover: list[float] | None) -> dict[int, float]:
        shares = averaged(cells, cover).items()
        return {cell: 1.0 if share > 1 - SLIVER else share for cell, share in shares if share > SLIVER}

    def move_map(data: dict[str, Any], *place: str) -> None:
        weights, inside = averaged(data["cells"], data["weights"]), moved(data["cells"], None)
        data["cells"] = [cell for cell in weights if cell in inside]
        data["weights"] = [weights[cell] for cell in data["cells"]]
        if not any(data["weights"]):
            lost.append(paths.join(*place))

    zones, ports, lost = [], [], list[str]()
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
    populations, metiers = (
        [each.given() for each in entities] for entities in (fishery.populations, fishery.metiers)
    )
    for population in populations:
        for habitat in population.get("habitat", ()):
            move_map(habitat, "populations", population["name"], "habitat")
    for metier in metiers:
        for season in (each for each in metier.get("seasons", ()) if "effort_map" in each):
            move_map(season["effort_map"], "metiers", metier["name"], "seasons", season["name"], "effort_map")
    if lost:
        raise InputError(Problem(place, "This lies outside the new region.") for place in lost)
    land = (
        {"land": [cell for cell, share in moved(old.land, None).items() if share > 0.5]} if old.land else {}
    )
    entities = {"zones": zones, "ports": ports, "populations": populations, "metiers": metiers}
    return {"grid": new.given() | land} | {name: given or None for name, given in entities.items()}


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
