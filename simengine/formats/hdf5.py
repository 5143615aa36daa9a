"""What an HDF5 file must pass before xarray opens it.

HDF5 reads whatever other file a variable or a link names, and unpacks whatever size a file asks for.
xarray reads coordinates and attributes as it opens a file, so these checks come first.
"""

import math
import zlib
from collections.abc import Iterator

import h5py
from h5py import h5d, h5l, h5z

from simengine.errors import InputError, Problem

MAX_VARIABLES = 1_000
MAX_LABELS = 200_000
# Of an attribute whose items vary in length, since it can only be read whole.
MAX_ATTRIBUTE_ITEMS = 32
# About what HDF5 needs to keep track of one chunk while it reads, however small the chunk.
_CHUNK_OVERHEAD_BYTES = 4096
_CHECKSUM_BYTES = 4
# Any other filter is a plug-in to load, or unpacks to a size that cannot be checked.
_FILTERS = {h5z.FILTER_DEFLATE, h5z.FILTER_SHUFFLE, h5z.FILTER_FLETCHER32}
# With one of these attributes, xarray turns small integers into floats.
_DECODED_BY = ("scale_factor", "add_offset", "_FillValue", "missing_value")


def self_contained_variables(file: h5py.File) -> dict[str, h5py.Dataset]:
    """The variables by name, or an InputError if any could lead out of the file. No value is read."""
    if len(file) > MAX_VARIABLES:
        raise InputError(f"This file has too many variables; the limit is {MAX_VARIABLES:,}.")
    variables = {}
    for name in file:
        if file.id.links.get_info(name.encode()).type != h5l.TYPE_HARD:
            raise _not_self_contained(name, "a link")
        item = file[name]
        if isinstance(item, h5py.Group):
            raise _not_self_contained(name, "a group")
        if isinstance(item, h5py.Dataset):
            storage = item.id.get_create_plist()
            if storage.get_layout() == h5d.VIRTUAL:
                raise _not_self_contained(name, "a virtual dataset")
            if storage.get_external_count():
                raise _not_self_contained(name, "an external dataset")
            variables[name] = item
    return variables


def check_unpacked_size(file: h5py.File, max_bytes: int) -> None:
    """Refuses a file that is not self-contained, or would take more than `max_bytes` once read."""
    variables = self_contained_variables(file)
    for name, variable in variables.items():
        _check_storage(name, variable)
    if sum(variable.size for variable in variables.values() if _is_text(variable)) > MAX_LABELS:
        raise InputError(f"This file has too many labels; the limit is {MAX_LABELS:,}.")
    total = 0
    for name, size in _sizes(file, variables, max_bytes):
        total += size
        if total > max_bytes:
            message = f"This result is too large once unpacked; the limit is {max_bytes // 2**20:,} MB."
            raise InputError(Problem(name, message))
    for name, variable in variables.items():
        _check_chunks(name, variable)


def _not_self_contained(name: str, what: str) -> InputError:
    message = f"This is {what}. A result holds only variables with their own values, so it is not opened."
    return InputError(Problem(name, message))


def _is_text(variable: h5py.Dataset) -> bool:
    return variable.dtype.kind == "O" and h5py.check_string_dtype(variable.dtype) is not None


def _filters(variable: h5py.Dataset) -> list[int]:
    storage = variable.id.get_create_plist()
    return [storage.get_filter(index)[0] for index in range(storage.get_nfilters())]


def _check_storage(name: str, variable: h5py.Dataset) -> None:
    filters = _filters(variable)
    if not set(filters) <= _FILTERS or len(set(filters)) < len(filters):
        raise InputError(Problem(name, "This uses an unusual compression. Save it with zlib, or with none."))
    is_labels = _is_text(variable) and variable.ndim <= 1 and not filters
    if variable.shape is None or not (variable.dtype.kind in "biufS" or is_labels):
        raise InputError(Problem(name, "This is neither numbers nor a plain list of labels."))


def _sizes(file: h5py.File, variables: dict[str, h5py.Dataset], max_bytes: int) -> Iterator[tuple[str, int]]:
    """Bytes in memory, piece by piece. Text states no size, so it comes last and is read to be measured."""
    for name, variable in variables.items():
        yield name, _array_bytes(variable)
    # No label is longer than the file, but all of them can be the same long one.
    step = max(1, max_bytes // file.id.get_filesize())
    for name, variable in variables.items():
        if _is_text(variable) and not variable.ndim:
            yield name, len(variable[()])
        elif _is_text(variable):
            for first in range(0, variable.size, step):
                yield name, sum(map(len, variable[first : first + step]))
    for name, item in {"": file, **variables}.items():
        for key in item.attrs:
            yield name or key, _attribute_bytes(item.attrs, key)


def _array_bytes(variable: h5py.Dataset) -> int:
    is_decoded = any(key in variable.attrs for key in _DECODED_BY)
    value_bytes = max(variable.dtype.itemsize, 8 if is_decoded else 1)
    if variable.chunks is None:
        return math.prod(variable.shape) * value_bytes
    # A chunk is unpacked whole, even where it reaches far past the variable's end.
    chunks = math.prod(-(-size // step) for size, step in zip(variable.shape, variable.chunks, strict=True))
    return chunks * max(math.prod(variable.chunks) * value_bytes, _CHUNK_OVERHEAD_BYTES)


def _attribute_bytes(attributes: h5py.AttributeManager, key: str) -> int:
    stored = attributes.get_id(key)
    # A dimension's REFERENCE_LIST is a table of references, which all have one size.
    kinds = [field[0] for field in stored.dtype.fields.values()] if stored.dtype.fields else [stored.dtype]
    if stored.shape is None or not any(kind.hasobject and not h5py.check_ref_dtype(kind) for kind in kinds):
        return math.prod(stored.shape or ()) * stored.dtype.itemsize
    if stored.dtype.kind != "O" or len(stored.shape) > 1 or math.prod(stored.shape) > MAX_ATTRIBUTE_ITEMS:
        message = f"An attribute of text is one text, or a list of at most {MAX_ATTRIBUTE_ITEMS}."
        raise InputError(Problem(key, message))
    items = attributes[key] if stored.shape else [attributes[key]]
    return sum(getattr(item, "nbytes", len(item)) for item in items)


def _check_chunks(name: str, variable: h5py.Dataset) -> None:
    """HDF5 inflates a chunk to its end, whatever size the variable states."""
    filters = _filters(variable)
    if h5z.FILTER_DEFLATE not in filters:
        return
    position = filters.index(h5z.FILTER_DEFLATE)
    expected = math.prod(variable.chunks) * variable.dtype.itemsize
    expected += _CHECKSUM_BYTES * (h5z.FILTER_FLETCHER32 in filters[:position])

    def check(chunk: h5d.StoreInfo) -> None:
        is_inside = all(at < size for at, size in zip(chunk.chunk_offset, variable.shape, strict=True))
        if not is_inside or chunk.filter_mask >> position & 1:  # never read, or stored as it is
            return
        if chunk.size <= 2 * expected + _CHUNK_OVERHEAD_BYTES:
            _, packed = variable.id.read_direct_chunk(chunk.chunk_offset)
            if len(zlib.decompressobj().decompress(packed, expected + 1)) == expected:
                return
        raise InputError(Problem(name, "This is damaged: it does not unpack to the size that it states."))

    variable.id.chunk_iter(check)
