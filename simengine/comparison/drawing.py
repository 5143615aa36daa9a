"""The geometry of a line chart, for reports that must show their plots without a script."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from simengine.comparison.words import number

# The plot area within a picture of 520 by 270.
LEFT, RIGHT, TOP, BOTTOM = 78, 508, 10, 226
# Okabe and Ito's palette, as on the pages.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#a89c00")
DASHES = ("none", "7 3", "2 3", "8 3 2 3")

Values = Sequence[float | None]


@dataclass(frozen=True)
class Curve:
    name: str
    x: Values
    y: Values
    low: Values | None = None
    high: Values | None = None
    dots: bool = False


@dataclass(frozen=True)
class Stroke:
    """`path` and `band` are SVG path data."""

    name: str
    colour: str
    dash: str
    path: str
    band: str
    dots: bool


@dataclass(frozen=True)
class Drawing:
    title: str
    x_title: str
    x_ticks: list[tuple[str, str]]  # position and label
    y_ticks: list[tuple[str, str]]
    strokes: list[Stroke]
    levels: list[tuple[str, str]] = field(default_factory=list)  # of reference points, with their names


class _Scale:
    def __init__(self, values: Sequence[float], start: float, end: float) -> None:
        low, high = min(values, default=0.0), max(values, default=1.0)
        span = high - low if high - low > 1e-12 * max(abs(high), 1e-200) else max(abs(high), 1.0)
        power = 10.0 ** math.floor(math.log10(span / 5))
        self._step = next(power * each for each in (1, 2, 5, 10) if power * each >= span / 6)
        self._first = math.floor(low / self._step)
        self._last = max(math.ceil(high / self._step), self._first + 1)
        self._start, self._end = start, end

    def __call__(self, value: float) -> str:
        share = (value / self._step - self._first) / (self._last - self._first)
        return f"{self._start + share * (self._end - self._start):.1f}"

    def ticks(self, label: Callable[[float], str] = number) -> list[tuple[str, str]]:
        values = (index * self._step for index in range(self._first, self._last + 1))
        return [(self(value), label(value)) for value in values]


def draw(
    title: str, x_title: str, curves: Sequence[Curve], levels: Mapping[str, float] | None = None
) -> Drawing:
    names: dict[float, list[str]] = {}
    for name, level in (levels or {}).items():
        names.setdefault(level, []).append(name)
    across = _Scale([x for curve in curves for x in curve.x if x is not None], LEFT, RIGHT)
    heights = [
        y for each in curves for y in (*each.y, *(each.low or ()), *(each.high or ())) if y is not None
    ]
    up = _Scale([0, *heights, *names], BOTTOM, TOP)

    def path(xs: Values, ys: Values, dots: bool = False) -> str:
        steps, lifted = [], True
        for x, y in zip(xs, ys, strict=True):
            if x is not None and y is not None:
                steps.append(f"M{across(x)},{up(y)}h0" if lifted or dots else f"L{across(x)},{up(y)}")
            lifted = x is None or y is None
        return "".join(steps)

    strokes = []
    for index, curve in enumerate(curves):
        band = ""
        if curve.low and curve.high and None not in (*curve.low, *curve.high):
            band = path([*curve.x, *reversed(curve.x)], [*curve.low, *reversed(curve.high)]) + "Z"
        turn, colour = divmod(index, len(COLOURS))
        dots = curve.dots or len(curve.x) == 1
        dash = DASHES[0 if dots else turn % len(DASHES)]
        strokes.append(Stroke(curve.name, COLOURS[colour], dash, path(curve.x, curve.y, dots), band, dots))
    marked = [(up(level), ", ".join(alike)) for level, alike in names.items()]
    years = [(at, label) for at, label in across.ticks(lambda value: f"{value:g}") if label.isdecimal()]
    return Drawing(
        title, x_title, years if x_title == "Year" and years else across.ticks(), up.ticks(), strokes, marked
    )
