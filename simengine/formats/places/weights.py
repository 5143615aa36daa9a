"""One column of a file of values by place, as the amount in each cell of a grid."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from simengine.errors import InputError, Problem, in_file
from simengine.formats.places.laying import LeftOut, lay
from simengine.formats.places.read import read_records
from simengine.formats.places.records import Places, Records, amount_text, counted, key_of
from simengine.formats.tables import TableOptions
from simengine.formats.tables.sheet import listed, quoted
from simengine.formats.tables.spelling import folded
from simengine.mixed.spec import Grid
from simengine.mixed.spec.maps import CellWeights
from simengine.request import Array

# Numbers that label a row, and are no amount.
_LABELS = re.compile(r"year|yr|quarter|qtr|month|(?:object|f|g|ogcf)?id|(?:mid)?(?:lat|lon)\w*|shape\w+|x")
EFFORT_NAMES = (
    "(?:tot|total)?fishingh(?:ours?|rs)?",
    "(?:tot|total)?(?:fishing|fish)?days",
    "daysatsea|totseadays",
    "hours",
    r"\w*effort\w*",
    r"\w*(?:days|hours)\w*",
)
_USUAL_AMOUNTS = (*EFFORT_NAMES, "value|amount|weight", r"\w*(?:landings|catch|tonnes|weight|wght)\w*")
# Adding up over these is seldom meant.
_SEPARATE = ("year|yr", "species|stock")


@dataclass(frozen=True)
class PlacedValues:
    """A file's amounts on a grid. `total` is the sum of the `weights` and of what is `left_out`.

    `column` is the one that was read, of the `columns` that could have been. It is None if there were
    none, and rows were counted. `notes` are sentences on what was assumed or left out.
    """

    cells: list[int]
    weights: list[float]
    columns: list[str]
    column: str | None
    total: float
    left_out: list[LeftOut]
    notes: list[str]

    @property
    def map(self) -> CellWeights:
        """As a métier's `effort_map` or a population's `habitat` takes it."""
        return CellWeights(cells=self.cells, weights=self.weights)


def weights_from(
    name: str,
    content: bytes,
    grid: Grid,
    column: str | None = None,
    *,
    where: Mapping[str, str] | None = None,
    options: TableOptions | None = None,
    crs: str | None = None,
) -> PlacedValues:
    """Lay a file's column on a grid by area. `where` keeps only the rows with some values in some columns."""
    records = read_records(content, name, options, crs)
    notes = list(records.sheet.warnings)
    columns = amount_columns(records)
    column = records.column(column) if column else _default_column(records, columns, notes)
    amounts = np.ones(len(records.rows)) if column is None else records.amounts(column)
    kept = _rows_where(records, where or {})
    amounts = np.where(kept, amounts, 0.0)
    notes += records.missing_note(column or "", amounts) + _summed_notes(records, kept)

    by_place = np.bincount(records.place_of_row, np.nan_to_num(amounts), len(records.places.names)).astype(
        float
    )
    total = float(by_place.sum())
    if not 0 < total < np.inf:
        raise InputError(f"{quoted(column or '')} adds up to {total:g}, so it makes no map.", name)
    with in_file(name):
        laying = lay(records.places, grid)
    by_cell = by_place @ laying.shares
    left_out = laying.left_out(by_place)
    notes += [Problem("", each.sentence(records.places.kind, total)) for each in left_out]
    cells = np.flatnonzero(by_cell)
    if not len(cells):
        raise InputError([Problem("", _nothing_on_grid(records.places, grid, total)), *notes], name)
    notes += _sparse_points_note(records.places, grid)
    weights = by_cell[cells].tolist()
    return PlacedValues(cells.tolist(), weights, columns, column, total, left_out, list(map(str, notes)))


def amount_columns(records: Records) -> list[str]:
    return [name for name in records.numeric_columns if not _LABELS.fullmatch(key_of(name))]


def _default_column(records: Records, columns: list[str], notes: list[Problem]) -> str | None:
    if not columns:
        notes.append(Problem("", "No column holds amounts, so each row or shape counts as 1."))
        return None
    column = records.named(_USUAL_AMOUNTS, columns) or columns[-1]
    if len(columns) > 1:
        others = ", ".join(name for name in columns if name != column)
        notes.append(Problem("", f"The column {quoted(column)} was read. The others are: {others}."))
    return column


def _rows_where(records: Records, where: Mapping[str, str]) -> Array:
    kept = np.ones(len(records.rows), dtype=bool)
    for name, value in where.items():
        texts = records.texts(name)
        alike = {text for text in set(texts) if folded(text) == folded(str(value))}
        if not alike:
            message = (
                f"No row has {quoted(str(value))} as its {name}. There are: {listed(sorted(set(texts)))}."
            )
            raise InputError(message, records.source)
        kept &= [text in alike for text in texts]
    return kept


def _summed_notes(records: Records, kept: Array) -> list[Problem]:
    notes = []
    for name in filter(None, (records.named([usual]) for usual in _SEPARATE)):
        values = sorted({text for text, keep in zip(records.texts(name), kept, strict=True) if keep})
        if len(values) > 1:
            summed = f"{counted(len(values), 'value')} of {quoted(name)}"
            notes.append(Problem("", f"The map adds up {summed}: {listed(values)}."))
    return notes


def _nothing_on_grid(places: Places, grid: Grid, total: float) -> str:
    message = f"None of the {amount_text(total)} is at sea on the grid, which runs from "
    message += f"{grid.west:g} to {grid.east:g}°E and {grid.south:g} to {grid.north:g}°N."
    known = places.boxes[~np.isnan(places.boxes).any(axis=1)]
    if len(known):
        (west, south), (east, north) = known[:, :2].min(axis=0), known[:, 2:].max(axis=0)
        message += f" The places lie within {west:g} to {east:g}°E and {south:g} to {north:g}°N."
    return message


def _sparse_points_note(places: Places, grid: Grid) -> list[Problem]:
    """The centres of a coarser grid's cells leave holes in ours."""
    if places.kind != "position":
        return []
    for degrees, step in ((places.boxes[:, 0], grid.cell_width), (places.boxes[:, 1], grid.cell_height)):
        gaps = np.diff(np.unique(degrees[~np.isnan(degrees)]))
        if len(gaps) > 1 and gaps.min() > 1.001 * step and np.allclose(gaps, gaps.min(), rtol=0.01):
            message = (
                f"The positions are {gaps.min():g}° apart, and cells {step:g}°, so the cells between them "
                "get nothing. If each stands for an area, give c-squares, rectangles or polygons."
            )
            return [Problem("", message)]
    return []
