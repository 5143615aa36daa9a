"""West (2010), chapter 2 and section 7.1."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simengine.examples import example
from simengine.models.common import Settings, with_values
from simengine.models.two_patch.analysis import collapse_chance, equilibria, last_year
from simengine.models.two_patch.spec import TwoPatch
from simengine.reproduce import TRIAL, Comparison, claim, within
from simengine.request import Design, RunRequest

MIGRATION = (0.2, 0.5, 0.8, 0.95)
# The thesis gives these as curves only. The figures are from a separate implementation of its equations.
TRIAL_REPLICATES = 20_000
TRIAL_CHANCES = {
    "none": (0.999, 1.0, 1.0, 0.956),
    "control-rule": (0.673, 0.975, 0.906, 0.270),
    "reserve": (0.0, 0.006, 0.798, 0.889),
    "reserve-and-rule": (0.0, 0.003, 0.220, 0.171),
    "reserve-and-carry-over": (0.0, 0.008, 0.938, 1.0),
}
CALM: dict[str, Any] = {"/noise/distribution": "none", "/start/spawning": 100, "/start/feeding": 100}


def comparisons(full: bool = False) -> Iterator[Comparison]:
    yield from _equilibria()
    yield from _regimes()
    yield _least_fatal_quota()
    yield from _collapses(TRIAL_REPLICATES if full else 2000)


def _scenario(name: str) -> TwoPatch:
    document = example("two-patch")
    assert isinstance(document, TwoPatch)
    return Settings(document, RunRequest(name)).document


def _equilibria() -> Iterator[Comparison]:
    source, document = "Section 7.1", _scenario("reserve-deterministic")
    spawning, feeding = last_year(document, RunRequest(years=200)).second.fish
    yield within(source, "Upper equilibrium, spawning ground", 64.85077, spawning[0], 1e-5)
    yield within(source, "Upper equilibrium, feeding ground", 35.34738, feeding[0], 1e-5)
    upper, middle, lower = equilibria(document)[:3]
    yield within(source, "Its eigenvalue", 0.74911326, upper.eigenvalue, 1e-7)
    yield claim(
        source,
        "A lower stable equilibrium has an empty feeding ground",
        lower.stable and abs(lower.spawning - 32.4) <= 1e-6 and lower.feeding <= 1e-6,
        f"({lower.spawning:.8g}, {lower.feeding:.8g})",
    )
    yield claim(
        "Figure 2.4",
        "An unstable equilibrium lies between the two",
        upper.stable and not middle.stable,
        f"({middle.spawning:.4g}, {middle.feeding:.4g}), eigenvalue {middle.eigenvalue:.3g}",
    )


def _regimes() -> Iterator[Comparison]:
    """A regime says which of the year's four quotas are filled at equilibrium."""
    migration = np.linspace(0, 1, 2001)
    request = RunRequest(years=500, design=Design(("/movement/migration",), migration[:, None]))
    year = last_year(with_values(_scenario("none"), CALM | {"/fishing/quota": 7.5}), request)
    filled = np.array([half.catch[zone] >= half.quota[zone] for half in year[:2] for zone in (0, 1)])
    changes = migration[1:][np.diff(filled, axis=1).any(0)]
    yield claim("Section 2.4.1", "The regime changes four times", len(changes) == 4, f"{len(changes)} times")
    for published, ours in zip((0.08, 0.24, 0.86, 0.92), changes, strict=False):
        yield within("Section 2.4.1", "Migration at a change of regime (c 7.5)", published, ours, 0.01)


def _least_fatal_quota() -> Comparison:
    quota, migration = np.meshgrid(np.arange(50, 201) / 10, np.linspace(0, 1, 21), indexing="ij")
    design = Design(
        ("/fishing/quota", "/movement/migration"), np.stack([quota.ravel(), migration.ravel()], 1)
    )
    year = last_year(with_values(_scenario("none"), CALM), RunRequest(years=500, design=design))
    lost = (year.second.fish[0] + year.second.fish[1] < 1).reshape(quota.shape)
    some, every = quota[lost].min(), quota[lost.all(1)].min()
    return claim(
        "Section 2.4.1",
        "Without noise, the stock collapses only for c above 17",
        some > 17,
        f"from c {some:g} at some migration rates, and from {every:g} at all",
        "the thesis's threshold is near the quota at which every migration rate collapses",
    )


def _collapses(replicates: int) -> Iterator[Comparison]:
    chances = {name: collapse_chance(_scenario(name), MIGRATION, replicates) for name in TRIAL_CHANCES}
    for source, what, lower, higher in (
        ("Figure 2.6", "The reserve lowers the chance of collapse", "reserve", "none"),
        ("Figure 2.6", "The control rule lowers it", "control-rule", "none"),
        ("Figure 2.6", "The rule lowers it further with a reserve", "reserve-and-rule", "reserve"),
        ("Figure 2.6", "Reserve and rule beat the rule alone", "reserve-and-rule", "control-rule"),
        ("Figure 2.9", "Carry-over raises it", "reserve", "reserve-and-carry-over"),
    ):
        gain = chances[higher] - chances[lower]
        ours = " against ".join(
            ", ".join(f"{each:.3f}" for each in chances[name]) for name in (lower, higher)
        )
        yield claim(source, what, gain.min() >= 0 and gain.max() > 0, ours)
    reserve = chances["reserve"]
    yield claim(
        "Figure 2.6",
        "The reserve protects less the more fish migrate",
        bool((np.diff(reserve) > 0).all()),
        ", ".join(f"{each:.3f}" for each in reserve),
    )
    for name, trial in TRIAL_CHANCES.items():
        for migration, expected, ours in zip(MIGRATION, trial, chances[name], strict=True):
            variance = max(expected * (1 - expected), 0.001) * (1 / replicates + 1 / TRIAL_REPLICATES)
            # Three standard errors of the difference, and the rounding of the trial's figure.
            tolerance = 3 * variance**0.5 + 0.0005
            what = f"Chance of collapse: {name}, migration {migration}"
            yield within(TRIAL, what, expected, ours, tolerance)
