"""Excel workbooks."""

import io
import math
import warnings
from contextlib import closing
from typing import Any

from simengine.errors import InputError, Problem
from simengine.formats.archives import open_zip, read_member
from simengine.formats.tables.labels import folded
from simengine.formats.tables.lowestoft import lowestoft_from_rows
from simengine.formats.tables.numbers import Exact, is_number
from simengine.formats.tables.sheet import MAX_CELLS, Row, Sheet, too_many_cells, trimmed

MAX_UNPACKED_BYTES = 200 * 2**20
_UNREADABLE = "This is not an xlsx workbook, or it is damaged. Save the table as xlsx or CSV."


def read_workbook(content: bytes, worksheet: str | None = None) -> Sheet:
    """The worksheet that is named, or the only one that holds numbers."""
    tables = read_worksheets(content, worksheet)
    numeric = [name for name, rows in tables.items() if any(any(map(is_number, row.cells)) for row in rows)]
    if len(numeric) > 1:
        raise InputError(
            f"Several worksheets hold numbers: {', '.join(numeric)}. Name one, or save it alone."
        )
    return worksheet_as_sheet(tables[numeric[0]] if numeric else next(filter(None, tables.values()), []))


def worksheet_as_sheet(rows: list[Row]) -> Sheet:
    return lowestoft_from_rows(rows) or Sheet(rows)


def read_worksheets(content: bytes, worksheet: str | None = None) -> dict[str, list[Row]]:
    """The rows of every visible worksheet, or of the one that is named."""
    with open_zip(content, MAX_UNPACKED_BYTES) as archive:
        parts = (read_member(archive, name) for name in archive.namelist())
        has_formulas = False
        for part in parts:
            if b"<!ENTITY" in part.replace(b"\0", b""):
                raise InputError(_UNREADABLE)
            has_formulas = has_formulas or any(tag in part for tag in (b"<f>", b"<f ", b":f>"))
    try:
        with warnings.catch_warnings(action="ignore"):
            return _tables(content, worksheet, has_formulas)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its XML and zip readers raise
        raise InputError(_UNREADABLE) from None


def _tables(content: bytes, wanted: str | None, has_formulas: bool) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    def book(data_only: bool) -> Any:
        return closing(
            load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
        )

    with book(data_only=True) as values:
        sheets = [
            sheet
            for sheet in values.worksheets
            if (folded(sheet.title) == folded(wanted) if wanted else sheet.sheet_state == "visible")
        ]
        if wanted and not sheets:
            raise InputError(f"There is no worksheet '{wanted}'. There are: {', '.join(values.sheetnames)}.")
        tables: dict[str, list[Row]] = {}
        unsaved: dict[str, set[tuple[int, int]]] = {}
        room = MAX_CELLS
        for sheet in sheets:
            tables[sheet.title], unsaved[sheet.title], room = _rows(sheet, room)
    if has_formulas and any(unsaved.values()):
        with book(data_only=False) as formulas:
            for title, empty in unsaved.items():
                _check_formulas(formulas[title], empty)
    return tables


def _rows(sheet: Any, room: int) -> tuple[list[Row], set[tuple[int, int]], int]:
    """The rows, the cells that are stored without a value, and how many more cells may be read."""
    sheet.reset_dimensions()  # the stated size is often wrong
    rows, empty = [], set()
    for line, cells in enumerate(sheet.iter_rows(), 1):
        room -= len(cells) or 1
        if room < 0:
            raise too_many_cells()
        empty |= {
            (cell.row, cell.column)
            for cell in cells
            if cell.value is None and cell.data_type == "n" and hasattr(cell, "row")
        }
        row = trimmed(line, [_text(cell.value) for cell in cells])
        if row.cells:
            rows.append(row)
    return rows, empty, room


def _check_formulas(sheet: Any, empty: set[tuple[int, int]]) -> None:
    sheet.reset_dimensions()
    for cells in sheet.iter_rows():
        for cell in cells:
            if cell.data_type == "f" and (cell.row, cell.column) in empty:
                message = "This formula has no saved result. Open the workbook in a spreadsheet and save it."
                raise InputError(Problem(f"line {cell.row}, column {cell.column}", message))


def _text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return Exact(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()
