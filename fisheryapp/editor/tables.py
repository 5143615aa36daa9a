"""Pasted and uploaded tables, read for a grid or as forcing. Nothing is stored until the form is saved."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from simengine import paths
from simengine.errors import InputError, Problem
from simengine.formats.inputs import read_forcing
from simengine.formats.tables import Matrix, Preview, Sheet, preview, read_matrix
from simengine.formats.tables.age_lines import AgeLine, age_lines
from simengine.formats.tables.labels import Labels, month_number
from simengine.formats.tables.numbers import is_number
from simengine.formats.tables.sheet import decimal_mark_shown, listed

Answer = dict[str, Any]

MAX_CHOICES = 1000


class Undecided(InputError):
    """The table is sound, but holds more than is needed. `choices` are (value, label)."""

    def __init__(self, question: str, choices: list[tuple[str, str]], error: InputError) -> None:
        super().__init__(error.problems, error.source)
        self.question, self.choices = question, choices


def read_grid(
    sheet: Sheet,
    rows: Sequence[str] | None,
    columns: Sequence[str],
    *,
    more_rows: Sequence[str] = (),
    classes: Sequence[str] = (),
    corner: Sequence[int] | None = None,
    blanks: bool = False,
    choice: str = "",
) -> Answer:
    """The table for a grid with these labels; without `rows`, of any length.

    The table may name rows from `more_rows` too. Bare numbers pasted at the cell `corner` may cover only
    part of the grid. For a grid of one line, `choice` picks a row or column of a larger table.
    `classes` lists which of "rows" and "columns" are lengths or stages, which may also go by number.
    """
    blank = math.nan if blanks else None
    if corner and sheet.one_column:  # a spreadsheet separates its cells with tabs, so "1,5" is one number
        sheet = replace(sheet, rows=sheet.one_column, one_column=None)
    if rows is None:
        count = sum(any(map(is_number, row.cells)) for row in sheet.rows)
        rows = [str(number) for number in range(count)]
    elif more_rows:
        labels = Labels(more_rows)
        texts = (
            cell for row in sheet.rows for cell in (row.cells if row is sheet.rows[0] else row.cells[:2])
        )
        named = {labels.find(text) for text in texts if not is_number(text)}
        in_table = [name for index, name in enumerate(more_rows) if index in named]
        rows = rows if set(in_table) <= set(rows) and len(in_table) in (0, len(rows)) else in_table
    if not rows or not columns:
        raise InputError("Nothing in this table names a row of the grid, or holds a number.", sheet.source)
    if by_age := _line_by_age(sheet, rows, columns, choice, blanks):
        return by_age
    try:
        return _answer(read_matrix(sheet, rows, columns, blank=blank), rows, columns)
    except InputError as error:
        axes = {"rows": rows, "columns": columns}
        if numbered := {
            axis: list(map(str, range(len(labels))))
            for axis, labels in axes.items()
            if axis in classes and not any(map(is_number, labels))
        }:
            with suppress(InputError):
                found = read_matrix(
                    sheet, numbered.get("rows", rows), numbered.get("columns", columns), blank=blank
                )
                found.warnings.append(Problem("", "The labels were read as class numbers, from 0."))
                return _answer(found, rows, columns)
        if corner and all(is_number(cell) for row in sheet.rows for cell in row.filled):
            height, width = len(sheet.rows), max(len(row.cells) for row in sheet.rows)
            part = rows[corner[0] : corner[0] + height], columns[corner[1] : corner[1] + width]
            if tuple(map(len, part)) == (height, width):
                return _answer(read_matrix(sheet, *part, blank=blank), *part) | {"partial": True}
        if 1 in (len(rows), len(columns)):
            return _one_line(sheet, rows, columns, choice, error)
        raise


def _answer(matrix: Matrix, rows: Sequence[str], columns: Sequence[str]) -> Answer:
    values = [[None if math.isnan(value) else value for value in row] for row in matrix.values.tolist()]
    return {"rows": rows, "columns": columns, "values": values, "notes": list(map(str, matrix.warnings))}


def _line_by_age(
    sheet: Sheet, rows: Sequence[str], columns: Sequence[str], choice: str, blanks: bool
) -> Answer | None:
    """For a grid of one line of ages, from a table that labels its ages. Otherwise None."""
    own, ages = (columns, rows) if len(columns) == 1 and rows[0].isdecimal() else (rows, columns)
    if len(own) > 1 or sheet.semantic or not all(age.isdecimal() and len(age) < 4 for age in ages):
        return None
    sheet = replace(sheet, warnings=list(sheet.warnings))  # another reading must not inherit these notes
    lines = age_lines(sheet, list(map(int, ages)))
    lines = [line for line in lines if Labels(own).find(line.name) is not None] or lines
    if not lines:
        return None
    chosen = next((line for line in lines if line.label == choice), None)
    if chosen is None and len({tuple(row.at(column) for row, column in line.spots) for line in lines}) > 1:
        choices = [(line.label, _with_direction(line, lines)) for line in lines[:MAX_CHOICES]]
        error = sheet.error("", "This table has several lines of values by age.")
        raise Undecided("This table has several lines that fit. Which one?", choices, error)
    line = chosen or lines[0]
    sheet.decimal = sheet.decimal or decimal_mark_shown(spot for each in lines for spot in each.spots)
    values = sheet.numbers_or_unknown(line.spots) if blanks else sheet.numbers(line.spots)
    if chosen is None and line.name and Labels(own).find(line.name) is None:
        sheet.warnings.append(Problem("", f"'{line.name}' was read as '{own[0]}'."))
    return _answer(
        Matrix(np.reshape(values, (len(rows), len(columns))), False, sheet.warnings), rows, columns
    )


def _with_direction(line: AgeLine, lines: list[AgeLine]) -> str:
    """Its label, as a row or column if it fills one. In long form, the lines share a column."""
    (first_row, first_column), (last_row, _) = line.spots[0], line.spots[-1]
    if first_row is last_row and len(line.spots) > 1:
        return f"Row {line.label}"
    is_alone = not any(each is not line and each.spots[0][1] == first_column for each in lines)
    return f"Column {line.label}" if is_alone else line.label


def _any_table(sheet: Sheet, error: InputError) -> tuple[Preview, list[str], list[str]]:
    """The table with its own labels, or `error` if it has no shape at all."""
    try:
        table = preview(sheet)
    except InputError:
        raise error from None
    height, width = table.values.shape
    return (
        table,
        table.row_labels or [str(number + 1) for number in range(height)],
        table.column_labels or [str(number + 1) for number in range(width)],
    )


def _one_line(
    sheet: Sheet, rows: Sequence[str], columns: Sequence[str], choice: str, error: InputError
) -> Answer:
    table, down, across = _any_table(sheet, error)
    wanted = rows if len(columns) == 1 else columns
    lines: dict[str, tuple[str, Matrix]] = {}
    for kind, names, others, values, labelled in (
        ("Column", across, down, table.values.T, table.row_labels),
        ("Row", down, across, table.values, table.column_labels),
    ):
        if labelled is None and len(others) != len(wanted):
            continue
        for index, name in enumerate(names[:MAX_CHOICES]):
            cells = zip(others if labelled else wanted, values[index].tolist(), strict=True)
            text = "label\tvalue\n" + "\n".join(f"{label}\t{value:.17e}" for label, value in cells)
            try:
                line = read_matrix(text, wanted, ["value"])
            except InputError:
                continue
            if not labelled:
                line.warnings.append(
                    Problem("", f"The values have no labels, and were read as {listed(wanted)}.")
                )
            lines[f"{kind} {index}"] = f"{kind} {name}", line
    if choice in lines:
        line = lines[choice][1]
        notes = [Problem("", each.message) for each in line.warnings]
        return _answer(Matrix(line.values.reshape(len(rows), len(columns)), False, notes), rows, columns)
    if lines:
        choices = [(value, label) for value, (label, _) in lines.items()]
        raise Undecided("This table has several lines that fit. Which one?", choices, error)
    raise error


def read_forcing_table(sheet: Sheet, known_paths: Sequence[str], choice: str = "") -> Answer:
    """Rows of year, month, path and value; or names by years or months, once `choice` says of what."""
    try:
        rows = [row.given() for row in read_forcing(sheet)]
        notes: list[str] = []
    except InputError as error:
        rows, notes = _wide_forcing(sheet, known_paths, choice, error)
    return {"forcing": rows, "notes": [*map(str, sheet.warnings), *notes]}


def _wide_forcing(
    sheet: Sheet, known_paths: Sequence[str], choice: str, error: InputError
) -> tuple[list[Answer], list[str]]:
    table, names, times = _any_table(sheet, error)
    labels = Labels(names)
    patterns: dict[str, dict[int, str]] = {}
    for path in known_paths:
        segments = paths.split(path)
        if 2 < len(segments) < 5 and (row := labels.find(segments[1])) is not None:
            patterns.setdefault(paths.join(segments[0], "*", *segments[2:]), {})[row] = path
    fitting = [pattern for pattern, found in patterns.items() if len(found) == len(names)]
    if not fitting or table.row_labels is None:
        raise error
    if choice not in fitting:
        choices = [(pattern, pattern) for pattern in fitting]
        raise Undecided("This table has a row for each name. Which parameter does it give?", choices, error)
    months = [month_number(time) for time in times]
    if all(months) and (len(set(months)) == 12 or not any(map(is_number, times))):
        when, note = [{"month": month} for month in months], "The columns were read as months of every year."
    elif all(time.isdecimal() and len(time) < 5 for time in times):
        first = min(map(int, times))
        shift = first - 1 if first == 0 or first > 1800 else 0
        when = [{"year": int(time) - shift} for time in times]
        note = f"The columns were read as years, with {first} as year {first - shift} of the run."
    else:
        raise InputError("The columns should be years or months.", sheet.source)
    rows = [
        {**time, "path": patterns[choice][row], "value": value}
        for row, line in enumerate(table.values.tolist())
        for time, value in zip(when, line, strict=True)
        if not math.isnan(value)
    ]
    return rows, [note]
