"""Telling a table from the title and notes around it."""

from collections.abc import Callable

from simengine.errors import Problem
from simengine.formats.tables.numbers import is_number
from simengine.formats.tables.sheet import MAX_TITLE_ROWS, Row, Sheet, quoted


def is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not is_number(row.cells[-1])


def is_prose(row: Row) -> bool:
    return len(row.filled) == 1 and not is_number(row.filled[0])


def without_title(rows: list[Row], is_label: Callable[[str], bool] = lambda text: False) -> list[Row]:
    """The rows from the header on, or from the first numbers if there is no header."""
    width = len(max(rows[-MAX_TITLE_ROWS:], key=lambda row: len(row.filled)).filled)
    for start, row in enumerate(rows[: min(MAX_TITLE_ROWS, len(rows) - 1)]):
        if is_number(row.filled[0]) or any(map(is_label, row.filled)):
            return rows[start:]
        if width == 1:
            title = is_prose(rows[start + 1])
        else:
            # A header may lack its corner cell, but no more; "Catch, 2015" is a title with a comma in it.
            dated = len(row.cells) < width and any(map(is_number, row.cells))
            title = len(row.filled) < width - 1 or len(row.cells) == 1 or dated or is_comment(row)
        if not title:
            return rows[start:]
    return rows[min(MAX_TITLE_ROWS, len(rows) - 1) :]


def without_footnotes(sheet: Sheet, rows: list[Row], is_note: Callable[[Row], bool]) -> list[Row]:
    end = len(rows)
    while end > 1 and is_note(rows[end - 1]):
        end -= 1
    for row in rows[end:][:MAX_TITLE_ROWS]:
        sheet.warnings.append(Problem(f"line {row.line}", f"{quoted(row.filled[0])} was left out."))
    return rows[:end]


def holds_remarks(body: list[Row], column: int) -> bool:
    return not any(is_number(row.at(column)) for row in body)


def left_out(header: Row, column: int) -> Problem:
    return Problem(header.place(column), f"The column {quoted(header.at(column))} was left out.")


def first_column(rows: list[Row]) -> int:
    return min(next(column for column, cell in enumerate(row.cells) if cell) for row in rows)
