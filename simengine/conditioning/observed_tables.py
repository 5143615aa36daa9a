"""Reading yearly observations from a table that a user typed, pasted or uploaded."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from simengine.conditioning.hindcast import LAST_RUN_YEAR, OBSERVABLES
from simengine.errors import InputError, did_you_mean
from simengine.formats.assessments.quantities import by_heading
from simengine.formats.assessments.units import UNITS, Measure, stated_units, without_units
from simengine.formats.tables import Sheet, read_sheet
from simengine.formats.tables.ages import calendar_year, is_year_heading
from simengine.formats.tables.labels import bare, folded
from simengine.formats.tables.layout import is_comment
from simengine.formats.tables.numbers import is_number
from simengine.formats.tables.sheet import MAX_TITLE_ROWS, Row, listed, quoted
from simengine.mixed.spec import Fishery
from simengine.mixed.spec.evidence import ObservedSeries

WEIGHT_UNITS, COUNT_UNITS = tuple(UNITS["biomass"]), tuple(UNITS["count"])
# By an assessment's name for each.
_TABLES = {
    "ssb": "ssb_at_spawning",
    "mean_f": "fishing_mortality",
    "catch": "catch_weight",
    "landings": "landings_weight",
    "discards": "discards_weight",
    "recruits": "recruits",
}
_MEASURES: dict[str, Measure] = {"fishing_mortality": "rate", "recruits": "count"}  # the rest are weights
_POPULATION_HEADINGS = ("population", "stock", "species")
# Leaving out one of these would change what the values mean.
_QUALIFIERS = (
    "age",
    "class",
    "month",
    "quarter",
    "season",
    "zone",
    "fleet",
    "gear",
    "metier",
    "unit",
    "units",
)


@dataclass(frozen=True)
class Meaning:
    """What the user says of a table, for whatever it does not say itself. Units have no default."""

    population: str | None = None
    table: str | None = None
    weight_units: str | None = None
    count_units: str | None = None


class Reading(NamedTuple):
    """`notes` say how each column was read."""

    series: list[ObservedSeries]
    notes: list[str]


class _Column(NamedTuple):
    position: int
    table: str
    population: str | None
    units: str


def read_observations(content: bytes | str, source: str, fishery: Fishery, meaning: Meaning) -> Reading:
    """A table with a column of years, and one for each series or population, in the result tables' units."""
    sheet = read_sheet(content, source)
    header, body = _header_and_body(sheet)
    year_at = next(at for at, cell in enumerate(header.cells) if is_year_heading(cell))
    names_at = next((at for at, cell in enumerate(header.cells) if bare(cell) in _POPULATION_HEADINGS), None)
    columns, notes = _value_columns(sheet, header, {year_at, names_at}, fishery, meaning)
    spots = [(row, column) for row in body for column in columns]
    values = sheet.numbers_or_unknown([(row, column.position) for row, column in spots])
    found: dict[tuple[str, str], dict[int, float]] = {}
    for (row, column), value in zip(spots, values, strict=True):
        if math.isnan(value):
            continue
        if not 0 <= value < 1e30:
            message = f"{row.at(column.position)} is not possible. Write NA for a value that is unknown."
            raise sheet.error(row.place(column.position), message)
        named = column.population or (meaning.population if names_at is None else row.at(names_at))
        population = _population(sheet, f"line {row.line}", named, fishery)
        by_year, year = found.setdefault((population, column.table), {}), _year(sheet, row, year_at)
        if year in by_year:
            what = f"{OBSERVABLES[column.table].title} of {population}"
            raise sheet.error(f"line {row.line}", f"{what} is given twice for {year}. Give one total a year.")
        by_year[year] = value * UNITS[_MEASURES.get(column.table, "biomass")][column.units]
    if not found:
        raise InputError("There are no values below the header.", source)
    series = [_series(*key, source, by_year) for key, by_year in found.items()]
    return Reading(series, [*notes, *map(str, sheet.warnings)])


def joined(held: Sequence[ObservedSeries], new: Sequence[ObservedSeries]) -> list[ObservedSeries]:
    """Series of one population, table and source become one, in which the new years replace the old."""
    by_key: dict[tuple[str, str, str], dict[int, float]] = {}
    for each in (*held, *new):
        by_year = by_key.setdefault((each.population, each.table, each.source), {})
        by_year.update(zip(each.years, each.values, strict=True))
    return [_series(*key, by_year) for key, by_year in by_key.items()]


