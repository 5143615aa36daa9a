"""From what a file draws to valid polygons in longitude and latitude."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from simengine.errors import InputError
from simengine.request import Array

if TYPE_CHECKING:
    from pyproj import Transformer

# A straight edge in a projection is a curve in degrees, so it is cut to this share of the shape's size.
EDGE_SHARE = 1 / 100
# An edge that spans more degrees than this is taken to go the short way, across the 180th meridian.
LONGEST_EDGE = 270
_NAME_FIELDS = ("name", "nom", "nombre", "label", "title", "zone", "icesname", "code")


@dataclass(frozen=True)
class Shape:
    """A valid polygon or multipolygon in WGS84 degrees, cut at the 180th meridian."""

    name: str
    geometry: BaseGeometry


@dataclass(frozen=True)
class Layer:
    """Features as a file holds them. `crs` is None if it names no projection.

    `features` are names with their shapes, and `attributes` are in the same order.
    """

    name: str
    crs: str | None
    features: list[tuple[str, BaseGeometry | None]]
    attributes: list[dict[str, Any]] = field(default_factory=list)


def name_among(attributes: Mapping[str, Any]) -> str:
    given = {
        key.strip().lower(): str(value)
        for key, value in attributes.items()
        if isinstance(value, str | int | np.integer) and str(value).strip()
    }
    keys = [key for key in _NAME_FIELDS if key in given]
    keys += [key for key in given if "name" in key or key.startswith("nom_")]
    return given[keys[0]] if keys else ""


def parts(geometry: BaseGeometry | None) -> list[BaseGeometry]:
    if geometry is None or geometry.is_empty:
        return []
    if hasattr(geometry, "geoms"):
        return [part for member in geometry.geoms for part in parts(member)]
    return [geometry]


def polygons(geometry: BaseGeometry | None) -> list[shapely.Polygon]:
    return [part for part in parts(geometry) if part.geom_type == "Polygon"]


def area_in_degrees(
    geometry: BaseGeometry, transformer: "Transformer | None" = None
) -> tuple[BaseGeometry, list[str]]:
    """The polygons of a geometry, as `Shape` wants them, and what had to be done to them."""
    pieces: list[BaseGeometry] = []
    warnings: list[str] = []
    fault = ""
    if not np.isfinite(shapely.get_coordinates(geometry)).all():
        raise InputError("A coordinate is not a number.")
    for polygon in polygons(shapely.force_2d(geometry)):
        rings = [_ring_in_degrees(ring, transformer, warnings) for ring in shapely.get_rings(polygon)]
        # A hole must be on the same turn around the globe as its shell.
        middle = (rings[0][:, 0].min() + rings[0][:, 0].max()) / 2
        holes = [ring + (360 * round((middle - ring[:, 0].mean()) / 360), 0) for ring in rings[1:]]
        piece = shapely.Polygon(rings[0], holes)
        if not piece.is_valid:
            fault = fault or shapely.is_valid_reason(piece)
            piece = shapely.make_valid(piece, method="structure", keep_collapsed=False)
        pieces += polygons(cut_at_180(piece))
    whole = pieces[0] if len(pieces) == 1 else shapely.MultiPolygon(pieces)
    if not whole.is_valid:
        fault = fault or "its parts overlap"
        whole = shapely.union_all(pieces)
    if fault:
        warnings.append(f"The polygon was invalid, and was repaired: {fault}.")
    return whole, list(dict.fromkeys(warnings))


def cut_at_180(geometry: BaseGeometry) -> BaseGeometry:
    west, _, east, _ = geometry.bounds
    if geometry.is_empty or (west >= -180 and east <= 180):
        return geometry
    world = shapely.box(-180, -90, 180, 90)
    moved = (shapely.make_valid(translate(geometry, shift)) for shift in range(-720, 721, 360))
    return shapely.union_all([piece for each in moved for piece in polygons(each & world)])


def _ring_in_degrees(ring: BaseGeometry, transformer: "Transformer | None", warnings: list[str]) -> Array:
    projected = transformer is not None and bool(
        transformer.source_crs and transformer.source_crs.is_projected
    )
    if projected and 0 < ring.length < np.inf:
        ring = shapely.segmentize(ring, ring.length / 4 * EDGE_SHARE)
    points = shapely.get_coordinates(ring)
    if transformer is not None:
        points = np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
    if len(points) < 4:
        raise InputError("A polygon needs at least three corners.")
    if not (np.abs(points) <= (720, 90 + 1e-6)).all():
        raise InputError(
            "The coordinates are not places on Earth. "
            "Check the projection, and that longitude comes before latitude."
        )
    steps = np.diff(points[:, 0])
    # An edge all the way round is the side of a band, as in a box from -180 to 180.
    crossing = (np.abs(steps) > (180 if projected else LONGEST_EDGE)) & (np.abs(np.abs(steps) - 360) > 1e-9)
    turns = np.concatenate([[0], np.cumsum(-np.sign(steps) * crossing)])
    if turns[-1] and crossing.any():
        on_meridian = np.abs(np.abs(steps) - 360) <= 1e-9
        turns = np.concatenate([[0], np.cumsum(-np.sign(steps) * (crossing | on_meridian))])
    if not turns.any() or (turns[-1] and not projected):
        return points
    if not projected:
        warnings.append("The polygon was taken to cross the 180th meridian, not to go round the globe.")
    points[:, 0] += 360 * turns
    if turns[-1]:  # the ring goes round a pole
        pole = np.copysign(90, points[:, 1].mean())
        points = np.vstack([points, (points[-1, 0], pole), (points[0, 0], pole), points[0]])
    return points
