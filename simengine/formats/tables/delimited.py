"""CSV and pasted text."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from simengine.errors import InputError, Problem
from simengine.formats.tables.numbers import is_number
from simengine.formats.tables.sheet import (
    MAX_CELLS,
    MAX_PADDED_CELLS,
    Row,
    Sheet,
    check_line_count,
    too_many_cells,
    too_much_padding,
    trimmed,
)

# On equal evidence the earlier wins, as commas also turn up inside numbers.
SEPARATORS = ("\t", ";", "|", ",")
_NO_SEPARATOR = "\0"
_SAMPLE_ROWS = 100
_BLOCK_CHARACTERS = 2**20
_EXCEL_HINT = re.compile(r'"?sep=([^\n"])"?[,;\t ]*(?=\n)', re.IGNORECASE)
# The writer puts an apostrophe before text that a spreadsheet would run; Excel keeps text as ="text".
_GUARDED = re.compile(r"""'('*[=+\-@].*)|="([^"]*)\"""", re.DOTALL)


def read_delimited(text: str, separator: str | None = None) -> Sheet:
    if hint := _EXCEL_HINT.match(text):
        text, separator = text[hint.end() :], separator or hint[1]
    check_line_count(text)
    chosen = separator or _separator_of(text)
    _check_cell_count(text, chosen)
    _check_quotes(text, chosen)
    sheet = Sheet(list(_rows(text, chosen)), point_is_decimal=chosen in (",", " ", _NO_SEPARATOR))
    if separator is None and chosen == "," and _may_be_one_column(sheet.rows):
        sheet.one_column = list(_rows(text, _NO_SEPARATOR))
    return sheet


def _check_cell_count(text: str, separator: str) -> None:
    """Counts the cells that `_rows` would hold, without holding them."""
    if text.count(separator) + text.count("\n") < MAX_CELLS:  # each cell but the last ends in one of them
        return
    held = padded = 0
    for _, cells in _records(text, separator):
        padded += len(cells)
        if padded > MAX_PADDED_CELLS:
            raise too_much_padding()
        while cells and not (cells[-1] and _cleaned(cells[-1])):
            cells.pop()
        held += len(cells)
        if held > MAX_CELLS:
            raise too_many_cells()


def _rows(text: str, separator: str) -> Iterator[Row]:
    for line, cells in _records(text, separator):
        row = trimmed(line, [_cleaned(cell) for cell in cells])
        if row.cells:
            yield row


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line, and its cells as they are written."""
    separators = 0  # in the record being read, which `csv` holds whole

    def lines() -> Iterator[str]:
        nonlocal separators
        for block in _blocks(text):
            for each in block.removesuffix("\n").split("\n"):
                separators += each.count(separator)
                if separators >= MAX_CELLS:
                    raise too_many_cells()
                yield (each.strip() if separator == " " else each) + "\n"

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line, separators = reader.line_num + 1, 0
    except csv.Error:
        message = "A cell here is far too long. Is a closing quotation mark missing?"
        raise InputError(Problem(f"line {line}", message)) from None


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, some at a time, so that the text is never copied all at once."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield text[start:end]
        start = end


def _cleaned(cell: str) -> str:
    cell = cell.replace("\u200b", "").strip()
    guarded = _GUARDED.fullmatch(cell) if cell.startswith(("'", "=")) else None
    return (guarded[1] or guarded[2]) if guarded else cell


def _check_quotes(text: str, separator: str) -> None:
    """An open quotation would swallow the rest of the file in silence."""
    if '"' not in text:
        return
    last = Row(0, [])
    for last in _rows(f"{text}\n\x01", separator):  # noqa: B007
        pass
    if last.cells != ["\x01"]:
        message = "A quotation mark opens here and is never closed."
        raise InputError(Problem(last.place(len(last.cells) - 1), message))


def _separator_of(text: str) -> str:
    """The separator that leaves the most digits in cells that are numbers, then splits the most rows."""
    samples = {separator: _sample(text, separator) for separator in (*SEPARATORS, _NO_SEPARATOR, " ")}
    digits = {
        separator: sum(
            sum(map(str.isdigit, cell)) for row in rows for cell in row.cells[:200] if is_number(cell)
        )
        for separator, rows in samples.items()
    }
    whole = samples[_NO_SEPARATOR]
    split = {separator: sum(separator in row.cells[0] for row in whole) for separator in SEPARATORS}
    best = max(SEPARATORS, key=lambda separator: (digits[separator], split[separator]))
    # Names hold spaces too, so they separate only where nothing else does.
    if split[best] <= len(whole) / 2 and digits[" "] > digits[best]:
        return " "
    return best if best in text or not whole else "," if "," in text else _NO_SEPARATOR


def _sample(text: str, separator: str) -> list[Row]:
    try:
        return list(islice(_rows(text[:120_000], separator), _SAMPLE_ROWS))
    except InputError:
        return []


def _may_be_one_column(rows: list[Row]) -> bool:
    numeric = [row for row in rows if is_number(row.cells[0])]
    return any(len(row.cells) > 1 for row in numeric) and all(
        is_number(",".join(row.cells)) for row in numeric
    )
