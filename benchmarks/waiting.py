"""What a user of the service waits for, against 0.1.0. Run `python -m benchmarks.waiting` on a quiet machine.

Each version has a server of its own on loopback, with SQLite and two worker processes.
"""

import itertools
import json
import os
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks.engine import biscay
from benchmarks.floor import fastest, report
from benchmarks.released import REPOSITORY, released_source
from simengine.examples import example
from tests.web.live import DIRECT, Server


@contextmanager
def serving(source: Path) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder:
        own = {name: value for name, value in os.environ.items() if not name.endswith("_URL")}
        environment = own | {"HALIEUS_HOME": f"{folder}/home", "PYTHONPATH": str(source)}
        server = Server(Path(folder), environment, program=[sys.executable, "-P", "-m", "fisheryapp.cli"])
        try:
            server.start()
            server.cancel_runs()
            yield server
        finally:
            server.stop()


def save_to_summary(server: Server) -> Callable[[], None]:
    """Save a closure's zone, measure and scenario, compare it with the status quo, and read the summary."""
    document, request = biscay("whole")
    forcing = [row.given() for row in request.forcing]
    data = {
        name: value
        for name, value in document.given().items()
        if name not in ("lost_scripts", "assumed_mixing")
    }
    fishery = server.api(
        "fisheries/", {"document": data | {"scenarios": [{"name": "usual", "forcing": forcing}]}}
    )["id"]
    west, south = document.grid.corners(range(document.grid.size))
    cells = [cell for cell in range(len(west)) if -2.5 <= west[cell] < -1 and 45 <= south[cell] < 46]
    numbers = itertools.count()

    def job() -> None:
        name = f"Gironde {next(numbers)}"
        own = {"fishery": fishery, "name": name}
        server.api("zones/", own | {"cells": cells})
        server.api(
            "measures/", own | {"kind": "closure", "zone": name, "gears": ["M", "O", "T"], "last_month": 3}
        )
        server.api("scenarios/", own | {"measures": [name], "forcing": forcing})
        comparison = server.api("comparisons/", {"fishery": fishery, "scenarios": ["usual", name]})
        route = f"comparisons/{comparison['id']}/"
        while (status := server.api(route)["status"]) in ("queued", "running"):
            time.sleep(0.1)
        assert status == "done" and server.api(f"{route}summary/")["rows"]

    return job


def editing_a_number(server: Server, document: dict[str, Any]) -> Callable[[], None]:
    fishery = server.api("fisheries/", {"document": document})["id"]
    fleet = server.api(f"fleets/?fishery={fishery}")["results"][0]["id"]
    vessels = itertools.count(1)
    headers = {"Authorization": f"Token {server.token}", "Content-Type": "application/json"}

    def job() -> None:
        body = json.dumps({"vessels": next(vessels)}).encode()
        DIRECT.open(
            urllib.request.Request(f"{server.url}/api/v1/fleets/{fleet}/", body, headers, method="PATCH")
        ).read()

    return job


def main() -> None:
    with serving(REPOSITORY) as today, released_source() as source, serving(source) as released:
        then, now = fastest([save_to_summary(released), save_to_summary(today)], 4)
        report(
            "From saving a closure on Biscay to its summary", now, now / then, f"0.1.0 ({then:.1f} s)", 0.4
        )
        document, request = biscay("whole")
        large = document.given() | {"forcing": [row.given() for row in request.forcing]}
        edits = [editing_a_number(today, each) for each in (example("mixed-2005").given(), large)]
        small, large_seconds = fastest(edits, 15)
        report("Editing one number on Biscay", large_seconds, large_seconds / small, "the small example", 2)


if __name__ == "__main__":
    main()
