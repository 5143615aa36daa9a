"""Zones as GIS files."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from simengine.errors import InputError
from simengine.formats.gis.cells import zone_outline
from simengine.formats.gis.gdal import to_geopackage, to_shapefile
from simengine.formats.gis.kml import to_kml
from simengine.geometry.geojson import to_geojson
from simengine.geometry.shapes import Shape
from simengine.mixed.spec import Grid, Zone


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    media_type: str
    write: Callable[[list[Shape]], bytes]


FORMATS = {
    "geojson": Format("GeoJSON", ".geojson", "application/geo+json", to_geojson),
    "shapefile": Format("Zipped shapefile", ".zip", "application/zip", to_shapefile),
    "geopackage": Format("GeoPackage", ".gpkg", "application/geopackage+sqlite3", to_geopackage),
    "kml": Format("KML", ".kml", "application/vnd.google-earth.kml+xml", to_kml),
}


def write_shapes(shapes: Iterable[Shape], format: str) -> bytes:
    if format not in FORMATS:
        raise InputError(f"There is no GIS format '{format}'. There are: {', '.join(FORMATS)}.")
    return FORMATS[format].write(list(shapes))


def write_zones(grid: Grid, zones: Iterable[Zone], format: str) -> bytes:
    return write_shapes((Shape(zone.name, zone_outline(grid, zone)) for zone in zones), format)
