"""The lines of values by age in a table, matched to a stock's ages by their labels."""

from collections.abc import Sequence
from dataclasses import dataclass

from simengine.formats.tables.by_age import Block, find_blocks
from simengine.formats.tables.numbers import is_number
from simengine.formats.tables.sheet import Row, Sheet, listed


@dataclass(frozen=True, eq=False)
class AgeLine:
    """One cell for each age. `name` is its column or FLR slot; `label` also says its year, area and so on."""

    name: str
    label: str
    spots: list[tuple[Row, int]]


def age_lines(sheet: Sheet, ages: Sequence[int]) -> list[AgeLine]:
    """Every line with just these ages; none if the table labels no ages, and an error if it has others."""
    lines = []
    misfit: list[int] = []
    for block in find_blocks(sheet):
        if not any(is_number(row.at(column)) for row, column in block.cells.values()):
            continue
        for label, spots in _spots_by_line(block).items():
            if spots.keys() == set(ages):
                lines.append(AgeLine(block.name, label, [spots[age] for age in ages]))
            else:
                misfit = misfit or sorted(spots)
    if misfit and not lines:
        faults = {"has": sorted({*misfit} - {*ages}), "lacks": sorted({*ages} - {*misfit})}
        said = ", and ".join(f"{verb} age {listed(which)}" for verb, which in faults.items() if which)
        raise sheet.error("", f"The table {said}. The stock's ages are {listed(ages)}.")
    return lines


def _spots_by_line(block: Block) -> dict[str, dict[int, tuple[Row, int]]]:
    varying = [position for position, split in enumerate(block.splits) if len(block.levels(split)) > 1]
    lines: dict[str, dict[int, tuple[Row, int]]] = {}
    for key, spot in block.cells.items():
        if key.age is not None:
            levels = (f"{block.splits[position]} {key.levels[position]}" for position in varying)
            parts = (block.name, "" if key.year is None else str(key.year), *levels)
            lines.setdefault(", ".join(filter(None, parts)), {})[key.age] = spot
    return lines
