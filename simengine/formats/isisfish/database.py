"""The dump's rows, their links, and a record of what has been read, so that the rest can be reported."""

import math
from collections import defaultdict
from collections.abc import Iterator

from simengine.errors import InputError, Problem
from simengine.formats.isisfish.archive import DUMP
from simengine.formats.isisfish.dump import Table, Values

_MAX_ROWS = {
    "POPULATION": 500,
    "GEAR": 2000,
    "POPULATIONSEASONINFO": 10_000,
    "METIER": 20_000,
    "METIERSEASONINFO": 100_000,
    **dict.fromkeys(("STRATEGY", "SETOFVESSELS"), 5000),
    **dict.fromkeys(("ZONE", "PORT"), 50_000),
    **dict.fromkeys(("EQUATION", "TARGETSPECIES", "EFFORTDESCRIPTION"), 200_000),
}
_BOOKKEEPING = ("TOPIAID", "TOPIAVERSION", "TOPIACREATEDATE")
_EMPTY = (None, "", "0", "0.0", "FALSE", "String[]")


class Row:
    """A column that the dump lacks reads as NULL."""

    __slots__ = ("_table", "_values", "id", "used")

    def __init__(self, table: "Rows", values: Values) -> None:
        self._table, self._values = table, values
        self.id = self.text("TOPIAID")
        self.used = False

    def text(self, column: str) -> str:
        position = self._table.positions.get(column)
        if position is None:
            return ""
        self._table.read.add(column)
        return self._values[position] or ""

    def has(self, column: str) -> bool:
        return column in self._table.positions

    def flag(self, column: str, default: bool = False) -> bool:
        written = self.text(column).upper()
        if written not in ("", "TRUE", "FALSE", "1", "0"):
            raise self.refusal(column, f"'{written[:40]}' is neither true nor false.")
        return written in ("TRUE", "1") if written else default

    def number(self, column: str, default: float = 0.0) -> float:
        if not (written := self.text(column)):
            return default
        try:
            return float(written)
        except ValueError:
            raise self.refusal(column, f"'{written[:40]}' is not a number.") from None

    def finite(self, column: str, default: float = 0.0) -> float:
        if not math.isfinite(value := self.number(column, default)):
            raise self.refusal(column, f"{value} is not a usable number.")
        return value

    def month(self, column: str) -> int | None:
        """From 1, where ISIS-Fish counts from 0."""
        return int(self.finite(column)) % 12 + 1 if self.text(column) else None

    def refusal(self, column: str, cause: str) -> InputError:
        row = (self.text("NAME") or self.id)[:200]
        return InputError(Problem(f"{DUMP}, table {self._table.name}, row '{row}', column {column}", cause))


class Rows:
    def __init__(self, name: str, table: Table) -> None:
        self.name, self.table = name, table
        self.positions = {column: position for position, column in enumerate(table.columns)}
        self.read = set(_BOOKKEEPING)
        self.rows = [Row(self, values) for values in table.rows]
        self.by_id = {row.id: row for row in self.rows if row.id}
        if "TOPIAID" in self.positions and len(self.by_id) < len(self.rows):
            raise InputError(
                Problem(f"{DUMP}, table {name}", "A row has no TOPIAID, or shares it with another.")
            )

    def unread_columns(self) -> Iterator[str]:
        for column, position in self.positions.items():
            if column not in self.read and any(row[position] not in _EMPTY for row in self.table.rows):
                yield column


class Database:
    """Whatever a method returns counts as used."""

    def __init__(self, tables: dict[str, Table]) -> None:
        for name, table in tables.items():
            if len(table.rows) > (limit := _MAX_ROWS.get(name, math.inf)):
                cause = f"There are {len(table.rows):,} rows; the limit is {limit:,}."
                raise InputError(Problem(f"{DUMP}, table {name}", cause))
        self.tables = {name: Rows(name, table) for name, table in tables.items()}
        self._indexes: dict[tuple[str, str], dict[str, list[Row]]] = {}

    def all(self, table: str) -> list[Row]:
        return _used(self.tables[table].rows if table in self.tables else [])

    def get(self, table: str, row_id: str) -> Row | None:
        row = self.tables[table].by_id.get(row_id) if table in self.tables else None
        if row is not None:
            row.used = True
        return row

    def where(self, table: str, column: str, owner: Row) -> list[Row]:
        """The rows that refer to `owner`, in the dump's order."""
        if (table, column) not in self._indexes:
            index = self._indexes[table, column] = defaultdict(list)
            for row in self.tables[table].rows if table in self.tables else ():
                index[row.text(column)].append(row)
        return _used(self._indexes[table, column].get(owner.id, []))


def _used(rows: list[Row]) -> list[Row]:
    for row in rows:
        row.used = True
    return list(rows)
