"""Any table as lines that can be read: the largest few labels, and the rest as one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from simengine import results
from simengine.comparison.cases import Case, Where, known, readable
from simengine.comparison.reference import given_points
from simengine.comparison.structure import class_positions
from simengine.errors import InputError

LARGEST = 7
MAX_POINTS = 500_000
BAND = (0.05, 0.95)
STRUCTURE = {"class": "Class", "age": "Age (years)", "length": "Length (cm)"}
TIME = ("year", "time", "month")


@dataclass(frozen=True)
class View:
    """`x` is "year", "time" (every step), "month" (the season), "class", "age" or "length"."""

    tables: Sequence[str]
    x: str = "year"
    split: str = ""
    where: Where = field(default_factory=dict)
    largest: int = LARGEST


@dataclass(frozen=True)
class Line:
    """`y` is the mean of the runs. `low` and `high` hold the middle 90% of them, if there are several."""

    scenario: str
    table: str
    title: str
    label: str
    x: list[float]
    y: list[float | None]
    low: list[float | None] | None
    high: list[float | None] | None


@dataclass(frozen=True)
class Mark:
    scenario: str
    measure: str
    x: float
    text: str


@dataclass(frozen=True)
class Reference:
    """A reference point, such as Blim, of the population whose lines have this `label`."""

    label: str
    name: str
    y: float


@dataclass(frozen=True)
class Plot:
    title: str
    units: str
    x_title: str
    lines: list[Line]
    marks: list[Mark]
    notes: list[str]
    references: list[Reference] = field(default_factory=list)


def plot(cases: Sequence[Case], view: View) -> Plot:
    _check(cases[0], view)
    along = "class" if view.x in STRUCTURE else view.x
    by = ["run", along, *filter(None, [view.split])]
    read = [
        (case, table, readable(case.query(table, by, view.where))) for case in cases for table in view.tables
    ]
    units = {values.attrs["units"] for _, _, values in read}
    if len(units) > 1:
        raise InputError(f"These cannot share a plot, as their units differ: {', '.join(sorted(units))}.")
    labels = _ranked([values for _, _, values in read], view.split) if view.split else []
    additive = all(cases[0].tables[table].additive for table in view.tables)
    # Ages and lengths belong to one stock, so "other" would have none.
    with_other = additive and not (view.x in ("age", "length") and view.split == "population")
    kept = labels if len(labels) <= view.largest + 1 else labels[: view.largest]
    if sum(values.sizes[along] for _, _, values in read) * (len(kept) + 1) > MAX_POINTS:
        raise InputError("That is too many points to draw. Choose years instead of months, or fewer lines.")
    lines = [
        line
        for case, table, values in read
        for label, part in _parts(values, view.split, kept, with_other)
        if (line := _line(case, table, values.attrs["long_name"], label, part, view))
    ]
    notes = []
    if len(kept) < len(labels) and not with_other:
        notes.append(f"The {len(kept)} largest of {len(labels)} are shown; the others cannot be added up.")
    if any(value is None for line in lines for value in line.y):
        money = any(getattr(cases[0].document, "currency", None) == each for each in units)
        reason = ", as a population has no price" if money else ""
        notes.append(f"Some values are unknown{reason}. They are left out, and are not zero.")
    if any(line.low for line in lines):
        notes.append("Lines are means, and bands hold the middle 90% of the runs.")
    titles = dict.fromkeys(values.attrs["long_name"] for _, _, values in read)
    marks = [mark for case in cases for mark in _marks(case, view)]
    references = list(_references(cases[0], view, kept))
    return Plot(
        " and ".join(titles), units.pop(), _x_title(cases[0], view.x), lines, marks, notes, references
    )


def _references(case: Case, view: View, labels: Sequence[Any]) -> Iterator[Reference]:
    """A point bounds a whole population's year, so a plot of any part or sum has none."""
    if view.x not in ("year", "time") or set(view.where) - {"population", "year", "calendar_year", "run"}:
        return
    stocks = {label: label for label in labels} if view.split == "population" else {}
    if not view.split and "population" in case.result.coords:
        chosen = view.where.get("population") or case.result["population"].values.tolist()
        stocks = {"": chosen[0]} if len(chosen) == 1 else {}
    for label, population in stocks.items():
        if points := given_points(case, population):
            for table in view.tables:
                yield from (Reference(label, name, y) for name, y in points.on(table).items())


