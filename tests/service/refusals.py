"""Inputs past each limit. As a program, it prints how each is refused under caps on memory and CPU time."""

import gzip
import json
import resource
import sys
import time

from simengine import documents, registry
from simengine.errors import InputError
from simengine.formats.bundle import read_bundle
from simengine.formats.gis import read_shapes
from simengine.formats.inputs import read_design
from simengine.formats.isisfish import import_zip
from simengine.request import RunRequest
from tests.engine.fisheries import pond
from tests.formats import hostile
from tests.isisfish.builder import zip_of
from tests.service.oversized import OVERSIZED

MEMORY_BYTES = 2**30
CPU_SECONDS = 20  # each; a quiet machine needs 2 at most
GIGABYTES_OF_BLANKS = gzip.compress(b" " * 2**24, 1) * 256


def checked(document, **request):
    registry.model_named("mixed").check_request(documents.validate(document), RunRequest(**request))


def with_formula(formula):
    registry.simulate(documents.validate(pond(natural_mortality=formula)))


def claiming_gigabytes(name):
    content = bytearray(zip_of({name: b" "}))
    size = content.index(b"PK\x01\x02") + 24
    content[size : size + 4] = (2**31).to_bytes(4, "little")
    return bytes(content)


LOOPS = (
    "x = 0\nfor a in range(1000):\n for b in range(1000):\n  for c in range(1000):\n   x = x + 1\nreturn x"
)
# What is tried, and a part of the refusal.
CASES = {
    "unpacked dump": (
        lambda: import_zip(zip_of({"a/data-backup.sql.gz": GIGABYTES_OF_BLANKS})),
        "unpacks to more",
    ),
    "unpacked GIS file": (lambda: read_shapes(claiming_gigabytes("a.shp")), "too large once unzipped"),
    "unpacked workbook": (
        lambda: read_design(claiming_gigabytes("xl/workbook.xml")),
        "too large once unzipped",
    ),
    "table cells": (lambda: read_design(b"1," * 6_000_000), "too large"),
    "table cells in short rows": (lambda: read_design(b"1,2,3,4,5,6,7,8,9,10\n" * 550_000), "too large"),
    "bundle's document": (
        lambda: read_bundle(hostile.bundle_of(b" " * 150 * 2**20), max_json_bytes=32 * 2**20),
        "its limit is 32 MB",
    ),
    **{
        change.__name__: (
            lambda change=change: read_bundle(hostile.bundle_of(start=hostile.netcdf_with(change))),
            "unpack",
        )
        for change in (
            hostile.long_coordinate,
            hostile.wide_chunk,
            hostile.tiny_chunks,
            hostile.overfull_chunk,
        )
    },
    "nested JSON": (lambda: documents.loads("[" * 1_000_000), "nested too deeply"),
    "cells": (
        lambda: checked(pond() | {"grid": pond()["grid"] | {"cell_width": 1e-6}}),
        "the limit is 1,000,000",
    ),
    "classes": (lambda: checked(pond(ages=list(range(100_000)))), "1000"),
    "years": (lambda: checked(pond(), years=10**9), "from 1 to 2000"),
    "result": (lambda: checked(pond(), years=2000, replicates=range(10_000)), "the limit is 4 GB"),
    "nested formula": (lambda: with_formula("-" * 50_000 + "1"), "nested"),
    "long formula": (lambda: with_formula("1+" * 10**6 + "1"), "longer than"),
    "formula work": (lambda: with_formula(LOOPS), "too much"),
    **{
        make.__name__: (lambda make=make, size=size: documents.validate(make(size)), "This is too large")
        for make, size in OVERSIZED.items()
    },
}

if __name__ == "__main__":
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    for name, (attempt, _) in CASES.items():
        began, message = time.process_time(), "It was accepted."
        resource.setrlimit(
            resource.RLIMIT_CPU, (int(began) + CPU_SECONDS, resource.getrlimit(resource.RLIMIT_CPU)[1])
        )
        try:
            attempt()
        except InputError as error:
            message = str(error)
        print(json.dumps([name, message, round(time.process_time() - began, 2)]), flush=True)
