"""A table's cells, with the place that each came from."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from simengine.errors import MAX_PROBLEMS, InputError, Problem
from simengine.formats.tables.numbers import is_unknown, readings

MAX_BYTES = 100 * 2**20
MAX_CELLS = 5_000_000
# Spreadsheets pad rows with empty cells. These are not held, but they take time to read.
MAX_PADDED_CELLS = 20_000_000
# How far down a header may be.
MAX_TITLE_ROWS = 50


class Row(NamedTuple):
    """`cells` are trimmed, and the last is not empty."""

    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    def place(self, column: int) -> str:
        return f"line {self.line}, column {column + 1}"

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class Axis(NamedTuple):
    """One axis of a semantic matrix. `kind` is ISIS-Fish's name for what it runs over, such as "Strategy"."""

    line: int
    kind: str
    labels: list[str]


class SemanticMatrix(NamedTuple):
    """`entries` are by their position along each axis. Those that are absent are 0."""

    axes: list[Axis]
    entries: dict[tuple[int, ...], float]


class LowestoftHeader(NamedTuple):
    """What a Lowestoft file says of itself. `content_code` is 2 for catch numbers, 5 for M, and so on."""

    title: str
    content_code: int


@dataclass
class Sheet:
    """The rows that are not empty. Readers add to `warnings` what they assumed or left out.

    `decimal` is the mark that the user named; `point_is_decimal` says that the format implies a point.
    `one_column` is the other reading of text such as "0,5", whose commas may not be separators.
    `semantic` is the matrix that the rows were made from, if the file was one.
    `lowestoft` is the header of the Lowestoft file that they were made from.
    """

    rows: list[Row]
    source: str = ""
    decimal: str | None = None
    point_is_decimal: bool = False
    one_column: list[Row] | None = None
    warnings: list[Problem] = field(default_factory=list)
    semantic: SemanticMatrix | None = None
    lowestoft: LowestoftHeader | None = None

    def error(self, place: str, message: str) -> InputError:
        return InputError(Problem(place, message), self.source)

    def numbers(self, spots: Sequence[tuple[Row, int]], blank: float | None = None) -> list[float]:
        """The values at (row, column) spots. Together they settle whether 1,234 is above or below 2."""
        options = [readings(row.at(column)) for row, column in spots]
        shown = _marks_shown(options)
        decimal = self.decimal or (min(shown) if len(shown) == 1 else None)
        values: list[float] = []
        problems: list[Problem] = []
        for (row, column), found in zip(spots, options, strict=True):
            if decimal in found:
                values.append(found[decimal])
            elif found and self.point_is_decimal and not shown and "," not in row.at(column):
                values.append(found["."])
            elif len(set(found.values())) == 1 and not self.decimal:
                values.append(next(iter(found.values())))
            elif blank is not None and not row.at(column):
                values.append(blank)
            else:
                problems.append(Problem(row.place(column), self._fault(row.at(column), found)))
            if len(problems) == MAX_PROBLEMS:
                break
        if problems:
            raise InputError(problems, self.source)
        return values

    def numbers_or_unknown(self, spots: Sequence[tuple[Row, int]]) -> list[float]:
        """As `numbers`, with NaN for cells that are empty or say NA."""
        unknown = [is_unknown(row.at(column)) for row, column in spots]
        known = iter(self.numbers([spot for spot, absent in zip(spots, unknown, strict=True) if not absent]))
        return [math.nan if absent else next(known) for absent in unknown]

    def _fault(self, text: str, found: dict[str, float]) -> str:
        if not text:
            return "This cell is empty; it needs a number."
        if not found:
            return f"{quoted(text)} is not a number."
        if self.decimal:
            return f"{quoted(text)} is not a number with the decimal mark '{self.decimal}'."
        return _ambiguous(text, found)


def decimal_mark_shown(spots: Iterable[tuple[Row, int]]) -> str | None:
    """The mark of the cells that can be read in one way only, if they agree."""
    shown = _marks_shown(readings(row.at(column)) for row, column in spots)
    return shown.pop() if len(shown) == 1 else None


def _marks_shown(options: Iterable[dict[str, float]]) -> set[str]:
    return {mark for found in options if len(found) == 1 for mark in found}


def _ambiguous(text: str, found: dict[str, float]) -> str:
    small, large = sorted(found.values(), key=abs)
    return (
        f"{quoted(text)} may mean {small:g} or {large:g}. "
        f"Name the decimal mark, or write it as {text}0 for the first or {large:g} for the second."
    )


def quoted(text: str) -> str:
    return repr(str(text) if len(text) <= 120 else text[:117] + "...")


def listed(names: Sequence[object]) -> str:
    return ", ".join(map(str, names if len(names) <= 6 else [*names[:4], "...", names[-1]]))


def trimmed(line: int, cells: list[str]) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    return Row(line, cells)


def check_line_count(text: str) -> None:
    if text.count("\n") > MAX_CELLS:
        raise InputError(f"The table is too large; the limit is {MAX_CELLS:,} lines.")


def too_much_padding() -> InputError:
    return InputError(f"The table is too large; with its empty cells, the limit is {MAX_PADDED_CELLS:,}.")


def too_many_cells(source: str = "") -> InputError:
    return InputError(f"The table is too large; the limit is {MAX_CELLS:,} cells.", source)
