import io
import json
import random
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

from simengine.errors import InputError
from simengine.formats import gis
from simengine.mixed.spec import Grid, Zone

GRID = Grid(west=-6, south=43, east=0, north=48, cell_width=0.25, cell_height=0.125)
PACIFIC = Grid(west=178, south=-18, east=-178, north=-16, cell_width=1, cell_height=1)
LION = Grid(west=3, south=42, east=6, north=44, cell_width=0.05, cell_height=0.05)
BOX = gis.Shape("box", shapely.box(-5, 44, -4, 45))


def geojson(geometry, **members):
    return json.dumps({**shapely.geometry.mapping(geometry), **members}).encode()


def named_crs(name):
    return {"type": "name", "properties": {"name": name}}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def shapefile_parts():
    archive = zipfile.ZipFile(io.BytesIO(gis.write_shapes([BOX], "shapefile")))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize(
    ("name", "total", "digits", "repaired"),
    [
        ("paca-box", 111.94, 2, False),
        ("offshore-closure", 25.93, 2, True),
        ("wind-farm-lambert", 1.108, 3, False),
    ],
)
def test_real_files(shared, name, total, digits, repaired):
    drawing = gis.read_shapes((shared / f"files/gis/{name}.zip").read_bytes())
    assert round(gis.cover(LION, drawing.union)[1].sum(), digits) == total
    assert ["repaired" in warning.message for warning in drawing.warnings][:1] == [True] * repaired


def test_a_real_line_is_refused(shared):
    with pytest.raises(InputError, match="line.zip: A zone needs an area, and this is a line"):
        gis.read_shapes((shared / "files/gis/six-mile-line.zip").read_bytes(), "line.zip")


@given(st.floats(-5, -1), st.floats(44, 47), st.floats(0.01, 0.9))
def test_cover_adds_up_to_the_area(x, y, radius):
    ring = shapely.Point(x, y).buffer(radius) - shapely.Point(x, y).buffer(radius / 2)
    _, shares = gis.cover(GRID, ring)
    assert shares.sum() * 0.25 * 0.125 == pytest.approx(ring.area)
    assert 0 < shares.min() <= shares.max() <= 1


def test_an_edge_on_a_grid_line_touches_no_neighbour():
    cells, shares = gis.cover(LION, shapely.box(3.15, 42.05, 3.225, 42.1))
    assert cells.tolist() == [63, 64]
    assert shares == pytest.approx([1, 0.5])


@pytest.mark.parametrize("sides", [(179.5, -179), (179.5, 181), (-180.5, -179), "projected"])
def test_shapes_and_regions_cross_the_180th_meridian(sides):
    if sides == "projected":
        forward = Transformer.from_crs(4326, 3832, always_xy=True).transform
        content = geojson(shapely.box(*forward(179.5, -18), *forward(-179, -17)), crs=named_crs("EPSG:3832"))
    else:
        content = geojson(shapely.box(sides[0], -18, sides[1], -17))
    cells, shares = gis.cover(PACIFIC, gis.read_shapes(content).union)
    assert cells.tolist() == [1, 2]
    assert shares == pytest.approx([0.5, 1])


def test_a_band_round_the_globe_and_a_polar_cap():
    assert gis.read_shapes(geojson(shapely.box(-180, 0, 180, 1))).union.area == 360
    radius = np.hypot(*Transformer.from_crs(4326, 3031, always_xy=True).transform(0, -80))
    cap = geojson(shapely.Point(0, 0).buffer(radius, 64), crs=named_crs("urn:ogc:def:crs:EPSG::3031"))
    assert gis.read_shapes(cap).union.area == pytest.approx(3600, rel=1e-3)


def test_a_bow_tie_keeps_both_halves():
    drawing = gis.read_shapes(geojson(shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])))
    assert drawing.union.area == 2
    assert "repaired" in drawing.warnings[0].message


