"""A file gives only what it holds, and no more of it than its limit."""

import io
import zipfile

import h5py
import numpy as np
import pytest
import xarray as xr

import halieus
from halieus.result import INPUTS
from simengine.errors import InputError
from simengine.formats import archives, netcdf
from simengine.formats.bundle import read_bundle, starting_from
from simengine.formats.tables import TableOptions, delimited, lowestoft, read_sheet, semantic
from simengine.request import RunRequest
from tests.formats import hostile
from tests.formats.hostile import WAYS_OUT, bundle_of, leading_out, netcdf_with, understated, zipped


@pytest.mark.parametrize("way", WAYS_OUT)
def test_a_result_that_leads_elsewhere_is_refused_before_any_value_is_read(way, tmp_path, monkeypatch):
    content, path = leading_out(way, tmp_path), tmp_path / "result.nc"
    path.write_bytes(content)
    monkeypatch.setattr(h5py.Dataset, "__getitem__", lambda *_: pytest.fail("a value was read"))
    for read in (
        lambda: netcdf.open_result(path),
        lambda: netcdf.open_result(io.BytesIO(content)),
        lambda: halieus.open_result(path),
        lambda: starting_from(RunRequest(), content),
        lambda: read_bundle(bundle_of(start=content)),
    ):
        with pytest.raises(InputError, match=f"other: This is {WAYS_OUT[way]}"):
            read()


def test_the_bundle_inside_a_result_is_checked_too(tmp_path):
    inner = np.frombuffer(bundle_of(start=leading_out("external dataset", tmp_path)), np.uint8)
    coordinates = {"run": [0], "time": [0], "year": ("time", [1]), "month": ("time", [1])}
    about = {"title": "pond", "model": "mixed", "engine_version": "0.1.0"}
    path = tmp_path / "result.nc"
    path.write_bytes(netcdf.to_bytes(xr.Dataset({INPUTS: ("byte", inner)}, coordinates, about)))
    with pytest.raises(InputError, match="start.nc: other: This is an external dataset"):
        halieus.open_result(path)


def repeated_label(file):
    file.create_dataset("other", (2000,), h5py.string_dtype(), fillvalue=b"x" * 50_000)


def small_integers_read_as_floats(file):
    file.create_dataset("other", (2**18,), "i1").attrs["scale_factor"] = 0.5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (hostile.long_coordinate, "time: This result is too large once unpacked; the limit is 1 MB"),
        (hostile.wide_chunk, "other: This result is too large"),
        (lambda file: file.create_dataset("other", (1000,), "f8", chunks=(1,)), "too large"),
        (hostile.overfull_chunk, "other: This is damaged: it does not unpack to the size"),
        (repeated_label, "other: This result is too large"),
        (small_integers_read_as_floats, "other: This result is too large"),
        (lambda file: file.attrs.create("notes", "x" * 2**21), "notes: This result is too large"),
        (lambda file: file.attrs.create("notes", ["x"] * 33), "a list of at most 32"),
        (lambda file: file.create_dataset("other", (10**6,), h5py.string_dtype()), "too many labels"),
        (lambda file: file.create_dataset("other", (8,), h5py.vlen_dtype("f8")), "neither numbers nor"),
        (lambda file: file.create_dataset("other", (8,), "f8", compression="lzf"), "unusual compression"),
        (lambda file: file.update({f"v{n}": file["own"] for n in range(1000)}), "too many variables"),
    ],
)
def test_a_variable_is_bounded_as_it_would_be_held(change, message):
    with pytest.raises(InputError, match=message):
        netcdf.load_result(netcdf_with(change), 2**20)


