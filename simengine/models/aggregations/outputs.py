"""The model's own views of a run: where the fish are, and its course over the years."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simengine.exhibits import Chart, Exhibits, Film, KeyFigure, Series
from simengine.models.aggregations import saved
from simengine.models.aggregations.days import LINEAGE, SITE_X, SITE_Y, STEP, X, Y
from simengine.models.aggregations.tables import TABLES
from simengine.results import query

_TRAITS = {"x": X, "y": Y, "site_x": SITE_X, "site_y": SITE_Y, "mean_step": STEP, "lineage": LINEAGE}
_HISTORY = ("aggregations", "abundance", "catch_number", "mean_step")
_FISH_DRAWN = 3000


def individuals(result: xr.Dataset, run: int = 1) -> pd.DataFrame:
    """One row for each fish alive at the last spawning. Lineage 0 means unmarked."""
    adults = saved.unpacked(result.sel(run=[run]), 0).adults
    return pd.DataFrame({name: adults[trait] for name, trait in _TRAITS.items()}).astype({"lineage": int})


def history(result: xr.Dataset) -> pd.DataFrame:
    """Aggregations, spawners, catch and mean step by year, averaged over runs."""
    return pd.DataFrame({name: query(result, name, ["year"]).to_series() for name in _HISTORY})


def map_of_individuals(result: xr.Dataset, run: int = 1) -> Chart:
    fish = individuals(result, run)
    drawn = fish.iloc[:: max(1, -(-len(fish) // _FISH_DRAWN))].astype(float).round(2)
    series = Series("Fish", drawn["x"].tolist(), drawn["y"].tolist(), "points")
    caption = f"{len(drawn):,} of the {len(fish):,} fish are drawn."
    return Chart("Individuals at the last spawning", "Column", "Row", [series], caption)


def exhibits(result: xr.Dataset, years: Sequence[int], counts: Any, reserve: Any, land: Any) -> Exhibits:
    """The last three are [frame, row, column], for these years."""
    course = history(result)
    last = course.iloc[-1]
    figures = [
        KeyFigure("Aggregations at the end", float(last["aggregations"])),
        KeyFigure("Spawners at the end", float(last["abundance"]), "fish"),
        KeyFigure("Total catch", float(course["catch_number"].sum()), "fish"),
    ]
    if last["abundance"] > 0:
        figures.append(KeyFigure("Mean step at the end", float(last["mean_step"]), TABLES["mean_step"].units))
    charts = [
        Chart(
            TABLES[name].title,
            "Year",
            TABLES[name].units,
            [Series(TABLES[name].title, course.index.tolist(), _with_gaps(course[name]))],
        )
        for name in ("aggregations", "catch_number", "mean_step")
    ]
    film = Film(
        "Fish at spawning",
        "fish per cell",
        [f"Year {year}" for year in years],
        counts,
        reserve=reserve if reserve.any() else None,
        land=land if land.any() else None,
    )
    return Exhibits(figures, [map_of_individuals(result), *charts], [film])


def _with_gaps(values: pd.Series) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]
