"""The boxes that codes of places stand for: ICES rectangles and c-squares."""

import math
import re
from collections.abc import Sequence
from statistics import median

from simengine.formats.gis.ices import RECTANGLES, rectangle_number
from simengine.formats.tables.numbers import readings

Box = tuple[float, float, float, float]  # west, south, east and north, in degrees

_C_SQUARE = re.compile(r"([1357])([0-8])(0\d|1[0-7])((?::[1-4]\d\d){0,6})(?::([1-4]))?", re.ASCII)


def rectangle_box(code: str) -> Box | None:
    """The bounds of an ICES rectangle such as 36F1, or None if there is no such rectangle."""
    number = rectangle_number(code.replace(" ", ""))
    if number is None:
        return None
    west, south = map(float, RECTANGLES.corners(number))
    return west, south, west + RECTANGLES.cell_width, south + RECTANGLES.cell_height


def rectangles_behind_numbers(codes: Sequence[str]) -> dict[str, str]:
    """The rectangles that a spreadsheet took for numbers, as 36E9 becomes 3.60E+10.

    4E+09 may have been 40E8 or 04E9, 18 degrees apart. The one nearer to the other rectangles is taken.
    """
    rows = [int(code.replace(" ", "")[:-2]) for code in codes if rectangle_box(code)]
    if not rows:
        return {}
    middle = median(rows)
    restored = {}
    for code in codes:
        values = set(readings(code).values())
        options = [
            (int(row), power)
            for value in values
            for power in range(10)
            if 1 <= (row := value / 10**power) <= 99 and math.isclose(row, round(row), rel_tol=1e-12)
        ]
        # Below 1,000 it is more likely a mark for an unknown place, such as 99, than a code.
        if options and min(values) >= 1000 and not rectangle_box(code):
            row, power = min(options, key=lambda option: abs(option[0] - middle))
            restored[code] = f"{row:02}E{power}"
    return restored


def c_square_box(code: str) -> Box | None:
    """The bounds of a c-square of any size, such as 1500:249:248:4, or None if there is no such square."""
    match = _C_SQUARE.fullmatch(code.replace(" ", ""))
    if not match:
        return None
    quadrant, latitude_tens, longitude_tens, cycles, last_quarter = match.groups()
    # Distances from the equator and from Greenwich, to the square's nearest corner.
    latitude, longitude, size = 10.0 * int(latitude_tens), 10.0 * int(longitude_tens), 10.0
    for cycle in cycles.split(":")[1:]:
        quarter, up, along = map(int, cycle)
        if quarter != 1 + 2 * (up >= 5) + (along >= 5):
            return None
        size /= 10
        latitude, longitude = latitude + up * size, longitude + along * size
    if last_quarter:
        size /= 2
        up, along = divmod(int(last_quarter) - 1, 2)
        latitude, longitude = latitude + up * size, longitude + along * size
    south = latitude if quadrant in "17" else -latitude - size
    west = longitude if quadrant in "13" else -longitude - size
    return round(west, 10), round(south, 10), round(west + size, 10), round(south + size, 10)
