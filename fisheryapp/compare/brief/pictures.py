"""The brief's map and plots, drawn from the shapes that the pages' SVG is drawn from."""

import re
from collections.abc import Iterable
from typing import Any

from reportlab.lib.colors import HexColor, white
from reportlab.platypus import Flowable

from fisheryapp.compare import sketch
from fisheryapp.compare.brief.setting import GREY, INK, REGULAR, RULE, printable, shortened
from simengine.comparison import drawing

LEGEND_HEIGHT = 24


class Picture(Flowable):
    """`size` is in the shapes' own units, whose y runs downwards. It is scaled to `width`, in points."""

    def __init__(self, size: tuple[float, float], width: float) -> None:
        super().__init__()
        self._scale, self._top = width / size[0], size[1]
        self.width, self.height = width, size[1] * self._scale

    def draw(self) -> None:
        self.canv.scale(self._scale, self._scale)
        self.paint()

    def paint(self) -> None:
        raise NotImplementedError

    def path(self, lines: Iterable[sketch.Line]) -> Any:
        path = self.canv.beginPath()
        for first, *others in lines:
            path.moveTo(first[0], self._top - first[1])
            for x, y in others or [first]:
                path.lineTo(x, self._top - y)
        return path

    def fill(self, lines: Iterable[sketch.Line], colour: str, alpha: float = 1) -> None:
        self.canv.setFillColor(HexColor(colour), alpha)
        self.canv.drawPath(self.path(lines), stroke=0, fill=1)
        self.canv.setFillAlpha(1)

    def stroke(self, lines: Iterable[sketch.Line], colour: Any, width: float) -> None:
        self.canv.setStrokeColor(colour)
        self.canv.setLineWidth(width)
        self.canv.drawPath(self.path(lines))

    def write(
        self, x: float, y: float, words: str, size: float, anchor: str = "Centred", colour: Any = GREY
    ) -> None:
        self.canv.setFont(REGULAR, size)
        self.canv.setFillColor(colour)
        getattr(self.canv, f"draw{anchor}String")(x, self._top - y, printable(words))


def _box(left: float, top: float, width: float, height: float) -> list[sketch.Line]:
    return [[(left, top), (left + width, top), (left + width, top + height), (left, top + height)]]


class Map(Picture):
    def __init__(self, shapes: sketch.Sketch, width: float) -> None:
        super().__init__((sketch.WIDTH, sketch.HEIGHT + LEGEND_HEIGHT), width)
        self._shapes = shapes

    def paint(self) -> None:
        shapes, sea = self._shapes, _box(0, 0, sketch.WIDTH, sketch.HEIGHT)
        self.canv.saveState()
        self.canv.clipPath(self.path(sea), stroke=0)
        self.fill(sea, "#e9f2f5")
        for layer in shapes.fills:
            self.fill(layer.lines, layer.colour)
        self.canv.setLineCap(2)
        for colour, width in ((white, 4), (INK, 1.8)) if shapes.closed.lines else ():
            self.stroke(shapes.closed.lines, colour, width)
        end = 10 + shapes.bar_length
        self.stroke([[(10, 256), (10, 261), (end, 261), (end, 256)]], INK, 1)
        self.write(14, 256, shapes.bar_km, 10, "", INK)
        self.canv.restoreState()
        for position, (colour, least) in enumerate(shapes.legend):
            step = sketch.WIDTH / len(shapes.legend)
            self.fill(_box(position * step, sketch.HEIGHT + 4, step, 7), colour)
            self.write((position + 0.5) * step, sketch.HEIGHT + 22, least, 10)


class Plot(Picture):
    def __init__(self, shapes: drawing.Drawing, width: float) -> None:
        super().__init__((520, 280), width)
        self._shapes = shapes

    def paint(self) -> None:
        shapes = self._shapes
        for at, label in shapes.y_ticks:
            self.stroke([[(drawing.LEFT, float(at)), (drawing.RIGHT, float(at))]], RULE, 1)
            self.write(drawing.LEFT - 5, float(at) + 5, label, 13, "Right")
        for at, label in shapes.x_ticks:
            self.write(float(at), 244, label, 13)
        self.canv.setLineCap(1)
        for position, each in enumerate(shapes.strokes):
            if each.band:
                self.fill(_lines(each.band), each.colour, 0.18)
            if each.path:
                self.stroke(_lines(each.path), HexColor(each.colour), 6 if each.dots else 2.5)
            left = drawing.LEFT + 215 * position
            self.stroke([[(left, 263), (left + 20, 263)]], HexColor(each.colour), 3)
            self.write(left + 26, 268, shortened(each.name, 24), 13, "")
        self.canv.setDash(2, 5)
        for position, (at, name) in enumerate(shapes.levels):
            self.stroke([[(drawing.LEFT, float(at)), (drawing.RIGHT, float(at))]], GREY, 1.2)
            left, anchor = (drawing.RIGHT, "Right") if position % 2 else (drawing.LEFT + 4, "")
            self.write(left, float(at) - 4, name, 12, anchor)


def _lines(path: str) -> list[sketch.Line]:
    """From the SVG path data of a stroke, which only moves and draws straight lines."""
    points = re.compile(r"(-?[\d.]+),(-?[\d.]+)")
    return [[(float(x), float(y)) for x, y in points.findall(part)] for part in path.split("M")[1:]]
