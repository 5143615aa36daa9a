"""The landings of one year as a tidy table, on a grid of ICES rectangles, and what does not get there."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from simengine.conditioning.landings import columns
from simengine.conditioning.landings.choices import KG_PER_UNIT, Choices
from simengine.conditioning.landings.columns import UNKNOWN, labels
from simengine.conditioning.landings.report import Omission
from simengine.conditioning.landings.vocabulary import gear_of_metier
from simengine.errors import InputError
from simengine.formats.gis import cover
from simengine.formats.gis.ices import RECTANGLES
from simengine.formats.places import Records, lay
from simengine.formats.tables.numbers import is_unknown, readings
from simengine.formats.tables.sheet import listed, quoted
from simengine.formats.tables.spelling import folded
from simengine.geometry.coastline import dry_land
from simengine.mixed.spec import Grid
from simengine.names import MONTH_NAMES
from simengine.request import Array, Indices, Mask

NOT_ASSESSED = NO_QUARTER = -1
_QUARTER = re.compile(r"(?:\d{4}[ \-]?(?=q))?(?:q|quarter ?|t)?([1-4])")
_MONTHS = {
    spelling: number
    for number, name in enumerate(MONTH_NAMES, 1)
    for spelling in (name.lower(), name[:3].lower(), str(number))
}


@dataclass(frozen=True, eq=False)
class Landings:
    """`rows` has the columns stock, season, place, kg, value, fleet, metier, gear, matched, mesh and length.

    A stock is its position in `stocks`, or NOT_ASSESSED. A fleet and a métier are tuples of names.
    `shares` is place by fished cell, and `cells` are the numbers of those cells in the `grid`.
    """

    rows: pd.DataFrame
    stocks: list[str]
    seasons: int
    grid: Grid
    cells: Indices
    shares: sparse.csr_array
    table_tonnes: float
    omissions: list[Omission]
    notes: list[str]

    def by_cell(self, amounts: Array, *keys: tuple[Indices, int]) -> Array:
        return by_cell(amounts, self.rows["place"].to_numpy(), self.shares, *keys)


def by_cell(amounts: Array, place: Indices, shares: sparse.csr_array, *keys: tuple[Indices, int]) -> Array:
    """[key, ..., cell] from the amount of each row. A key is each row's position, and the length of its axis.

    Rows with a negative position are passed over.
    """
    positions, shape = zip(*keys, strict=True)
    kept = np.all([each >= 0 for each in positions], axis=0)
    line = np.ravel_multi_index(tuple(each[kept] for each in positions), shape)
    by_place = sparse.csr_array((amounts[kept], (line, place[kept])), (np.prod(shape), shares.shape[0]))
    return np.asarray((by_place @ shares).toarray().reshape(*shape, -1))


def years_of(records: Records) -> Array | None:
    column = records.named(columns.YEAR)
    return records.amounts(column) if column else None


def quarters_of(records: Records) -> Indices | None:
    """Each row's quarter from 0, or NO_QUARTER where it is not known. None if there is no such column."""
    quarter = records.named(columns.QUARTER)
    if not (column := quarter or records.named(columns.MONTH)):
        return None
    texts, known = records.texts(column), {}
    for text in dict.fromkeys(texts):
        number = readings(text).get(".")
        plain = folded(text) if number is None else f"{number:g}"
        if is_unknown(text) or plain == "nk":
            known[text] = NO_QUARTER
        elif quarter and (match := _QUARTER.fullmatch(plain)):
            known[text] = int(match[1]) - 1
        elif not quarter and plain in _MONTHS:
            known[text] = (_MONTHS[plain] - 1) // 3
        else:
            spot = records.spot(records.rows[texts.index(text)], records.columns[column])
            expected = "a quarter, from 1 to 4" if quarter else "a month, from 1 to 12"
            raise records.sheet.error(spot, f"{quoted(text)} is not {expected}.")
    return np.array([known[text] for text in texts])


