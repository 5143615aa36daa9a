"""The sweep of 101 migration rates by 1,000 replicates by 100 years, against drawing its random numbers."""

from collections.abc import Callable
from timeit import repeat

import numpy as np

from simengine.models.common import with_values
from simengine.models.two_patch.analysis import collapse_chance
from simengine.models.two_patch.spec import TwoPatch

RATES, REPLICATES, YEARS = 101, 1000, 100
TARGET = 3


def seconds(work: Callable[[], object]) -> float:
    return min(repeat(work, number=1, repeat=5))


def draw() -> None:
    """One number for each rate, replicate and year, into a buffer, so that no allocation is timed."""
    generator, buffer = np.random.default_rng(0), np.empty(RATES * REPLICATES)
    for _ in range(YEARS):
        generator.standard_normal(out=buffer)


def main() -> None:
    document = with_values(TwoPatch(name="Benchmark"), {"/fishing/reserve": True})
    drawing = seconds(draw)
    sweep = seconds(lambda: collapse_chance(document, np.linspace(0, 1, RATES), REPLICATES, YEARS))
    ratio = sweep / drawing
    print(f"Drawing {RATES * REPLICATES * YEARS:,} normal numbers: {drawing:.3f} s")
    print(f"Two-patch sweep with the reserve: {sweep:.3f} s")
    print(f"Ratio: {ratio:.2f} (target: at most {TARGET}): {'met' if ratio <= TARGET else 'MISSED'}")
    print(f"The rates share each replicate's draws. With draws of their own it would be {ratio + 1:.2f}.")


if __name__ == "__main__":
    main()
