"""A grid of numbers, read against the labels that it should have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from simengine.errors import MAX_PROBLEMS, InputError, Problem, did_you_mean
from simengine.formats.tables.ages import is_age_heading
from simengine.formats.tables.labels import Labels, folded
from simengine.formats.tables.layout import (
    first_column,
    holds_remarks,
    is_prose,
    left_out,
    without_footnotes,
    without_title,
)
from simengine.formats.tables.numbers import is_number
from simengine.formats.tables.read import TableOptions, read_sheet
from simengine.formats.tables.sheet import (
    MAX_CELLS,
    MAX_TITLE_ROWS,
    Row,
    Sheet,
    listed,
    quoted,
    too_many_cells,
)
from simengine.request import Array

# For each row or column of the file, the text that may be its label and the place of that text.
_Cells = dict[int, tuple[str, str]]
_TOTALS = ("all", "total", "totals", "sum", "grand total")


@dataclass(frozen=True, eq=False)
class Matrix:
    """`values` is [row, column], in the order of the expected labels. `warnings` say what was assumed."""

    values: Array
    transposed: bool
    warnings: list[Problem]


@dataclass(frozen=True)
class _Axis:
    """One direction of the file: for each expected label, the index of its row or column."""

    indices: list[int]
    matched: int
    problems: list[Problem]
    warnings: list[Problem]


@dataclass(frozen=True)
class _Reading:
    body: list[Row]
    down: _Axis
    across: _Axis
    transposed: bool
    warnings: list[Problem]

    @property
    def problems(self) -> list[Problem]:
        return self.across.problems + self.down.problems


def read_matrix(
    content: bytes | str | Sheet,
    rows: Sequence[object],
    columns: Sequence[object],
    source: str = "",
    options: TableOptions | None = None,
    *,
    blank: float | None = None,
) -> Matrix:
    """Labels are matched by name, either way round. An axis without labels is read in order, if it fits.

    Empty cells are errors, unless `blank` gives their value.
    """
    sheet = read_sheet(content, source, options)
    down, across = Labels(rows), Labels(columns)
    table = _table(sheet, sheet.rows, down, across)
    readings = list(_readings(sheet, table, down, across))
    if sheet.one_column and 1 in (len(down), len(across)) and not _mostly_text(table[0].cells[1:]):
        column = _readings(sheet, _table(sheet, sheet.one_column, down, across), down, across)
        fitting = [each for each in column if not each.problems]
        if fitting and not all(each.problems for each in readings):
            row = next(row for row in table if len(row.cells) > 1)
            message = (
                f"{quoted(','.join(row.cells))} may be one number or two cells. "
                "Add a header, or name the separator: ';' for one number, ',' for two cells."
            )
            raise sheet.error(f"line {row.line}", message)
        readings += fitting
    best = max(readings, key=lambda each: (not each.problems, each.down.matched + each.across.matched))
    if best.problems:
        raise InputError(best.problems[:MAX_PROBLEMS], sheet.source)
    spots = [(best.body[row], column) for row in best.down.indices for column in best.across.indices]
    values = np.reshape(sheet.numbers(spots, blank), (len(best.down.indices), len(best.across.indices)))
    warnings = [*sheet.warnings, *best.warnings, *best.across.warnings, *best.down.warnings]
    return Matrix(values.T if best.transposed else values, best.transposed, list(dict.fromkeys(warnings)))


def _table(sheet: Sheet, rows: list[Row], down: Labels, across: Labels) -> list[Row]:
    def is_name(text: str) -> bool:
        return not is_number(text) and (down.find(text) is not None or across.find(text) is not None)

    for start, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if any(map(is_name, row.filled[1:])) and not any(map(is_number, row.filled[1:])):
            rows = rows[start:]
            break
        if is_number(row.filled[0]) or is_name(row.filled[0]):
            break
    rows = without_title(rows, is_name)
    if len(rows) > 1 and len(rows[1].filled) > 1:
        rows = without_footnotes(sheet, rows, lambda row: is_prose(row) and not is_name(row.filled[0]))
    return rows


def _readings(sheet: Sheet, table: list[Row], rows: Labels, columns: Labels) -> Iterator[_Reading]:
    """Each way to lay the expected labels over the table, the most natural first."""
    left, top = first_column(table), table[0]
    filled = range(left, max(len(row.cells) for row in table))
    if len(table) * len(filled) > MAX_CELLS:
        raise too_many_cells(sheet.source)
    # Text can only be a label, whereas numbers may be labels or values.
    named = _mostly_text(top.cells[left + 1 :] or top.cells[left:])
    strangers = [
        column
        for column in filled[1:]
        if named and rows.find(top.at(column)) is None and columns.find(top.at(column)) is None
    ]
    remarks = {column for column in strangers if holds_remarks(table[1:], column)}
    # A column headed "age" holds the labels, even where row numbers or values would also fit them.
    age_columns = [column for column in (left, *strangers) if named and is_age_heading(top.at(column))]
    is_expected = any(
        labels.find(top.at(each)) is not None for each in age_columns for labels in (rows, columns)
    )
    is_aligned = len(top.cells) > filled[-1]
    sides = age_columns if age_columns and is_aligned and not is_expected else [None, left, *strangers[:3]]
    for transposed, has_header, side in product((False, True), [True] if named else [False, True], sides):
        down, across = (columns, rows) if transposed else (rows, columns)
        body = table[has_header:]
        if side is None and len(filled) > 1 and _mostly_text([row.at(left) for row in body]):
            continue
        if transposed and not has_header and side is None and 1 not in (len(rows), len(columns)):
            continue
        # R writes no corner cell, so its header is one cell short.
        short = len(top.cells) == filled[-1] and across.find(top.at(left)) is not None
        shift = int(short and side == left)
        unread = set() if shift else remarks - {side}
        heads = {
            column: (top.at(column - shift), top.place(column - shift))
            for column in filled
            if column != side and column not in unread
        }
        labels = {index: (row.at(side or left), row.place(side or left)) for index, row in enumerate(body)}
        yield _Reading(
            body,
            (_in_order if side is None else _by_name)(labels, down, "row"),
            (_by_name if has_header else _in_order)(heads, across, "column"),
            transposed,
            [left_out(top, column) for column in sorted(unread) if top.at(column)],
        )


def _mostly_text(cells: list[str]) -> bool:
    return sum(bool(cell) and not is_number(cell) for cell in cells) > len(cells) / 2


def _in_order(by_index: _Cells, labels: Labels, kind: str) -> _Axis:
    cells = list(by_index.values())
    problems, warnings = [], []
    if len(cells) != len(labels):
        expected = f"needs {len(labels)} ({listed(labels.names)})"
        problems.append(
            Problem(
                "", f"The table has {len(cells)} {kind}{'s' * (len(cells) != 1)} of numbers, but {expected}."
            )
        )
    elif len(labels) > 3 and [labels.find(text) for text, _ in cells] == list(range(len(labels))):
        message = f"These look like the {kind} labels, which leaves too few numbers. Label both directions."
        problems.append(Problem(cells[0][1], message))
    elif len(labels) > 1:
        warnings.append(Problem("", f"The {kind}s have no labels, and were read as {listed(labels.names)}."))
    return _Axis(list(by_index), 0, problems, warnings)


def _by_name(by_index: _Cells, labels: Labels, kind: str) -> _Axis:
    cells = list(by_index.values())
    if len(cells) == len(labels) == 1 and labels.find(cells[0][0]) is None and not is_number(cells[0][0]):
        text, place = cells[0]
        return _Axis(
            list(by_index), 0, [], [Problem(place, f"{quoted(text)} was read as '{labels.names[0]}'.")]
        )
    found: dict[int, int] = {}
    problems: list[Problem] = []
    warnings = []
    for index, (text, place) in by_index.items():
        position = labels.find(text)
        if position is not None and position not in found:
            found[position] = index
        elif position is not None:
            problems.append(Problem(place, f"The {kind} {quoted(text)} is given twice."))
        elif folded(text) in _TOTALS:
            warnings.append(Problem(place, f"The {kind} {quoted(text)} was left out, as a total."))
        else:
            hint = did_you_mean(text, labels.names) if len(problems) < 10 else ""
            hint = hint or f" The {kind}s are: {listed(labels.names)}."
            problems.append(Problem(place, f"There is no {kind} {quoted(text)}.{hint}"))
        if len(problems) == MAX_PROBLEMS:
            break
    if missing := [name for position, name in enumerate(labels.names) if position not in found]:
        problems.append(Problem("", f"The table has no {kind} for: {listed(missing)}."))
    # A few numbers match numbered labels by chance.
    matched = len(found) if len(found) > len(cells) / 2 or _mostly_text([text for text, _ in cells]) else 0
    return _Axis([found[position] for position in sorted(found)], matched, problems, warnings)
