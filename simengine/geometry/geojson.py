"""GeoJSON. It is read here and not by GDAL, which would follow a link to a projection."""

import json
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import mapping, shape
from shapely.geometry.base import BaseGeometry

from simengine.documents import json_errors
from simengine.errors import InputError, Problem
from simengine.geometry.projections import WGS84
from simengine.geometry.shapes import Layer, Shape, area_in_degrees, name_among


def read_geojson(text: str) -> Layer:
    with json_errors():
        data = json.loads(text)
    if not isinstance(data, dict) or "type" not in data:
        raise InputError("This JSON is not GeoJSON: it has no 'type'.")
    name = data.get("name")
    features = _features(data)
    attributes = [dict(feature.get("properties") or {}) for feature in _members(data)]
    return Layer(name if isinstance(name, str) else "", _crs(data.get("crs")), features, attributes)


def geometry_from_geojson(data: Any) -> BaseGeometry:
    """The valid area that a GeoJSON geometry, feature or collection draws, as from a map editor."""
    drawn = shapely.GeometryCollection([geometry for _, geometry in _features(data) if geometry is not None])
    area, _ = area_in_degrees(drawn)
    if area.is_empty:
        raise InputError("A zone needs an area, and this shape has none.")
    return area


def to_geojson(shapes: list[Shape]) -> bytes:
    features = [
        {
            "type": "Feature",
            "properties": {"name": each.name},
            "geometry": None if each.geometry.is_empty else mapping(shapely.orient_polygons(each.geometry)),
        }
        for each in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()


def _features(data: Any) -> list[tuple[str, BaseGeometry | None]]:
    return [_feature(feature, number) for number, feature in enumerate(_members(data), 1)]


def _members(data: Any) -> list[Any]:
    is_collection = isinstance(data, dict) and str(data.get("type")).lower() == "featurecollection"
    features = data.get("features") if is_collection else [data]
    if not isinstance(features, list):
        raise InputError(Problem("/features", "This should be a list of features."))
    return features


def _feature(feature: Any, number: int) -> tuple[str, BaseGeometry | None]:
    try:
        is_feature = feature["type"].lower() == "feature"
        geometry = feature["geometry"] if is_feature else feature
        name = name_among(feature.get("properties") or {})
        return name, None if geometry is None else shape(geometry)
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        message = "This is not a GeoJSON shape: a polygon has a 'type', and rings of [longitude, latitude]."
        raise InputError(Problem(f"feature {number}", message)) from None


def _crs(member: Any) -> str | None:
    """Today's GeoJSON is always WGS84, but QGIS and R still write other projections."""
    if member is None:
        return WGS84
    properties = member.get("properties") if isinstance(member, dict) else None
    name = properties.get("name", properties.get("code")) if isinstance(properties, dict) else None
    return None if name is None else str(name)
