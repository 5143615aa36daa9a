"""The mixed model's speed and memory. Run `python -m benchmarks.engine` on a quiet machine.

Every time includes compiling the document, and is warm: the kernels and formulas are already cached.
"""

import multiprocessing
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.floor import BISCAY, fastest, floor_of, peak_megabytes, report
from simengine.documents import validate
from simengine.formats.inputs import read_design, read_forcing
from simengine.formats.isisfish import import_zip
from simengine.registry import simulate
from simengine.request import Design, Margin, RunRequest
from simengine.schema import Document

# (class, cell) combinations in a month.
HAKE_VALUES, BISCAY_VALUES = 85_248, 110_730
CATCH = [Margin("catch_weight", ("population",))]


def biscay(case: str) -> tuple[Document, RunRequest]:
    document = import_zip((BISCAY / case / "simulation.zip").read_bytes()).document
    return document, RunRequest(forcing=read_forcing((BISCAY / "forcing-2015.csv").read_bytes()))


def hake(copies: int = 1) -> tuple[Document, RunRequest]:
    document, request = biscay("hake-2015")
    design = read_design((BISCAY / "hake-2015" / "design.csv").read_bytes())
    design = Design(design.paths, np.tile(design.values, (copies, 1)))
    return document, replace(request, design=design, margins=[Margin("catch_weight", ("class",))])


def managed(document: Document) -> Document:
    """Trawling closed on the main sole ground in winter, a sole TAC that runs out, and gravity behaviour."""
    data = document.given()
    sole = next(each for each in data["populations"] if each["name"] == "Solea_solea")
    data["measures"] = [
        {"name": "closure", "kind": "closure", "zone": sole["zones"][0], "gears": ["O"], "last_month": 4},
        {"name": "tac", "kind": "tac", "populations": [sole["name"]], "amount": 2000},
        {"name": "gravity", "kind": "gravity", "habit": 0.5},
    ]
    data["scenarios"] = [{"name": "managed", "measures": ["closure", "tac", "gravity"]}]
    return validate(data)


def lattice(columns: int, rows: int, classes: int = 121) -> Document:
    """One-cell zones with monthly movement between neighbours, two stocks and two fleets, for 240 months."""
    cells = range(columns * rows)
    zones = [f"cell {cell}" for cell in cells]

    def neighbours(cell: int) -> list[int]:
        row, column = divmod(cell, columns)
        around = ((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1))
        return [y * columns + x for y, x in around if 0 <= y < rows and 0 <= x < columns]

    def stock(name: str, share: float) -> dict[str, Any]:
        moves = {zones[cell]: {zones[other]: share for other in neighbours(cell)} for cell in cells}
        return {
            "name": name,
            "ages": [month / 12 for month in range(classes)],
            "ageing_months": list(range(1, 13)),
            "growth": "von_bertalanffy(age, 80, 0.3, -0.2)",
            "weight_kg": "1e-5 * length ** 3",
            "maturity": "logistic(length, 40, 8)",
            "catchability": 1e-3,
            "zones": zones,
            "reproduction_zones": zones,
            "recruitment_zones": zones,
            "recruitment_links": {zone: {zone: 1} for zone in zones},
            "births": "beverton_holt(ssb, 1000, 500)",
            "initial_numbers": dict.fromkeys(zones, 100),
            "seasons": [
                {
                    "name": str(month),
                    "first_month": month,
                    "last_month": month,
                    "spawning": [1 / 12],
                    "migration": moves,
                }
                for month in range(1, 13)
            ],
        }

    names = ("first", "second")
    season = {"name": "year", "zones": ["sea"], "target_factor": dict.fromkeys(names, 1)}
    return validate(
        {
            "model": "mixed",
            "name": "lattice",
            "months": 240,
            "grid": {
                "west": 0,
                "south": 0,
                "east": columns / 10,
                "north": rows / 10,
                "cell_width": 0.1,
                "cell_height": 0.1,
            },
            "zones": [
                {"name": "sea", "cells": list(cells)},
                *({"name": zones[cell], "cells": [cell]} for cell in cells),
            ],
            "populations": [stock("first", 0.05), stock("second", 0.1)],
            "gears": [
                {"name": name, "selectivity": dict.fromkeys(names, f"logistic(length, {size}, 6)")}
                for name, size in zip(names, (30, 45), strict=True)
            ],
            "metiers": [{"name": name, "gear": name, "seasons": [season]} for name in names],
            "fleets": [{"name": name, "vessels": len(zones) / 2} for name in names],
            "strategies": [
                {"name": name, "fleet_share": {name: 1}, "metier_share": {name: 1}} for name in names
            ],
        }
    )


def running(document: Document, request: RunRequest, **changes: Any) -> Callable[[], object]:
    return partial(simulate, document, replace(request, **changes))


def tenfold(what: str, large: Callable[[], object], against: str, small: Callable[[], object]) -> None:
    """Against ten small jobs in a row, as one short job can catch a quiet moment that a long one cannot."""

    def ten_small() -> None:
        for _ in range(10):
            small()

    ten, seconds = fastest([ten_small, large], 3)
    report(what, seconds, 10 * seconds / ten, against, 12)


def _peak_of_whole() -> float:
    simulate(*biscay("whole"))
    return peak_megabytes()


def _peak_of_many() -> float:
    simulate(*hake(copies=20))
    return peak_megabytes()


def memory() -> None:
    for what, job, limit in (
        ("Biscay, ten years", _peak_of_whole, 1000),
        ("hake, 10,000 runs", _peak_of_many, 2000),
    ):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(f"{what}: peak memory {pool.apply(job):.0f} MB; target {limit} MB", flush=True)


def ten_years() -> None:
    whole, request = biscay("whole")
    floor, catch, stored, policy = fastest(
        [
            floor_of(BISCAY_VALUES * 120),
            running(whole, request, margins=CATCH),
            running(whole, request),
            running(managed(whole), request, scenario="managed"),
        ],
        15,
    )
    print(f"The floor: {floor / (BISCAY_VALUES * 120) * 1e9:.2f} ns a value")
    report("Biscay, ten years, catch by stock", catch, catch / floor, "the floor", 30)
    report("Biscay, ten years, every stored table", stored, stored / floor, "the floor", 30)
    report("The same with a closure, a TAC and gravity", policy, policy / stored, "the unmanaged run", 3)
    content = (BISCAY / "whole" / "simulation.zip").read_bytes()
    (importing,) = fastest([partial(import_zip, content)], 2)
    report("Importing Biscay", importing, importing / stored, "a ten-year run")
    tenfold("Biscay, 100 years", running(whole, request, years=100), "ten years", running(whole, request))


def many_runs() -> None:
    floor, few = fastest([floor_of(HAKE_VALUES * 12 * 500), running(*hake())], 5)
    report("Hake, 500 runs", few, few / floor, "the floor", 3)
    tenfold("Hake, 5,000 runs", running(*hake(10)), "500 runs", running(*hake()))


def many_zones() -> None:
    by_zone = RunRequest(
        margins=[Margin(table, ("population", "zone")) for table in ("biomass", "catch_weight")]
    )
    small = running(lattice(20, 20), by_zone)
    floor, seconds = fastest([floor_of(400 * 2 * 121 * 240), small], 15)
    report("400 one-cell zones, biomass and catch by zone", seconds, seconds / floor, "the floor", 20)
    tenfold("4,000 one-cell zones", running(lattice(80, 50), by_zone), "400 zones", small)


def main() -> None:
    memory()  # first, as a child starts from its parent's peak
    ten_years()
    many_runs()
    many_zones()


if __name__ == "__main__":
    main()
