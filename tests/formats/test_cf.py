"""Result files as a reader of the CF conventions sees them, with no help from Halieus."""

import io
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from simengine import results
from simengine.documents import validate
from simengine.examples import example
from simengine.formats import cf, netcdf
from simengine.registry import simulate
from simengine.request import Margin, RunRequest
from tests.conftest import require_r_packages
from tests.engine.fisheries import pond

BY_CELL = [Margin(table, ("population", "cell")) for table in ("catch_weight", "biomass")]
# Three rows of four cells. The zones hold the first row's last two, and the top row's second.
GRID = {"west": -4, "south": 45, "east": -2, "north": 45.75, "cell_width": 0.5, "cell_height": 0.25}


def run(grid=GRID, cells=(2, 3, 9), **fields):
    data = pond() | {"grid": grid, "zones": [{"name": "all", "cells": list(cells)}], "months": 18} | fields
    return simulate(validate(data), RunRequest(margins=BY_CELL, replicates=[0, 1]))


def written(result, **options):
    return xr.open_dataset(io.BytesIO(netcdf.to_bytes(result)), **options)


def days(*dates):
    return np.array(dates, "datetime64[ns]")


@pytest.fixture(scope="module")
def result():
    return run(start_year=2020)


def test_values_are_placed_by_centres_with_bounds_and_never_by_corners(result):
    file = written(result, decode_coords=False)
    placed_by = {
        file[name].attrs.get("units"): file[name] for name in file["biomass"].attrs["coordinates"].split()
    }
    longitude, latitude = placed_by["degrees_east"], placed_by["degrees_north"]
    assert not {"lon", "lat"} & set(file["biomass"].attrs["coordinates"].split())
    assert longitude.values.tolist() == [-2.75, -2.25, -3.25]
    assert latitude.values.tolist() == [45.125, 45.125, 45.625]
    assert file[longitude.bounds][0].values.tolist() == [-3, -2.5, -2.5, -3]
    assert file[latitude.bounds][0].values.tolist() == [45, 45, 45.25, 45.25]
    assert file[file["biomass"].grid_mapping].grid_mapping_name == "latitude_longitude"
    assert file.Conventions.startswith("CF-") and file["catch_weight"].cell_methods == "time: sum"


def test_what_was_there_keeps_its_name_and_values_and_passes_the_guards(result):
    file = written(result)
    for name, variable in result.variables.items():
        xr.testing.assert_equal(file.variables[name], variable)
    assert set(result.coords) <= set(file.coords)
    for source in (result, file):
        xr.testing.assert_identical(netcdf.load_result(netcdf.to_bytes(source), 2**20), result)


def test_steps_have_real_dates_with_leap_days(result):
    file = written(result)
    assert_array_equal(file["date_bounds"][1], days("2020-02-01", "2020-03-01"))
    assert_array_equal(file["date"][[1, 13]], days("2020-02-15T12", "2021-02-15"))
    assert_array_equal(file["map_time_bounds"], [days("2020", "2021"), days("2021", "2021-07")])


@pytest.mark.parametrize(("name", "first_end"), [("two-patch", "1901-07"), ("mixed-2005", "1901-02")])
def test_dates_are_said_to_be_nominal_without_a_start_year(name, first_end):
    file = written(simulate(example(name), RunRequest(years=1, margins=[Margin("biomass")])))
    assert_array_equal(file["date_bounds"].values[[0, -1], 1], days(first_end, "1902"))
    assert "nominal" in file["date"].long_name


def test_a_run_too_late_for_dates_still_opens():
    file = written(run(start_year=2261))
    assert file["date"].units == "days" and file["date_bounds"][0].values.tolist() == [0, 31]


def test_maps_hold_each_years_table_at_the_cells_centres(result):
    file = written(result)
    for table in ("catch_weight", "biomass"):
        drawn = file[f"map_of_{table}"]
        at_cells = drawn.sel(longitude=file["cell_lon"], latitude=file["cell_lat"])
        assert_allclose(at_cells, results.query(result, table, ["population", "year", "cell"]), rtol=1e-7)
        assert drawn.count() == at_cells.size and drawn.populations == "cod"
    assert file["longitude_bounds"].values.tolist() == [[-3.5, -3], [-3, -2.5], [-2.5, -2]]


def test_one_row_across_the_180th_meridian_is_a_regular_grid():
    grid = {"west": 179, "south": -1, "east": -179, "north": 0, "cell_width": 1, "cell_height": 1}
    file = written(run(grid, cells=(0, 1)))
    assert file["longitude"].values.tolist() == [179.5, 180.5]
    assert file["latitude"].values.tolist() == [-0.5, 0.5]


def test_maps_past_the_limit_are_left_out(result, monkeypatch):
    monkeypatch.setattr(cf, "MAX_MAP_VALUES", 2 * 3 * 3)
    assert [name for name in written(result) if name.startswith("map_of")] == ["map_of_catch_weight"]


def test_one_table_is_placed_too(result):
    table = results.query(result, "biomass", ["cell", "year"])
    file = written(table.to_dataset())
    assert_allclose(file["map_of_biomass"].sel(longitude=-3.25, latitude=45.625), table.sel(cell=9), 1e-7)


def test_a_result_of_the_first_release_is_written_again_without_guessing():
    old = netcdf.load_result(
        (Path(__file__).parents[1] / "compatibility/releases/0.1.0/result.nc").read_bytes()
    )
    content = netcdf.to_bytes(old)
    xr.testing.assert_identical(netcdf.load_result(content), old)
    assert set(xr.open_dataset(io.BytesIO(content)).variables) == set(old.variables)


def test_r_finds_a_cells_catch_at_its_centre(result, tmp_path):
    require_r_packages("ncdf4")
    (tmp_path / "result.nc").write_bytes(netcdf.to_bytes(result))
    program = """file <- ncdf4::nc_open("result.nc"); map <- ncdf4::ncvar_get(file, "map_of_catch_weight")
        cat(map[file$dim$longitude$vals == -3.25, file$dim$latitude$vals == 45.625, ])"""
    printed = subprocess.check_output(["Rscript", "-e", program], cwd=tmp_path, text=True)
    expected = results.query(result, "catch_weight", ["year"], {"cell": [9]})
    assert_allclose([float(each) for each in printed.split()], expected, rtol=1e-6)
