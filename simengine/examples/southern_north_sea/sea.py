"""The grid and its coast, and the smooth shapes from which the maps are made. Arrays are [cell]."""

from typing import Any

import numpy as np

from simengine.request import Array, Mask

NAME = "Southern North Sea"
WEST, SOUTH, EAST, NORTH = 0, 51, 9, 56
CELL_WIDTH, CELL_HEIGHT = 0.5, 0.25  # a quarter of an ICES rectangle
KM_PER_DEGREE = 111.2

# North is up. `#` is mostly land in GSHHG, and `o` is cut off by the grid: the Wash and the IJsselmeer.
_CHART = """
................##
................##
.................#
.................#
.................#
..................
..................
..................
..................
..............##.#
............######
#..........#######
o##.......o#######
###......#o#######
###......#########
###......#########
##......##########
##.....###########
##.....###########
###..#############
"""
_MARKS = np.array([list(row) for row in reversed(_CHART.split())])
IS_LAND, IS_OPEN_SEA = (_MARKS.ravel() == mark for mark in "#.")
_ROW, _COLUMN = np.divmod(np.arange(_MARKS.size), _MARKS.shape[1])
LONGITUDE, LATITUDE = WEST + (_COLUMN + 0.5) * CELL_WIDTH, SOUTH + (_ROW + 0.5) * CELL_HEIGHT


def km_from(longitude: float, latitude: float) -> Array:
    eastward = (LONGITUDE - longitude) * np.cos(np.radians((LATITUDE + latitude) / 2))
    return np.asarray(KM_PER_DEGREE * np.hypot(eastward, LATITUDE - latitude))


# From centre to centre, so it is about 30 in a cell that touches the shore.
KM_FROM_LAND: Array = np.min(
    [km_from(LONGITUDE[cell], LATITUDE[cell]) for cell in np.flatnonzero(IS_LAND)], axis=0
)


def around(longitude: float, latitude: float, km: float) -> Array:
    """A bell, which is 1 at a place and 0.6 at that distance from it."""
    return np.exp(-((km_from(longitude, latitude) / km) ** 2) / 2)


def inshore(km: float) -> Array:
    """1 along the shore, and a third at that distance further out."""
    return np.asarray(np.exp(-np.maximum(KM_FROM_LAND - 35, 0) / km))


def nearest_cell(longitude: float, latitude: float) -> int:
    return int(np.where(IS_OPEN_SEA, km_from(longitude, latitude), np.inf).argmin())


def grid() -> dict[str, Any]:
    edges = {"west": WEST, "south": SOUTH, "east": EAST, "north": NORTH}
    return edges | {
        "cell_width": CELL_WIDTH,
        "cell_height": CELL_HEIGHT,
        "land": np.flatnonzero(IS_LAND).tolist(),
    }


def zone(name: str, cells: Mask, description: str = "") -> dict[str, Any]:
    described = {"description": description} if description else {}
    return {"name": name, **described, "cells": np.flatnonzero(cells & IS_OPEN_SEA).tolist()}


def cell_weights(weights: Array, cells: Mask = IS_OPEN_SEA) -> dict[str, Any]:
    """A map, in per cent of its best cell."""
    kept = np.flatnonzero(cells & IS_OPEN_SEA)
    return {"cells": kept.tolist(), "weights": (100 * weights[kept] / weights[kept].max()).round(1).tolist()}
