"""Experiments' use of workers and memory. Run `python -m benchmarks.experiments` on a quiet machine.

The experiment is a Latin hypercube over the 72 catchabilities of Biscay's hake, one year long. Each
measurement has a process of its own, in which the engine is held to one thread.
"""

import gc
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from benchmarks.floor import BISCAY, peak_megabytes
from simengine.experiments import spec
from simengine.experiments.kinds import study_of
from simengine.experiments.running import run
from simengine.formats.inputs import read_forcing
from simengine.formats.isisfish import import_zip
from simengine.schema import Document

RUNS = 10_000
WARM_UP_RUNS = 1000
TURNS = 3
SPEED_UP, MEGABYTES = 1.7, 2000
ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def hake() -> Document:
    return import_zip((BISCAY / "hake-2015" / "simulation.zip").read_bytes()).document


def hypercube(runs: int) -> dict[str, Any]:
    path = "/populations/Merluccius_merluccius/catchability/*"
    return {
        "kind": "design",
        "method": "latin_hypercube",
        "samples": runs,
        "factors": [{"path": path, "low": 1e-5, "high": 1e-2, "scale": "log"}],
        "forcing": [row.given() for row in read_forcing((BISCAY / "forcing-2015.csv").read_bytes())],
        "outputs": [{"table": "catch_weight", "by": ["class"]}],
    }


def in_library(workers: int, runs: int, processes: bool = False) -> tuple[float, float]:
    """Seconds, and the peak memory in MB. Pages that processes share are counted once for each."""
    document = hake()
    run(study_of(document, spec.validate(hypercube(4))), 1)
    study = study_of(document, spec.validate(hypercube(runs)))
    gc.freeze()  # as the commands do
    began = time.perf_counter()
    run(study, workers, processes=processes)
    seconds = time.perf_counter() - began
    largest_child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024 if processes else 0
    return seconds, peak_megabytes() + workers * largest_child


def on_celery(workers: int, runs: int) -> float:
    """Seconds from queueing to the stored outcome, in a scratch installation on SQLite."""
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(HALIEUS_HOME=home, DJANGO_SETTINGS_MODULE="fisheryapp.settings")
        os.environ.update(DATABASE_URL="", REDIS_URL="")
        import django

        django.setup()
        from django.contrib.auth.models import User
        from django.core.management import call_command

        from fisheryapp.experiments.queueing import queue_experiment
        from fisheryapp.fisheries import editing
        from fisheryapp.jobs.broker import waiting_messages

        call_command("migrate", verbosity=0)
        waiting_messages()  # makes the queue's tables before two workers race to
        owner = User.objects.create_user("benchmark")
        fishery = editing.create(hake(), owner)

        def seconds_for(runs: int) -> float:
            experiment = queue_experiment(fishery, owner, hypercube(runs))
            while experiment.active:
                time.sleep(1)
                experiment.refresh_from_db(fields=["status", "error", "finished"])
            assert experiment.status == "done", experiment.error
            return (experiment.finished - experiment.created).total_seconds()

        command = [sys.executable, "-m", "fisheryapp.cli", "worker", "--processes=1"]
        quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        started = [subprocess.Popen(command, **quiet) for _ in range(workers)]
        try:
            seconds_for(WARM_UP_RUNS)
            return seconds_for(runs)
        finally:
            for worker in started:
                worker.terminate()
            for worker in started:
                worker.wait()


def apart(measure: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def report(what: str, one: float, two: float) -> None:
    verdict = "met" if one / two >= SPEED_UP else "MISSED"
    times = f"one {one:.1f} s, two {two:.1f} s"
    print(f"{what}: {times}, {one / two:.2f} times as fast; target {SPEED_UP}: {verdict}", flush=True)


def main(runs: int = RUNS) -> None:
    os.environ.update(ONE_THREAD)
    # The settings take turns, and the quickest turn of each counts.
    settings = ((1, runs), (2, runs, True), (2, runs, False))
    turns = [[apart(in_library, *setting) for setting in settings] for _ in range(TURNS)]
    alone, *pairs = zip(*turns, strict=True)
    for kind, measured in zip(("processes", "threads"), pairs, strict=True):
        report(f"{runs:,} runs on {kind}", min(alone)[0], min(measured)[0])
        peak = max(megabytes for _, megabytes in measured)
        verdict = "met" if peak <= MEGABYTES else "MISSED"
        print(f"{runs:,} runs on two {kind}: peak memory {peak:.0f} MB; target {MEGABYTES}: {verdict}")
    turns = [[apart(on_celery, workers, runs) for workers in (1, 2)] for _ in range(TURNS)]
    report(f"{runs:,} runs on Celery workers", *map(min, zip(*turns, strict=True)))


if __name__ == "__main__":
    main()
