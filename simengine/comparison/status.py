"""Each population against its reference points: its status, its path on a Kobe plot, and its risk."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simengine.comparison import figures
from simengine.comparison.cases import Case, known
from simengine.comparison.figures import Period
from simengine.comparison.reference import MORTALITY, SPAWNING_STOCK, Points, points_of
from simengine.comparison.words import NOTICEABLE
from simengine.request import Array

TONES = ("good", "warning", "bad")


@dataclass(frozen=True)
class Risk:
    """Shares of the `replicates` in which SSB at spawning is below Blim: in each year, at least once in the
    long term, and at least once after year 1, whose fish are given."""

    by_year: list[float]
    long_term: float
    ever: float
    replicates: int


@dataclass(frozen=True)
class Standing:
    """One case's mean of the long term, in numbers and in `words`. `tone` is one of TONES, or "unknown".

    `kobe_size` and `kobe_rate` are each year's SSB and F, as multiples of the Kobe plot's points.
    """

    scenario: str
    ssb_tonnes: float | None
    f: float | None
    words: str
    tone: str
    kobe_size: list[float | None]
    kobe_rate: list[float | None]
    risk: Risk | None


@dataclass(frozen=True)
class StockStatus:
    """`standings` has one for each case. `kobe_points` names the plot's two points, if there are both."""

    population: str
    title: str
    points: Points
    kobe_points: tuple[str, str] | None
    standings: list[Standing]


def statuses(cases: Sequence[Case]) -> list[StockStatus]:
    """Of the populations that have reference points."""
    if not all(case.offers(table) for case in cases for table in (SPAWNING_STOCK, MORTALITY)):
        return []
    long, found = figures.periods_of(cases)[1], []
    for name in figures.yearly(cases[0], SPAWNING_STOCK, "population").columns:
        if points := points_of(cases[0], name):
            # The last of each kind is the target, or the nearest to one that there is.
            kobe = ([*points.sizes][-1], [*points.rates][-1]) if points.sizes and points.rates else None
            standings = [_standing(case, name, points, kobe, long) for case in cases]
            found.append(StockStatus(name, cases[0].shown("population", name), points, kobe, standings))
    return found


def _standing(case: Case, name: str, points: Points, kobe: tuple[str, str] | None, long: Period) -> Standing:
    ssb, f = (
        figures.yearly(case, table, "population").reindex(columns=[name])[name].to_numpy()[: long.last_year]
        for table in (SPAWNING_STOCK, MORTALITY)
    )
    late_ssb, late_f = float(ssb[long.rows].mean()), float(f[long.rows].mean())
    sizes, rates = (
        (known(ssb / points.sizes[kobe[0]]), known(f / points.rates[kobe[1]])) if kobe else ([], [])
    )
    risk = None
    # The rows of a design are choices and not chances, so their share is no risk.
    if "Blim" in points.sizes and case.inputs.replicates > 1 and not case.inputs.design:
        runs = figures.by_run(case, SPAWNING_STOCK, "population").get(name)
        risk = None if runs is None else risk_of(runs, points.sizes["Blim"], long)
    words, tone = judged(late_ssb, late_f, points)
    return Standing(case.name, known(late_ssb), known(late_f), words, tone, sizes, rates, risk)


def judged(ssb_tonnes: float, f: float, points: Points) -> tuple[str, str]:
    """A status in words, and its tone."""
    verdicts, our = [], "our " * points.ours
    if points.sizes and np.isfinite(ssb_tonnes):
        passed = next((name for name, size in points.sizes.items() if ssb_tonnes < size), None)
        highest = max(reversed(points.sizes), key=points.sizes.__getitem__)
        gravity = 0 if passed is None else 2 if passed == "Blim" else 1
        verdicts.append((f"SSB below {our}{passed}" if passed else f"SSB above {our}{highest}", gravity))
    if points.rates and np.isfinite(f):
        # A rule that aims at Fmsy lands a hair to either side of it.
        passed = next((name for name, rate in points.rates.items() if f > rate * (1 + NOTICEABLE)), None)
        lowest = min(points.rates, key=points.rates.__getitem__)
        gravity = 0 if passed is None else 2 if passed == "Flim" else 1
        verdicts.append((f"F above {our}{passed}" if passed else f"F within {our}{lowest}", gravity))
    if not verdicts:
        return "Unknown", "unknown"
    return ", ".join(words for words, _ in verdicts), TONES[max(gravity for _, gravity in verdicts)]


def risk_of(ssb_tonnes: Array, blim_tonnes: float, long: Period) -> Risk | None:
    """From [run, year]. None if the runs are all alike, as chance then played no part."""
    ssb_tonnes = ssb_tonnes[:, : long.last_year]
    if not np.isfinite(ssb_tonnes).all() or np.allclose(ssb_tonnes, ssb_tonnes[0], figures.SAME_WITHIN, 0):
        return None
    below = ssb_tonnes < blim_tonnes
    after_the_start = below[:, 1:] if long.last_year > 1 else below
    at_least_once = (float(years.any(axis=1).mean()) for years in (below[:, long.rows], after_the_start))
    return Risk(below.mean(axis=0).tolist(), next(at_least_once), next(at_least_once), len(below))


def notes_on_points(status: Sequence[StockStatus]) -> str:
    """Where any points that are ours come from."""
    return " ".join(dict.fromkeys(each.points.note for each in status if each.points.ours))
