"""What a table holds, when nothing is known of what it should."""

from dataclasses import dataclass

import numpy as np

from simengine.errors import Problem
from simengine.formats.tables.labels import is_axis_heading
from simengine.formats.tables.layout import first_column, is_prose, without_footnotes, without_title
from simengine.formats.tables.numbers import is_number
from simengine.formats.tables.read import TableOptions, read_sheet
from simengine.formats.tables.sheet import MAX_CELLS, Sheet, too_many_cells
from simengine.request import Array


@dataclass(frozen=True, eq=False)
class Preview:
    """`values` is [row, column], with NaN for empty cells. Labels are None where the table has none."""

    row_labels: list[str] | None
    column_labels: list[str] | None
    values: Array
    warnings: list[Problem]


def preview(content: bytes | str | Sheet, source: str = "", options: TableOptions | None = None) -> Preview:
    sheet = read_sheet(content, source, options)
    table = without_title(sheet.rows)
    if len(table) > 1 and len(table[1].filled) > 1:
        table = without_footnotes(sheet, table, is_prose)
    left, right = first_column(table), max(len(row.cells) for row in table)
    if len(table) * (right - left) > MAX_CELLS:
        raise too_many_cells(sheet.source)
    top, corner = table[0], table[0].at(left)
    named_across = any(cell and not is_number(cell) for cell in top.cells[left + 1 :] or [corner])
    named_down = any(row.at(left) and not is_number(row.at(left)) for row in table[1:] or table)
    # Under a corner such as "age" or nothing, rising whole numbers are labels: years, classes, months.
    counted = all(cell.isascii() and cell.isdigit() for cell in top.cells[left + 1 :])
    counted = counted and all(
        float(before) + 1 == float(after)
        for before, after in zip(top.cells[left + 1 :], top.cells[left + 2 :], strict=False)
    )
    counted = counted and not is_number(corner) and (right - left > 2 or not named_down or not corner)
    has_header = len(table) > 1 and (named_across or counted or is_axis_heading(corner))
    named_down = named_down or (has_header and is_axis_heading(corner))
    has_labels = right - left > 1 and (named_down or (has_header and (not corner or not named_across)))
    body, columns = table[has_header:], range(left + has_labels, right)
    values = sheet.numbers([(row, column) for row in body for column in columns], blank=np.nan)
    return Preview(
        [str(row.at(left)) for row in body] if has_labels else None,
        [str(top.at(column)) for column in columns] if has_header else None,
        np.reshape(values, (len(body), len(columns))),
        sheet.warnings,
    )
