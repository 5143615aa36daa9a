"""The numbers of each recognised table, in fish and kg."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from simengine.errors import InputError, Problem
from simengine.formats.assessments.assessment import Finding
from simengine.formats.assessments.quantities import QUANTITIES, Quantity
from simengine.formats.assessments.units import UNITS
from simengine.formats.tables import Sheet
from simengine.formats.tables.by_age import Block, Key
from simengine.formats.tables.labels import folded
from simengine.formats.tables.sheet import Row, listed

_PLURALS = {"iter": "iterations", "area": "areas", "season": "seasons", "unit": "units", "stock": "stocks"}
_ROUNDED_SHARE = 1.001


@dataclass(frozen=True, eq=False)
class Table:
    """One quantity from one file or column. `values` go by (year, age), either of which may be None."""

    finding: Finding
    quantity: Quantity
    values: dict[tuple[int | None, int | None], float]
    has_plus_group: bool
    is_lowestoft: bool

    @property
    def ages(self) -> list[int]:
        return sorted({age for _, age in self.values if age is not None})

    @property
    def years(self) -> list[int]:
        return sorted({year for year, _ in self.values if year is not None})


def choices_in(blocks: list[Block]) -> dict[str, list[str]]:
    """The iterations, areas, seasons, units or stocks to choose from, where a table has several."""
    choices: dict[str, dict[str, None]] = {}
    for block in blocks:
        for split in block.splits:
            if len(levels := block.levels(split)) > 1:
                choices.setdefault(split, {}).update(dict.fromkeys(levels))
    return {split: list(levels) for split, levels in choices.items()}


def read_tables(sheet: Sheet, found: list[tuple[Finding, Block]], select: Mapping[str, str]) -> list[Table]:
    """A sheet's tables are read together, as any of their numbers may show the decimal mark."""
    chosen = [_selected(sheet, block, select) for _, block in found]
    numbers = iter(sheet.numbers_or_unknown([spot for cells in chosen for spot in cells.values()]))
    tables = []
    for (finding, block), cells in zip(found, chosen, strict=True):
        quantity = QUANTITIES[finding.quantity or ""]
        values = {}
        for (key, (row, column)), number in zip(cells.items(), islice(numbers, len(cells)), strict=True):
            # A cell such as 25% is read as 0.25 already.
            scale = 1 if row.at(column).endswith("%") else UNITS[quantity.measure][finding.units or ""]
            if fault := _fault(quantity, number * scale):
                raise sheet.error(row.place(column), f"{row.at(column)} is not possible for {fault}")
            values[key.year, key.age] = number * scale
        tables.append(Table(finding, quantity, values, block.has_plus_group, sheet.lowestoft is not None))
    return tables


def _fault(quantity: Quantity, value: float) -> str | None:
    if value < 0:
        return f"{quantity.label}. Write NA for a value that is unknown."
    if quantity.measure == "share" and value > _ROUNDED_SHARE:
        return f"{quantity.label}, which is from 0 to 1. If these are per cent, correct the units."
    return f"{quantity.label}: it is too large." if math.isinf(value) or value > 1e30 else None


def _selected(sheet: Sheet, block: Block, select: Mapping[str, str]) -> dict[Key, tuple[Row, int]]:
    wanted, problems = [], []
    for split in block.splits:
        levels = block.levels(split)
        choice = select.get(split)
        match = next((level for level in levels if choice and folded(level) == folded(choice)), None)
        # FLR keeps a single copy of what is the same in every iteration, area or season.
        is_common = split == "iter" or folded(levels[0]) in ("unique", "all")
        if match is None and len(levels) == 1 and (choice is None or is_common):
            match = levels[0]
        if match is None and choice is None:
            message = f"There are {len(levels)} {_PLURALS[split]}: {listed(levels)}. Choose one."
            problems.append(Problem(f"column {split}", f"{message} They are never added up."))
        elif match is None:
            message = f"'{choice}' is not among the {_PLURALS[split]}: {listed(levels)}."
            problems.append(Problem(f"column {split}", message))
        wanted.append(match)
    if problems:
        raise InputError(problems, sheet.source)
    cells = {key: spot for key, spot in block.cells.items() if list(key.levels) == wanted}
    if not cells:
        raise sheet.error(block.name, f"There are no values for this choice: {listed(wanted)}.")
    return cells
