"""Zones from and to GIS files, and the grid cells that they cover."""

from simengine.formats.gis.cells import cells_outline, cover, zone_outline
from simengine.formats.gis.ices import ices_codes, ices_outline
from simengine.formats.gis.read import Drawing, read_shapes
from simengine.formats.gis.write import FORMATS, write_shapes, write_zones
from simengine.geometry.geojson import geometry_from_geojson
from simengine.geometry.shapes import Shape

__all__ = [
    "FORMATS",
    "Drawing",
    "Shape",
    "cells_outline",
    "cover",
    "geometry_from_geojson",
    "ices_codes",
    "ices_outline",
    "read_shapes",
    "write_shapes",
    "write_zones",
    "zone_outline",
]
