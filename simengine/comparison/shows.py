"""The exhibits of one run or of several, as JSON data."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from simengine.comparison.cases import Case, known
from simengine.comparison.summary import key_figures
from simengine.errors import InputError
from simengine.exhibits import Chart, Film, exhibits_of


def exhibits(cases: Sequence[Case]) -> dict[str, Any]:
    films = [
        {"scenario": case.name, "film": index, **_heading(film)}
        for case in cases
        for index, film in enumerate(exhibits_of(case.result).films)
    ]
    return {
        "key_figures": [asdict(each) for each in key_figures(cases)],
        "charts": [asdict(chart) for chart in charts(cases)],
        "films": films,
    }


def charts(cases: Sequence[Case]) -> Iterator[Chart]:
    """Charts of one line are overlaid; fuller ones stand side by side, unless they are all the same."""
    by_title: dict[str, list[tuple[str, Chart]]] = {}
    for case in cases:
        for chart in exhibits_of(case.result).charts:
            by_title.setdefault(chart.title, []).append((case.name, chart))
    for title, named in by_title.items():
        first = named[0][1]
        if len(named) == len(cases) and all(chart == first for _, chart in named):
            yield first
        elif all([each.style for each in chart.series] == ["line"] for _, chart in named):
            yield replace(first, series=[replace(chart.series[0], name=name) for name, chart in named])
        else:
            yield from (replace(chart, title=f"{title}: {name}") for name, chart in named)


def _heading(film: Film) -> dict[str, Any]:
    values = np.asarray(film.values)
    finite = values[np.isfinite(values)]
    return {
        "title": film.title,
        "units": film.units,
        "frames": list(film.frames),
        "marks_title": film.marks_title,
        "shape": list(values.shape[1:]),
        "low": float(finite.min(initial=0)),
        "high": float(finite.max(initial=0)),
    }


def film_frame(case: Case, index: int, frame: int) -> dict[str, Any]:
    """Each layer as [row][column] with row 0 at the bottom, or None. Only that frame is read."""
    films = exhibits_of(case.result).films
    if not 0 <= index < len(films):
        raise InputError(f"This run has {len(films)} film{'s' * (len(films) != 1)}, counted from 0.")
    film = films[index]
    if not 0 <= frame < len(film.frames):
        raise InputError(f"This film has frames 0 to {len(film.frames) - 1}.")
    layers = {name: getattr(film, name) for name in ("values", "marks", "reserve", "land")}
    return {"label": film.frames[frame]} | {
        name: None if layer is None else known(layer[min(frame, len(layer) - 1)])
        for name, layer in layers.items()
    }
