"""The yardstick for speed: one thread of `numpy.exp`, on as many values as a job has."""

import resource
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

BISCAY = Path(__file__).resolve().parents[2] / "shared" / "biscay"
PIECE = 8192  # values that fit in the first-level caches


def fastest(job: Callable[[], object], repeats: int = 5) -> float:
    """Seconds on the clock for the quickest of some runs, after one to warm up."""
    job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def seconds_per_value() -> float:
    values, out = -np.random.default_rng(0).random(PIECE), np.empty(PIECE)
    return fastest(lambda: [np.exp(values, out=out) for _ in range(2000)]) / (2000 * PIECE)


def peak_megabytes() -> float:
    """This process's greatest resident memory so far, on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def report(what: str, seconds: float, ratio: float, against: str, target: float | None = None) -> None:
    verdict = "" if target is None else f"; target {target:g}: {'met' if ratio <= target else 'MISSED'}"
    print(f"{what}: {seconds:.3f} s, {ratio:.2f} times {against}{verdict}", flush=True)