def landings_of(records: Records, stocks: list[str], year: int, choices: Choices) -> Landings:
    """For settled choices."""
    rows, notes = _tidy(records, stocks, choices)
    table_tonnes = float(rows["kg"].sum()) / KG_PER_UNIT["tonnes"]
    omissions: list[Omission] = []

    def leave_out(unwanted: Mask, reason: str, names: pd.Series) -> None:
        tonnes = rows["kg"][unwanted].groupby(names[unwanted]).sum() / KG_PER_UNIT["tonnes"]
        if tonnes.any():
            omissions.append(Omission.of(reason, tonnes.to_dict()))

    if (years := years_of(records)) is not None:
        names = pd.Series([UNKNOWN if np.isnan(each) else f"{each:g}" for each in years])
        if year not in years:
            message = f"No row is of {year}. The table's years are {listed(sorted(set(names)))}."
            raise InputError(message, records.source)
        leave_out(years != year, "other_year", names)
        rows = rows[years == year]
    else:
        notes.append(f"The landings have no column of years, and were taken to be those of {year}.")
    assessed = rows["stock"] != NOT_ASSESSED
    leave_out(~assessed, "no_assessment", rows["species"])
    leave_out(assessed & (rows["season"] == NO_QUARTER), "no_quarter", rows["species"])
    rows = rows[(rows["season"] != NO_QUARTER) & (rows["kg"] > 0)]

    laying = lay(records.places, RECTANGLES)
    kg = np.bincount(rows["place"], rows["kg"] * (rows["stock"] != NOT_ASSESSED), laying.shares.shape[0])
    for reason, lost in laying.lost.items():
        tonnes = kg * lost / KG_PER_UNIT["tonnes"]
        if tonnes.any():
            omissions.append(Omission.of(reason, dict(zip(records.places.names, tonnes, strict=True))))
    rectangles = np.flatnonzero(kg @ laying.shares)
    if not len(rectangles):
        causes = " ".join(each.sentence for each in omissions)
        raise InputError(f"No landings of {listed(stocks)} are left for {year}. {causes}", records.source)
    grid, cells = _grid_around(rectangles)
    seasons = 4 if records.named((*columns.QUARTER, *columns.MONTH)) else 1
    shares = laying.shares[:, rectangles]
    return Landings(rows, stocks, seasons, grid, cells, shares, table_tonnes, omissions, notes)


def _tidy(records: Records, stocks: list[str], choices: Choices) -> tuple[pd.DataFrame, list[str]]:
    for column, what in ((choices.species_column, "species"), (choices.weight_column, "weights landed")):
        if not column:
            message = f"No column was recognised as the {what}. Name one of: {', '.join(records.columns)}."
            raise InputError(message, records.source)
    assert choices.weight_column and choices.weight_unit
    species = labels(records, choices.species_column)
    stock_of = {name: stocks.index(stock) for stock, names in choices.species.items() for name in names}
    if not stock_of:
        message = (
            f"No species is named like the stocks {listed(stocks)}. The table has "
            f"{', '.join(sorted(set(species))[:30])}. Name the stocks so, or say which species each is."
        )
        raise InputError(message, records.source)
    weights = records.amounts(choices.weight_column)
    kg = np.nan_to_num(weights) * KG_PER_UNIT[choices.weight_unit]
    if choices.value_column:
        value = records.amounts(choices.value_column)
    else:
        value = kg * (records.amounts(choices.price_column) if choices.price_column else np.nan)

    def together(names: list[str] | None) -> list[tuple[str, ...]]:
        return list(zip(*(labels(records, name) for name in names), strict=True)) if names else [()] * len(kg)

    metiers, quarters = together(choices.metier_columns), quarters_of(records)
    implied = {each: next(filter(None, map(gear_of_metier, each)), UNKNOWN) for each in set(metiers)}
    gears = labels(records, choices.gear_column) if choices.gear_column else [implied[m] for m in metiers]
    rows = pd.DataFrame(
        {
            "species": species,
            "stock": [stock_of.get(name, NOT_ASSESSED) for name in species],
            "season": 0 if quarters is None else quarters,
            "place": records.place_of_row,
            "kg": kg,
            "value": value,
            "fleet": together(choices.fleet_columns),
            "metier": metiers,
            "gear": gears,
            "matched": labels(records, choices.matched_column),
            "mesh": labels(records, records.named(columns.MESH)),
            "length": labels(records, records.named(columns.LENGTH)),
        }
    )
    warnings = [*records.sheet.warnings, *records.missing_note(choices.weight_column, weights)]
    notes = [f"{records.source}: {warning}" for warning in warnings]
    if quarters is None:
        notes.append("The landings have no quarters or months, so fishing is even through the year.")
    return rows, notes


def _grid_around(rectangles: Indices) -> tuple[Grid, Indices]:
    """The least grid that holds these cells of RECTANGLES, and their numbers in it."""
    row, column = np.divmod(rectangles, RECTANGLES.columns)
    west, south = (degrees.tolist() for degrees in RECTANGLES.corners(rectangles))
    size = {"cell_width": RECTANGLES.cell_width, "cell_height": RECTANGLES.cell_height}
    bounds = min(west), min(south), max(west) + size["cell_width"], max(south) + size["cell_height"]
    grid = Grid.model_validate(dict(zip(("west", "south", "east", "north"), bounds, strict=True)) | size)
    cells = (row - row.min()) * grid.columns + column - column.min()
    ashore, shares = cover(grid, dry_land(*bounds))
    return grid.model_copy(update={"land": np.setdiff1d(ashore[shares > 0.5], cells).tolist()}), cells
