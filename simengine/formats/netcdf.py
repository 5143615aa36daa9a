"""Results as NetCDF-4 files: lossless, compressed, in the CF conventions, and readable a year at a time."""

import io
import math
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import h5py
import numpy as np
import xarray as xr

from simengine.errors import InputError, in_file
from simengine.formats import cf, hdf5
from simengine.formats.netcdf_writing import written

# Below this, a chunk's index entry and lost compression cost more than reading a few more runs does.
SMALLEST_CHUNK_VALUES = 2048
LARGE_CHUNK_VALUES = 40_000
# Room for the largest result that a run may make.
MAX_LOADED_BYTES = 8 * 2**30
# What h5py, h5netcdf and xarray raise on a file that is not as they expect.
_DAMAGE = (
    OSError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    RuntimeError,
    OverflowError,
    zlib.error,
)


def to_bytes(result: xr.Dataset) -> bytes:
    """The file of a result, or of one table taken from it."""
    file = cf.described(result.drop_encoding())
    added = cf.added_names(file.attrs)
    for name, values in file.variables.items():
        if chunk := _chunk_shape(file, values):
            values.encoding["chunksizes"] = chunk
        if name in ("lon", "lat") or (name in added and "grid_mapping" not in values.attrs):
            values.encoding["_FillValue"] = None  # CF allows no gaps in coordinates
    return written(file)


def open_result(file: str | os.PathLike[str] | IO[bytes]) -> xr.Dataset:
    """A lazy dataset: values are read when asked for. Close it, or use it in a `with` block."""
    target: Any = file
    with in_file(str(file) if isinstance(file, str | os.PathLike) else ""), _damage_refused():
        # Stored results are checked too, as a backup may have brought them.
        with h5py.File(target, "r") as stored:
            hdf5.self_contained_variables(stored)
        # Without this, units such as "days" would turn numbers into durations.
        opened = xr.open_dataset(
            target, engine="h5netcdf", cache=False, decode_times=False, decode_timedelta=False
        )
        return cf.as_recorded(opened)


def check_result(content: bytes, max_bytes: int) -> None:
    """Refuses a user's file that names other files, or that unpacks to more than `max_bytes`."""
    with _damage_refused(), h5py.File(io.BytesIO(content), "r") as file:
        hdf5.check_unpacked_size(file, max_bytes)


def load_result(content: bytes, max_bytes: int = MAX_LOADED_BYTES) -> xr.Dataset:
    """The whole of a result that a user brings, in memory."""
    check_result(content, max_bytes)
    with open_result(io.BytesIO(content)) as result, _damage_refused():
        return result.load()


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except (InputError, FileNotFoundError, PermissionError):
        raise
    except _DAMAGE:
        raise InputError("This is not a NetCDF-4 result, or it is damaged.") from None


def _chunk_shape(result: xr.Dataset, values: xr.Variable) -> tuple[int, ...] | None:
    """A map, or a year of a table, so that either is read without the rest."""
    if values.dims[-2:] == ("latitude", "longitude"):
        return (*[1] * (values.ndim - 3), *values.shape[-3:])
    if values.dims[:2] != ("run", "time") or not values.size:
        return None
    steps_per_year = np.count_nonzero(result["year"].values == result["year"].values[0])
    one_year = (int(steps_per_year), *values.shape[2:])
    # Populations have no values in common, so each packs better alone.
    if values.dims[2:3] == ("population",) and math.prod(one_year) >= LARGE_CHUNK_VALUES:
        one_year = (one_year[0], 1, *one_year[2:])
    runs = min(values.shape[0], max(1, SMALLEST_CHUNK_VALUES // math.prod(one_year)))
    return (runs, *one_year)
