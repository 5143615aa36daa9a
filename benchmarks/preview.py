"""A warm ten-year preview on the Bay of Biscay, against the bare run of 0.1.0.

Run `python -m benchmarks.preview`. A preview is timed as a whole request, from its JSON to the answer's, in
a thread as on a server. Times are of the processor, so a busy machine changes the ratios little.
"""

import math
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import process_time
from typing import Any

from benchmarks.floor import BISCAY, report
from benchmarks.pages import own_installation
from benchmarks.released import released_job

TARGET = 3
REPEATS = 7
YEARS = 10

BARE_RUN = """
from dataclasses import replace
from time import process_time
from benchmarks.engine import CATCH, biscay, simulate

document, request = biscay("whole")
request = replace(request, years={years}, margins=CATCH)

def job():
    started = process_time()
    simulate(document, request)
    with open({log!r}, "w") as log:
        print(process_time() - started, file=log)
"""


def gironde(step: int) -> dict[str, Any]:
    """Closed to trawls from January to March. Each step reaches further west, so none repeats another."""
    west = -1.6 - step / 20
    ring = [[west, 45.25], [-1, 45.25], [-1, 46], [west, 46], [west, 45.25]]
    closure = {"name": "Gironde", "kind": "closure", "zone": "Gironde", "gears": ["M", "O", "T"]}
    return {
        "baseline": None,
        "years": YEARS,
        "zones": [{"name": "Gironde", "outline": {"type": "Polygon", "coordinates": [ring]}}],
        "measures": [closure | {"last_month": 3}],
    }


def _stored_biscay(user: Any) -> Any:
    from fisheryapp.fisheries import editing
    from simengine.formats.forcing import read_forcing_files, with_forcing
    from simengine.formats.isisfish import import_zip

    document = import_zip((BISCAY / "whole/simulation.zip").read_bytes()).document
    forcing = read_forcing_files([("forcing.csv", (BISCAY / "forcing-2015.csv").read_bytes())], document)
    return editing.create(with_forcing(document, forcing), user)


def _timed(job: Callable[..., Any], *arguments: Any) -> float:
    started = process_time()
    job(*arguments)
    return process_time() - started


def largest_gap(first: dict[str, Any], second: dict[str, Any]) -> float:
    """Between the figures of two summaries, as a share of their size."""
    pairs = [
        (one["values"][period], other["values"][period])
        for row, twin in zip(first["rows"], second["rows"], strict=True)
        for one, other in zip(row["figures"], twin["figures"], strict=True)
        for period in one["values"]
    ]
    gaps = (math.inf if None in (a, b) else abs(a - b) / max(abs(a), abs(b)) for a, b in pairs if a != b)
    return max(gaps, default=0.0)


def _measure(log: Path) -> None:
    from django.contrib.auth.models import User
    from django.core.management import call_command
    from django.test import Client

    from fisheryapp.jobs.attempts import perform
    from fisheryapp.preview.keeping import keep
    from fisheryapp.preview.proposal import Proposal

    call_command("migrate", verbosity=0)
    user = User.objects.create_user("benchmark")
    client = Client(headers={"Host": "127.0.0.1"})
    client.force_login(user)
    fishery = _stored_biscay(user)

    def ask(body: dict[str, Any]) -> Any:
        response = client.post(f"/api/v1/fisheries/{fishery.pk}/preview/", body, "application/json")
        assert response.status_code == 200, response.content
        return response

    bare, plain, mapped = [], [], []
    with (
        released_job(BARE_RUN.format(years=YEARS, log=str(log))) as bare_run,
        ThreadPoolExecutor(1) as thread,
    ):
        first = thread.submit(_timed, ask, gironde(0)).result()
        for step in range(1, REPEATS + 1):
            bare_run()
            bare.append(float(log.read_text()))
            plain.append(thread.submit(_timed, ask, gironde(step)).result())
            mapped.append(thread.submit(_timed, ask, gironde(step) | {"effort": True}).result())
    against = f"the bare run of 0.1.0 ({min(bare):.3f} s)"
    report("A warm preview", min(plain), min(plain) / min(bare), against, TARGET)
    report("With the map of effort, as pages ask", min(mapped), min(mapped) / min(bare), against)
    report("The first, which also runs the baseline", first, first / min(bare), against)

    asked = gironde(0)
    previewed = ask(asked).json()
    page = keep(fishery, user, Proposal("Gironde", None, asked["zones"], asked["measures"]), YEARS)
    for run in fishery.runs.all():
        perform(type(run), run.pk)
    gap = largest_gap(previewed, client.get(f"/api/v1{page}summary/").json())
    print(f"Its figures differ from the queued comparison's by at most {gap:.0e} of their size.")


def main() -> None:
    with own_installation(), tempfile.TemporaryDirectory() as folder:
        _measure(Path(folder) / "seconds")


if __name__ == "__main__":
    main()
