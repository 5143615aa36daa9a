"""Tables for download. Text stays text in a spreadsheet, and numbers keep every digit."""

import csv
import io
import math
import re
from collections.abc import Iterable
from numbers import Integral, Real
from typing import IO

from simengine.errors import InputError

Rows = Iterable[Iterable[object]]

XLSX_ROWS, XLSX_COLUMNS = 1_048_576, 16_384
_RUNS_AS_FORMULA = re.compile(r"[\t\r]|\s*'*[=+\-@]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_csv(file: IO[str], rows: Rows) -> None:
    """None and NaN are written as empty cells. Text that a spreadsheet would run gets an apostrophe."""
    csv.writer(file, lineterminator="\n").writerows([_csv_cell(cell) for cell in row] for row in rows)


def to_csv(rows: Rows) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    write_csv(text, rows)
    return text.getvalue().encode("utf-8-sig")


def to_xlsx(rows: Rows, title: str = "Table") -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    table = [[_plain(cell) for cell in row] for row in rows]
    if len(table) > XLSX_ROWS or any(len(row) > XLSX_COLUMNS for row in table):
        raise InputError("This table is larger than an Excel worksheet. Download it as CSV.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", title)[:31].strip() or "Table")

    def typed(value: str | float | None) -> object:
        if value is None:
            return None
        # Left to itself, openpyxl takes "=..." for a formula and rounds numbers to 16 digits.
        is_text = isinstance(value, str) or math.isinf(value)
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", str(value)))
        cell.data_type = "s" if is_text else "n"
        if isinstance(value, str) and _RUNS_AS_FORMULA.match(value):
            cell.quotePrefix = True
        return cell

    for row in table:
        sheet.append([typed(value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _plain(cell: object) -> str | int | float | None:
    if isinstance(cell, Integral):
        return int(cell)
    if isinstance(cell, Real):
        return None if math.isnan(cell) else float(cell)
    return None if cell is None else str(cell)


def _csv_cell(cell: object) -> object:
    value = _plain(cell)
    if isinstance(value, str):
        # A bare carriage return would start a new row, and with it a new cell.
        value = value.replace("\r\n", "\n").replace("\r", "\n")
        return "'" + value if _RUNS_AS_FORMULA.match(value) else value
    return value
