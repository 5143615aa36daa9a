"""The table that a manager reads first: each stock, fleet and strategy under each scenario."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simengine.comparison.cases import CATCH_TABLES, STOCK_TABLES, Case, known, readable
from simengine.errors import InputError
from simengine.request import Array
from simengine.years import Calendar

TERM_YEARS = 3
# Two runs can sum one total in another order, and so differ in its last digits.
SAME_WITHIN = 1e-9
ALL_STOCKS, WHOLE_STOCK = "All stocks", "The stock"
PRICED_REVENUE = "priced_revenue"


@dataclass(frozen=True)
class Period:
    key: str
    title: str
    first_year: int
    last_year: int
    start_year: int | None = None  # the calendar year of year 1

    @property
    def years(self) -> str:
        return Calendar(self.start_year).span(self.first_year, self.last_year)

    @property
    def rows(self) -> slice:
        """Its years, in an array of all the run's."""
        return slice(self.first_year - 1, self.last_year)


@dataclass(frozen=True)
class Figure:
    """By period: the mean of the yearly values, and its change as a share of the baseline's size.

    `recovery_year` is the year from which it stays at or above the baseline, or None if it ends below.
    """

    values: dict[str, float | None]
    changes: dict[str, float | None]
    recovery_year: int | None


@dataclass(frozen=True)
class Row:
    """`group` is "stock", "fleet" or "strategy". `figures` has one for each case, the baseline first."""

    group: str
    subject: str
    is_total: bool
    role: str  # "size", "spawning", "yield", "discards" or "money"
    table: str
    title: str
    units: str
    figures: list[Figure]


def shared_years(cases: Sequence[Case]) -> int:
    return max(1, min(case.extent.steps // case.extent.steps_per_year for case in cases))


def periods_of(cases: Sequence[Case]) -> list[Period]:
    years = shared_years(cases)
    term = max(1, min(TERM_YEARS, years // 2))
    start = cases[0].extent.calendar.start_year
    return [
        Period("short", "Short term", 1, term, start),
        Period("long", "Long term", years - term + 1, years, start),
        Period("whole", "Whole run", 1, years, start),
    ]


def yearly(case: Case, table: str, dimension: str) -> pd.DataFrame:
    """[year, label], in readable units. `attrs` has the title and the units."""

    def read() -> pd.DataFrame:
        if table == PRICED_REVENUE:
            where = {"population": priced_stocks(case)}
            values = case.query("revenue", ["year", dimension], where)
            values.attrs["long_name"] = "Revenue of priced populations"
        elif dimension in case.tables[table].dimensions:
            values = readable(case.query(table, ["year", dimension]))
        else:
            values = readable(case.query(table, ["year"])).expand_dims({dimension: [WHOLE_STOCK]}, -1)
        frame = pd.DataFrame(values.values, values["year"].values, values[dimension].values.tolist())
        frame.attrs = {"title": values.attrs["long_name"], "units": values.attrs["units"]}
        return frame

    return case.remembered(("yearly", table, dimension), read)


def by_run(case: Case, table: str, dimension: str) -> dict[str, Array]:
    """For each label: [run, year], in readable units."""

    def read() -> dict[str, Array]:
        where = {"population": priced_stocks(case)} if table == PRICED_REVENUE else {}
        values = readable(case.query("revenue" if where else table, [dimension, "run", "year"], where))
        return dict(zip(values[dimension].values.tolist(), values.values, strict=True))

    return case.remembered(("by run", table, dimension), read)


def priced_stocks(case: Case) -> list[str]:
    populations = getattr(case.document, "populations", ())
    return [each.name for each in populations if each.simulated and each.price is not None]


def stock_rows(cases: Sequence[Case]) -> list[Row]:
    first = cases[0]
    tables = {
        "size": first.first_of(STOCK_TABLES),
        "spawning": "ssb_at_spawning" if all(case.offers("ssb_at_spawning") for case in cases) else None,
        "yield": first.first_of(("landings_weight", *CATCH_TABLES)),
        "discards": first.first_of(("discards_weight",)),
    }
    rows = [
        row
        for role, table in tables.items()
        if table
        for row in _rows(cases, "stock", "population", role, table)
    ]
    return _by_subject(rows)


def fisher_rows(cases: Sequence[Case], dimension: str) -> list[Row]:
    """For "fleet" or "strategy". Where a price is missing, the revenue that is known stands beside profit."""
    if "profit" not in cases[0].tables:
        return []
    rows = list(_rows(cases, dimension, dimension, "yield", "landings_weight"))
    profit = list(_rows(cases, dimension, dimension, "money", "profit"))
    rows += profit
    unknown = any(figure.values["whole"] is None for row in profit for figure in row.figures)
    if unknown and all(priced_stocks(case) for case in cases):
        with suppress(InputError):  # too costly to work out again; profit is still shown as unknown
            rows += _rows(cases, dimension, dimension, "money", PRICED_REVENUE)
    return _by_subject(rows)


def _by_subject(rows: list[Row]) -> list[Row]:
    order = list(dict.fromkeys((row.is_total, row.subject) for row in rows))
    return sorted(rows, key=lambda row: (not row.is_total, order.index((row.is_total, row.subject))))


def _rows(cases: Sequence[Case], group: str, dimension: str, role: str, table: str) -> Iterator[Row]:
    periods, years = periods_of(cases), shared_years(cases)
    frames = [yearly(case, table, dimension) for case in cases]
    labels = list(dict.fromkeys(label for frame in frames for label in frame.columns))
    # [case, year, label]. A label that a run's fishery lacks is unknown there.
    values = np.array([frame.reindex(columns=labels).to_numpy()[:years] for frame in frames])
    subjects = [(label, False, values[:, :, index]) for index, label in enumerate(labels)]
    if len(labels) > 1 and group != "strategy":
        total = np.array([frame.to_numpy()[:years].sum(axis=1) for frame in frames])
        subjects.append((ALL_STOCKS if group == "stock" else "All fleets", True, total))
    title, units = frames[0].attrs["title"], frames[0].attrs["units"]
    for subject, is_total, by_case in subjects:
        figures = [figure_of(series, by_case[0], periods) for series in by_case]
        yield Row(group, subject, is_total, role, table, title, units, figures)


def figure_of(series: np.ndarray, baseline: np.ndarray, periods: Sequence[Period]) -> Figure:
    values, changes = {}, {}
    for period in periods:
        value, usual = float(series[period.rows].mean()), float(baseline[period.rows].mean())
        values[period.key] = known(value)
        changes[period.key] = known((value - usual) / abs(usual)) if usual else (0.0 if value == 0 else None)
    below = np.flatnonzero(~(series >= baseline - SAME_WITHIN * np.abs(baseline)))
    recovery = int(below[-1]) + 2 if len(below) else 1
    return Figure(values, changes, recovery if recovery <= len(series) else None)