def _check(case: Case, view: View) -> None:
    if not view.tables:
        raise InputError("Name a table.")
    if view.x not in (*TIME, *STRUCTURE):
        raise InputError(f"A plot runs along one of: {', '.join((*TIME, *STRUCTURE))}.")
    if view.split in TIME:
        raise InputError("Time runs along the plot, or is filtered: it cannot split the lines.")
    if view.split == "run":
        raise InputError("The runs are drawn as a band. To see one alone, filter by run.")
    many_stocks = case.result.sizes.get("population", 1) > 1 and len(view.where.get("population", ())) != 1
    if view.x in ("age", "length") and many_stocks and view.split != "population":
        raise InputError("Ages and lengths differ between populations: choose one, or split by population.")


def _ranked(arrays: Sequence[xr.DataArray], split: str) -> list[Any]:
    """The labels in their own order if they are few, else the largest first."""
    sizes: dict[Any, float] = {}
    for values in arrays:
        totals = abs(values).sum([each for each in values.dims if each != split])
        for label, total in zip(values[split].values.tolist(), totals.values, strict=True):
            sizes[label] = sizes.get(label, 0) + total
    return list(sizes) if len(sizes) <= LARGEST + 1 else sorted(sizes, key=lambda label: -sizes[label])


def _parts(
    values: xr.DataArray, split: str, kept: Sequence[Any], with_other: bool
) -> Iterator[tuple[str, xr.DataArray]]:
    if not split:
        yield "", values
        return
    present = values[split].values.tolist()
    for label in kept:
        if label in present:
            name = label if isinstance(label, str) else f"{split.capitalize()} {label}"
            yield name, values.isel({split: present.index(label)})
    rest = [index for index, label in enumerate(present) if label not in kept]
    if rest and with_other:
        yield f"Other ({len(rest):,})", values.isel({split: rest}).sum(split, skipna=False)


def _line(case: Case, table: str, title: str, label: str, part: xr.DataArray, view: View) -> Line | None:
    runs = part.values  # [run, x]
    x = part[part.dims[1]].values.astype(float)
    if view.x == "time":
        x = x / case.extent.steps_per_year + (case.extent.calendar.start_year or 0)
    elif view.x == "year":
        x = case.extent.calendar.shown(x)
    elif view.x in STRUCTURE:
        chosen = [label] if view.split == "population" else view.where.get("population", ())
        positions = class_positions(case, view.x, chosen[0] if len(chosen) == 1 else None)
        if positions is not None:
            real = x < len(positions)
            x, runs = positions[x[real].astype(int)], runs[:, real]
            if not np.isfinite(x).all():
                return None
    low = high = None
    if len(runs) > 1 and np.nanmax(np.ptp(runs, axis=0), initial=0) > 0:
        low, high = known(np.quantile(runs, BAND, axis=0))
    return Line(case.name, table, title, label, x.tolist(), known(runs.mean(axis=0)), low, high)


def _x_title(case: Case, x: str) -> str:
    step = "Month" if case.extent.steps_per_year == 12 else "Step"
    time = "Years from the start" if case.extent.calendar.start_year is None else "Year"
    return ({"year": "Year", "time": time, "month": f"{step} of the year"} | STRUCTURE)[x]


def _marks(case: Case, view: View) -> Iterator[Mark]:
    if view.x not in ("year", "time"):
        return
    years = {str(year) for year in view.where.get("year", ())}
    per_year, runs = case.extent.steps_per_year, case.extent.runs
    for event in results.events(case.result):
        calendar = case.extent.calendar
        if not years or not years.isdisjoint((str(event.year), str(calendar.shown(event.year)))):
            since_start = event.year - 1 + event.month / per_year
            x = calendar.shown(event.year) if view.x == "year" else since_start + (calendar.start_year or 0)
            share = "" if event.runs is None else f" (in {len(event.runs)} of {runs} runs)"
            yield Mark(case.name, event.measure, x, event.text + share)
