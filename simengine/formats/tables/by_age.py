"""Finding the values by year and age in a table, whichever way it is laid out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from simengine.errors import Problem
from simengine.formats.tables.ages import (
    Age,
    age_label,
    calendar_year,
    in_years,
    is_age_heading,
    is_year_heading,
)
from simengine.formats.tables.labels import bare, folded
from simengine.formats.tables.layout import is_comment
from simengine.formats.tables.numbers import is_number, is_unknown
from simengine.formats.tables.sheet import MAX_CELLS, MAX_TITLE_ROWS, Row, Sheet, quoted, too_many_cells

# What FLR's long form splits values by, besides age and year.
SPLITS = ("iter", "area", "season", "unit", "stock")
_ROLES = {
    **{split: split for split in SPLITS},
    **dict.fromkeys(("iteration", "iters"), "iter"),
    "cname": "stock",
    **dict.fromkeys(("slot", "qname", "quantity", "variable"), "name"),
    **dict.fromkeys(("data", "value"), "value"),
    "units": "units",
}


class Key(NamedTuple):
    """Which value a cell holds. `year` and `age` may be None; `levels` go with `Block.splits`."""

    year: int | None
    age: int | None
    levels: tuple[str, ...]


@dataclass(eq=False)
class Block:
    """The cells of one variable. `name` is its column or FLR slot, and empty if it is the whole table."""

    name: str
    splits: tuple[str, ...] = ()
    cells: dict[Key, tuple[Row, int]] = field(default_factory=dict)
    has_plus_group: bool = False
    units: str = ""

    @property
    def ages(self) -> list[int]:
        return sorted({key.age for key in self.cells if key.age is not None})

    @property
    def years(self) -> list[int]:
        return sorted({key.year for key in self.cells if key.year is not None})

    def levels(self, split: str) -> list[str]:
        position = self.splits.index(split)
        return list(dict.fromkeys(key.levels[position] for key in self.cells))


class _Columns(NamedTuple):
    """What each column of a header holds: a label (by its role), or values for an age, a year or a name."""

    header: Row
    roles: dict[str, int]
    ages: dict[int, Age]
    years: dict[int, int]
    names: dict[int, str]


class _Cell(NamedTuple):
    name: str
    year: int | None
    age: Age | None
    row: Row
    column: int


def find_blocks(sheet: Sheet) -> list[Block]:
    """Reads years by ages (either way round), ages or years by variables, and long form.

    Empty if the table has neither ages nor years.
    """
    rows = [row for row in sheet.rows if not is_comment(row)]
    headers = [
        (start, columns)
        for start, (row, below) in enumerate(zip(rows[:MAX_TITLE_ROWS], rows[1:], strict=False))
        if (columns := _as_header(row, below))
    ]
    if not headers:
        return []
    start, columns = max(headers, key=lambda found: len(found[1].header.filled))
    if len(columns.header.cells) * len(rows) > 2 * MAX_CELLS:
        raise too_many_cells(sheet.source)
    seen = [_role(cell) for cell in columns.header.cells]
    if twice := next((role for role in columns.roles if seen.count(role) > 1), None):
        raise sheet.error(f"line {columns.header.line}", f"There is more than one column for the {twice}.")
    title_year = next(filter(None, map(_year_in_title, reversed(rows[:start]))), None)
    return _grouped(sheet, columns, list(_cells(sheet, columns, rows[start], rows[start + 1 :], title_year)))


def _role(heading: str) -> str | None:
    if is_age_heading(heading):
        return "age"
    return "year" if is_year_heading(heading) else _ROLES.get(bare(heading))


def _as_header(row: Row, below: Row) -> _Columns | None:
    # R's write.table leaves out the heading of the row names.
    lacks_corner = len(below.cells) == len(row.cells) + 1 and bool(row.cells[0])
    if lacks_corner and is_year_heading(row.cells[0]):
        lacks_corner = calendar_year(below.at(1)) is not None and calendar_year(below.at(0)) is None
    elif lacks_corner and is_age_heading(row.cells[0]):
        lacks_corner = False
    header = Row(row.line, ["", *row.cells]) if lacks_corner else row
    headings = {column: cell for column, cell in enumerate(header.cells) if cell}
    roles = {role: column for column, cell in headings.items() if (role := _role(cell))}
    if "value" not in roles:
        roles.pop("stock", None)  # among columns of variables, this is the stock's size
    others = {column: cell for column, cell in headings.items() if column not in roles.values()}
    ages = {column: age for column, cell in others.items() if (age := age_label(cell))}
    years = {column: year for column, cell in others.items() if (year := calendar_year(cell))}
    if "age" not in roles and "year" not in roles:
        side = next(column for column, cell in enumerate(below.cells) if cell)
        corner = header.at(side)
        if is_number(corner) or len(set(others.values())) < len(others):
            return None
        others.pop(side, None)
        if len(ages) > max(1, len(others) / 2) and calendar_year(below.at(side)):
            roles["year"] = side
        elif len(years) > len(others) / 2 and age_label(below.at(side)):
            roles["age"] = side
        else:
            return None
    elif years and "age" not in roles and age_label(below.at(roles["year"])):
        roles["age"] = roles.pop("year")  # the corner names the years across, not the ages below
    elif ages and "year" not in roles and calendar_year(below.at(roles["age"])):
        roles["year"] = roles.pop("age")
    ages = {} if "age" in roles else ages
    years = {} if "year" in roles else years
    names = {column: cell for column, cell in others.items() if column not in ages and column not in years}
    if "value" in roles:
        names = {} if "name" in roles else names  # in long form, the rest are remarks
        names[roles.pop("value")] = ""
    return _Columns(header, roles, ages, years, names) if ages or years or names else None


def _year_in_title(row: Row) -> int | None:
    years = set(re.findall(r"(?<![\d.,/-])(?:19|20)\d\d(?![\d/-]|[.,]\d)", " ".join(row.cells)))
    return int(years.pop()) if len(years) == 1 and len(row.filled) <= 2 else None


def _cells(
    sheet: Sheet, columns: _Columns, header: Row, body: list[Row], year: int | None
) -> Iterator[_Cell]:
    """`year` is that of the title. A table without years may be repeated below, under another."""
    roles = columns.roles
    dated = "year" in roles or bool(columns.years)
    year = None if dated else year
    read_age, read_year = cache(age_label), cache(_year)
    label_column = min(roles[role] for role in ("year", "age") if role in roles)
    for row, below in zip(body, [*body[1:], None], strict=True):
        if _repeats(row, header):
            continue
        if not dated and below and _repeats(below, header) and _year_in_title(row):
            if year is None:
                raise sheet.error(f"line {header.line}", "This table names no year, but the next one does.")
            year = _year_in_title(row)
            continue
        label = row.at(label_column)
        if _role(label) in ("age", "year"):
            raise sheet.error(f"line {row.line}", f"This header differs from that on line {header.line}.")
        if _is_note(row, label):
            if len(sheet.warnings) < MAX_TITLE_ROWS:
                sheet.warnings.append(Problem(f"line {row.line}", f"{quoted(row.filled[0])} was left out."))
            continue
        _check_width(sheet, columns, row)
        age = None
        if "year" in roles and (year := read_year(row.at(roles["year"]))) is None:
            raise sheet.error(row.place(roles["year"]), f"{quoted(row.at(roles['year']))} is not a year.")
        if "age" in roles:
            text = row.at(roles["age"])
            if (age := read_age(text)) is None and text.casefold() != "all":
                raise sheet.error(row.place(roles["age"]), f"{quoted(text)} is not an age.")
        name = row.at(roles["name"]) if "name" in roles else ""
        yield from (_Cell(name, year, each, row, column) for column, each in columns.ages.items())
        yield from (_Cell(name, each, age, row, column) for column, each in columns.years.items())
        yield from (_Cell(each or name, year, age, row, column) for column, each in columns.names.items())


def _repeats(row: Row, header: Row) -> bool:
    return len(row.cells) == len(header.cells) and all(
        cell.casefold() == heading.casefold() for cell, heading in zip(row.cells, header.cells, strict=True)
    )


def _year(text: str) -> int | None:
    """Simulated stocks may count their years from 1."""
    digits = folded(text)
    return int(digits) if re.fullmatch("[0-9]{1,3}", digits) else calendar_year(text)


def _is_note(row: Row, label: str) -> bool:
    """A line of prose, or a row such as Total or Mean."""
    if len(row.filled) == 1:
        return not is_number(row.filled[0]) and not row.filled[0][0].isdigit()
    is_label = age_label(label) or calendar_year(label) or label.casefold() == "all" or is_unknown(label)
    return label[:1].isalpha() and not is_label


def _check_width(sheet: Sheet, columns: _Columns, row: Row) -> None:
    for column in range(1, len(row.cells)):
        unnamed = not columns.header.at(column) and column not in columns.roles.values()
        if unnamed and is_number(row.cells[column]):
            message = f"{quoted(row.cells[column])} is in a column that has no heading."
            raise sheet.error(row.place(column), message)


def _grouped(sheet: Sheet, columns: _Columns, cells: list[_Cell]) -> list[Block]:
    roles = columns.roles
    splits = tuple(split for split in SPLITS if split in roles)
    labels = list({cell.age for cell in cells if cell.age})
    age_of = dict(zip(labels, in_years(labels), strict=True))
    oldest = max(age_of.values(), default=0)
    blocks: dict[str, Block] = {}
    for name, year, age, row, column in cells:
        block = blocks.get(name) or blocks.setdefault(name, Block(name, splits))
        key = Key(year, age_of[age] if age else None, tuple(row.at(roles[split]) for split in splits))
        if age and age.is_plus_group:
            if key.age != oldest:
                message = f"Age {key.age} is marked as a plus group, but the table goes on to age {oldest}."
                raise sheet.error(f"line {row.line}", message)
            block.has_plus_group = True
        if key in block.cells:
            which = " in ".join(
                filter(None, (f"age {key.age}" if age else "", "" if year is None else str(year)))
            )
            earlier, earlier_column = block.cells[key]
            message = f"{name or 'The value'} for {which} is also given at {earlier.place(earlier_column)}."
            raise sheet.error(row.place(column), message)
        block.cells[key] = (row, column)
        if "units" in roles:
            units = row.at(roles["units"])
            if block.units not in ("", units):
                raise sheet.error(row.place(roles["units"]), f"The units change from {quoted(block.units)}.")
            block.units = units
    return list(blocks.values())
