"""A small map of a fishery, as SVG: the coast, the ports, and where its vessels usually fish."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import groupby

import numpy as np
import shapely

from fisheryapp.fisheries.models.snapshot import document_of
from fisheryapp.maps.fishing import ALL_YEAR, footprint_of
from simengine.errors import InputError
from simengine.geometry.coastline import land
from simengine.mixed import spec as mixed
from simengine.request import Array

WIDTH, HEIGHT = 400, 220
MARGIN = 1.12
MOST_CELLS_ACROSS = 100  # a finer grid is drawn in blocks
SHADES = ("#c9dff0", "#9cc4e3", "#6aa2d1", "#3b7ab8", "#17508c")
CACHED_THUMBNAILS = 128


class _View:
    """Degrees to pixels, with a box in the middle and shapes true at its latitude."""

    def __init__(self, west: float, south: float, east: float, north: float) -> None:
        self.middle = np.array([west + east, south + north]) / 2
        narrowing = max(math.cos(math.radians(self.middle[1])), 0.1)
        per_degree = min(WIDTH / ((east - west) * narrowing), HEIGHT / (north - south)) / MARGIN
        self.scale = np.array([per_degree * narrowing, -per_degree])

    def pixels(self, degrees: Array) -> Array:
        return np.asarray((degrees - self.middle) * self.scale + (WIDTH / 2, HEIGHT / 2))

    def bounds(self) -> tuple[float, float, float, float]:
        (x, y), (across, up) = self.middle, np.abs((WIDTH, HEIGHT) / self.scale) * 0.51
        return x - min(across, 180), max(y - up, -90), x + min(across, 180), min(y + up, 90)


@lru_cache(CACHED_THUMBNAILS)
def thumbnail(digest: str) -> str:
    fishery = document_of(digest)
    assert isinstance(fishery, mixed.Fishery)
    grid, values = fishery.grid, _shading(fishery, digest)
    shown = np.flatnonzero(values) if values.any() else [0, grid.size - 1]
    x, y = grid.corners(shown)
    view = _View(x.min(), y.min(), x.max() + grid.cell_width, y.max() + grid.cell_height)
    parts = [
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#e9f2f5"/>',
        *_cells(grid, values, view),
        f'<path d="{_coast(view)}" fill="#e9e4d4" fill-opacity=".9" stroke="#a79f86" stroke-width=".6"/>',
        *_ports(fishery, view),
    ]
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}">{"".join(parts)}</svg>'


def _shading(fishery: mixed.Fishery, digest: str) -> Array:
    """[cell]: days at sea or, while nobody fishes, the number of zones."""
    with suppress(InputError):
        if (days := np.nan_to_num(footprint_of(digest, "").days_by_cell(ALL_YEAR))).any():
            return days
    cells = np.array([cell for zone in fishery.zones for cell in zone.cells], dtype=int)
    return np.bincount(cells, minlength=fishery.grid.size).astype(float)


def _cells(grid: mixed.Grid, values: Array, view: _View) -> Iterator[str]:
    block = -(-max(grid.rows, grid.columns) // MOST_CELLS_ACROSS)
    by_row = values.reshape(grid.rows, grid.columns)
    for axis, size in enumerate(by_row.shape):
        by_row = np.maximum.reduceat(by_row, np.arange(0, size, block), axis)
    levels = np.ceil(len(SHADES) * np.sqrt(by_row / (by_row.max() or 1))).astype(int)
    steps: dict[int, list[str]] = {}
    for row, own in enumerate(levels.tolist()):
        column = 0
        for level, alike in groupby(own):
            length = len(list(alike))
            steps.setdefault(level, []).append(f"M{column} {row}h{length}v1h-{length}z")
            column += length
    left, bottom = view.pixels(np.array([grid.west, grid.south]))
    across, up = view.scale * (grid.cell_width, grid.cell_height) * block
    to_pixels = f"matrix({across:.5g} 0 0 {up:.5g} {left:.2f} {bottom:.2f})"
    yield f'<g transform="{to_pixels}" shape-rendering="crispEdges">'
    for level in sorted(steps.keys() - {0}):
        yield f'<path d="{"".join(steps[level])}" fill="{SHADES[level - 1]}"/>'
    yield "</g>"


def _coast(view: _View) -> str:
    shores = shapely.get_parts(shapely.transform(land(*view.bounds()), view.pixels))
    visible = shapely.simplify(shores[shapely.area(shores) > 1], 0.4)
    rings = (shapely.get_coordinates(shore.exterior) for shore in visible)
    return "".join("M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in ring) + "z" for ring in rings)


def _ports(fishery: mixed.Fishery, view: _View) -> Iterator[str]:
    grid = fishery.grid
    corners = np.column_stack(grid.corners([port.cell for port in fishery.ports]))
    for x, y in view.pixels(corners + (grid.cell_width / 2, grid.cell_height / 2)):
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="#0f3441" stroke="#fff"/>'
