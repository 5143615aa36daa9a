"""Shapefiles and GeoPackages, through GDAL.

GDAL picks a driver by content, and some drivers open whatever a file names. So it only ever sees
copies, under our own names in an empty folder, whose first bytes no other driver accepts.
"""

import io
import sqlite3
import warnings as python_warnings
import zipfile
from contextlib import closing
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from simengine.errors import InputError, Problem
from simengine.formats.archives import read_member
from simengine.geometry.projections import check_self_contained
from simengine.geometry.shapes import Layer, Shape, name_among, polygons

SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
GEOPACKAGE_MARK = b"SQLite format 3\x00"


def read_shapefile(archive: zipfile.ZipFile, member: str) -> Layer:
    members = {name.lower(): name for name in archive.namelist()}
    files = {
        suffix: read_member(archive, members[name])
        for suffix in ("shp", "shx", "dbf", "cpg", "prj", "qpj")
        if (name := member[:-3].lower() + suffix) in members
    }
    if not files.get("shp", b"").startswith(SHAPEFILE_MARK):
        raise InputError(Problem(member, "This is not a shapefile, or it is damaged."))
    if "shx" not in files:
        raise InputError(Problem(member, "Its .shx file is missing. Zip the .shp, .shx, .dbf and .prj."))
    projections = [files.pop(suffix, b"").decode("utf-8-sig", "replace").strip() for suffix in ("prj", "qpj")]
    with TemporaryDirectory() as folder:
        for suffix, content in files.items():
            Path(folder, f"shapes.{suffix}").write_bytes(content)
        layers = _layers(str(Path(folder, "shapes.shp")), f"The shapefile '{member}'")
    features = [feature for layer in layers for feature in layer.features]
    attributes = [each for layer in layers for each in layer.attributes]
    return Layer(PurePosixPath(member).stem, next(filter(None, projections), None), features, attributes)


def read_geopackage(content: bytes, warnings: list[Problem]) -> list[Layer]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "shapes.gpkg")
        path.write_bytes(content)
        try:
            _keep_plain_tables(path, warnings)
        except (sqlite3.Error, UnicodeError):
            raise InputError("This is not a GeoPackage, or it is damaged.") from None
        return _layers(f"GPKG:{path}", "This GeoPackage")


def _keep_plain_tables(path: Path, warnings: list[Problem]) -> None:
    """A virtual table can stand for another file, and a view can call GDAL's functions or never end."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        views = database.execute("SELECT name FROM sqlite_master WHERE type = 'view'").fetchall()
        database.execute("PRAGMA writable_schema = ON")
        database.execute(
            "DELETE FROM sqlite_master WHERE sql NOT LIKE 'CREATE TABLE %' AND sql NOT LIKE 'CREATE INDEX %' "
            "AND sql NOT LIKE 'CREATE UNIQUE INDEX %'"
        )
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            for value in row:
                check_self_contained(value.decode("latin-1") if isinstance(value, bytes) else str(value))
        drawn = {name for (name,) in database.execute("SELECT table_name FROM gpkg_geometry_columns")}
        database.execute(
            "DELETE FROM gpkg_contents WHERE lower(table_name) NOT IN (SELECT lower(name) FROM sqlite_master)"
        )
    message = "This layer is a view, and was left out. Save it as a table."
    warnings += [Problem(name, message) for (name,) in views if name in drawn]


def _layers(path: str, what: str) -> list[Layer]:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    layers = []
    try:
        with python_warnings.catch_warnings(action="ignore"):
            for index, (name, kind) in enumerate(pyogrio.list_layers(path)):
                if kind is None:
                    continue
                about, _, geometries, columns = pyogrio.raw.read(
                    path, layer=index, force_2d=True, datetime_as_string=True
                )
                attributes = [
                    {key: values[row] for key, values in zip(about["fields"], columns, strict=True)}
                    for row in range(len(geometries))
                ]
                shapes = shapely.from_wkb(geometries, on_invalid="fix")
                crs = None if "Undefined" in (about["crs"] or "")[:40] else about["crs"]
                features = list(zip(map(name_among, attributes), shapes, strict=True))
                layers.append(Layer(name, crs, features, attributes))
    except (
        DataSourceError,
        DataLayerError,
        ValueError,
        LookupError,
        NotImplementedError,
        shapely.GEOSException,
    ):
        raise InputError(f"{what} is damaged, and cannot be read.") from None
    return layers


def to_shapefile(shapes: list[Shape]) -> bytes:
    buffer = io.BytesIO()
    with TemporaryDirectory() as folder, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        _write(Path(folder, "zones.shp"), "ESRI Shapefile", shapes)
        for path in sorted(Path(folder).iterdir()):
            archive.write(path, path.name)
    return buffer.getvalue()


def to_geopackage(shapes: list[Shape]) -> bytes:
    with TemporaryDirectory() as folder:
        path = Path(folder, "zones.gpkg")
        _write(path, "GPKG", shapes)
        return path.read_bytes()


def _write(path: Path, driver: str, shapes: list[Shape]) -> None:
    import pyogrio

    geometries = np.array(
        [shapely.MultiPolygon(polygons(each.geometry)).wkb for each in shapes], dtype=object
    )
    names = np.array([each.name for each in shapes], dtype=object)
    pyogrio.raw.write(
        str(path),
        geometries,
        [names],
        ["name"],
        driver=driver,
        geometry_type="MultiPolygon",
        crs="EPSG:4326",
        encoding="UTF-8",
    )