@pytest.mark.parametrize(
    "encoding", [{}, {"zlib": True, "shuffle": True, "fletcher32": True, "chunksizes": (7,)}]
)
def test_a_result_that_xarray_saved_again_still_loads(encoding):
    labels = {"zone": [f"zoné {number}" for number in range(50)], "model": "mixed"}
    original = xr.Dataset({"biomass": ("zone", np.arange(50.0)), "shut": ("zone", np.arange(50) > 3)}, labels)
    buffer = io.BytesIO()
    original.to_netcdf(buffer, engine="h5netcdf", encoding={"biomass": encoding})
    xr.testing.assert_identical(netcdf.load_result(buffer.getvalue(), 2**17), original)


def test_a_member_is_measured_as_it_unpacks():
    honest = zipped([("a", b" " * 2**21)])
    lying = understated(honest, b" " * 10)
    assert len(archives.read_member(archives.open_zip(honest, 2**22), "a", 2**21)) == 2**21
    for content in (honest, lying):
        with pytest.raises(InputError, match="'a' is too large once unzipped; its limit is 1 MB"):
            archives.read_member(archives.open_zip(content, 2**22), "a", 2**20)


def test_a_member_that_holds_more_than_it_states_is_not_cut_short_in_silence():
    lying = understated(zipped([("a.csv", b"1,2345\n")]), b"1,2")
    with pytest.raises(InputError, match="damaged"):
        archives.read_member(archives.open_zip(lying, 2**20), "a.csv")


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize("namesake", ["a.shp", "A.shp"])
def test_namesakes_cannot_have_one_member_unpacked_again_and_again(namesake):
    with pytest.raises(InputError, match="too large once unzipped"):
        archives.open_zip(zipped([(namesake, b""), ("a.shp", b" " * 600_000)]), 2**20)


def test_members_are_counted_before_they_are_listed(monkeypatch):
    content = zipped([(name, b"") for name in "abc"])
    monkeypatch.setattr(archives, "MAX_MEMBERS", 2)
    monkeypatch.setattr(zipfile, "ZipFile", lambda *_: pytest.fail("the members were listed"))
    with pytest.raises(InputError, match="in 2 files"):
        archives.open_zip(content, 2**20)


@pytest.mark.parametrize(
    ("line", "separator"),
    [
        ("1,2\n", None),
        ("1;2;;;; ;\n\n", None),
        ('"a,b,c,d",2\n', None),
        ('"a\nb",2\n', None),
        ("1,5;a,b,c,d\n", ";"),
        ("  1      2  \n", " "),
        (",2\n", ","),
    ],
)
def test_the_cell_limit_counts_the_cells_that_are_held(line, separator, monkeypatch):
    monkeypatch.setattr(delimited, "MAX_CELLS", 100)
    options = TableOptions(separator=separator)
    assert [len(row.cells) for row in read_sheet(line * 50, options=options).rows] == [2] * 50
    with pytest.raises(InputError, match="too large"):
        read_sheet(line * 50 + "1", options=options)


def test_empty_cells_and_repeated_entries_are_bounded_too(monkeypatch):
    for module, text in ((delimited, "1,,,,,,,,,\n" * 21), (semantic, "[1]\nZone:a\n" + "0;1\n" * 101)):
        monkeypatch.setattr(module, "MAX_CELLS", 100)
        monkeypatch.setattr(module, "MAX_PADDED_CELLS", 200)
        with pytest.raises(InputError, match="with its empty cells"):
            read_sheet(text)


def test_a_lowestoft_file_is_counted_by_cells_too(monkeypatch):
    monkeypatch.setattr(lowestoft, "MAX_CELLS", 30)
    header = "Cod\n1 2\n2000 2001\n1 2\n1\n"
    assert read_sheet(header + f"1{' ' * 40}2\n" * 2).rows[1].cells == ["2000", "1", "2"]
    with pytest.raises(InputError, match="too large"):
        read_sheet(header + '1"' * 40)


def test_a_quoted_cell_may_span_the_blocks_that_text_is_read_in(monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 1)
    assert read_sheet('"a\n\nb",1\n\nc,2').rows == [(1, ["a\n\nb", "1"]), (5, ["c", "2"])]
