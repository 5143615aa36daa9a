import io
import json
import math
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import halieus
from fisheryapp.cli import main
from simengine.errors import InputError
from simengine.formats.places import weights_from
from simengine.formats.places.codes import c_square_box, rectangle_box
from simengine.formats.tables import to_xlsx
from simengine.mixed.spec import Grid

# 35F1, 35F2, and above them 36F1 and 36F2.
GRID = Grid(west=1, south=53, east=3, north=54, cell_width=1, cell_height=0.5)
VMS_HOURS = 303_305.18


def read(text, grid=GRID, column=None, **options):
    return weights_from("map.csv", text.encode() if isinstance(text, str) else text, grid, column, **options)


def by_cell(placed):
    return dict(zip(placed.cells, placed.weights, strict=True))


def geojson(*features):
    members = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": {"hours": hours}}
        for shape, hours in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": members})


def sine(degrees):
    return math.sin(math.radians(degrees))


@pytest.mark.parametrize(
    ("code", "box"),
    [
        ("1500:249:248:4", (9.85, 54.45, 9.9, 54.5)),  # as the ICES file draws it
        ("3414:227:3", (147, -43, 147.5, -42.5)),
        ("7500:1", (-5, 50, 0, 55)),
        ("5112", (-130, -20, -120, -10)),
        ("1500:149", None),  # 4 and 9 lie in quarter 2
        ("2500:249", None),
    ],
)
def test_c_squares(code, box):
    assert c_square_box(code) == box


def test_rectangles():
    assert rectangle_box("36F1") == rectangle_box("36 f1") == (1, 53.5, 2, 54)
    assert rectangle_box("36I1") is None


def test_a_rectangle_is_shared_by_area_on_the_globe():
    placed = read("rect,hours\n35F1,8\n", GRID.model_copy(update={"cell_height": 0.25}))
    south = 8 * (sine(53.25) - sine(53)) / (sine(53.5) - sine(53))
    assert by_cell(placed) == pytest.approx({0: south, 2: 8 - south})
    assert placed.notes == []


def test_what_is_left_out_is_counted_with_its_amount():
    table = "rect,hours\n35F1,50\n35F1,10\n36F2,5\n99Z9,7\n,1\n32E8,4\n40F3,23\n35F2,NA\n"
    placed = read(table, GRID.model_copy(update={"land": [3]}))
    assert by_cell(placed) == {0: 60}
    assert {each.reason: (each.places, each.amount) for each in placed.left_out} == {
        "unknown": (["99Z9", "(empty)"], 8),
        "land": (["36F2", "32E8"], 9),  # by the grid, and in the middle of England
        "off_grid": (["40F3"], 23),
    }
    assert "Left out: 23.0 (23%) in 1 rectangle off the grid: 40F3." in placed.notes
    assert "'hours' is empty or withheld on 1 line: 9. It was taken as 0." in placed.notes


def test_a_place_that_is_partly_on_land_goes_to_its_sea():
    grid = Grid(west=1, south=53, east=2, north=53.5, cell_width=0.5, cell_height=0.5, land=[0])
    assert by_cell(read("rect,hours\n35F1,8\n", grid)) == {1: 8}


def test_points_on_edges_and_across_the_180th_meridian():
    assert by_cell(read("lon,lat,t\n1,53,1\n2,53.5,2\n3,54,4\n")) == {0: 1, 3: 6}
    pacific = Grid(west=179, south=0, east=-179, north=1, cell_width=1, cell_height=1)
    assert by_cell(read("Longitude,Latitude\n-179.5,0.5\n179.5,0.5\n180.2,0.5\n", pacific)) == {0: 1, 1: 2}


def test_positions_that_are_coarser_than_the_grid_get_a_note():
    fine = GRID.model_copy(update={"cell_width": 0.1})
    assert "0.5° apart" in read("lon,lat,t\n1.25,53.2,1\n1.75,53.2,1\n2.25,53.2,1\n", fine).notes[0]


def test_a_polygon_is_shared_by_area_and_its_overhang_reported():
    diamond = shapely.Polygon([(2, 53.25), (3, 53.1), (4, 53.25), (3, 53.4)])
    placed = read(geojson((diamond, 10), (shapely.Point(1.5, 53.7), 3), (diamond.exterior, 2)))
    assert by_cell(placed) == pytest.approx({1: 5, 2: 3})
    assert {each.reason: each.amount for each in placed.left_out} == pytest.approx(
        {"off_grid": 5, "unknown": 2}
    )


