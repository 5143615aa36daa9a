"""Any GIS file to named polygons."""

import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from simengine.errors import InputError, Problem, in_file
from simengine.formats.archives import open_zip, read_member
from simengine.formats.gis.gdal import GEOPACKAGE_MARK, SHAPEFILE_MARK, read_geopackage, read_shapefile
from simengine.formats.gis.kml import read_kml
from simengine.formats.text import decode
from simengine.geometry.geojson import read_geojson
from simengine.geometry.projections import WGS84, to_degrees
from simengine.geometry.shapes import Layer, Shape, area_in_degrees, parts, polygons

if TYPE_CHECKING:
    from pyproj import Transformer

MAX_BYTES = 200 * 2**20
MAX_FEATURES = 100_000
# Leaves room for a number after it, within the 200 characters of a zone's name.
_NAME_LENGTH = 190
_FORMATS = "GeoJSON, a zipped shapefile, a GeoPackage, KML or KMZ"


@dataclass(frozen=True)
class Drawing:
    """At least one shape; no two have the same name."""

    shapes: list[Shape]
    warnings: list[Problem]

    @property
    def union(self) -> BaseGeometry:
        return shapely.union_all([shape.geometry for shape in self.shapes])


def read_shapes(content: bytes, source: str = "", *, crs: str | None = None) -> Drawing:
    """The format is told from the content. `crs`, such as "EPSG:2154", overrides the file's projection."""
    warnings: list[Problem] = []
    # Coordinates that are not numbers get a message of their own.
    with in_file(source), np.errstate(all="ignore"):
        shapes = _shapes(read_layers(content, warnings), PurePosixPath(source).stem or "zone", crs, warnings)
    return Drawing(shapes, warnings)


def read_layers(content: bytes, warnings: list[Problem]) -> list[Layer]:
    """The features of any GIS file, in the file's own projection."""
    if len(content) > MAX_BYTES:
        raise InputError(f"The file is too large; the limit is {MAX_BYTES // 2**20} MB.")
    layers = _zipped_layers(content, warnings) if content.startswith(b"PK") else _layers(content, warnings)
    if sum(len(layer.features) for layer in layers) > MAX_FEATURES:
        raise InputError(f"The file has too many shapes; the limit is {MAX_FEATURES:,}.")
    return layers


def transformer_of(layer: Layer, crs: str | None, warnings: list[Problem]) -> "Transformer | None":
    """From a layer's projection, or from `crs` in its place, to degrees."""
    return to_degrees(crs or layer.crs or _assumed_crs(layer, warnings))


def first_character(content: bytes) -> bytes:
    return content[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]


def _layers(content: bytes, warnings: list[Problem]) -> list[Layer]:
    if content.startswith(GEOPACKAGE_MARK):
        return read_geopackage(content, warnings)
    if content.startswith(SHAPEFILE_MARK):
        raise InputError("A shapefile is several files. Zip the .shp together with its .shx, .dbf and .prj.")
    if first_character(content) == b"<":
        return [read_kml(content, warnings)]
    if first_character(content) == b"{":
        text, inferred = decode(content)
        warnings += inferred
        return [read_geojson(text)]
    raise InputError(f"This is not {_FORMATS}.")


def _zipped_layers(content: bytes, warnings: list[Problem]) -> list[Layer]:
    layers = []
    with open_zip(content, MAX_BYTES) as archive:
        # macOS adds a hidden "._" twin of each file.
        names = [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]
        for name in sorted(set(names)):
            if name.lower().endswith(".shp"):
                layers.append(read_shapefile(archive, name))
            elif name.lower().endswith((".kml", ".gpkg", ".geojson")):
                member = read_member(archive, name)
                with in_file(name):
                    layers += _layers(member, warnings)
    if not layers:
        raise InputError("This zip holds no .shp, .gpkg, .geojson or .kml file.")
    return layers


def _shapes(layers: list[Layer], stem: str, crs: str | None, warnings: list[Problem]) -> list[Shape]:
    shapes: list[Shape] = []
    taken: Counter[str] = Counter()
    without_area: Counter[str] = Counter()
    for layer in layers:
        has_areas = any(polygons(geometry) for _, geometry in layer.features)
        transformer = transformer_of(layer, crs, warnings) if has_areas else None
        for name, geometry in layer.features:
            kinds = {"point" if part.geom_type == "Point" else "line" for part in _not_areas(geometry)}
            without_area.update(kinds if parts(geometry) else ["blank shape"])
            if not polygons(geometry):
                continue
            name = _unique(_tidy(name) or _tidy(layer.name) or _tidy(stem) or "zone", taken)
            try:
                area, repairs = area_in_degrees(geometry, transformer)
            except InputError as error:
                raise InputError(Problem(name, str(error))) from None
            if area.is_empty:
                without_area["line"] += 1
            else:
                shapes.append(Shape(name, area))
                warnings += [Problem(name, repair) for repair in repairs]
    found = " and ".join(f"{n} {kind}s" if n > 1 else f"a {kind}" for kind, n in without_area.items())
    if not shapes:
        cause = f"this is {found or 'an empty file'}. Draw it as a polygon."
        raise InputError([Problem("", f"A zone needs an area, and {cause}"), *warnings])
    if found:
        warnings.append(Problem("", f"Left out, as a zone needs an area: {found}."))
    return shapes


def _not_areas(geometry: BaseGeometry | None) -> list[BaseGeometry]:
    return [part for part in parts(geometry) if part.geom_type != "Polygon"]


def _assumed_crs(layer: Layer, warnings: list[Problem]) -> str:
    points = shapely.get_coordinates([geometry for _, geometry in layer.features])
    if not (np.abs(points) <= (360, 90)).all():
        message = (
            "The file names no projection, and its coordinates are not degrees. "
            "Add a shapefile's .prj, or name the projection, as in EPSG:2154."
        )
        raise InputError(Problem(layer.name, message))
    warnings.append(Problem(layer.name, "The file names no projection, and was read as WGS84 degrees."))
    return WGS84


def _tidy(name: str) -> str:
    printable = "".join(each if each.isprintable() else " " for each in unicodedata.normalize("NFC", name))
    return " ".join(printable.split())[:_NAME_LENGTH]


def _unique(name: str, taken: Counter[str]) -> str:
    candidate = name
    while candidate in taken:
        taken[name] += 1
        candidate = f"{name} {taken[name]}"
    taken[candidate] = 1
    return candidate