@pytest.mark.filterwarnings("ignore:.*non conformant file extension")
@pytest.mark.parametrize("format", gis.FORMATS)
@pytest.mark.parametrize("grid", [GRID, PACIFIC, LION], ids=["biscay", "pacific", "lion"])
def test_zones_go_out_and_come_back(format, grid):
    scattered = sorted(random.Random(0).sample(range(grid.size), grid.size * 2 // 3))
    zones = [Zone(name="Côte <&> 海", cells=scattered), Zone(name="b", cells=[1, 2]), Zone(name="empty")]
    content = gis.write_zones(grid, zones, format)
    shapes = gis.read_shapes(content).shapes
    assert [shape.name for shape in shapes] == ["Côte <&> 海", "b"]
    for shape, zone in zip(shapes, zones, strict=False):
        cells, shares = gis.cover(grid, shape.geometry)
        assert (cells.tolist(), set(shares)) == (zone.cells, {1})
    assert pyogrio.read_info(content, force_feature_count=True)["features"] == 3


def test_a_drawn_outline_is_exported_until_the_cells_are_repainted():
    triangle = shapely.Polygon([(-6, 43), (-5.8, 43), (-6, 43.1)])
    outline = json.loads(geojson(triangle))
    assert gis.zone_outline(GRID, Zone(name="a", cells=[0], outline=outline)).equals(triangle)
    assert gis.zone_outline(GRID, Zone(name="a", cells=[1], outline=outline)).bounds == (
        -5.75,
        43,
        -5.5,
        43.125,
    )


def test_zips_as_people_make_them():
    files = {f"My zones/{name.upper()}": content for name, content in shapefile_parts().items()}
    del files["My zones/ZONES.PRJ"]
    drawing = gis.read_shapes(zipped({**files, "__MACOSX/My zones/._ZONES.SHP": b"junk"}))
    assert drawing.union.equals(BOX.geometry)
    assert "read as WGS84" in drawing.warnings[0].message
    kmz = zipped({"doc.kml": gis.write_shapes([BOX, BOX], "kml")})
    assert [shape.name for shape in gis.read_shapes(kmz).shapes] == ["box", "box 2"]


def test_a_fault_in_a_zip_names_the_file_inside():
    content = zipped({"good.geojson": geojson(BOX.geometry), "bad.geojson": '{\n"type": }'})
    with pytest.raises(InputError, match="^zones.zip: bad.geojson: line 2, column 9: This is not valid JSON"):
        gis.read_shapes(content, "zones.zip")


def test_a_zip_that_points_far_beyond_its_end_is_damaged():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("a.geojson", geojson(BOX.geometry))
        archive.getinfo("a.geojson").header_offset = 2**64 - 1
    with pytest.raises(InputError, match="'a.geojson' cannot be unzipped"):
        gis.read_shapes(buffer.getvalue())


def test_a_projection_can_be_given():
    content = geojson(shapely.box(700_000, 6_600_000, 700_001, 6_600_001))
    with pytest.raises(InputError, match="not places on Earth"):
        gis.read_shapes(content)
    # The false origin of Lambert-93.
    assert gis.read_shapes(content, crs="EPSG:2154").union.bounds[:2] == pytest.approx((3, 46.5))


def test_a_file_cannot_bring_in_another(tmp_path):
    other = tmp_path / "other.geojson"
    other.write_bytes(geojson(BOX.geometry))
    layer = f"<OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    vrt = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>".encode()
    assert pyogrio.read_info(vrt)["features"] == 1  # left to itself, GDAL does read it
    projection = tmp_path / "other.prj"
    projection.write_bytes(shapefile_parts()["zones.prj"])
    metres = shapely.box(1e5, 1e5, 2e5, 2e5)
    shifted = f'PROJCS["a",EXTENSION["PROJ4","+proj=merc +nadgrids={other}"]]'
    for content, message in [
        (vrt, "not KML"),
        (str(other).encode(), "This is not GeoJSON"),
        (f"/vsizip/{other}".encode(), "This is not GeoJSON"),
        (zipped({**shapefile_parts(), "zones.shp": vrt}), "not a shapefile"),
        (zipped({**shapefile_parts(), "zones.prj": shifted}), "refers to another file"),
        (zipped({**shapefile_parts(), "zones.prj": str(projection)}), "is not known"),
        (zipped({"a.gpkg": vrt}), "not KML"),
        (zipped({"a.vrt": vrt}), "holds no"),
        (geojson(metres, crs={"type": "link", "properties": {"href": str(projection)}}), "no projection"),
        (f"<kml><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>".encode(), "not followed"),
        (f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{other}">]><kml>&a;</kml>'.encode(), "entities"),
    ]:
        with pytest.raises(InputError, match=message):
            gis.read_shapes(content)


def test_only_the_plain_tables_of_a_geopackage_are_read(tmp_path):
    path, other = tmp_path / "a.gpkg", tmp_path / "other.geojson"
    path.write_bytes(gis.write_shapes([BOX], "geopackage"))
    other.write_bytes(geojson(shapely.box(0, 0, 1, 1)))
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("CREATE VIEW seen AS SELECT * FROM zones")
        for name in ("seen", "linked"):
            database.execute(
                "INSERT INTO gpkg_contents (table_name, data_type) VALUES (?, 'features')", [name]
            )
            database.execute(
                "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 'POLYGON', 4326, 0, 0)", [name]
            )
        database.execute("PRAGMA writable_schema = ON")
        link = f"CREATE VIRTUAL TABLE linked USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'linked', 'linked', 0, ?)", [link])
    drawing = gis.read_shapes(path.read_bytes())
    assert [shape.name for shape in drawing.shapes] == ["box"]
    assert [warning.place for warning in drawing.warnings] == ["seen"]


def test_damaged_files_give_shapes_or_a_message():
    generator = random.Random(2)

    def damaged(content):
        content = bytearray(content)
        for _ in range(generator.randint(1, 4)):
            content[generator.randrange(len(content))] = generator.choice(b'\0\xff\x7f019,[]"-e ')
        return bytes(content)

    files = shapefile_parts()
    samples = [gis.write_shapes([BOX], format) for format in gis.FORMATS]
    valid = []
    for _ in range(60):
        name = generator.choice(sorted(files))
        for content in (*map(damaged, samples), zipped({**files, name: damaged(files[name])})):
            try:
                valid.append(gis.read_shapes(content).union.is_valid)
            except InputError as error:
                assert error.problems[0].message
    assert valid and all(valid)


@pytest.mark.parametrize(
    ("code", "corner"),
    [("01A0", (-44, 36)), ("01B0", (-40, 36)), ("24E5", (-5, 47.5)), ("37F3", (3, 54)), ("99M8", (68, 85))],
)
def test_ices_rectangles(code, corner):
    assert gis.ices_outline(code).bounds == (*corner, corner[0] + 1, corner[1] + 0.5)


def test_ices_codes_to_cells_and_back():
    cells, shares = gis.cover(GRID, gis.ices_outline("24e5; 23 E6\n24E5"))
    assert (len(cells), set(shares)) == (32, {1})
    assert gis.ices_codes(GRID, cells) == ["23E6", "24E5"]
    for wrong in ("24I5", "00E5", "24A4", "2.40E+06", ""):
        with pytest.raises(InputError, match="ICES rectangle"):
            gis.ices_outline(wrong)
