"""The yardstick for speed: one thread of `numpy.exp`, on as many values as a job has."""

import math
import resource
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

BISCAY = Path(__file__).resolve().parents[2] / "shared" / "biscay"
PIECE = 8192  # values that fit in the first-level caches


def fastest(jobs: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """Seconds on the clock for each job's quickest run. They take turns, so a slow spell hits them alike."""
    best = [math.inf] * len(jobs)
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def floor_of(count: int) -> Callable[[], None]:
    """The floor's job for this many values."""
    values, out = -np.random.default_rng(0).random(PIECE), np.empty(PIECE)

    def job() -> None:
        for _ in range(round(count / PIECE)):
            np.exp(values, out=out)

    return job


def peak_megabytes() -> float:
    """This process's greatest resident memory so far, on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def report(what: str, seconds: float, ratio: float, against: str, target: float | None = None) -> None:
    verdict = "" if target is None else f"; target {target:g}: {'met' if ratio <= target else 'MISSED'}"
    print(f"{what}: {seconds:.3f} s, {ratio:.2f} times {against}{verdict}", flush=True)
