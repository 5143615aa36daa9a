"""Result datasets, and the one way to query them.

A result is an xarray Dataset. Each variable is one margin of one table, with the dimensions `run` and
`time` first. `time` counts steps from 1, and has the coordinates `year` and `month` (the step within
its year), and `calendar_year` if the fishery has a start year. A variable's attributes are `table`,
`long_name`, `units`, `over_time` and `additive`. A table's first margin takes the table's name, and
further ones add `_by_<dimensions>`. NaN means unknown, never 0.
The dataset's attributes `events` and `notes` are JSON lists. `formats.cf` adds dates, cells' centres and
maps to a result's file.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simengine import __version__
from simengine.errors import InputError, did_you_mean
from simengine.request import Array, Margin, RunRequest
from simengine.schema import Document
from simengine.tables import CALENDAR_YEAR, RUN_AND_TIME, Table
from simengine.years import Calendar


class MarginNotStored(InputError):
    """The result does not hold this cross of dimensions; a run that asks for its margin will."""


@dataclass(frozen=True)
class Event:
    """Something that a measure did. `runs` lists the runs (from 1) in which it did; None means all."""

    year: int
    month: int
    measure: str
    text: str
    runs: list[int] | None = None


def assemble(
    document: Document,
    request: RunRequest,
    tables: Mapping[str, Table],
    recorded: Mapping[Margin, Array],
    coordinates: Mapping[str, Any],
    steps: int,
    steps_per_year: int = 12,
    events: Sequence[Event] = (),
    notes: Sequence[str] = (),
) -> xr.Dataset:
    """A result from arrays [run, time, *margin.by]. Coordinates that no margin uses are left out."""
    variables: dict[str, Any] = {}
    for margin, values in recorded.items():
        table = tables[margin.table]
        name = margin.table
        if name in variables:
            name += "_by_" + "_".join(margin.by) if margin.by else "_total"
        attributes = {
            "table": margin.table,
            "long_name": table.title,
            "units": table.units,
            "over_time": table.over_time,
            "additive": int(table.additive),
        }
        variables[name] = (("run", "time", *margin.by), values, attributes)
    used = {dimension for margin in recorded for dimension in margin.by}
    step = np.arange(steps)
    calendar, years = Calendar.of(document), step // steps_per_year + 1
    return xr.Dataset(
        variables,
        coords={
            "run": np.arange(1, request.runs + 1),
            "time": step + 1,
            "year": ("time", years),
            **({} if calendar.start_year is None else {CALENDAR_YEAR: ("time", calendar.shown(years))}),
            "month": ("time", step % steps_per_year + 1),
            **{
                name: labels
                for name, labels in coordinates.items()
                if used.issuperset(np.atleast_1d(labels[0] if isinstance(labels, tuple) else name))
            },
        },
        attrs={
            "title": document.name,
            "model": document.model,
            "scenario": request.scenario or "",
            "seed": str(request.seed),
            "engine_version": __version__,
            "steps_per_year": np.int32(steps_per_year),  # R has no 64-bit integers
            "events": json.dumps([asdict(event) for event in events]),
            "notes": json.dumps(list(notes)),
        },
    )


def events(result: xr.Dataset) -> list[Event]:
    return [Event(**event) for event in json.loads(result.attrs.get("events", "[]"))]


def notes(result: xr.Dataset) -> list[str]:
    return list(json.loads(result.attrs.get("notes", "[]")))


def margins(result: xr.Dataset, table: str | None = None) -> dict[Margin, xr.DataArray]:
    """The stored margins of every table, or of one."""
    return {
        Margin(variable.attrs["table"], tuple(map(str, variable.dims[2:]))): result[name]
        for name, variable in result.variables.items()
        if "table" in variable.attrs and table in (None, variable.attrs["table"])
    }


def query(
    result: xr.Dataset, table: str, by: Sequence[str] = (), where: Mapping[str, Sequence[Any]] | None = None
) -> xr.DataArray:
    """`table` with exactly the dimensions `by`, over the labels that `where` keeps.

    Time is folded as the table says, runs are averaged, and other dimensions are summed. On a result
    opened lazily, only the part that `where` keeps is read.
    """
    where = where or {}
    if CALENDAR_YEAR in (*by, *where):
        return _by_calendar_year(result, table, by, where)
    values = _smallest_margin(result, table, {*by, *where} - set(RUN_AND_TIME))
    attributes = dict(values.attrs)
    for dimension, labels in where.items():
        values = _keep(values, dimension, labels)
    summed = [dimension for dimension in values.dims[2:] if dimension not in by]
    if not attributes["additive"] and any(values.sizes[dimension] > 1 for dimension in summed):
        raise InputError(f"The table '{table}' cannot be added up over {', '.join(map(str, summed))}.")
    values = values.load()
    if summed:
        values = values.sum(summed, skipna=False)
    values = _fold_time(values, by, attributes["over_time"])
    if "run" not in by:
        values = values.mean("run", skipna=False)
    return values.transpose(*by).assign_attrs(attributes).rename(table)


def _by_calendar_year(
    result: xr.Dataset, table: str, by: Sequence[str], where: Mapping[str, Sequence[Any]]
) -> xr.DataArray:
    if (calendar := Calendar.of_result(result)).start_year is None:
        raise InputError("This result has no calendar years, as its fishery had no start year.")
    if any({"year", CALENDAR_YEAR} <= set(each) for each in (by, where)):
        raise InputError("Give 'year' or 'calendar_year', but not both.")
    as_year = {CALENDAR_YEAR: "year"}
    kept = {as_year.get(name, name): labels for name, labels in where.items()}
    values = query(result, table, [as_year.get(name, name) for name in by], kept)
    if CALENDAR_YEAR not in by:
        return values
    return values.assign_coords(year=calendar.shown(values["year"].values)).rename(year=CALENDAR_YEAR)


def tidy(result: xr.Dataset, values: xr.DataArray) -> pd.DataFrame:
    """A query as rows: its dimensions, then `value`. Rows that are mere padding are left out."""
    if not values.dims:
        return pd.DataFrame({"value": [float(values)]})
    real = xr.ones_like(values, dtype=bool)
    # Populations differ in their classes and zones; these masks say which pairs exist.
    for name in ("has_class", "has_zone"):
        if name in result.coords and set(result[name].dims) <= set(values.dims):
            real = real & result[name].reset_coords(drop=True).astype(bool).reindex_like(values)
    for year in {"year", CALENDAR_YEAR}.intersection(values.dims) if "month" in values.dims else ():
        simulated = xr.DataArray(np.ones(result.sizes["time"], dtype=bool), dims="time")
        steps = {name: ("time", result[name].values) for name in (year, "month")}
        simulated = simulated.assign_coords(steps).set_index(time=[year, "month"])
        real = real & simulated.unstack("time", fill_value=False).reindex_like(values)
    rows = values.to_series()[real.transpose(*values.dims).values.ravel()]
    return rows.rename("value").reset_index()


def _smallest_margin(result: xr.Dataset, table: str, dimensions: set[str]) -> xr.DataArray:
    stored = margins(result, table)
    if not stored:
        hint = did_you_mean(table, {margin.table for margin in margins(result)})
        raise MarginNotStored(f"This result has no table '{table}'.{hint}")
    fitting = [values for margin, values in stored.items() if dimensions <= set(margin.by)]
    if not fitting:
        held = "; ".join(", ".join(margin.by) or "in total" for margin in stored)
        raise MarginNotStored(
            f"This result does not hold '{table}' by {', '.join(sorted(dimensions))}. It holds it by: {held}."
        )
    return min(fitting, key=lambda values: (values.size, values.ndim))


def _keep(values: xr.DataArray, dimension: str, labels: Sequence[Any]) -> xr.DataArray:
    present = values[dimension].values.astype(str)
    wanted = [str(label) for label in labels]
    if dimension == "year":
        calendar = Calendar.of_result(values)
        as_run = {
            str(each): str(calendar.run_year(each)) for each in calendar.shown(values["year"].values).tolist()
        }
        wanted = [as_run.get(label, label) for label in wanted]
    if unknown := set(wanted) - set(present):
        label = min(unknown)
        raise InputError(f"There is no {dimension} '{label}' in this result.{did_you_mean(label, present)}")
    positions = np.flatnonzero(np.isin(present, wanted))
    if not len(positions):
        raise InputError(f"Choose at least one {dimension}.")
    contiguous = positions[-1] - positions[0] + 1 == len(positions)
    index = slice(positions[0], positions[-1] + 1) if contiguous else positions
    return values.isel({values[dimension].dims[0]: index})


def _fold_time(values: xr.DataArray, by: Sequence[str], how: str) -> xr.DataArray:
    periods = [name for name in ("year", "month") if name in by]
    if "time" in by:
        if periods:
            raise InputError("Split by 'time', or by 'year' and 'month', but not by both.")
        return values
    if len(periods) == 2:
        return values.drop_vars(CALENDAR_YEAR, errors="ignore").set_index(time=periods).unstack("time")

    period = values[periods[0]].values if periods else np.zeros(values.sizes["time"])
    labels, data = np.unique(period), values.values
    ends = {"first": lambda part, axis: part.take(0, axis), "last": lambda part, axis: part.take(-1, axis)}
    fold = {**ends, "sum": np.sum, "mean": np.mean}[how]
    folded = np.stack([fold(data[:, period == label], axis=1) for label in labels], axis=1)  # type: ignore[operator]
    kept = {
        name: coordinate.variable
        for name, coordinate in values.coords.items()
        if "time" not in coordinate.dims
    }
    if not periods:
        return xr.DataArray(folded[:, 0], kept, ("run", *values.dims[2:]))
    return xr.DataArray(folded, {**kept, periods[0]: labels}, ("run", periods[0], *values.dims[2:]))