def _series(population: str, table: str, source: str, by_year: dict[int, float]) -> ObservedSeries:
    years = sorted(by_year)
    given = {"population": population, "table": table, "source": source}
    return ObservedSeries.model_validate(given | {"years": years, "values": [by_year[y] for y in years]})


def _header_and_body(sheet: Sheet) -> tuple[Row, list[Row]]:
    rows = [row for row in sheet.rows if not is_comment(row)]
    headers = [at for at, row in enumerate(rows[:MAX_TITLE_ROWS]) if any(map(is_year_heading, row.cells))]
    if headers:
        start = max(headers, key=lambda at: len(rows[at].filled))
        header, body = rows[start], [row for row in rows[start + 1 :] if row.cells != rows[start].cells]
    elif rows and is_number(rows[0].at(0)) and len(rows[0].cells) == 2:
        header, body = Row(rows[0].line, ["year", "value"]), rows
    else:
        message = "Give a column named year and one for each series, or a year and its value on each line."
        raise InputError(message, sheet.source)
    for row in body:
        if len(row.cells) > len(header.cells):
            message = f"{quoted(row.cells[-1])} is in a column that has no heading."
            raise sheet.error(row.place(len(row.cells) - 1), message)
    return header, body


def _value_columns(
    sheet: Sheet, header: Row, labels: set[int | None], fishery: Fishery, meaning: Meaning
) -> tuple[list[_Column], list[str]]:
    populations = {bare(each.name): each.name for each in fishery.populations}
    columns, notes, left_out = [], [], []
    for at, heading in enumerate(header.cells):
        if at in labels or not heading:
            continue
        if bare(heading) in _QUALIFIERS:
            message = (
                f"A column {quoted(heading)} cannot be read. Give each population's yearly totals, "
                "with their units in the heading."
            )
            raise sheet.error(header.place(at), message)
        name = without_units(heading).strip()
        population, table = populations.get(bare(heading)) or populations.get(name), _table_named(heading)
        if population or name in ("value", "observed"):
            if not (table := meaning.table):
                raise sheet.error(header.place(at), f"Say what was observed in the column {quoted(heading)}.")
        elif table is None:
            left_out.append(quoted(heading))
            continue
        units = _units(sheet, header, at, table, meaning)
        columns.append(_Column(at, table, population, units))
        notes.append(f"{quoted(heading)} was read as {OBSERVABLES[table].title} ({units}).")
    if not columns:
        message = "No column is named SSB, F, catch, landings, discards, recruits, value or as a population."
        raise sheet.error(f"line {header.line}", message)
    return columns, notes + [f"Left out: {listed(left_out)}."] * bool(left_out)


def _table_named(heading: str) -> str | None:
    if quantity := by_heading(heading, "yearly"):
        return _TABLES.get(quantity.name)
    name = "_".join(without_units(heading).split())
    return name if name in OBSERVABLES else None


def _units(sheet: Sheet, header: Row, at: int, table: str, meaning: Meaning) -> str:
    measure, heading = _MEASURES.get(table, "biomass"), header.at(at)
    if measure == "rate":
        return "per year"
    stated = stated_units(heading, measure)
    chosen = meaning.count_units if measure == "count" else meaning.weight_units
    if stated and chosen and stated != chosen:
        raise sheet.error(header.place(at), f"The heading says {stated}, but you chose {chosen}.")
    if (units := stated or chosen) is None:
        message = f"Say which units {quoted(heading)} is in: {', '.join(UNITS[measure])}."
        raise sheet.error(header.place(at), message)
    return units


def _population(sheet: Sheet, place: str, named: str | None, fishery: Fishery) -> str:
    names = [each.name for each in fishery.populations]
    if named is None and len(names) == 1:
        return names[0]
    if not named:
        raise sheet.error(place, f"Say which population was observed, of {listed(names)}.")
    alike = [named] if named in names else [name for name in names if folded(name) == folded(named)]
    if len(alike) != 1:
        hint = did_you_mean(named, names) or f" There are: {listed(names)}."
        raise sheet.error(place, f"There is no population {quoted(named)}.{hint}")
    return alike[0]


def _year(sheet: Sheet, row: Row, at: int) -> int:
    text = folded(row.at(at))
    of_run = re.fullmatch("[0-9]{1,4}", text) and int(text) <= LAST_RUN_YEAR
    if not (year := int(text) if of_run else calendar_year(text)):
        message = f"{quoted(row.at(at))} is not a year. Give calendar years, or count the run's from 1."
        raise sheet.error(row.place(at), message)
    return year
