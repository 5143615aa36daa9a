"""Tables whose rows have an ICES rectangle, a c-square, or a longitude and a latitude."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simengine.errors import Problem
from simengine.formats.places.codes import Box, c_square_box, rectangle_box, rectangles_behind_numbers
from simengine.formats.places.records import Kind, Places, Records, counted, key_of
from simengine.formats.tables.layout import is_comment, is_prose, without_footnotes
from simengine.formats.tables.numbers import is_number
from simengine.formats.tables.sheet import MAX_TITLE_ROWS, Row, Sheet, quoted
from simengine.request import Indices

_NOWHERE = (math.nan,) * 4
_SAMPLE_ROWS = 200
_PART = "(?:mid|centre|center|si|decimal|shoot|haul)?"
_UNIT = "(?:dd|deg|degrees|[en]|wgs84)?"
_LONGITUDE = re.compile(f"{_PART}(?:lon|long|longitude|lng){_UNIT}|x")
_LATITUDE = re.compile(f"{_PART}(?:lat|lati|latitude){_UNIT}|y")


class _Code(NamedTuple):
    kind: Kind
    heading: re.Pattern[str]
    box: Callable[[str], Box | None]


# The finer comes first, as tables by c-square often give the rectangle too.
_CODES = (
    _Code("c-square", re.compile(r"csq(?:uares?)?(?:code)?|cscode"), c_square_box),
    _Code(
        "rectangle",
        re.compile(r"(?:ices|stat|statistical|le)*(?:rect|rec|rectangles?|square)(?:code|name)?|icesname"),
        rectangle_box,
    ),
)


def table_records(sheet: Sheet) -> Records:
    header, rows = _header_and_body(sheet)
    columns = _columns(sheet, header, rows)
    longitude, latitude = (_headed(header, pattern) for pattern in (_LONGITUDE, _LATITUDE))
    coded = [(code, position) for code in _CODES if (position := _coded(header, rows, code)) is not None]
    if coded:
        places, place_of_row = _coded_places(sheet, rows, *coded[0])
    elif longitude is not None and latitude is not None:
        places, place_of_row = _positions(sheet, rows, longitude, latitude)
    else:
        raise _no_places(sheet)
    used = {longitude, latitude, *(position for _, position in coded)}
    others = {name: position for name, position in columns.items() if position not in used}
    return Records(sheet, rows, others, places, place_of_row)


def has_place_heading(sheet: Sheet) -> bool:
    return any(map(_names_places, sheet.rows[: MAX_TITLE_ROWS + 1]))


def _no_places(sheet: Sheet) -> Exception:
    message = (
        "No column gives places. The table needs a header, and a column of ICES rectangles (36F1), "
        "one of c-squares (1500:249:248:4), or two named longitude and latitude."
    )
    return sheet.error("", message)


def _header_and_body(sheet: Sheet) -> tuple[Row, list[Row]]:
    top = sheet.rows[: MAX_TITLE_ROWS + 1]
    first_coded = next((index for index, row in enumerate(top) if _holds_a_code(row)), None)
    named = [index for index, row in enumerate(top[:first_coded]) if _names_places(row)]
    if not named and not first_coded:
        raise _no_places(sheet)
    start = named[-1] if named else (first_coded or 0) - 1
    header = sheet.rows[start]
    # Files that were joined end to end repeat their header.
    rows = [row for row in sheet.rows[start + 1 :] if row.cells != header.cells and not is_comment(row)]
    if not rows:
        raise sheet.error(f"line {header.line}", "The table has a header, and no rows.")
    if len(header.filled) > 1:
        rows = without_footnotes(sheet, rows, lambda row: is_prose(row) and not _holds_a_code(row))
    if len(rows) > 1 and re.fullmatch("(?:grand)?totals?|sum", key_of(rows[-1].filled[0])):
        sheet.warnings.append(Problem(f"line {rows.pop().line}", "The row of totals was left out."))
    return header, rows


def _holds_a_code(row: Row) -> bool:
    return any(
        (":" in cell and c_square_box(cell)) or (len(cell) == 4 and rectangle_box(cell)) for cell in row.cells
    )


def _names_places(row: Row) -> bool:
    has_code = any(_headed(row, code.heading) is not None for code in _CODES)
    return has_code or None not in (_headed(row, _LONGITUDE), _headed(row, _LATITUDE))


def _headed(header: Row, pattern: re.Pattern[str]) -> int | None:
    found = [position for position, cell in enumerate(header.cells) if pattern.fullmatch(key_of(cell))]
    # "lon" is surer than "x", which may be in metres, or be R's row numbers.
    return min(found, key=lambda position: len(key_of(header.at(position))) == 1, default=None)


def _columns(sheet: Sheet, header: Row, rows: list[Row]) -> dict[str, int]:
    for name, count in Counter(header.filled).items():
        if count > 1:
            raise sheet.error(f"line {header.line}", f"Two columns are named {quoted(name)}. Rename one.")
    for row in rows:
        if len(row.cells) > len(header.cells):
            message = "This cell has no heading. Does a number or a name on this line hold the separator?"
            raise sheet.error(row.place(len(row.cells) - 1), message)
    return {name: position for position, name in enumerate(header.cells) if name}


def _coded(header: Row, rows: list[Row], code: _Code) -> int | None:
    """The column of a kind of code: the one so headed, if it holds any, or else one that mostly does."""
    sample = rows[:: max(1, len(rows) // _SAMPLE_ROWS)]
    headed = _headed(header, code.heading)
    if headed is not None and any(code.box(row.at(headed)) for row in rows):
        return headed
    for position in range(len(header.cells)):
        # Both 1500 and 36E9 are numbers as well as codes, so they prove nothing.
        cells = [row.at(position) for row in sample]
        valid = [cell for cell in cells if code.box(cell)]
        if len(valid) > len(cells) / 2 and not all(map(is_number, valid)):
            return position
    return None


def _coded_places(sheet: Sheet, rows: list[Row], code: _Code, position: int) -> tuple[Places, Indices]:
    texts = [row.at(position).upper() for row in rows]
    restored = rectangles_behind_numbers(list(dict.fromkeys(texts))) if code.kind == "rectangle" else {}
    if restored:
        number, rectangle = next(iter(restored.items()))
        message = f"A spreadsheet turned {counted(len(restored), 'rectangle')} into numbers"
        sheet.warnings.append(Problem("", f"{message}. They were read back, as {number} to {rectangle}."))
    numbers: dict[str, int] = {}
    place_of_row = [numbers.setdefault(restored.get(text, text), len(numbers)) for text in texts]
    boxes = np.array([code.box(name) or _NOWHERE for name in numbers])
    return Places(code.kind, [name or "(empty)" for name in numbers], boxes), np.array(place_of_row)


def _positions(sheet: Sheet, rows: list[Row], longitude: int, latitude: int) -> tuple[Places, Indices]:
    spots = [(row, position) for row in rows for position in (longitude, latitude)]
    points = np.array(sheet.numbers_or_unknown(spots)).reshape(-1, 2)
    on_earth = (np.abs(points) <= (360, 90)).all(axis=1)
    if not on_earth.any():
        message = "These are not degrees of longitude and latitude. Give them in decimal degrees (WGS84)."
        raise sheet.error(rows[0].place(longitude), message)
    points[~on_earth] = math.nan
    names = [f"line {row.line}" for row in rows]
    return Places("position", names, np.hstack([points, points])), np.arange(len(rows))
