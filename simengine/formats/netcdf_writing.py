"""A dataset as a NetCDF-4 file, laid out as xarray does it with h5netcdf.

h5netcdf looks every dimension up again for each variable, and HDF5 deflates slowly. Together they took longer
than ten years of the Bay of Biscay. So xarray encodes the values, and h5py stores them here.
"""

import io
import itertools
from collections.abc import Hashable, Mapping
from typing import Any

import h5py
import numpy as np
import xarray as xr
from xarray import conventions
from zlib_ng import zlib_ng

COMPRESSION_LEVEL = 6
# The NetCDF library knows a dimension without labels by this name, followed by its size.
_NO_LABELS = "This is a netCDF dimension but not a netCDF variable."


def written(dataset: xr.Dataset) -> bytes:
    """Numbers are compressed, in chunks of the `chunksizes` that a variable's encoding may give."""
    variables, attributes = conventions.cf_encoder(*conventions.encode_dataset_coordinates(dataset))
    sizes = {name: size for each in variables.values() for name, size in each.sizes.items()}
    numbers = {name: number for number, name in enumerate(sizes)}
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", track_order=True) as file:
        _describe(file, attributes)
        file.attrs["_NCProperties"] = np.bytes_(f"version=2,hdf5={h5py.version.hdf5_version}")
        stored = {
            name: _unlabelled(file, name, size) for name, size in sizes.items() if name not in variables
        }
        stored |= {name: _store(file, name, variable) for name, variable in variables.items()}
        for name, size in sizes.items():
            stored[name].attrs["_Netcdf4Dimid"] = np.int32(numbers[name])
            stored[name].make_scale(name if name in variables else f"{_NO_LABELS}{size:10}")
        for name, variable in variables.items():
            if variable.dims:
                stored[name].attrs["_Netcdf4Coordinates"] = np.array([*map(numbers.get, variable.dims)], "i4")
            for axis, dimension in enumerate(variable.dims if name not in sizes else ()):
                h5py.h5ds.attach_scale(stored[name].id, stored[dimension].id, axis)
    return buffer.getvalue()


def _created(
    file: h5py.File, name: Hashable, shape: tuple[int, ...], dtype: Any, **options: Any
) -> h5py.Dataset:
    if 0 in shape:  # in NetCDF, only an unlimited dimension can be empty
        options["maxshape"] = tuple(size or None for size in shape)
    return file.create_dataset(name, shape, dtype, track_order=True, **options)


def _unlabelled(file: h5py.File, dimension: Hashable, size: int) -> h5py.Dataset:
    return _created(file, dimension, (size,), ">f4")


def _store(file: h5py.File, name: Hashable, variable: xr.Variable) -> h5py.Dataset:
    values, options = variable.values, {"fillvalue": variable.attrs.get("_FillValue")}
    if values.dtype.kind in "OU":
        stored = _created(file, name, values.shape, h5py.string_dtype(), data=values.astype(object))
    elif values.ndim and values.size:
        options |= {"compression": "gzip", "compression_opts": COMPRESSION_LEVEL}
        options["chunks"] = variable.encoding.get("chunksizes", True)
        stored = _created(file, name, values.shape, values.dtype, **options)
        _write_chunks(stored, values)
    else:
        stored = _created(file, name, values.shape, values.dtype, data=values, **options)
    _describe(stored, variable.attrs)
    return stored


def _write_chunks(stored: h5py.Dataset, values: np.ndarray) -> None:
    # Whole values repeat across cells and zones, which deflate finds only if their bytes are not shuffled.
    shape = stored.chunks
    for corner in itertools.product(*map(range, itertools.repeat(0), values.shape, shape)):
        chunk = values[tuple(slice(first, first + size) for first, size in zip(corner, shape, strict=True))]
        if chunk.shape != shape:  # one at the edge is stored whole
            chunk = np.pad(chunk, [(0, size - own) for size, own in zip(shape, chunk.shape, strict=True)])
        stored.id.write_direct_chunk(
            corner, zlib_ng.compress(np.ascontiguousarray(chunk).data, COMPRESSION_LEVEL)
        )


def _describe(item: h5py.HLObject, attributes: Mapping[Any, Any]) -> None:
    for key, value in attributes.items():
        items = np.atleast_1d(value)
        item.attrs[key] = np.asarray(value, h5py.string_dtype()) if items.dtype.kind == "U" else items
