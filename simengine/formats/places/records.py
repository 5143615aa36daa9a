"""Rows that each have a place, whatever file they came from."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from shapely.geometry.base import BaseGeometry

from simengine.errors import InputError, Problem, did_you_mean
from simengine.formats.tables.numbers import is_number, is_unknown
from simengine.formats.tables.sheet import Row, Sheet, listed, quoted
from simengine.formats.tables.spelling import bare
from simengine.request import Array, Indices

Kind = Literal["rectangle", "c-square", "position", "shape"]
# STECF writes C for a confidential value, and NK for one that is not known.
_WITHHELD = frozenset(("c", "nk", "confidential"))
_SAMPLE = 500


@dataclass(frozen=True)
class Places:
    """Distinct places. `boxes` is place by (west, south, east, north), and NaN where a place is unknown.

    A point is a box of no size. `outlines` holds, by place, the polygons that do not fill their box.
    """

    kind: Kind
    names: list[str]
    boxes: Array
    outlines: dict[int, BaseGeometry] = field(default_factory=dict)


@dataclass(frozen=True)
class Records:
    """A table with a header. `columns` has the position of each column that does not give the place."""

    sheet: Sheet
    rows: list[Row]
    columns: dict[str, int]
    places: Places
    place_of_row: Indices

    @property
    def source(self) -> str:
        return self.sheet.source

    @property
    def numeric_columns(self) -> list[str]:
        return [name for name in self.columns if self._is_numeric(name)]

    def _is_numeric(self, name: str) -> bool:
        given = [text for text in dict.fromkeys(self.texts(name)) if not _is_missing(text)][:_SAMPLE]
        return bool(given) and sum(map(is_number, given)) >= len(given) / 2

    def column(self, name: str) -> str:
        """A column's name as the file spells it."""
        alike = [each for each in self.columns if key_of(each) == key_of(name)]
        if name in self.columns or len(alike) == 1:
            return name if name in self.columns else alike[0]
        hint = did_you_mean(name, self.columns) or f" There are: {', '.join(self.columns) or 'none'}."
        raise InputError(f"There is no column {quoted(name)}.{hint}", self.source)

    def named(self, usual_names: Sequence[str], among: Sequence[str] | None = None) -> str | None:
        """The column that fits the earliest of some patterns, which are matched against `key_of` it."""
        names = list(self.columns if among is None else among)
        found = (name for usual in usual_names for name in names if re.fullmatch(usual, key_of(name)))
        return next(found, None)

    def texts(self, name: str) -> list[str]:
        position = self.columns[self.column(name)]
        return [row.at(position) for row in self.rows]

    def amounts(self, name: str) -> Array:
        """A column of amounts, with NaN where one is empty or withheld."""
        position = self.columns[self.column(name)]
        # Long tables repeat their numbers, so each is read once, on the first row that has it.
        seen: dict[tuple[type, str], int] = {}
        first = [seen.setdefault((type(text), text), index) for index, text in enumerate(self.texts(name))]
        given = [index for (_, text), index in seen.items() if not _is_missing(text)]
        amounts = np.full(len(self.rows), math.nan)
        try:
            amounts[given] = self.sheet.numbers([(self.rows[index], position) for index in given])
        except InputError as error:
            if self.places.kind != "shape":
                raise
            problems = [Problem(name, problem.message) for problem in error.problems]
            raise InputError(problems, self.source) from None
        amounts = amounts[first]
        if (amounts < 0).any():
            row = self.rows[int(np.argmax(amounts < 0))]
            message = f"{quoted(name)} cannot be negative, and is {row.at(position)}. Leave an unknown empty."
            raise self.sheet.error(self.spot(row, position), message)
        return amounts

    def spot(self, row: Row, position: int) -> str:
        return f"shape {row.line}" if self.places.kind == "shape" else row.place(position)

    def missing_note(self, name: str, amounts: Array) -> list[Problem]:
        lines = [self.rows[index].line for index in np.flatnonzero(np.isnan(amounts))]
        if not lines:
            return []
        unit = "shape" if self.places.kind == "shape" else "line"
        message = f"{quoted(name)} is empty or withheld on {counted(len(lines), unit)}: {listed(lines)}."
        return [Problem("", f"{message} It was taken as 0.")]


def key_of(name: str) -> str:
    """A heading without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", bare(name))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount_text(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 else f"{amount:.3g}" if amount < 1 else f"{amount:,.1f}"


def _is_missing(text: str) -> bool:
    return is_unknown(text) or text.casefold() in _WITHHELD
