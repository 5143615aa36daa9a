import io

import h5py
import numpy as np
import pytest
import xarray as xr

from simengine import results
from simengine.errors import InputError
from simengine.examples import NAMES, example
from simengine.formats import cf
from simengine.formats.netcdf import open_result, to_bytes
from simengine.formats.netcdf_writing import written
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


def layout(content):
    """All that a reader can tell about an HDF5 file, but for its compression and who wrote it."""

    def attributes(item):
        own = [key for key in item.attrs if key not in ("_NCProperties", "REFERENCE_LIST", "DIMENSION_LIST")]
        return {key: (item.attrs.get_id(key).dtype, repr(item.attrs[key])) for key in own}

    def variable(item):
        scales = [[scale.name for scale in axis.values()] for axis in item.dims]
        return (
            item.dtype,
            item.maxshape,
            repr(item.fillvalue),
            scales,
            attributes(item),
            repr(np.asarray(item[()]).tolist()),
        )

    with h5py.File(io.BytesIO(content)) as file:
        return [attributes(file), *((name, variable(item)) for name, item in file.items())]


def odd_dataset():
    dataset = xr.Dataset(
        {
            "ragged": (
                ("a", "b"),
                np.arange(35.0).reshape(7, 5).T.copy().T,
                {"range": [1, 2], "é": ["ß", "s"]},
            ),
            "empty": (("a", "none"), np.zeros((7, 0))),
            "flags": ("b", np.arange(5) > 2),
            "single": ((), 1.5),
        },
        {
            "b": np.array(list("vwxyé")),
            "none": np.array([], dtype=str),
            "kept": ("a", np.arange(7, dtype="u2")),
        },
    )
    dataset["ragged"].encoding["chunksizes"] = (3, 2)
    return dataset


@pytest.mark.parametrize("name", [*NAMES, "odd"])
def test_the_file_is_the_one_that_xarray_would_write(name):
    dataset = odd_dataset() if name == "odd" else cf.described(simulate(example(name), RunRequest(years=1)))
    expected = io.BytesIO()
    dataset.to_netcdf(expected, engine="h5netcdf")
    assert layout(written(dataset)) == layout(expected.getvalue())
