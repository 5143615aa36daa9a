"""An area from typed corners, written as regulations and charts write positions."""

import re

import shapely

from simengine.errors import InputError, Problem
from simengine.mixed.spec import Grid

MAX_CORNERS = 500
MAX_LINE = 200
EXAMPLE = "such as 45°30'N 1°45'W, or 45.5, -1.75"

_MARKS = str.maketrans("º˚′’´″”−–", "°°'''\"\"--")
_NUMBER = r"(\d+(?:[.,]\d+)?)(?![\d.])"
_SECONDS = "(?:\"|'')"
# Beside a hemisphere's letter, spaces are enough to part degrees, minutes and seconds.
_ANGLE = rf"{_NUMBER}(?:[\s°]++{_NUMBER}(?:[\s']++{_NUMBER})?)?[\s°'\"]*+"
_MARKED = rf"([-+]?){_NUMBER}(?:\s*°(?:\s*{_NUMBER}\s*'(?:\s*{_NUMBER}\s*{_SECONDS})?)?)?"
_LETTER = r"([NSEWO])"  # O is west in French and Spanish
_LETTERS_AFTER = re.compile(rf"{_ANGLE}{_LETTER}[\s,;/-]*{_ANGLE}{_LETTER}")
_LETTERS_BEFORE = re.compile(rf"{_LETTER}\s*{_ANGLE}[\s,;/]*{_LETTER}\s*{_ANGLE}")
_SIGNED = re.compile(rf"{_MARKED}([\s,;]+){_MARKED}")


def typed_area(grid: Grid, text: str) -> shapely.Polygon:
    """From one position a line. Two are a rectangle's opposite corners, and more go around a polygon.

    Longitudes are the grid's own, so they run on past 180.
    """
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if not 2 <= len(lines) <= MAX_CORNERS:
        raise InputError(f"Type from 2 to {MAX_CORNERS} corners, one on each line, {EXAMPLE}.")
    positions = []
    for number, line in lines:
        try:
            positions.append(position(line))
        except ValueError as error:
            raise InputError(Problem(f"Line {number}", str(error))) from None
    area = _area(grid, [(longitude, latitude) for latitude, longitude in positions])
    if not area.area and not shapely.make_valid(area).area:
        raise InputError("These corners lie on one line, and enclose no area.")
    if not area.is_valid:
        raise InputError("The sides cross. Give the corners in their order around the area.")
    if not _meets(grid, area):
        hint = " Put the latitude first." if _meets(grid, _area(grid, positions)) else ""
        raise InputError(
            f"This area lies outside the region.{hint or ' Check N and S, E and W, or the signs.'}"
        )
    return area


def position(text: str) -> tuple[float, float]:
    """(latitude, longitude). Without the hemispheres' letters, the latitude comes first."""
    line = text.upper().translate(_MARKS) if len(text) <= MAX_LINE else ""
    if found := _LETTERS_AFTER.fullmatch(line):
        parts = found.groups()
        latitude, longitude = _by_letter((parts[3], _degrees(*parts[:3])), (parts[7], _degrees(*parts[4:7])))
    elif found := _LETTERS_BEFORE.fullmatch(line):
        parts = found.groups()
        latitude, longitude = _by_letter((parts[0], _degrees(*parts[1:4])), (parts[4], _degrees(*parts[5:])))
    elif found := _SIGNED.fullmatch(line):
        parts = found.groups()
        if parts[4] == "," and line.count(",") > 1:
            raise ValueError("Its commas could be read in two ways. Put a space between the two numbers.")
        latitude, longitude = (
            _degrees(*angle) * (-1 if sign == "-" else 1) for sign, *angle in (parts[:4], parts[5:])
        )
    else:
        raise ValueError(f"This should be a latitude and a longitude, {EXAMPLE}.")
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise ValueError("A latitude is at most 90°, and a longitude at most 360°.")
    return latitude, longitude


def _degrees(*texts: str | None) -> float:
    numbers = [float(text.replace(",", ".")) for text in texts if text]
    if any(number >= 60 for number in numbers[1:]):
        raise ValueError("Minutes and seconds are less than 60.")
    if any(number % 1 for number in numbers[:-1]):
        raise ValueError("Of degrees, minutes and seconds, only the last can have decimals.")
    return sum(number / 60**place for place, number in enumerate(numbers))


def _by_letter(*angles: tuple[str, float]) -> tuple[float, float]:
    signed = {letter in "NS": degrees if letter in "NE" else -degrees for letter, degrees in angles}
    if len(signed) < 2:
        raise ValueError("One angle should be N or S, and the other E or W.")
    return signed[True], signed[False]


def _area(grid: Grid, points: list[tuple[float, float]]) -> shapely.Polygon:
    middle = grid.west + grid.columns * grid.cell_width / 2
    corners = [(x + 360 * round((middle - x) / 360), y) for x, y in points]
    return shapely.box(*corners[0], *corners[1]) if len(corners) == 2 else shapely.Polygon(corners)


def _meets(grid: Grid, area: shapely.Polygon) -> bool:
    east, north = grid.west + grid.columns * grid.cell_width, grid.south + grid.rows * grid.cell_height
    return bool(area.intersection(shapely.box(grid.west, grid.south, east, north)).area)
