"""The map of a measure and its effect, as plain shapes that a page and a PDF both draw."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from fisheryapp.maps.coastline import land
from simengine.comparison import figures, maps, places, words
from simengine.comparison.cases import Case
from simengine.mixed.spec import Fishery, Grid
from simengine.request import Array, Indices

WIDTH, HEIGHT = 400, 270
# From much less (orange) to much more (blue), as on the other maps.
COLOURS = ("#993404", "#e08a2e", "#fad7a8", "#c9deed", "#5b9bc8", "#084594")
STEPS = (0.01, 0.1, 0.4)  # where each deeper shade begins, as shares of the largest change
LEAST_VIEW_CELLS = 8

Line = list[tuple[float, float]]  # in the picture, with y downwards


@dataclass(frozen=True)
class Layer:
    colour: str
    lines: list[Line]

    @property
    def path(self) -> str:
        """As SVG path data."""
        return "".join("M" + "L".join(f"{x:.1f},{y:.1f}" for x, y in line) for line in self.lines)


@dataclass(frozen=True)
class Sketch:
    """`fills` are painted in order, and then `closed` is outlined. `legend` has each shade's least change."""

    title: str
    note: str
    fills: list[Layer]
    closed: Layer
    legend: list[tuple[str, str]]
    bar_km: str
    bar_length: float


class _View:
    """A window of the picture's shape on some cells, in longitude and latitude."""

    def __init__(self, grid: Grid, cells: Indices) -> None:
        west, south = grid.corners(cells)
        self.lon = (west.min() + west.max() + grid.cell_width) / 2
        self.lat = (south.min() + south.max() + grid.cell_height) / 2
        self.squeeze = max(math.cos(math.radians(self.lat)), 0.05)
        across = max(
            float(np.ptp(west)) + 3 * grid.cell_width, min(LEAST_VIEW_CELLS, grid.columns) * grid.cell_width
        )
        up = max(
            float(np.ptp(south)) + 3 * grid.cell_height, min(LEAST_VIEW_CELLS, grid.rows) * grid.cell_height
        )
        self.scale = float(min(WIDTH / (across * self.squeeze), HEIGHT / up))  # to a degree of latitude

    @property
    def box(self) -> tuple[float, float, float, float]:
        across, up = WIDTH / self.scale / self.squeeze / 2, HEIGHT / self.scale / 2
        return self.lon - across, max(self.lat - up, -90), self.lon + across, min(self.lat + up, 90)

    def layer(self, colour: str, shape: shapely.Geometry) -> Layer:
        def placed(points: Array) -> Array:
            moved = (points - (self.lon, self.lat)) * (self.squeeze * self.scale, -self.scale)
            return np.asarray(moved + np.array([WIDTH, HEIGHT]) / 2)

        seen = shapely.clip_by_rect(shapely.transform(shape, placed), -2, -2, WIDTH + 2, HEIGHT + 2)
        rings = shapely.get_rings(shapely.get_parts(seen.simplify(0.3)))
        return Layer(colour, [list(ring.coords) for ring in rings])


def sketch_of(baseline: Case, case: Case) -> Sketch | None:
    """Where effort changes or, if it does not, where the catch does. None if there are no places to show."""
    document = case.document
    if not isinstance(document, Fishery) or maps.layout_of(baseline) != maps.layout_of(case):
        return None
    if len({cell for zone in document.zones for cell in zone.cells}) < 2:
        return None
    grid, area = document.grid, places.closed_area(baseline, case)
    period = area.period if area else figures.periods_of([baseline, case])[1]
    for table in ("effort", "catch_weight"):
        usual = places.by_cell(baseline, table, period)
        change = np.nan_to_num(places.by_cell(case, table, period) - usual)
        change[np.abs(change) <= 1e-6 * np.abs(usual)] = 0
        if largest := float(np.abs(change).max()):
            break
    closed = np.flatnonzero(area.cover) if area else np.array([], dtype=int)
    shade = np.sign(change) * np.searchsorted(STEPS, np.abs(change) / (largest or 1), "right")
    chief = np.union1d(closed, np.flatnonzero(np.abs(shade) > (1 if area else 0)))
    fished = np.flatnonzero(usual)
    view = _View(grid, next(each for each in (chief, fished, np.array([0, grid.size - 1])) if len(each)))
    shades = list(zip((-3, -2, -1, 1, 2, 3), COLOURS, strict=True))
    fills = [
        view.layer("#ffffff", _cells(grid, fished)),
        *(view.layer(colour, _cells(grid, np.flatnonzero(shade == step))) for step, colour in shades),
        view.layer("#d9dcd0", land(*view.box)),
    ]
    legend = [
        (colour, f"{'−+'[step > 0]}{words.number(float(f'{STEPS[abs(step) - 1] * largest:.2g}'))}")
        for step, colour in shades
    ]
    what = "effort (standard days a year)" if table == "effort" else "catch (t a year)"
    title = f"Change in {what}, {period.years}" if largest else "Effort and catch change in no cell"
    outlined = (
        f"Outlined: {words.listed([case.shown('zone', name) for name in area.zones])}. " if area else ""
    )
    km = WIDTH / 4 / view.scale * places.KM_PER_DEGREE
    power = 10.0 ** math.floor(math.log10(km))
    bar_km = power * max((each for each in (2, 5) if each * power <= km), default=1)
    return Sketch(
        title,
        f"{outlined}White: fished much as before.",
        [layer for layer in fills if layer.lines],
        view.layer("#000000", _cells(grid, closed)),
        legend if largest else [],
        f"{bar_km:,g} km",
        round(WIDTH / 4 * bar_km / km, 1),
    )


def _cells(grid: Grid, cells: Iterable[int]) -> shapely.Geometry:
    """Merged on whole numbers, which join exactly, and then put in their place."""
    row, column = np.divmod(np.asarray(cells, dtype=int), grid.columns)
    merged = shapely.union_all(shapely.box(column, row, column + 1, row + 1))
    size, origin = (grid.cell_width, grid.cell_height), (grid.west, grid.south)
    return shapely.transform(merged, lambda points: points * size + origin)
