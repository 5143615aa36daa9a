import io

import numpy as np
import pytest
import xarray as xr

from simengine import results
from simengine.errors import InputError
from simengine.examples import NAMES, example
from simengine.formats.netcdf import open_result, to_bytes
from simengine.mixed.outputs.tables import TABLES
from simengine.registry import simulate
from simengine.request import Margin, RunRequest
from simengine.schema import Document


def result(years, cells=300):
    values = np.random.default_rng(0).random((2, 12 * years, 2, cells))
    values[0, 0, 0, :3] = np.nan, 5e-324, np.inf
    coordinates = {
        "population": ["merlu", "céteau"],
        "cell": np.arange(cells),
        "has_cell": ("cell", np.arange(cells) > 0),
    }
    recorded = {Margin("biomass", ("population", "cell")): values, Margin("days_at_sea"): values[..., 0, 0]}
    document = Document(name="Golfe du Lion é", model="mixed")
    return results.assemble(
        document, RunRequest(replicates=[0, 1]), TABLES, recorded, coordinates, 12 * years
    )


class Counting(io.BytesIO):
    count = 0

    def readinto(self, buffer):
        size = super().readinto(buffer)
        self.count += size
        return size


def test_nothing_is_lost_and_plain_xarray_opens_it(tmp_path):
    original, path = result(2), tmp_path / "result.nc"
    path.write_bytes(to_bytes(original))
    with xr.open_dataset(path) as opened:
        xr.testing.assert_equal(opened.drop_vars(["date", "date_bounds"]), original)
    with open_result(path) as opened:
        xr.testing.assert_identical(opened, original)
        xr.testing.assert_identical(open_result(io.BytesIO(to_bytes(opened))), original)


def test_reading_a_year_does_not_cost_more_in_a_longer_run():
    def bytes_read(years):
        file = Counting(to_bytes(result(years)))
        with open_result(file) as opened:
            results.query(opened, "biomass", ["cell"], {"year": [2]})
        return file.count

    assert 0 < bytes_read(30) < 1.3 * bytes_read(3)


def test_another_file_is_refused():
    with pytest.raises(InputError, match="not a NetCDF-4 result"):
        open_result(io.BytesIO(b"year,value\n"))


@pytest.mark.parametrize("name", NAMES)
def test_every_models_result_comes_back_identical(name):
    original = simulate(example(name), RunRequest(years=1))
    xr.testing.assert_identical(open_result(io.BytesIO(to_bytes(original))), original)
