"""A year of daily steps for a grown population: the compiled kernel against vectorised NumPy, on one core.

Both read steps and bearings from the same tables. NumPy draws from SFC64, its fastest generator.
"""

from collections.abc import Callable
from time import process_time

import numpy as np

from simengine.models.aggregations import days, spawning, twin
from simengine.models.aggregations.spec import DAYS, Aggregations, Fishing
from simengine.models.aggregations.year import Population, live_year

TARGET = 5
REPEATS = 5
SETTLING_YEARS = 30


def main() -> None:
    unfished = Aggregations(name="Benchmark")
    population = Population.empty(unfished)
    for _ in range(SETTLING_YEARS):
        live_year(population, lambda month: unfished, 0, 0)
    shape = unfished.rows, unfished.columns
    recruits = spawning.recruited(population.older_brood, unfished.breeding, shape, np.random.default_rng(0))
    fish = np.ascontiguousarray(np.hstack([population.adults, recruits]))
    fished = Aggregations(name="Benchmark", fishing=Fishing(pressure=0.3))
    rules = days.rules_of(fished, np.ones(shape, dtype=bool))
    source = np.random.SFC64(0)
    drawn: dict[int, int] = {}

    def draw(day: int, alive: int) -> np.ndarray:
        drawn[day] = alive
        return source.random_raw(alive)

    def timed(live: Callable[..., tuple[int, int]], randomness: object) -> tuple[float, int]:
        copy = fish.copy()
        started = process_time()
        alive, _ = live(copy, copy.shape[1], 1, DAYS, randomness, rules)
        return process_time() - started, alive

    pairs = [(timed(days.live, np.uint64(key)), timed(twin.live, draw)) for key in range(REPEATS)]
    (seconds, alive), (numpy_seconds, numpy_alive) = (min(each) for each in zip(*pairs, strict=True))
    np.testing.assert_allclose(alive, numpy_alive, rtol=0.05)
    fish_days, ratio = sum(drawn.values()), numpy_seconds / seconds
    print(
        f"Aggregations, {fish_days:,} fish-days: {1e9 * seconds / fish_days:.1f} ns each; "
        f"in NumPy {1e9 * numpy_seconds / fish_days:.1f} ns"
    )
    print(f"{ratio:.1f} times as fast (target: at least {TARGET}): {'met' if ratio >= TARGET else 'MISSED'}")


if __name__ == "__main__":
    main()
