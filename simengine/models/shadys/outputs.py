"""The model's own views of a run: fish and boats on the map, and yield against closed area."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from simengine.exhibits import Chart, Exhibits, Film, KeyFigure, Series
from simengine.models.shadys.cohort import Month, Timeline, months
from simengine.models.shadys.landscape import Landscape
from simengine.models.shadys.settings import prepared, timeline_of
from simengine.models.shadys.spec import Reserve, Shadys
from simengine.request import Array, Progress, RunRequest

CLOSED_SHARES = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0)
MAX_FRAMES = 60


def yield_per_recruit(
    document: Shadys,
    request: RunRequest | None = None,
    shares: Sequence[float] = CLOSED_SHARES,
    progress: Progress = lambda done: None,
) -> Array:
    """[run, share], in kg: with a central reserve of each size in place of the document's reserve."""
    request = request or RunRequest()
    settings, _ = prepared(document, request)
    landscape, years = Landscape(settings.document), request.years or settings.document.years
    reserves = [Reserve(share=share, shape=settings.document.reserve.shape) for share in shares]
    yields = np.zeros((request.runs, len(shares)))
    for position, (run, index) in enumerate(np.ndindex(yields.shape)):
        if index == 0:
            own = timeline_of(settings, run)
        timeline = partial(_with_reserve, own, reserves[index])
        life = months(landscape, timeline, years, request.seed, int(request.replicate_numbers[run]))
        for number, month in enumerate(life):
            progress((position + number / (12 * years)) / yields.size)
            yields[run, index] += month.figures["yield_per_recruit"]
    return yields


def _with_reserve(timeline: Timeline, reserve: Reserve, year: int, month: int) -> Shadys:
    return timeline(year, month).model_copy(update={"reserve": reserve})


def filmed_months(years: int) -> range:
    """Counted from 0, and ending with the last."""
    return range(12 * years - 1, -1, -12 * years // MAX_FRAMES)[::-1]


def film(landscape: Landscape, frames: Mapping[int, Month]) -> Film:
    """Fish and boats at the end of these months, counted from 0."""
    shape = landscape.sea.shape
    shown = list(frames.values())
    closed = np.array([month.closed for month in shown])
    return Film(
        "Fish and boats",
        "kg per cell",
        [f"Year {number // 12 + 1}, month {number % 12 + 1}" for number in frames],
        np.array([month.density * month.weight_kg for month in shown]),
        np.array(
            [np.bincount(month.vessel_cells, minlength=closed[0].size).reshape(shape) for month in shown]
        ),
        "Vessels",
        reserve=(closed[:1] if (closed == closed[0]).all() else closed) if closed.any() else None,
        land=None if landscape.sea.all() else ~landscape.sea[None],
    )


def exhibits(own_yield: float, own_share: float, curve: Array, pictures: Film) -> Exhibits:
    """`curve` is the yield per recruit at each of CLOSED_SHARES."""
    per_cent = [round(100 * share) for share in CLOSED_SHARES]
    chart = Chart(
        "Yield per recruit against closed area",
        "Share of the sea closed (%)",
        "Yield per recruit (kg)",
        [
            Series("Central reserve", per_cent, curve.tolist()),
            Series("This run", [100 * own_share], [own_yield], "points"),
        ],
        "Each point of the line repeats this run with a central reserve of that size in place of its own.",
    )
    figures = [
        KeyFigure("Yield per recruit", own_yield, "kg"),
        KeyFigure("Yield per recruit with no reserve", float(curve[0]), "kg"),
        KeyFigure("Central reserve with the best yield", per_cent[int(curve.argmax())], "% of the sea"),
    ]
    return Exhibits(figures, [chart], [pictures])
