"""ICES statistical rectangles: half a degree of latitude by one of longitude, such as 24E5."""

import re
from collections.abc import Iterable

from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from simengine.errors import InputError, Problem
from simengine.formats.gis.cells import cells_outline, cover
from simengine.mixed.spec import Grid

RECTANGLES = Grid(west=-44, south=36, east=69, north=85.5, cell_width=1, cell_height=0.5)
# A has only four columns, there is no I, and the last column is M8.
_COLUMNS = [f"{letter}{digit}" for letter in "ABCDEFGHJKLM" for digit in range(4 if letter == "A" else 10)][
    :-1
]


def rectangle_number(code: str) -> int | None:
    """A rectangle's cell in `RECTANGLES`, or None if there is no such rectangle."""
    row, column = code[:-2], code[-2:].upper()
    if re.fullmatch("[0-9]{1,2}", row) and int(row) and column in _COLUMNS:
        return (int(row) - 1) * RECTANGLES.columns + _COLUMNS.index(column)
    return None


def rectangle_code(number: int) -> str:
    row, column = divmod(number, RECTANGLES.columns)
    return f"{row + 1:02}{_COLUMNS[column]}"


def ices_outline(codes: str | Iterable[str]) -> BaseGeometry:
    """The area of rectangles, given as a list or as pasted text. `cover` turns it into cells."""
    text = codes if isinstance(codes, str) else " ".join(codes)
    words = re.findall(r"""[^\s,;"']+""", re.sub(r"\b(\d\d) ([A-Za-z]\d)\b", r"\1\2", text))
    if not words:
        raise InputError("Give at least one ICES rectangle, such as 24E5.")
    cells, problems = [], []
    for word in dict.fromkeys(words):
        if (number := rectangle_number(word)) is not None:
            cells.append(number)
            continue
        message = "This is not an ICES rectangle: they run from 01A0 to 99M8, as in 24E5."
        if re.fullmatch(r"[\d.]+([Ee]\+\d+)?", word):
            message += " Spreadsheets turn such codes into numbers unless their column is set to text."
        problems.append(Problem(word[:40], message))
    if problems:
        raise InputError(problems)
    return cells_outline(RECTANGLES, cells)


def ices_codes(grid: Grid, cells: ArrayLike) -> list[str]:
    """The rectangles that cells overlap, south to north. Cells outside the ICES area have none."""
    outline = cells_outline(grid, cells)
    rectangles, shares = cover(RECTANGLES, outline)
    # Grids from ISIS-Fish have single-precision bounds, which overhang a rectangle very slightly.
    least = 1e-3 * min(1, grid.cell_width) * min(1, grid.cell_height / RECTANGLES.cell_height)
    return [rectangle_code(number) for number in rectangles[shares > least].tolist()]
