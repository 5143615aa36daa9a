"""Results as NetCDF-4 files: lossless, compressed, and readable a year at a time."""

import io
import math
import os
from typing import IO, Any

import numpy as np
import xarray as xr

from simengine.errors import InputError

# Below this, a chunk's index entry and lost compression cost more than reading a few more runs does.
SMALLEST_CHUNK_VALUES = 2048
COMPRESSION_LEVEL = 6


def to_bytes(result: xr.Dataset) -> bytes:
    encoding = {name: _encoding(result, values) for name, values in result.variables.items()}
    buffer = io.BytesIO()
    result.drop_encoding().to_netcdf(buffer, engine="h5netcdf", encoding=encoding)
    return buffer.getvalue()


def open_result(file: str | os.PathLike[str] | IO[bytes]) -> xr.Dataset:
    """A lazy dataset: values are read when asked for. Close it, or use it in a `with` block."""
    target: Any = file
    try:
        # Without this, units such as "days" would turn numbers into durations.
        return xr.open_dataset(
            target, engine="h5netcdf", cache=False, decode_times=False, decode_timedelta=False
        )
    except (FileNotFoundError, PermissionError):
        raise
    except (OSError, ValueError):
        source = str(file) if isinstance(file, str | os.PathLike) else ""
        raise InputError("This is not a NetCDF-4 result, or it is damaged.", source) from None


def _encoding(result: xr.Dataset, values: xr.Variable) -> dict[str, Any]:
    if values.dtype.kind not in "biuf" or not values.ndim or not values.size:
        return {}
    # Whole values repeat across cells and zones, which deflate finds only if their bytes stay together.
    encoding = {"zlib": True, "complevel": COMPRESSION_LEVEL, "shuffle": False}
    if values.dims[:2] != ("run", "time"):
        return encoding
    steps_per_year = np.count_nonzero(result["year"].values == result["year"].values[0])
    one_year = (int(steps_per_year), *values.shape[2:])
    runs = min(values.shape[0], max(1, SMALLEST_CHUNK_VALUES // math.prod(one_year)))
    return {**encoding, "chunksizes": (runs, *one_year)}
