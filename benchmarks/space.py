"""Fish followed by cell, against 0.1.0. Run `python -m benchmarks.space` on a quiet machine."""

import multiprocessing
import os
import tracemalloc
from collections.abc import Callable
from functools import partial

from benchmarks.engine import lattice, tenfold
from benchmarks.floor import fastest, report
from benchmarks.released import released_job
from simengine.documents import validate
from simengine.mixed.spec.space import KM_PER_DEGREE
from simengine.registry import simulate
from simengine.request import Margin, RunRequest
from simengine.schema import Document

TABLES, BY = ("abundance", "catch_number"), ("population", "class", "cell")
GRAVITY = {
    "measures": [{"name": "gravity", "kind": "gravity", "among": "cells"}],
    "scenarios": [{"name": "gravity", "measures": ["gravity"]}],
}
RELEASED = f"""
from benchmarks.engine import *
document = validate(lattice(20, 20).given() | {GRAVITY!r})
request = RunRequest("gravity", margins=[Margin(table, {BY!r}) for table in {TABLES!r}])
def job():
    simulate(document, request)
"""


def diffusing(columns: int, rows: int) -> Document:
    """`lattice` as one zone, with the diffusion that sends as many fish to each neighbour in a month."""
    data = lattice(2, 1).given()
    cells = columns * rows
    data["grid"] |= {"east": columns / 10, "north": rows / 10}
    data["zones"] = [{"name": "sea", "cells": list(range(cells))}]
    for fleet in data["fleets"]:
        fleet["vessels"] = cells / 2
    for stock, share in zip(data["populations"], (0.05, 0.1), strict=True):
        del stock["recruitment_links"]
        stock |= dict.fromkeys(("zones", "reproduction_zones", "recruitment_zones"), ["sea"]) | {
            "births": f"beverton_holt(ssb, {1000 * cells}, {500 * cells})",
            "initial_numbers": {"sea": 100 * cells},
            "seasons": [{"name": "year", "spawning": [1 / 12] * 12}],
            "diffusion_km2_per_year": 12 * share * (KM_PER_DEGREE / 10) ** 2,
        }
    return validate(data | GRAVITY)


def run(document: Document) -> None:
    simulate(document, RunRequest("gravity", margins=[Margin(table, BY) for table in TABLES]))


def peak_megabytes(columns: int, rows: int) -> float:
    """What the run itself allocates, with its result."""
    run(diffusing(2, 2))
    document = diffusing(columns, rows)
    tracemalloc.start()
    run(document)
    return tracemalloc.get_traced_memory()[1] / 1e6


def own_seconds(job: Callable[[], None], repeats: int) -> float:
    """The processor's time for one turn, without what the system spends on handing out memory."""
    started = os.times().user
    for _ in range(repeats):
        job()
    return (os.times().user - started) / repeats


def main() -> None:
    small, large = (partial(run, diffusing(*shape)) for shape in ((20, 20), (80, 50)))
    with released_job(RELEASED) as released:
        then, now = fastest([released, small], 9)
    report("400 cells with diffusion and gravity", now, now / then, "0.1.0's one-cell zones", 0.5)
    tenfold("4,000 cells", large, "400 cells", small)
    few, many = own_seconds(small, 10), own_seconds(large, 2)
    report("4,000 cells, without the system's time", many, many / few, "400 cells")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        few, many = pool.starmap(peak_megabytes, [(20, 20), (80, 50)])
    print(f"Memory: {few:.0f} MB for 400 cells, and {many / few:.1f} times that for 4,000; target 12")


if __name__ == "__main__":
    main()
