"""Any file of values by place, to records."""

from contextlib import suppress
from dataclasses import replace

from simengine.errors import InputError, in_file
from simengine.formats.archives import open_zip, read_member
from simengine.formats.gis.gdal import GEOPACKAGE_MARK, SHAPEFILE_MARK
from simengine.formats.gis.read import MAX_BYTES, first_character
from simengine.formats.places.records import Records
from simengine.formats.places.shapes import shape_records
from simengine.formats.places.table import has_place_heading, table_records
from simengine.formats.tables import TableOptions, read_sheet
from simengine.formats.tables.delimited import SEPARATORS

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_GIS_SUFFIXES = (".shp", ".kml", ".gpkg", ".geojson")


def read_records(
    content: bytes, source: str = "", options: TableOptions | None = None, crs: str | None = None
) -> Records:
    """The rows of a table, of a zip that holds one, or of a GIS file. The kind is told from the content."""
    is_gis = content.startswith((GEOPACKAGE_MARK, SHAPEFILE_MARK)) or first_character(content) in (b"<", b"{")
    if content.startswith(b"PK\x03\x04"):
        with in_file(source), open_zip(content, MAX_BYTES) as archive:
            names = [name for name in archive.namelist() if not name.rpartition("/")[2].startswith(".")]
            tables = [name for name in names if name.lower().endswith(_TABLE_SUFFIXES)]
            is_gis = "[Content_Types].xml" not in names
            if (
                is_gis
                and len(tables) == 1
                and not any(name.lower().endswith(_GIS_SUFFIXES) for name in names)
            ):
                content, is_gis = read_member(archive, tables[0]), False
    if is_gis:
        return shape_records(content, source, crs)
    return _table(content, source, options or TableOptions())


def _table(content: bytes, source: str, options: TableOptions) -> Records:
    """A table with few numbers says little about its separator, so the others are tried before giving up."""
    sheet = read_sheet(content, source, options)
    if not options.separator and not content.startswith(b"PK") and not has_place_heading(sheet):
        for separator in SEPARATORS:
            with suppress(InputError):
                other = read_sheet(content, source, replace(options, separator=separator))
                if has_place_heading(other):
                    return table_records(other)
    return table_records(sheet)
