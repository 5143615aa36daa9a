"""The tables that a run takes: forcing, designs and observations.

Each reader takes bytes, pasted text, or a `Sheet` from `read_sheet`, whose `warnings` it then adds to.
"""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from simengine.errors import MAX_PROBLEMS, InputError, Problem
from simengine.formats.tables import Sheet, TableOptions, read_sheet
from simengine.formats.tables.ages import is_age_heading
from simengine.formats.tables.labels import bare, folded, month_number
from simengine.formats.tables.layout import holds_remarks, is_comment, is_prose, left_out, without_footnotes
from simengine.formats.tables.numbers import is_number, is_unknown
from simengine.formats.tables.sheet import MAX_CELLS, MAX_TITLE_ROWS, Row, listed, quoted, too_many_cells
from simengine.request import Design
from simengine.schema import ForcingRow
from simengine.spelling import composed
from simengine.years import LAST_CALENDAR_YEAR

if TYPE_CHECKING:
    import pandas as pd

Content = bytes | str | Sheet

FORCING_COLUMNS = ("year", "month", "path", "value")
# Columns that only number a design's rows. A first column without a name, as from R or pandas, is one too.
_ROW_NUMBERS = ("run", "id", "index")
# Remarks go by their heading: any other text may be a misnamed dimension, without which the value is a total.
_REMARKS = re.compile(
    r"\b(?:remarks?|remarques?|notes?|notas?|comments?|commentaires?|comentarios?|bemerkung(?:en)?|sources?"
    r"|origin|references?|refs?|descriptions?|details?|info|memo|quality|flags?|observer|author)\b"
)


def read_forcing(content: Content, source: str = "", options: TableOptions | None = None) -> list[ForcingRow]:
    return [row for _, row in read_forcing_with_lines(content, source, options)]


def read_forcing_with_lines(
    content: Content, source: str = "", options: TableOptions | None = None
) -> list[tuple[int, ForcingRow]]:
    sheet = read_sheet(content, source, options)
    if sheet.semantic is not None:
        message = (
            "This is an ISIS-Fish matrix, and here forcing has the columns year, month, path and value. "
            "The fishery's own forcing, in its status quo, takes matrices."
        )
        raise sheet.error("line 1", message)
    header, body = _records(sheet, sheet.rows, lambda row: len({*map(_key, row.cells)} & {*FORCING_COLUMNS}))
    columns = _columns(sheet, header, _key)
    if missing := [name for name in FORCING_COLUMNS if name not in columns]:
        message = f"Forcing has the columns year, month, path and value; this lacks {', '.join(missing)}."
        raise sheet.error(f"line {header.line}", message)
    sheet.warnings += [left_out(header, columns[name]) for name in columns if name not in FORCING_COLUMNS]
    _check_widths(sheet, header, body)
    year, month, path, value = (columns[name] for name in FORCING_COLUMNS)
    years = _parsed(sheet, body, year, _year)
    months = _parsed(sheet, body, month, _month)
    paths = _parsed(sheet, body, path, _path)
    values = sheet.numbers([(row, value) for row in body])
    return [
        (row.line, ForcingRow(year=years[i], month=months[i], path=paths[i], value=values[i]))
        for i, row in enumerate(body)
    ]


def read_design(content: Content, source: str = "", options: TableOptions | None = None) -> Design:
    sheet = read_sheet(content, source, options)

    def has_paths(row: Row) -> bool:
        return any(cell.startswith("/") for cell in row.cells)

    header, body = _records(sheet, sheet.rows, has_paths)
    if sheet.one_column and len(header.cells) == 1:
        header, body = _records(sheet, sheet.one_column, has_paths)
    columns = {}
    for name, column in _columns(sheet, header, _composed).items():
        if name.startswith("/"):
            columns[name] = column
        elif not has_paths(header) or not (folded(name) in _ROW_NUMBERS or holds_remarks(body, column)):
            message = f"A design's columns are paths, such as /fleets/trawlers/vessels, not {quoted(name)}."
            raise sheet.error(header.place(column), message)
        elif folded(name) not in _ROW_NUMBERS:
            sheet.warnings.append(left_out(header, column))
    if not body:
        raise sheet.error(f"line {header.line}", "The design has no rows: give one for each run.")
    _check_widths(sheet, header, body)
    values = sheet.numbers([(row, column) for row in body for column in columns.values()])
    return Design(tuple(columns), np.reshape(values, (len(body), len(columns))))


