"""Plotly figures of what the engine has worked out for pages."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from simengine.comparison import series
from simengine.comparison.cases import Case, Where, readable
from simengine.comparison.drawing import COLOURS
from simengine.errors import InputError
from simengine.exhibits import Chart

DASHES = ("solid", "dash", "dot", "dashdot")


def lines(
    runs: Sequence[Case], tables: Sequence[str], by: Sequence[str], where: Where, doubt: str
) -> go.Figure:
    along = next((each for each in by if each in series.TIME), None)
    along = along or next((each for each in by if each in series.STRUCTURE), "year")
    splits = [each for each in by if each != along]
    if len(splits) > 1:
        raise InputError(f"Lines can be split by one dimension, and not by {' and '.join(splits)}.")
    plot = series.plot(runs, series.View(tables, along, "".join(splits), where))
    figure = _figure(plot.title, plot.x_title, plot.units, doubt)
    labels = list(dict.fromkeys((line.table, line.label) for line in plot.lines))
    for line in plot.lines:
        parts = (line.scenario * (len(runs) > 1), line.title * (len(tables) > 1), line.label)
        name = ", ".join(filter(None, parts)) or line.title
        label, scenario = (
            labels.index((line.table, line.label)),
            [run.name for run in runs].index(line.scenario),
        )
        colour, dash = (label, scenario) if len(labels) > 1 else (scenario, 0)
        style = {"color": COLOURS[colour % len(COLOURS)], "dash": DASHES[dash % len(DASHES)]}
        mode = "lines" if len(line.x) > 1 else "markers"
        figure.add_scatter(x=line.x, y=line.y, name=_as_text(name), mode=mode, line=style, legendgroup=name)
        if line.low and line.high:
            _add_band(figure, line.x, line.low, line.high, style["color"], name)
    for each in plot.references:
        name = _as_text(" of ".join(filter(None, [each.name, each.label])))
        figure.add_hline(each.y, line={"width": 1, "dash": "dot"}, annotation_text=name)
    figure.update_yaxes(rangemode="tozero")
    if plot.notes:
        figure.update_xaxes(title=f"{plot.x_title}<br><sup>{_as_text(' '.join(plot.notes))}</sup>")
    return figure


def charts(found: Iterable[Chart], doubt: str) -> dict[str, go.Figure]:
    """By title. A title that comes again gains a number."""
    figures: dict[str, go.Figure] = {}
    for chart in found:
        title = chart.title if chart.title not in figures else f"{chart.title} ({len(figures) + 1})"
        figures[title] = figure = _figure(chart.title, chart.x_label, chart.y_label, doubt or chart.caption)
        for position, each in enumerate(chart.series):
            colour = COLOURS[position % len(COLOURS)]
            x: list[Any] = [_as_text(name) for name in getattr(each, "names", ())] or list(each.x)
            low, high = (np.array(getattr(each, end, ()), dtype=float) for end in ("low", "high"))
            y, is_line = np.array(each.y, dtype=float), each.style == "line" and len(x) > 1
            style: dict[str, Any] = {"mode": "lines" if is_line else "markers", "line": {"color": colour}}
            if len(low) and not is_line:
                style["error_y"] = {"array": high - y, "arrayminus": y - low}
            figure.add_scatter(x=x, y=y, name=_as_text(each.name), legendgroup=each.name, **style)
            if len(low) and is_line:
                _add_band(figure, x, low, high, colour, each.name)
    return figures


def heat_map(run: Case, baseline: Case | None, table: str, where: Where, doubt: str) -> go.Figure:
    """With a `baseline`, the map is of the run's values less the baseline's."""
    grid = getattr(run.document, "grid", None)
    if grid is None or not hasattr(grid, "corners"):
        raise InputError(f"The model '{run.document.model}' has no map in longitude and latitude.")

    def on_the_grid(case: Case) -> tuple[np.ndarray, dict[Any, Any]]:
        values = readable(case.query(table, ["cell"], where))
        cells = np.full(grid.size, np.nan)
        cells[values["cell"].values] = values.values
        return cells.reshape(grid.rows, grid.columns), values.attrs

    values, about = on_the_grid(run)
    title = about["long_name"]
    colours: dict[str, Any] = {"colorscale": "Viridis"}
    if baseline is not None:
        if getattr(baseline.document, "grid", None) != grid or baseline.extent.steps != run.extent.steps:
            raise InputError(
                "These runs differ in their grid or their length, so their maps cannot be subtracted."
            )
        values = values - on_the_grid(baseline)[0]
        title, colours = f"{title}: {run.name} less {baseline.name}", {"colorscale": "RdBu", "zmid": 0}
    figure = _figure(title, "Longitude (°E)", "Latitude (°N)", doubt)
    longitudes = grid.west + (np.arange(grid.columns) + 0.5) * grid.cell_width
    latitudes = grid.south + (np.arange(grid.rows) + 0.5) * grid.cell_height
    figure.add_heatmap(
        x=longitudes, y=latitudes, z=values, colorbar_title=_as_text(about["units"]), **colours
    )
    stretch = 1 / np.cos(np.radians(latitudes.mean()))
    return figure.update_yaxes(scaleanchor="x", scaleratio=stretch).update_xaxes(constrain="domain")


def _figure(title: str, x_title: str, y_title: str, subtitle: str) -> go.Figure:
    heading = {"text": _as_text(title), "subtitle": {"text": _as_text(subtitle)}}
    layout = {"title": heading, "xaxis_title": _as_text(x_title), "yaxis_title": _as_text(y_title)}
    return go.Figure(layout={"template": "plotly_white"}).update_layout(**layout)


def _add_band(figure: go.Figure, x: Sequence[Any], low: Any, high: Any, colour: str, group: str) -> None:
    outline = {"x": [*x, *x[::-1]], "y": [*low, *high[::-1]], "mode": "none", "fill": "toself"}
    figure.add_scatter(
        **outline, fillcolor=colour, opacity=0.2, legendgroup=group, showlegend=False, hoverinfo="skip"
    )


def _as_text(words: str) -> str:
    """Plotly reads tags and links in its labels."""
    return escape(words, quote=False)
