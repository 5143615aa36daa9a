"""Clients browse the Bay of Biscay while runs go through the queue, on a server that this starts on loopback.

It uses PostgreSQL and Redis if DATABASE_URL and REDIS_URL are set, and SQLite if not.
"""

import argparse
import http.client
import json
import random
import re
import sys
import tempfile
import threading
import time
import urllib.error
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import numpy as np
from django.conf import settings

from benchmarks.preview import gironde
from tests.web.live import Server, live_server

BISCAY = Path(__file__).resolve().parents[2] / "shared/biscay"
REQUEST_SECONDS = 120
TABLE = "table/?name=catch_weight&by=year,population"


class Tally:
    def __init__(self) -> None:
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.gave_way = 0

    def timed(self, label: str, ask: Callable[..., Any], *arguments: Any) -> Any:
        began = time.perf_counter()
        try:
            return ask(*arguments)
        except (OSError, http.client.HTTPException) as error:
            self.errors.append(f"{label}: {error}")
            return None
        finally:
            self.seconds[label].append(time.perf_counter() - began)

    def show(self) -> None:
        print(f"{'ms':<22}{'requests':>9}{'median':>9}{'95%':>9}{'most':>9}")
        every = [seconds for group in self.seconds.values() for seconds in group]
        for label, seconds in (*sorted(self.seconds.items()), ("all", every)):
            figures = "".join(f"{1000 * value:9.0f}" for value in np.percentile(seconds, [50, 95, 100]))
            print(f"{label:<22}{len(seconds):9}{figures}")
        for error, count in Counter(self.errors).most_common(10):
            print(f"{count} × {error}")


def signed_in(server: Server) -> Callable[[str], None]:
    """A browser's way to get a page, with a session of its own."""
    opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    sign_in = f"{server.url}/accounts/sign-in/"
    (csrf,) = re.findall(r'csrfmiddlewaretoken" value="(\w+)', opener.open(sign_in).read().decode())
    form = {"username": "admin", "password": server.password, "csrfmiddlewaretoken": csrf}
    opener.open(sign_in, urlencode(form).encode()).close()

    def get(route: str) -> None:
        with opener.open(server.url + route, timeout=REQUEST_SECONDS) as response:
            response.read()
            if response.url.startswith(sign_in):
                raise OSError("signed out")

    return get


def routes_of(fishery: int, run: int) -> dict[str, str]:
    return {
        "fisheries": "/",
        "overview": f"/fisheries/{fishery}/",
        "map zones": f"/fisheries/{fishery}/zones.json",
        "métiers": f"/fisheries/{fishery}/edit/metiers/",
        "runs": f"/fisheries/{fishery}/runs/",
        "result page": f"/runs/{run}/",
        "result table (API)": f"/api/v1/runs/{run}/{TABLE}",
        "runs (API)": f"/api/v1/runs/?fishery={fishery}",
    }


def measure(server: Server, options: argparse.Namespace) -> bool:
    server.cancel_runs()
    upload = server.api(
        "imports/",
        files={
            "file": options.data / "whole/simulation.zip",
            "forcing_file": options.data / "forcing-2015.csv",
        },
    )
    fishery = server.finished(f"imports/{upload['id']}/")["fishery"]
    request = {"fishery": fishery, "years": options.years}
    first = server.finished(f"runs/{server.api('runs/', request)['id']}/")["id"]
    routes, browsers = routes_of(fishery, first), [signed_in(server) for _ in range(options.clients)]
    tally, over = Tally(), threading.Event()

    def browse(client: int) -> None:
        chance = random.Random(client)
        while not over.wait(chance.uniform(0, 2 * options.pause)):
            label = chance.choice(list(routes))
            tally.timed(label, browsers[client], routes[label])

    def preview(step: int) -> None:
        try:
            server.api(f"fisheries/{fishery}/preview/", gironde(step) | {"years": options.years})
        except urllib.error.HTTPError as refusal:
            # These are how a preview gives way to other work, as the API promises.
            if json.load(refusal).get("code") not in ("busy", "too_slow"):
                raise
            tally.gave_way += 1

    def draw(client: int) -> None:
        chance = random.Random(-client)
        while not over.wait(chance.uniform(0, 2 * options.pause)):
            tally.timed("preview (API)", preview, chance.randrange(20))

    def active() -> bool:
        return any(server.api(f"runs/?status={each}&page_size=1")["count"] for each in ("queued", "running"))

    began = time.monotonic()
    deadline = began + 60 * options.minutes
    with ThreadPoolExecutor(options.clients + options.drawing) as pool:
        clients = [pool.submit(browse, client) for client in range(options.clients)]
        clients += [pool.submit(draw, client) for client in range(options.drawing)]
        try:
            answers = [
                tally.timed("queue a run (API)", server.api, "runs/", request)
                for _ in range(options.runs)
                if time.monotonic() < deadline
            ]
            while time.monotonic() < deadline and tally.timed("status (API)", active) is not False:
                time.sleep(1)
        finally:
            over.set()
        for client in clients:
            client.result()
    seconds = time.monotonic() - began

    expected = server.api(f"runs/{first}/{TABLE}")
    runs = [server.api(f"runs/{answer['id']}/") for answer in answers if answer]
    right = [
        run for run in runs if run["status"] == "done" and server.api(f"runs/{run['id']}/{TABLE}") == expected
    ]
    tally.show()
    if right:
        work = [
            datetime.fromisoformat(run["finished"]) - datetime.fromisoformat(run["started"]) for run in right
        ]
        print(f"A run took {np.median([each.total_seconds() for each in work]):.1f} s (median).")
    print(f"{tally.gave_way} previews gave way to other work.")
    lost = options.runs - len(right)
    print(f"{options.runs} runs in {seconds:.0f} s: {len(tally.errors)} errors, {lost} lost runs.")
    return not tally.errors and not lost


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--clients", type=int, default=20, help="signed-in browsers")
    parser.add_argument("--drawing", type=int, default=2, help="further clients, who ask for previews")
    parser.add_argument("--pause", type=float, default=2, help="mean seconds between a client's requests")
    parser.add_argument("--runs", type=int, default=200, help="runs to queue")
    parser.add_argument("--years", type=int, default=1, help="the length of each")
    parser.add_argument(
        "--minutes", type=float, default=20, help="a run that is not done by then counts as lost"
    )
    parser.add_argument("--data", type=Path, default=BISCAY, help="the Bay of Biscay folder")
    options = parser.parse_args()
    settings.configure()  # Django's test client encodes the uploads
    with tempfile.TemporaryDirectory() as folder, live_server(Path(folder)) as server:
        passed = measure(server, options)
    if not passed:
        sys.exit(1)


if __name__ == "__main__":
    main()
