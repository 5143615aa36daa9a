"""What the result page shows of a single run."""

import numpy as np

from simengine.exhibits import Chart, Exhibits, KeyFigure, Series
from simengine.models.two_patch.analysis import Equilibrium, collapse_chance, equilibria, nullclines
from simengine.models.two_patch.spec import TwoPatch
from simengine.request import Array

_REPLICATES = 500
_YEARS = 100


def exhibits(document: TwoPatch, year_ends: Array, seed: int) -> Exhibits:
    """`year_ends` is [year, zone]: the fish of the run."""
    found = equilibria(document)
    figures = [
        KeyFigure(
            f"Equilibrium {number} ({each.stability})",
            f"{each.spawning:.4g} spawning, {each.feeding:.4g} feeding; eigenvalue {each.eigenvalue:.3g}",
        )
        for number, each in enumerate(found[:8], 1)
    ]
    path = np.vstack([[document.start.spawning, document.start.feeding], year_ends])
    charts = [_phase_plot(document, found, path)]

    replicates = 1 if document.noise.distribution == "none" else _REPLICATES
    migration = np.linspace(0, 1, 41)
    *chances, own = collapse_chance(
        document, [*migration, document.movement.migration], replicates, _YEARS, seed
    ).tolist()
    charts.append(
        Chart(
            "Chance of collapse against migration",
            "Share that migrates",
            f"Chance of collapse within {_YEARS} years",
            [
                Series("Any migration", migration.tolist(), chances),
                Series("This run's migration", [document.movement.migration], [own], "points"),
            ],
            f"From {replicates} replicates at each rate, without forcing."
            if replicates > 1
            else "Without noise or forcing: the stock either collapses or does not.",
        )
    )
    return Exhibits(
        [KeyFigure(f"Chance of collapse within {_YEARS} years", 100 * own, "%"), *figures], charts
    )


def _phase_plot(document: TwoPatch, found: list[Equilibrium], path: Array) -> Chart:
    largest = 1.15 * max(path.max(), *(max(each.spawning, each.feeding) for each in found), 1e-6)
    series = [Series("This run", path[:, 0].tolist(), path[:, 1].tolist())]
    for name, (x, y) in zip(("Spawning", "Feeding"), nullclines(document, largest), strict=True):
        series.append(Series(f"{name} ground unchanged", x.tolist(), y.tolist(), "points"))
    for stability in ("stable", "unstable", "marginal"):
        name = f"{stability.capitalize()} equilibria"
        chosen = [each for each in found if each.stability == stability]
        series.append(
            Series(name, [each.spawning for each in chosen], [each.feeding for each in chosen], "points")
        )
    return Chart(
        "Phase plot",
        "Fish on the spawning ground",
        "Fish on the feeding ground",
        [each for each in series if each.x],
        "The stock at each year's end. Nullclines and equilibria are those without noise or forcing.",
    )
