"""A grid of numbers, read against the labels that it should have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from simengine.errors import InputError, Problem, did_you_mean
from simengine.formats.tables.labels import Labels, folded
from simengine.formats.tables.layout import first_column, is_prose, without_footnotes, without_title
from simengine.formats.tables.numbers import is_number
from simengine.formats.tables.read import TableOptions, read_sheet
from simengine.formats.tables.sheet import MAX_PROBLEMS, MAX_TITLE_ROWS, Row, Sheet, quoted
from simengine.request import Array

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
    readings = list(_readings(table, down, across))
    if sheet.one_column and 1 in (len(down), len(across)) and all(each.problems for each in readings):
        column = _readings(_table(sheet, sheet.one_column, down, across), down, across)
        readings += [each for each in column if not each.problems]
    best = max(readings, key=lambda each: (not each.problems, each.down.matched + each.across.matched))
    if best.problems:
        raise InputError(best.problems[:MAX_PROBLEMS], sheet.source)
    spots = [(best.body[row], column) for row in best.down.indices for column in best.across.indices]
    values = np.reshape(sheet.numbers(spots, blank), (len(best.down.indices), len(best.across.indices)))
    warnings = [*sheet.warnings, *best.across.warnings, *best.down.warnings]
    return Matrix(values.T if best.transposed else values, best.transposed, list(dict.fromkeys(warnings)))


def _table(sheet: Sheet, rows: list[Row], down: Labels, across: Labels) -> list[Row]:
    def is_name(text: str) -> bool:
        return not is_number(text) and (down.find(text) is not None or across.find(text) is not None)

    for start, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if all(map(is_number, row.filled[1:] or row.filled)):
            break
        if sum(map(is_name, row.cells)) > 1:
            rows = rows[start:]
            break
    rows = without_title(rows, is_name)
    if len(rows) > 1 and len(rows[1].filled) > 1:
        rows = without_footnotes(sheet, rows, lambda row: is_prose(row) and not is_name(row.filled[0]))
    return rows


def _readings(table: list[Row], rows: Labels, columns: Labels) -> Iterator[_Reading]:
    """Each way to lay the expected labels over the table, the most natural first."""
    left, top = first_column(table), table[0]
    right = max(len(row.cells) for row in table)
    # Text can only be a label, whereas numbers may be labels or values.
    headers = [True] if _has_text(top.cells[left + 1 :] or top.cells[left:]) else [False, True]
    for transposed, has_header, has_labels in product((False, True), headers, (False, True)):
        down, across = (columns, rows) if transposed else (rows, columns)
        body = table[has_header:]
        if not has_labels and right - left > 1 and _mostly_text([row.at(left) for row in body]):
            continue
        if transposed and not has_header and not has_labels and 1 not in (len(rows), len(columns)):
            continue
        start = left + has_labels
        # R writes no corner cell, so its header is one cell short.
        shift = int(has_labels and len(top.cells) == right - 1 and across.find(top.at(left)) is not None)
        heads = [(top.at(column - shift), top.place(column - shift)) for column in range(start, right)]
        sides = [(row.at(left), row.place(left)) for row in body]
        yield _Reading(
            body,
            _by_name(sides, down, 0, "row") if has_labels else _in_order(sides, down, 0, "row"),
            _by_name(heads, across, start, "column")
            if has_header
            else _in_order(heads, across, start, "column"),
            transposed,
        )


def _has_text(cells: list[str]) -> bool:
    return _mostly_text(cells) and any(cells)


def _mostly_text(cells: list[str]) -> bool:
    return sum(bool(cell) and not is_number(cell) for cell in cells) > len(cells) / 2


def _in_order(cells: list[tuple[str, str]], labels: Labels, start: int, kind: str) -> _Axis:
    problems, warnings = [], []
    if len(cells) != len(labels):
        expected = f"{len(labels)} are expected ({_listed(labels.names)})"
        problems.append(Problem("", f"The table has {len(cells)} {kind}s of numbers, but {expected}."))
    elif len(labels) > 3 and [labels.find(text) for text, _ in cells] == list(range(len(labels))):
        message = f"These look like the {kind} labels, which leaves too few numbers. Label both directions."
        problems.append(Problem(cells[0][1], message))
    elif len(labels) > 1:
        warnings.append(Problem("", f"The {kind}s have no labels, and were read as {_listed(labels.names)}."))
    return _Axis(list(range(start, start + len(cells))), 0, problems, warnings)


def _by_name(cells: list[tuple[str, str]], labels: Labels, start: int, kind: str) -> _Axis:
    if len(cells) == len(labels) == 1 and labels.find(cells[0][0]) is None and not is_number(cells[0][0]):
        text, place = cells[0]
        return _Axis([start], 0, [], [Problem(place, f"{quoted(text)} was read as '{labels.names[0]}'.")])
    found: dict[int, int] = {}
    problems: list[Problem] = []
    warnings = []
    for index, (text, place) in enumerate(cells, start):
        position = labels.find(text)
        if position is not None and position not in found:
            found[position] = index
        elif position is not None:
            problems.append(Problem(place, f"The {kind} {quoted(text)} is given twice."))
        elif folded(text) in _TOTALS:
            warnings.append(Problem(place, f"The {kind} {quoted(text)} was left out, as a total."))
        else:
            hint = did_you_mean(text, labels.names) if len(problems) < 10 else ""
            hint = hint or f" The {kind}s are: {_listed(labels.names)}."
            problems.append(Problem(place, f"There is no {kind} {quoted(text)}.{hint}"))
        if len(problems) == MAX_PROBLEMS:
            break
    if missing := [name for position, name in enumerate(labels.names) if position not in found]:
        problems.append(Problem("", f"The table has no {kind} for: {_listed(missing)}."))
    return _Axis([found[position] for position in sorted(found)], len(found), problems, warnings)


def _listed(names: list[str]) -> str:
    return ", ".join(names if len(names) <= 6 else [*names[:4], "...", names[-1]])
