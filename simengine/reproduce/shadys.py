"""Maury and Gascuel (1999), section 3.

The paper states its results in words and figures, without their inputs. Its claims are checked, and so are
the numbers that a separate trial implementation gave with the same assumed inputs. The full run takes the
mean of three replicates, and the quick one takes one.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from simengine.examples import example
from simengine.examples.shadys import STOCKS
from simengine.models.common import with_values
from simengine.models.shadys.outputs import CLOSED_SHARES, yield_per_recruit
from simengine.models.shadys.spec import Shadys
from simengine.registry import simulate
from simengine.reproduce import TRIAL, Comparison, claim, within
from simengine.request import Array, Margin, RunRequest
from simengine.results import query

REVIEW = "Pelletier and Mahevas 2005, Table 4"

# Yield per recruit at each of CLOSED_SHARES, relative to no reserve.
YIELDS = {
    "resident": (1, 0.85, 0.71, 0.56, 0.42, 0.33, 0.25, 0.17, 0.09, 0.04, 0.02, 0),
    "weakly diffusive": (1, 1.04, 1.05, 1.04, 1.01, 0.97, 0.94, 0.92, 0.83, 0.55, 0.40, 0),
    "highly diffusive": (1, 1.04, 1.10, 1.17, 1.23, 1.28, 1.33, 1.38, 1.41, 1.25, 1.06, 0),
    "migratory": (1, 1.07, 1.24, 1.16, 1.01, 0.89, 0.79, 0.72, 0.68, 0.34, 0.00, 0),
}
YIELD_TOLERANCE = 0.015  # 0.01 between seeds, and rounding
BEST_PER_CENT = {"weakly diffusive": 20, "highly diffusive": 80}
# Search and diffusion: per cent of effort within 5 cells of a 20% reserve, in each of EDGE_YEARS.
EDGE_YEARS = (1, 3, 5, 10, 15)
EDGE_EFFORT = {
    (0.0, 20): (11, 11, 11, 10, 11),
    (0.005, 20): (19, 27, 47, 81, 87),
    (0.005, 100): (20, 34, 45, 50, 50),
}
EDGE_TOLERANCE = 3


def comparisons(full: bool = False) -> Iterator[Comparison]:
    replicates = range(3 if full else 1)
    yield from _overfishing(replicates)
    for stock, values in STOCKS.items():
        curve = yield_per_recruit(_document(values), RunRequest(replicates=replicates)).mean(axis=0)
        yield from _yield_curve(stock, curve / curve[0])
    yield from _edge_effort(replicates)


def _document(values: Mapping[str, float]) -> Shadys:
    document = example("shadys")
    assert isinstance(document, Shadys)
    return with_values(document, values)


def _overfishing(replicates: range) -> Iterator[Comparison]:
    request = RunRequest(replicates=replicates)
    hard, light = (
        float(yield_per_recruit(_document({"/fleet/fishing_power": power}), request, [0]).mean())
        for power in (10, 2)
    )
    figures = f"{hard:.3f} kg a recruit at F 1, {light:.3f} at F 0.2"
    yield claim("Section 3", "The stock is growth-overfished", hard < light, figures)
    yield within(TRIAL, "Yield per recruit at mean F 1, kg", 0.399, hard, 0.005)
    yield within(TRIAL, "Yield per recruit at mean F 0.2, kg", 0.715, light, 0.005)


def _yield_curve(stock: str, relative: Array) -> Iterator[Comparison]:
    best = round(100 * CLOSED_SHARES[int(relative.argmax())])
    peak = f"best {relative.max():.2f} times the yield, at {best}% closed"
    if stock == "resident":
        falls = bool((np.diff(relative) < 0).all())
        yield claim("Figure 6", "Resident fish: the larger the reserve, the lower the yield", falls, peak)
    else:
        what = f"{stock.capitalize()} fish: yield peaks with part of the sea closed"
        yield claim("Figure 6", what, 0 < best < 100, peak)
    if stock in BEST_PER_CENT:
        what = f"{stock.capitalize()} fish: best per cent closed (inputs tuned to this)"
        yield within(REVIEW, what, BEST_PER_CENT[stock], best, 0)
    for share, expected, ours in list(zip(CLOSED_SHARES, YIELDS[stock], relative.tolist(), strict=True))[1:]:
        what = f"{stock.capitalize()} fish: relative yield at {share:.0%} closed"
        yield within(TRIAL, what, expected, ours, YIELD_TOLERANCE)


def _edge_effort(replicates: range) -> Iterator[Comparison]:
    request = RunRequest(replicates=replicates, margins=[Margin("effort"), Margin("edge_effort")])
    for (search, diffusion), expected in EDGE_EFFORT.items():
        values = {"/reserve/share": 0.2, "/fleet/search": search, "/movement/diffusion": diffusion}
        result = simulate(_document(values), request)
        per_cent = 100 * (query(result, "edge_effort", ["year"]) / query(result, "effort", ["year"])).values
        case = f"Search {search:g}, diffusion {diffusion}"
        for year, trial in zip(EDGE_YEARS, expected, strict=True):
            what = f"{case}: per cent of effort along the reserve in year {year}"
            yield within(TRIAL, what, trial, per_cent[year - 1], EDGE_TOLERANCE)
        if search:
            figures = f"{per_cent[0]:.0f}% of effort in year 1, {per_cent[-1]:.0f}% in year {len(per_cent)}"
            what = f"{case}: vessels come to gather along the reserve"
            yield claim("Figure 7", what, per_cent[-1] > 2 * per_cent[0], figures)
