"""Which quantity each file or column holds, and in which units."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

from simengine.errors import InputError
from simengine.formats.assessments.assessment import Finding
from simengine.formats.assessments.corrections import IGNORE, Corrections, TableCorrection
from simengine.formats.assessments.quantities import (
    LOWESTOFT_CODES,
    QUANTITIES,
    Quantity,
    Shape,
    by_file_name,
    by_heading,
    by_part_of_file_name,
)
from simengine.formats.assessments.units import UNITS, stated_units
from simengine.formats.tables import Sheet
from simengine.formats.tables.by_age import Block, Key, find_blocks
from simengine.formats.tables.labels import bare
from simengine.formats.tables.numbers import is_number, is_unknown, readings
from simengine.formats.tables.sheet import MAX_TITLE_ROWS

BY_PART_OF_NAME = "part of the file's name"
BY_NAME = "the file's name"
_SHAPES = {"at_age": "values by age", "yearly": "one value a year", "single": "a single value"}
# Beside files with these codes, of discards or of the whole catch, codes 2 and 3 are the landings.
_CODES_OF_SPLIT_CATCH = (22, 23, 25, 26)


class LowestoftHint(NamedTuple):
    """The quantity that a file's header codes. An index confirms it; else the file's name may know better."""

    quantity: Quantity
    is_indexed: bool


def blocks_of(sheet: Sheet) -> list[Block]:
    return find_blocks(sheet) or _reference_points(sheet)


def _reference_points(sheet: Sheet) -> list[Block]:
    """Names in a row with their values below, or in a column with their values beside them."""
    rows = sheet.rows[:MAX_TITLE_ROWS]
    blocks = []
    for index, row in enumerate(rows):
        named = [column for column, cell in enumerate(row.cells[:100]) if by_heading(cell, "single")]
        below = [each for each in rows[index + 1 :] if any(map(is_number, each.cells))]
        if not named:
            continue
        if len(named) == 1 and (is_number(row.at(named[0] + 1)) or not below):
            if sum(map(is_number, row.cells[named[0] :])) <= 1:  # more make it a row of catch options
                cells = {Key(None, None, ()): (row, named[0] + 1)}
                blocks.append(Block(row.at(named[0]), cells=cells, units=row.at(named[0] + 2)))
        elif len(below) == 1 and not any(map(is_number, row.cells)) and not blocks:
            shift = int(len(below[0].cells) == len(row.cells) + 1)  # R's row name has no heading
            return [
                Block(cell, cells={Key(None, None, ()): (below[0], column + shift)})
                for column, cell in enumerate(row.cells)
                if cell
            ]
    return blocks


def index_files(sheets: Mapping[str, Sheet]) -> dict[str, list[str]]:
    """Each Lowestoft index file, with those of its files that are here."""
    by_folded = {name.casefold(): name for name, sheet in sheets.items() if sheet.lowestoft}
    indexes = {}
    for name, sheet in sheets.items():
        folder = PurePosixPath(name).parent
        lines = (re.split(r"[\\/]", " ".join(row.filled))[-1] for row in sheet.rows[:MAX_TITLE_ROWS])
        paths = (str(folder / line).casefold() for line in lines)
        if not sheet.lowestoft and (files := [by_folded[path] for path in paths if path in by_folded]):
            indexes[name] = files
    return indexes


def lowestoft_hints(
    sheets: Mapping[str, Sheet], indexes: Mapping[str, list[str]]
) -> dict[str, LowestoftHint]:
    headers = {name: sheet.lowestoft for name, sheet in sheets.items() if sheet.lowestoft}
    meanings = dict(LOWESTOFT_CODES)
    if any(header.content_code in _CODES_OF_SPLIT_CATCH for header in headers.values()):
        meanings |= {2: "landings_numbers", 3: "landings_weights"}
    indexed = {file for files in indexes.values() for file in files}
    return {
        name: LowestoftHint(QUANTITIES[meanings[header.content_code]], name in indexed)
        for name, header in headers.items()
        if header.content_code in meanings
    }


def shape_of(block: Block) -> Shape:
    return "at_age" if block.ages else "yearly" if block.years else "single"


def recognise(sheet: Sheet, block: Block, hint: LowestoftHint | None, corrections: Corrections) -> Finding:
    ages, years = block.ages, block.years
    shape = shape_of(block)
    finding = Finding(
        sheet.source,
        block.name,
        shape,
        ages=(ages[0], ages[-1]) if ages else None,
        years=(years[0], years[-1]) if years else None,
    )
    correction = corrections.tables.get(finding.key, TableCorrection())
    if correction.quantity == IGNORE:
        return replace(finding, reason="ignored, as corrected")
    quantity: Quantity | None
    if correction.quantity:
        quantity, reason = QUANTITIES[correction.quantity], "as corrected"
        if quantity.shape != shape:
            message = f"This has {_SHAPES[shape]}, but {quantity.label} needs {_SHAPES[quantity.shape]}."
            raise InputError(message, finding.key)
    elif block.name:
        quantity, reason = by_heading(block.name, shape), "its heading"
    else:
        quantity, reason = _of_whole_file(sheet, block, shape, hint)
    if quantity is None:
        return replace(finding, reason="its name is not a usual one")
    if all(is_unknown(row.at(column)) for row, column in block.cells.values()):
        return replace(finding, reason=f"it has no values for {quantity.label}")
    finding = replace(finding, quantity=quantity.name, reason=reason)
    return _with_units(finding, quantity, sheet, block, corrections)


def _of_whole_file(
    sheet: Sheet, block: Block, shape: Shape, hint: LowestoftHint | None
) -> tuple[Quantity | None, str]:
    coded = hint.quantity if hint else None
    guesses = [
        (coded if hint and hint.is_indexed else None, "the index file"),
        (by_file_name(sheet.source, shape), BY_NAME),
        (by_part_of_file_name(sheet.source, shape), BY_PART_OF_NAME),
        (_narrowed_by_title(coded, sheet), "the Lowestoft header"),
    ]
    quantity, reason = next(
        ((each, why) for each, why in guesses if each and each.shape == shape), (None, "")
    )
    # `lf.dat` holds the landed fraction in some assessments, and landings numbers in others.
    if quantity is QUANTITIES["landed_fraction"] and coded is QUANTITIES["catch_numbers"]:
        values = (min(readings(row.at(column)).values(), default=0) for row, column in block.cells.values())
        if any(value > 1.001 for value in values):
            return QUANTITIES["landings_numbers"], "the file's name, and values above 1"
    return quantity, reason


def _narrowed_by_title(coded: Quantity | None, sheet: Sheet) -> Quantity | None:
    """Files of landings and of discards carry the codes of the catch."""
    title = bare(sheet.lowestoft.title) if sheet.lowestoft else ""
    parts = [part for word, part in (("landing", "landings"), ("discard", "discard")) if word in title]
    if coded and coded.name.startswith("catch_") and len(parts) == 1 and "catch" not in title:
        return QUANTITIES[coded.name.replace("catch", parts[0])]
    return coded


def _with_units(
    finding: Finding, quantity: Quantity, sheet: Sheet, block: Block, corrections: Corrections
) -> Finding:
    choices = UNITS[quantity.measure]
    own = corrections.tables.get(finding.key, TableCorrection()).units
    if own and own not in choices:
        message = f"The units of {quantity.label} are one of {', '.join(choices)}; not '{own}'."
        raise InputError(message, finding.key)
    corrected = own or corrections.tables.get(finding.file, TableCorrection()).units
    if corrected in choices:
        return replace(finding, units=corrected, units_from="correction")
    if quantity.measure == "rate" and bare(block.units) == "hr":
        raise InputError("This is a harvest rate (units 'hr'). Give F, an instantaneous rate.", finding.key)
    texts = [f"({block.units})", block.name or f"{_title(sheet)} {PurePosixPath(sheet.source).stem}"]
    if stated := next(filter(None, (stated_units(text, quantity.measure) for text in texts)), None):
        return replace(finding, units=stated, units_from="file")
    if quantity.shape == "at_age" and quantity.measure in ("count", "weight") and not is_unknown(block.units):
        message = f"The units '{block.units}' are not known. Say which they are, of {', '.join(choices)}."
        raise InputError(message, finding.key)
    return replace(finding, units=next(iter(choices)), units_from="assumed")


def _title(sheet: Sheet) -> str:
    if sheet.lowestoft:
        return sheet.lowestoft.title
    top = sheet.rows[0]
    return top.filled[0] if len(top.filled) == 1 else ""