def read_observed(content: Content, source: str = "", options: TableOptions | None = None) -> "pd.DataFrame":
    """Dimension columns as text, then `value`. The index holds each row's line in the file.

    Rows with no value and columns of remarks are left out.
    """
    import pandas as pd

    sheet = read_sheet(content, source, options)

    def has_value(row: Row) -> bool:
        return "value" in map(_key, row.cells)

    header, body = _records(sheet, sheet.rows, has_value)
    if sheet.one_column and len(header.cells) == 1:
        header, body = _records(sheet, sheet.one_column, has_value)
    columns = _columns(sheet, header, _key)
    if "value" not in columns:
        message = "Observations have a column for each dimension, such as year or class, and one named value."
        raise sheet.error(f"line {header.line}", message)
    if not body:
        raise sheet.error(f"line {header.line}", "There are no observations below the header.")
    _check_widths(sheet, header, body)
    value = columns.pop("value")
    for name in [name for name in columns if _REMARKS.search(bare(name))]:
        sheet.warnings.append(left_out(header, columns.pop(name)))
    if unknown := [row.line for row in body if is_unknown(row.at(value))]:
        if len(unknown) == len(body):
            raise sheet.error(header.place(value), "Every value is empty or NA, so nothing was observed.")
        sheet.warnings.append(
            Problem(f"line {listed(unknown)}", "No value was observed, so this was left out.")
        )
        body = [row for row in body if not is_unknown(row.at(value))]
    columns = {
        "age" if is_age_heading(name) and "age" not in columns else name: at for name, at in columns.items()
    }
    labels = {
        name: _parsed(sheet, body, column, _LABELS.get(name, _label)) for name, column in columns.items()
    }
    values = sheet.numbers([(row, value) for row in body])
    return pd.DataFrame({**labels, "value": values}, index=pd.Index([row.line for row in body], name="line"))


def _records(sheet: Sheet, rows: list[Row], likeness: Callable[[Row], int]) -> tuple[Row, list[Row]]:
    """The row most like the header, and the records below it."""
    start = max(range(min(len(rows), MAX_TITLE_ROWS)), key=lambda index: likeness(rows[index]))
    header = rows[start]
    if len(header.cells) * len(rows) > 2 * MAX_CELLS:
        raise too_many_cells(sheet.source)
    # Files joined end to end repeat their header.
    table = [header, *(row for row in rows[start + 1 :] if row.cells != header.cells and not is_comment(row))]
    if len(header.filled) > 1:
        table = without_footnotes(sheet, table, lambda row: len(row.cells) == 1 and _is_note(row))
    return header, table[1:]


def _is_note(row: Row) -> bool:
    """Words, and not a record that was written with another separator."""
    text = row.cells[0]
    return is_prose(row) and text[0].isalpha() and " " in text and not any(mark in text for mark in ",;\t|/")


def _columns(sheet: Sheet, header: Row, name_of: Callable[[str], str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, cell in enumerate(header.cells):
        if cell and columns.setdefault(name_of(cell), column) != column:
            raise sheet.error(header.place(column), f"The column {quoted(cell)} is given twice.")
    return columns


def _check_widths(sheet: Sheet, header: Row, body: list[Row]) -> None:
    for row in body:
        for column, cell in enumerate(row.cells[1:], 1):
            if cell and not header.at(column):
                message = f"{quoted(cell)} is in a column that has no name."
                if is_number(cell):
                    message += " If commas separate the columns, write numbers with a point, as in 1234.5."
                raise sheet.error(row.place(column), message)


def _parsed(sheet: Sheet, body: list[Row], column: int, parse: Callable[[str], object]) -> list:
    known: dict[str, object] = {}
    problems = []
    for row in body:
        text = row.at(column)
        try:
            if text not in known:
                known[text] = parse(text)
        except ValueError as error:
            problems.append(Problem(row.place(column), str(error)))
            if len(problems) == MAX_PROBLEMS:
                break
    if problems:
        raise InputError(problems, sheet.source)
    return [known[row.at(column)] for row in body]


def _key(cell: str) -> str:
    return folded(cell).replace("é", "e")


def _composed(text: str) -> str:
    return composed(str(text))


def _is_missing(text: str) -> bool:
    return text.upper() in ("", "NA")  # R writes NA for an empty cell


def _year(text: str) -> int | None:
    if _is_missing(text):
        return None
    digits = folded(text)
    if not (
        digits.isascii() and digits.isdigit() and len(digits) < 9 and 1 <= int(digits) <= LAST_CALENDAR_YEAR
    ):
        raise ValueError(
            f"{quoted(text)} is not a year. Count from 1, the first simulated, or give calendar years."
        )
    return int(digits)


def _month(text: str) -> int | None:
    month = month_number(text)
    if month is None and not _is_missing(text):
        raise ValueError(f"{quoted(text)} is not a month. Give 1 to 12, or a name.")
    return month


def _path(text: str) -> str:
    if not text.startswith("/"):
        raise ValueError(f"{quoted(text)} is not a path, such as /fleets/trawlers/vessels.")
    return _composed(text)


def _label(text: str) -> str:
    if not text:
        raise ValueError("This cell is empty; it needs a label.")
    return _composed(text)


def _count(text: str) -> str:
    return folded(_label(text))


_LABELS: dict[str, Callable[[str], str]] = {
    **dict.fromkeys(("run", "year", "time", "class", "age", "cell"), _count),
    "month": lambda text: str(month_number(text) or _count(text)),
}
