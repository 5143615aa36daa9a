"""What the result page shows of a single run."""

from math import isfinite

import numpy as np

from simengine.exhibits import Chart, Exhibits, KeyFigure, Series
from simengine.models.hake_reserve import analysis
from simengine.models.hake_reserve.spec import HakeReserve

_CASES = {"without a reserve": False, "with the reserve": True}


def exhibits(document: HakeReserve) -> Exhibits:
    managed = document.management.measure != "none" or document.management.effort_cut > 0
    figures = _outcome_figures(analysis.outcome(document)) if managed else []
    points = {case: analysis.reference_points(document, reserve) for case, reserve in _CASES.items()}
    for case, each in points.items():
        figures += [
            KeyFigure(f"MSY {case}", each.msy_kg, "kg/year"),
            KeyFigure(f"F multiplier at MSY {case}", _multiplier(each.msy_multiplier)),
            KeyFigure(f"F multiplier at extinction {case}", _multiplier(each.extinction_multiplier)),
        ]
    figures.append(KeyFigure("Steepness", analysis.steepness(document)))

    unprotected, protected = (each.extinction_multiplier for each in points.values())
    largest = min(1.05 * protected, 4 * unprotected, analysis.MAX_MULTIPLIER)
    multipliers = np.linspace(0, max(largest, 1.2 * document.fishing.multiplier) or 1, 81)
    curves = {case: analysis.yield_curve(document, multipliers, reserve) for case, reserve in _CASES.items()}
    charts = [
        Chart(
            title,
            "F multiplier where fishing is open",
            label,
            [
                Series(case.capitalize(), multipliers.tolist(), curves[case][index].tolist())
                for case in curves
            ],
            "At equilibrium, without forcing.",
        )
        for index, (title, label) in enumerate(
            (("Sustainable yield", "Yield (kg/year)"), ("Spawning stock against fishing", "SSB (kg)"))
        )
    ]
    return Exhibits(figures, charts)


def _multiplier(value: float) -> float | str:
    return value if isfinite(value) else f"over {analysis.MAX_MULTIPLIER:g}"


def _outcome_figures(outcome: analysis.Outcome) -> list[KeyFigure]:
    changes = {
        "Long-run change in SSB": outcome.ssb_change,
        "Long-run change in yield": outcome.yield_change,
        "Change in the first year's yield": outcome.first_year_yield_change,
    }
    figures = [KeyFigure(label, value, "%") for label, value in changes.items() if isfinite(value)]
    words = {None: f"not within {analysis.RECOVERY_YEARS} years", 1: "no loss"}
    recovery = words.get(outcome.recovery_year, f"in year {outcome.recovery_year} of the measure")
    return [*figures, KeyFigure("Recovery of the yield", recovery)]
