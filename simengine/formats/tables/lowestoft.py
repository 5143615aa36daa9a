"""Lowestoft (VPA) files: a title, four lines of header, then numbers by year and age."""

import csv
import re
from itertools import islice

from simengine.errors import InputError, Problem
from simengine.formats.tables.ages import MAX_AGE
from simengine.formats.tables.numbers import is_number, is_unknown
from simengine.formats.tables.sheet import (
    MAX_CELLS,
    MAX_TITLE_ROWS,
    LowestoftHeader,
    Row,
    Sheet,
    check_line_count,
    too_many_cells,
    trimmed,
)

BY_YEAR_AND_AGE, BY_AGE, ONE_VALUE, BY_YEAR = 1, 2, 3, 5
_HEADER_LINES = 4
# The format has no NA, so its users mark gaps with these.
_GAP = re.compile(r"-(?:1|9+)(?:[.,]0*)?")


def read_lowestoft(text: str) -> Sheet | None:
    """The file as a table of years by ages, or None if it is no Lowestoft file."""
    lines = text.split("\n", MAX_TITLE_ROWS)[:MAX_TITLE_ROWS]
    top = [row for line, each in enumerate(lines, 1) if (row := _split(line, each[:500], True)).cells]
    start = _header_start(top)
    if start is None:
        return None
    # The line of years shows whether commas separate cells, or are left to be decimal marks.
    by_commas = "," in lines[top[start + 1].line - 1]
    _check_cell_count(text, by_commas)
    header = top[: start + _HEADER_LINES]
    below = enumerate(text.split("\n")[header[-1].line :], header[-1].line + 1)
    body = [row for line, each in below if (row := _split(line, each, by_commas)).cells]
    return _as_table(header, body)


def lowestoft_from_rows(rows: list[Row]) -> Sheet | None:
    """The same, for a file that was opened in a spreadsheet."""
    start = _header_start(rows[:MAX_TITLE_ROWS])
    return None if start is None else _as_table(rows[: start + _HEADER_LINES], rows[start + _HEADER_LINES :])


def _check_cell_count(text: str, by_commas: bool) -> None:
    check_line_count(text)
    cells = re.finditer(r'[^ \t;|"\n,]+' if by_commas else r'[^ \t;|"\n]+', text)
    if next(islice(cells, MAX_CELLS, None), None):
        raise too_many_cells()


def _split(line: int, text: str, by_commas: bool) -> Row:
    if by_commas and "," in text and len(text) < csv.field_size_limit():
        text = " ".join(next(csv.reader([text])))
    return trimmed(line, re.findall(r'[^ \t;|"]+', text.strip()))


def _whole_numbers(row: Row) -> list[int]:
    """Those that begin the row, as a remark may follow them. Nothing if other numbers do."""
    numbers: list[int] = []
    for cell in row.cells:
        if not re.fullmatch("[0-9]{1,4}", cell):
            return [] if is_number(cell) else numbers
        numbers.append(int(cell))
    return numbers


def _header_start(rows: list[Row]) -> int | None:
    numbers = [_whole_numbers(row) for row in rows]
    for start in range(len(rows) - _HEADER_LINES + 1):
        codes, years, ages, layout = numbers[start : start + _HEADER_LINES]
        if [len(codes), len(years), len(ages), len(layout)] == [2, 2, 2, 1]:
            is_header = min(years) >= 1000 and max(years) < 3000 and max(*codes, *ages) <= MAX_AGE
            return start if is_header else None
        if len(codes) > 1:
            break
    return None


def _as_table(header: list[Row], body: list[Row]) -> Sheet:
    *title, codes_row, years_row, ages_row, layout_row = header
    years, ages = _span(years_row, "year"), _span(ages_row, "age")
    layout = _whole_numbers(layout_row)[0]
    shapes = {
        BY_YEAR_AND_AGE: (len(years), len(ages)),
        BY_AGE: (1, len(ages)),
        ONE_VALUE: (1, 1),
        BY_YEAR: (len(years), 1),
    }
    if layout not in shapes:
        message = f"A Lowestoft file's layout code is 1, 2, 3 or 5, not {layout}."
        raise InputError(Problem(f"line {layout_row.line}", message))
    notes = []
    while body and not (is_number(body[-1].cells[0]) or is_unknown(body[-1].cells[0])):
        notes.append(Problem(f"line {body.pop().line}", "This note below the numbers was left out."))
    if gap := next((row for row in body if any(map(_GAP.fullmatch, row.cells))), None):
        notes.insert(
            0, Problem(f"line {gap.line}", "Values of -1 or -9, from here on, were read as unknown.")
        )
        body = [Row(row.line, ["NA" if _GAP.fullmatch(cell) else cell for cell in row.cells]) for row in body]
    height, width = shapes[layout]
    rows = _regrouped(body, height, width)
    if rows is None:
        raise _wrong_size(body, years_row, years, ages, height, width)
    if height == 1:
        rows *= len(years)
    repeats = len(ages) if layout == ONE_VALUE else 1
    headings = ["value"] if layout == BY_YEAR else [str(age) for age in ages]
    table = [Row(row.line, [str(year), *row.cells * repeats]) for year, row in zip(years, rows, strict=True)]
    about = LowestoftHeader(" ".join(cell for row in title for cell in row.cells), int(codes_row.cells[1]))
    return Sheet(
        [Row(ages_row.line, ["year", *headings]), *table],
        point_is_decimal=True,
        warnings=notes[:MAX_TITLE_ROWS],
        lowestoft=about,
    )


def _span(row: Row, kind: str) -> range:
    first, last = _whole_numbers(row)
    if first > last:
        raise InputError(Problem(f"line {row.line}", f"The first {kind}, {first}, is after the last."))
    return range(first, last + 1)


def _regrouped(body: list[Row], height: int, width: int) -> list[Row] | None:
    """`height` rows of `width` cells. A year may run over several lines, but each begins its own."""
    if width == 1 and all(len(row.cells) == height for row in body):
        body = [Row(row.line, [cell]) for row in body for cell in row.cells]
    rows: list[Row] = []
    for row in body:
        if rows and len(rows[-1].cells) < width:
            rows[-1].cells.extend(row.cells)
        else:
            rows.append(Row(row.line, list(row.cells)))
    return rows if len(rows) == height and all(len(row.cells) == width for row in rows) else None


def _wrong_size(
    body: list[Row], years_row: Row, years: range, ages: range, height: int, width: int
) -> InputError:
    if odd := next((row for row in body if len(row.cells) != width), None):
        wanted = f"gives ages {ages[0]} to {ages[-1]}" if width > 1 else "asks for one a line"
        message = f"This line has {len(odd.cells)} values, but the header {wanted}."
        return InputError(Problem(f"line {odd.line}", message))
    wanted = f"gives the {height} years {years[0]} to {years[-1]}" if height > 1 else "asks for one row"
    message = f"The header {wanted}, but there are {len(body)} rows of numbers."
    return InputError(Problem(f"line {years_row.line}", message))
