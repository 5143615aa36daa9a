"""Small files that ask for much, or that name another file."""

import io
import json
import struct
import zipfile
import zlib

import h5netcdf
import h5py
import numpy as np

from simengine.formats.bundle import DOCUMENT, MANIFEST, START
from tests.engine.fisheries import pond

NEIGHBOUR = np.arange(8.0) + 1000
# Each with what its refusal calls it.
WAYS_OUT = {
    "external dataset": "an external dataset",
    "virtual dataset": "a virtual dataset",
    "external link": "a link",
    "soft link": "a link",
    "link in a group": "a group",
}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members:
            archive.writestr(name, content)
    return buffer.getvalue()


def bundle_of(document=None, start=None, manifest_padding=0):
    manifest = json.dumps({"bundle_version": 1, "engine_version": "0.1.0", "has_start": start is not None})
    members = [(MANIFEST, manifest + " " * manifest_padding), (DOCUMENT, document or json.dumps(pond()))]
    return zipped(members if start is None else [*members, (START, start)])


def understated(content, beginning):
    """The zip, with its last member stating the size and the checksum of its beginning alone."""
    content = bytearray(content)
    entry = content.rindex(b"PK\x01\x02")
    struct.pack_into("<I", content, entry + 16, zlib.crc32(beginning))
    struct.pack_into("<I", content, entry + 24, len(beginning))
    return bytes(content)


def netcdf_with(change):
    """A file with the variable `own` along `x`, after `change` has had it as an h5py file."""
    buffer = io.BytesIO()
    with h5netcdf.File(buffer, "w") as file:
        file.dimensions["x"] = len(NEIGHBOUR)
        file.create_variable("own", ("x",), data=np.zeros(len(NEIGHBOUR)))
    with h5py.File(buffer, "r+") as file:
        change(file)
    return buffer.getvalue()


def leading_out(way, folder):
    """A file whose `other` stands for values elsewhere. The files that it names are made in `folder`."""
    raw, neighbour = folder / "neighbour.bin", folder / "neighbour.h5"
    raw.write_bytes(NEIGHBOUR.tobytes())
    with h5py.File(neighbour, "w") as file:
        file["values"] = NEIGHBOUR

    def change(file):
        if way == "external dataset":
            file.create_dataset("other", (8,), "f8", external=[(str(raw), 0, NEIGHBOUR.nbytes)])
        elif way == "virtual dataset":
            layout = h5py.VirtualLayout((8,), "f8")
            layout[:] = h5py.VirtualSource(str(neighbour), "values", (8,))
            file.create_virtual_dataset("other", layout)
        elif way == "soft link":
            file["other"] = h5py.SoftLink("/own")
        else:
            name = "other" if way == "external link" else "other/inner"
            file[name] = h5py.ExternalLink(str(neighbour), "values")
        if way.endswith("dataset"):
            file["other"].dims[0].attach_scale(file["x"])

    return netcdf_with(change)


def long_coordinate(file):
    file.create_dataset("time", (2**31,), "f8", chunks=(2**20,)).make_scale("time")


def wide_chunk(file):
    file.create_dataset("other", (8,), "f8", maxshape=(None,), chunks=(2**28,), compression="gzip")


def tiny_chunks(file):
    file.create_dataset("other", (10**7,), "f8", chunks=(1,))


def overfull_chunk(file):
    variable = file.create_dataset("other", (2**14,), "f8", chunks=(2**14,), compression="gzip")
    variable.id.write_direct_chunk((0,), zlib.compress(bytes(2**24)))
