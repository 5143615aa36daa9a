"""Sharing places among the cells of a grid, by area on the globe."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from shapely.geometry.base import BaseGeometry

from simengine.errors import InputError
from simengine.formats.gis import cells_outline, cover
from simengine.formats.places.records import Places, amount_text, counted
from simengine.formats.tables.sheet import listed
from simengine.geometry.coastline import are_inland
from simengine.mixed.spec import Grid
from simengine.request import Array, Indices

MAX_PIECES = 20_000_000
# An edge this near to a grid line, in degrees, is on it. ISIS-Fish's bounds have single precision.
_SNAP = 1e-5
_REASONS = {"unknown": "not known", "land": "on land", "off_grid": "off the grid"}

Pieces = tuple[Indices, Indices, Array]  # place, cell, and the share of the place that lies in the cell


@dataclass(frozen=True)
class LeftOut:
    """What was not laid on the grid for one `reason`: unknown, land or off_grid. The largest comes first."""

    reason: str
    places: list[str]
    amount: float

    def sentence(self, kind: str, total: float, unit: str = "") -> str:
        amount = f"{amount_text(self.amount)}{unit} ({100 * self.amount / total:.2g}%)"
        where = f"{counted(len(self.places), kind)} {_REASONS[self.reason]}"
        return f"Left out: {amount} in {where}: {listed(self.places)}."


@dataclass(frozen=True)
class Laying:
    """`shares` is place by cell. With the shares that are `lost`, by reason, each place adds up to 1."""

    places: Places
    shares: sparse.csr_array
    lost: dict[str, Array]

    def left_out(self, amounts: Array) -> list[LeftOut]:
        """The losses, given each place's amount."""
        found = []
        for reason, shares in self.lost.items():
            lost = amounts * shares
            order = np.argsort(-lost, kind="stable")[: np.count_nonzero(lost)]
            if len(order):
                found.append(LeftOut(reason, [self.places.names[each] for each in order], float(lost.sum())))
        return found


def lay(places: Places, grid: Grid) -> Laying:
    """A place that is partly on land cells goes to its sea cells. One that has none is lost to the land."""
    count = len(places.names)
    unknown = np.isnan(places.boxes).any(axis=1)
    inland = np.zeros(count, dtype=bool)
    if places.kind == "rectangle":
        inland[~unknown] = are_inland(places.boxes[~unknown])
    is_box = ~unknown & ~inland
    is_box[list(places.outlines)] = False
    pieces = [_box_pieces(np.flatnonzero(is_box), places.boxes[is_box], grid)]
    if places.outlines:
        region = cells_outline(grid, np.arange(grid.size))
        pieces += [_outline_pieces(*each, grid, region) for each in places.outlines.items()]
    place, cell, share = map(np.concatenate, zip(*pieces, strict=True))

    on_grid = np.bincount(place, share, count)
    at_sea = ~np.isin(cell, grid.land)
    place, cell, share = place[at_sea], cell[at_sea], share[at_sea]
    on_sea = np.bincount(place, share, count)
    shares = sparse.csr_array((share * (on_grid[place] / on_sea[place]), (place, cell)), (count, grid.size))
    off_grid = np.where(unknown | inland | (on_grid > 1 - 1e-9), 0.0, 1 - on_grid)
    lost = {"unknown": unknown * 1.0, "land": inland + on_grid * (on_sea == 0), "off_grid": off_grid}
    return Laying(places, shares, lost)


def _box_pieces(numbers: Indices, boxes: Array, grid: Grid) -> Pieces:
    west, south, east, north = boxes.T
    start = (west - grid.west + _SNAP) % 360 - _SNAP
    # A box may reach the grid from the west, which is the far end of the turn around the globe.
    crosses = np.flatnonzero(start + east - west > 360)
    box = np.concatenate([np.arange(len(boxes)), crosses])
    start = np.concatenate([start, start[crosses] - 360])
    left, right = _in_cells(start, start + (east - west)[box], grid.cell_width, grid.columns)
    bottom, top = _in_cells(south[box] - grid.south, north[box] - grid.south, grid.cell_height, grid.rows)
    first_column, columns = _span(left, right, grid.columns)
    first_row, rows = _span(bottom, top, grid.rows)
    sizes = columns * rows
    if sizes.sum() > MAX_PIECES:
        raise InputError("These places cover too many cells. Use a coarser grid, or fewer places.")
    piece = np.repeat(np.arange(len(box)), sizes)
    row, column = np.divmod(np.arange(len(piece)) - (np.cumsum(sizes) - sizes)[piece], columns[piece])
    row, column = row + first_row[piece], column + first_column[piece]

    def sine(rows_up: Array) -> Array:
        return np.asarray(np.sin(np.radians(grid.south + rows_up * grid.cell_height)))

    left, right, bottom, top = left[piece], right[piece], bottom[piece], top[piece]
    across = _share(np.minimum(right, column + 1) - np.maximum(left, column), right - left)
    up = _share(sine(np.minimum(top, row + 1)) - sine(np.maximum(bottom, row)), sine(top) - sine(bottom))
    return numbers[box[piece]], row * grid.columns + column, across * up


def _in_cells(low: Array, high: Array, step: float, count: int) -> tuple[Array, Array]:
    """Two edges, from degrees past the grid's edge to cells past it."""
    tolerance = min(_SNAP / step, 1e-3)
    low, high = (
        np.where(np.abs(edge - edge.round()) < tolerance, edge.round(), edge)
        for edge in (low / step, high / step)
    )
    on_far_edge = (low == count) & (high == count)
    return low - on_far_edge / 2, high - on_far_edge / 2


def _span(low: Array, high: Array, count: int) -> tuple[Indices, Indices]:
    """The first row or column that is touched, and how many are. A point touches one."""
    first = np.floor(low)
    end = np.maximum(np.ceil(high), first + 1)
    first, end = first.clip(0, count).astype(np.int64), end.clip(0, count).astype(np.int64)
    return first, end - first


def _share(part: Array, whole: Array) -> Array:
    return np.asarray(np.divide(part, whole, out=np.ones(len(whole)), where=whole > 0))


def _outline_pieces(number: int, outline: BaseGeometry, grid: Grid, region: BaseGeometry) -> Pieces:
    cells, covered = cover(grid, outline)
    if not len(cells):  # off the grid, or a speck within one cell
        point = outline.representative_point()
        return _box_pieces(np.array([number]), np.array([point.bounds]), grid)
    middles = grid.corners(cells)[1] + grid.cell_height / 2
    areas = covered * np.cos(np.radians(middles))
    outside = _area(outline - region) / _area(outline)
    return np.full(len(cells), number), cells, areas / areas.sum() * (1 - outside)


def _area(geometry: BaseGeometry) -> float:
    """In proportion to the area on the globe."""
    flattened = shapely.transform(
        shapely.segmentize(geometry, 0.1),
        lambda points: np.column_stack([points[:, 0], np.sin(np.radians(points[:, 1]))]),
    )
    return float(flattened.area)