@given(st.floats(-1, 2.5), st.floats(52, 53.9), st.floats(0.07, 2), st.floats(0.07, 2), st.integers(0, 2**16))
def test_the_total_is_kept_on_any_grid(west, south, width, height, seed):
    random = np.random.default_rng(seed)
    grid = Grid(west=west, south=south, east=west + 3, north=south + 2, cell_width=width, cell_height=height)
    grid = grid.model_copy(update={"land": np.flatnonzero(random.random(grid.size) < 0.2).tolist()[1:]})
    shapes = [shapely.MultiPoint(random.uniform((0, 52), (4, 55), (4, 2))).convex_hull for _ in range(3)]
    shapes += [shapes[0].envelope, shapely.box(-5, 50, 9, 58)]
    placed = read(geojson(*((shape, 7) for shape in shapes)), grid)
    assert sum(placed.weights) + sum(each.amount for each in placed.left_out) == pytest.approx(35)
    assert not set(placed.cells) & set(grid.land)


def zipped(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "Effort, 2015\n\nICES Rectangle;Hours\n35f1;1,5\n36 F2;2\nTotal;3,5\n",
        "where\thours\n35F1\t1.5\n36F2\t2\n".encode("utf-16"),
        "rect,hours\n35F1,1.5\nrect,hours\n36F2,2\nSource: invented\n",
        "year,c_square,ices_rect,hours\n2015,1500:131:1,36F2,1.5\n2015,1500:132:3,35F1,2\n",
        zipped("map.csv", "rect,hours\n35F1,1.5\n36F2,2\n"),
        to_xlsx([["rect", "hours"], ["35F1", 1.5], ["36F2", 2]]),
    ],
    ids=["title", "utf-16", "joined", "c-squares", "zip", "xlsx"],
)
def test_tables_as_people_save_them(content):
    assert by_cell(read(content)) == {0: 1.5, 3: 2}


def test_rectangles_that_a_spreadsheet_made_into_numbers():
    grid = Grid(west=-2, south=53.5, east=1, north=56, cell_width=1, cell_height=0.5)
    placed = read("rect,hours\n37F0,1\n3.70E+10,2\n4000000000,3\n99,4\n", grid)
    assert by_cell(placed) == {5: 1, 4: 2, 12: 3}
    assert placed.left_out[0].places == ["99"]


def test_the_column_and_rows_can_be_chosen():
    table = "rect,year,species,days,kg\n35F1,2015,COD,1,10\n35F1,2015,PLE,2,20\n"
    placed = read(table)
    assert (placed.column, placed.columns, placed.weights) == ("days", ["days", "kg"], [3])
    assert "The map adds up 2 values of 'species': COD, PLE." in placed.notes
    chosen = read(table, column="KG", where={"Species": "cod"})
    assert (chosen.column, chosen.weights, chosen.notes) == ("kg", [10], [])


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("age,n\n1,2\n", None, "No column gives places"),
        ("35F1,2\n36F1,3\n", None, "needs a header"),
        ("rect,hours\n35F1,-2\n", None, "line 2, column 2: 'hours' cannot be negative"),
        ("rect,hours\n35F1,2\n35F2,many\n", None, "line 3, column 2: 'many' is not a number"),
        ("rect,hours\n35F1,1,5\n", None, "line 2, column 3: This cell has no heading"),
        ("rect,hours\n35F1,2\n", "huors", "Did you mean 'hours'"),
        ("rect,hours\n35F1,0\n", None, "adds up to 0"),
        ("lon,lat,t\n53.2,1.5,2\n", None, "The places lie within 53.2 to 53.2°E"),
        ("x,y,t\n500000,6000000,2\n", None, "not degrees"),
    ],
)
def test_bad_input_names_its_cause(content, column, message):
    with pytest.raises(InputError, match=f"map.csv: .*{message}"):
        read(content, column=column)


def test_the_vms_file_keeps_its_hours(shared, capsys):
    path = shared / "files/gis/vms-csquares-otter-2016.zip"
    assert main(["cells", str(path), "--grid", "9.01,53.33,22,58,0.37,0.21", "--value"]) == 0
    printed = capsys.readouterr()
    assert pd.read_csv(io.StringIO(printed.out))["value"].sum() == pytest.approx(VMS_HOURS, abs=0.005)
    assert "The column 'FishingH' was read" in printed.err
    assert "Left out" not in printed.err


def test_the_library_warns_of_what_is_left_out():
    fishery = halieus.load({"model": "mixed", "name": "Mine", "grid": GRID.given()})
    with pytest.warns(halieus.HalieusWarning, match="off the grid: 40F3"):
        found = halieus.read_map(pd.DataFrame({"rect": ["35F2", "40F3"], "hours": [1, 2]}), fishery)
    assert found == {"cells": [1], "weights": [1]}
