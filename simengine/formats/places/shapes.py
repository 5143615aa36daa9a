"""GIS files whose polygons or points have attributes."""

import math
from typing import Any

import numpy as np
import shapely

from simengine.errors import InputError, Problem, in_file
from simengine.formats.gis.read import read_layers, transformer_of
from simengine.formats.places.records import Places, Records, counted
from simengine.formats.tables.numbers import Exact
from simengine.formats.tables.sheet import Row, Sheet
from simengine.geometry.shapes import area_in_degrees, parts, polygons


def shape_records(content: bytes, source: str, crs: str | None) -> Records:
    """A row for each shape. One that is neither an area nor a single point has an unknown place."""
    warnings: list[Problem] = []
    drawn: list[Any] = []
    attributes = []
    repaired = 0
    with in_file(source), np.errstate(all="ignore"):
        layers = [layer for layer in read_layers(content, warnings) if layer.features]
        if len(layers) > 1:
            names = ", ".join(layer.name or "one with no name" for layer in layers)
            warnings.append(Problem("", f"The file's {len(layers)} layers were added together: {names}."))
        for layer in layers:
            transformer = transformer_of(layer, crs, warnings)
            attributes += layer.attributes
            for _, geometry in layer.features:
                pieces = parts(geometry)
                if polygons(geometry):
                    try:
                        area, repairs = area_in_degrees(geometry, transformer)
                    except InputError as error:
                        raise InputError(Problem(f"shape {len(drawn) + 1}", str(error))) from None
                    repaired += bool(repairs)
                    drawn.append(area)
                elif len(pieces) == 1 and pieces[0].geom_type == "Point":
                    point = pieces[0].x, pieces[0].y
                    point = transformer.transform(*point) if transformer else point
                    drawn.append(shapely.Point(point) if (np.abs(point) <= (360, 90)).all() else None)
                else:
                    drawn.append(None)
        if not drawn:
            raise InputError("The file has no shapes.")
    if repaired:
        warnings.append(Problem("", f"{counted(repaired, 'polygon')} had to be repaired."))

    headings = list(dict.fromkeys(heading for each in attributes for heading in each))
    rows = [
        Row(number, [_text(each.get(heading)) for heading in headings])
        for number, each in enumerate(attributes, 1)
    ]
    sheet = Sheet(rows, source, point_is_decimal=True, warnings=warnings)
    columns = {heading: position for position, heading in enumerate(headings)}
    return Records(sheet, rows, columns, _places(drawn), np.arange(len(rows)))


def _places(drawn: list[Any]) -> Places:
    boxes = shapely.bounds(drawn)
    box_areas = (boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1])
    irregular = np.flatnonzero(shapely.area(drawn) < box_areas * (1 - 1e-9)).tolist()
    names = [f"shape {number}" for number in range(1, len(drawn) + 1)]
    return Places("shape", names, boxes, {index: drawn[index] for index in irregular})


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return Exact(repr(float(value))) if math.isfinite(value) else ""
    return "" if value is None else str(value).strip()
