"""The maps of landings that a fishery keeps, and a run's maps beside them."""

from typing import Any

import numpy as np
import xarray as xr

from simengine import registry, results
from simengine.conditioning.landings.entities import months_of, rounded
from simengine.conditioning.landings.report import misplaced
from simengine.conditioning.landings.rows import Landings
from simengine.errors import InputError
from simengine.formats.gis.ices import RECTANGLES, rectangle_code
from simengine.formats.places import Places, lay
from simengine.formats.places.codes import rectangle_box
from simengine.mixed.spec import Fishery, Grid
from simengine.mixed.spec.evidence import ObservedLandings
from simengine.request import Array, Indices, Margin, RunRequest

MARGIN = Margin("landings_weight", ("population", "cell"))


def observed_landings(landings: Landings, kg: Array) -> list[dict[str, Any]]:
    """For landings [season, stock, cell]. They are kept by rectangle, so they outlast a change of grid."""
    names = np.array(_rectangles_at(landings.grid, landings.cells))
    return [
        {"population": stock, **months_of(season, landings.seasons)}
        | {"kg": dict(zip(names[own > 0].tolist(), rounded(own[own > 0]), strict=True))}
        for number, stock in enumerate(landings.stocks)
        for season, own in enumerate(kg[:, number])
        if own.any()
    ]


def _rectangles_at(grid: Grid, cells: Indices) -> list[str]:
    """The rectangle at the middle of each cell, or "" outside the ICES area."""
    west, south = grid.corners(cells)
    column = np.floor((west + grid.cell_width / 2 - RECTANGLES.west) % 360 / RECTANGLES.cell_width)
    row = np.floor((south + grid.cell_height / 2 - RECTANGLES.south) / RECTANGLES.cell_height)
    inside = (column < RECTANGLES.columns) & (row >= 0) & (row < RECTANGLES.rows)
    numbers = (row * RECTANGLES.columns + column).astype(np.int64).tolist()
    return [rectangle_code(number) if known else "" for number, known in zip(numbers, inside, strict=True)]


def observed_and_simulated(fishery: Fishery, result: xr.Dataset | None = None) -> dict[str, Any]:
    """Year 1's landings in tonnes by cell, as JSON. Without a result that has MARGIN, the year is run.

    Each of the `maps` is of one population, in the whole year or in one season, with a value for each of the
    `cells`. A population that the fishery no longer has, by that name, is listed as `missing`.
    """
    if not fishery.observed_landings:
        raise InputError("This fishery has no observed landings. It was not built from a table of them.")
    if result is None:
        result = registry.simulate(fishery, RunRequest(years=1, margins=(MARGIN,)))
    table = results.query(result, MARGIN.table, ["population", "time", "cell"])
    if table.sizes["time"] < 12:
        raise InputError("The run is shorter than a year, so its landings cannot be set beside a year's.")
    stocks = table["population"].values.tolist()
    simulated = np.zeros((len(stocks), 12, fishery.grid.size))
    simulated[:, :, table["cell"].values] = table.values[:, :12] / 1000

    pairs = []
    kept = dict.fromkeys(each.population for each in fishery.observed_landings)
    for stock in (name for name in kept if name in stocks):
        own = simulated[stocks.index(stock)]
        seasons = [each for each in fishery.observed_landings if each.population == stock]
        observed = [_on_grid(each, fishery.grid) for each in seasons]
        pairs.append((stock, 1, 12, np.sum(observed, axis=0), own.sum(axis=0)))
        pairs += [
            (stock, each.first_month, each.last_month, tonnes, own[np.array(each.months) - 1].sum(axis=0))
            for each, tonnes in zip(seasons, observed, strict=True)
            if len(each.months) < 12
        ]
    cells = np.flatnonzero(sum((seen + made for *_, seen, made in pairs), np.zeros(fishery.grid.size)))
    return {
        "year": fishery.start_year or 1,
        "cells": cells.tolist(),
        "rectangles": _rectangles_at(fishery.grid, cells),
        "missing": [name for name in kept if name not in stocks],
        "maps": [
            {
                "population": stock,
                "first_month": first,
                "last_month": last,
                "observed": seen[cells].tolist(),
                "simulated": made[cells].tolist(),
                "observed_tonnes": float(seen.sum()),
                "simulated_tonnes": float(made.sum()),
                "misplaced": misplaced(made, seen),
            }
            for stock, first, last, seen, made in pairs
        ],
    }


def _on_grid(observed: ObservedLandings, grid: Grid) -> Array:
    boxes = np.array([rectangle_box(code) or (np.nan,) * 4 for code in observed.kg]).reshape(-1, 4)
    laying = lay(Places("shape", list(observed.kg), boxes), grid.model_copy(update={"land": []}))
    return np.asarray(np.array(list(observed.kg.values())) @ laying.shares / 1000)
