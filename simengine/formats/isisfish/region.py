"""What every part of an import shares: the database, the entities' names, and the notes."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from simengine import paths
from simengine.errors import InputError, Problem
from simengine.formats.isisfish.database import Database, Row
from simengine.names import MONTH_NAMES
from simengine.schema import Spec

# Bounds what a small file can grow into through shared equations and resized matrices.
MAX_DOCUMENT_SIZE = 100_000_000

_COLLECTIONS = {
    **{"ZONE": "zones", "PORT": "ports", "POPULATION": "populations", "GEAR": "gears"},
    **{"METIER": "metiers", "SETOFVESSELS": "fleets", "STRATEGY": "strategies"},
}
_REPEATS_LISTED = 3
_EXAMPLES = 5

Data = dict[str, Any]
Place = tuple[str, ...]


@dataclass(frozen=True)
class SeasonRow:
    row: Row
    name: str
    first_month: int
    last_month: int

    @property
    def months(self) -> list[int]:
        count = (self.last_month - self.first_month) % 12 + 1
        return [(self.first_month - 1 + offset) % 12 + 1 for offset in range(count)]

    def data(self) -> Data:
        return {"name": self.name, "first_month": self.first_month, "last_month": self.last_month}


class Region:
    def __init__(self, database: Database) -> None:
        self.database = database
        self._notes: dict[str, dict[Place, None]] = defaultdict(dict)
        self._size = 0
        self.names: dict[str, dict[str, str]] = {}
        for table, collection in _COLLECTIONS.items():
            rows = database.all(table)
            if rows and not rows[0].id:
                raise rows[0].refusal("TOPIAID", "This column is missing.")
            written = [row.text("NAME") for row in rows]
            names = unique([clean_name(name, "unnamed") for name in written])
            self.names[table] = {row.id: name for row, name in zip(rows, names, strict=True)}
            for before, after in zip(written, names, strict=True):
                if before != after:
                    cause = f"It was called '{before[:200]}': names must be unique, and one short line."
                    self.note((collection, after, "name"), cause)

    def note(self, place: Place, message: str) -> None:
        self._notes[message][place] = None

    def notes(self) -> list[Problem]:
        """One note stands for many that say the same, at a path with * where theirs differ."""
        problems = []
        for message, places in self._notes.items():
            alike = defaultdict(list)
            for place in places:
                alike[place[:1], len(place)].append(place)
            for group in alike.values():
                if len(group) <= _REPEATS_LISTED:
                    problems += [Problem(paths.join(*place), message) for place in group]
                    continue
                segments = list(zip(*group, strict=True))
                varies = [len(set(segment)) > 1 for segment in segments]
                pattern = (
                    "*" if vary else segment[0] for segment, vary in zip(segments, varies, strict=True)
                )
                which = [
                    "/".join(s for s, vary in zip(place, varies, strict=True) if vary) for place in group
                ]
                problems.append(
                    Problem(paths.join(*pattern), f"{message} ({len(group)} places: {some(which)})")
                )
        return problems

    def grow(self, place: Place, size: int) -> None:
        self._size += size
        if self._size > MAX_DOCUMENT_SIZE:
            raise InputError(Problem(paths.join(*place), "The region's tables and equations are too large."))

    def name_of(self, table: str, row: Row, column: str) -> str | None:
        return self.names[table].get(row.text(column))

    def zones_of(
        self, place: Place, table: str, owner_column: str, owner: Row, column: str
    ) -> dict[str, str]:
        """Zone names by id, in the order of the linking table's rows."""
        ids = [link.text(column) for link in self.database.where(table, owner_column, owner)]
        if not set(ids) <= self.names["ZONE"].keys():
            self.note(place, "A link to a zone that no longer exists is left out.")
        return {each: self.names["ZONE"][each] for each in ids if each in self.names["ZONE"]}

    def seasons(self, place: Place, table: str, column: str, owner: Row) -> list[SeasonRow]:
        found = []
        for row in self.database.where(table, column, owner):
            first, last = row.month("FIRSTMONTH"), row.month("LASTMONTH")
            if first and last:
                found.append((row, first, last))
            else:
                self.note((*place, "seasons"), "A season without a first or last month is left out.")
        names = ["-".join(MONTH_NAMES[month - 1][:3] for month in dict.fromkeys(span)) for _, *span in found]
        return [SeasonRow(row, name, *span) for (row, *span), name in zip(found, unique(names), strict=True)]

    def amount(
        self, place: Place, row: Row, column: str, default: float = 0.0, most: float = math.inf
    ) -> float:
        """A number that the document needs to be from 0 to `most`."""
        value = row.number(column, default)
        kept = min(max(value, 0.0), most) if math.isfinite(value) else default
        if kept != value:
            self.note(place, f"{value:g} is not allowed here, and became {kept:g}.")
        return kept


def clean_name(written: str, otherwise: str) -> str:
    name = re.sub(r"[\x00-\x1f]", " ", written)[:200]
    return name if name.strip() else otherwise


def unique(names: list[str]) -> list[str]:
    taken, counts, made = set(names), dict[str, int](), []
    for name in names:
        chosen = name
        while name in counts and chosen in taken:
            counts[name] += 1
            chosen = f"{name[:190]} ({counts[name]})"
        counts.setdefault(name, 1)
        taken.add(chosen)
        made.append(chosen)
    return made


def some(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(names[:_EXAMPLES]) + (", ..." if len(names) > _EXAMPLES else "")


def description(row: Row, **labelled: str) -> str:
    """The row's COMMENT, then each of its other texts under a label."""
    texts = [row.text("COMMENT").strip()]
    for label, column in labelled.items():
        if text := row.text(column).strip():
            texts.append(f"{label.replace('_', ' ').capitalize()}: {text}")
    return "\n\n".join(filter(None, texts))


def given(spec: type[Spec], data: Data) -> Data:
    """Only what differs from the defaults."""
    fields = spec.model_fields
    return {key: value for key, value in data.items() if value is not None and value != fields[key].default}
