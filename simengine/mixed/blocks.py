"""A block: one field of many entities as one array, with whatever overrides it this month."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simengine.formula import parse
from simengine.mixed.clock import Memo
from simengine.mixed.references import Place
from simengine.mixed.scope import RANDOM, Scope, lifted
from simengine.request import Array, Indices, Mask
from simengine.schema import Hints

When = tuple[int | None, int | None]  # year and month; None is every one


class Row(NamedTuple):
    """`given` is a number, a list, a formula, or None for "not given", which reads as NaN."""

    place: Place
    given: Any
    constants: Mapping[str, Any] = {}


class Block:
    """Its value is [run, row, *shape], where `shape` is (), (classes,) or (zones, classes).

    The document's values come first, then settings for the whole run, forcing, and rules. `by_row`
    gives [run, row] arrays from which each row's formula reads its own column.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        hints: Hints,
        scope: Scope,
        shape: tuple[int, ...] = (),
        by_row: Mapping[str, Callable[[], Array]] | None = None,
    ) -> None:
        self.rows = rows
        self.hints = hints
        self.shape = shape
        self.columns = shape[-1] if shape else 1
        self._scope = scope
        self._clock = scope.context.clock
        self._formulas = [index for index, row in enumerate(rows) if isinstance(row.given, str)]
        sources = {rows[index].given for index in self._formulas}
        for source in sources:
            scope.context.expect(source)
        self._names = frozenset[str]().union(*(parse(source).names for source in sources))
        self._by_row = {name: read for name, read in (by_row or {}).items() if name in self._names}
        self._monthly = hints.per == "month" and any(isinstance(row.given, list) for row in rows)
        self._fixed: list[tuple[int, int | slice, Array]] = []
        self._forced: dict[When, dict[tuple[int, int], float]] = defaultdict(dict)
        self._ruled: tuple[Array, ...] = ()
        self._kept: Array | None = None
        self._given_memo, self._forcing_memo, self._memo = (Memo(self._clock) for _ in range(3))
        self._constant: Array | None = None

    def fix(self, row: int, column: int | None, values: Array) -> None:
        """Set a value for the whole run; `values` is [run]."""
        self._fixed.append((row, slice(None) if column is None else column, values))

    def force(self, when: When, row: int, column: int | None, value: float) -> None:
        forced = self._forced[when]
        for each in range(self.columns) if column is None else (column,):
            forced[row, each] = value

    def rule(self, row: int, column: int | None, values: Array, runs: Mask, keep: bool) -> None:
        """Set `values` [run, class or 1] in the `runs`, until `end_month` or, if kept, for good."""
        self._constant = None
        size = (self._scope.context.runs, len(self.rows), 1, self.columns)
        layers = [self._ruled[0] if self._ruled else None, self._kept]
        for position in (0, 1) if keep else (0,):
            old = layers[position]
            layer = np.full(size, np.nan) if old is None else old.copy()
            part = layer[:, row, 0] if column is None else layer[:, row, 0, column : column + 1]
            np.copyto(part, values, where=runs[:, None])
            layers[position] = layer
        self._ruled, self._kept = (layers[0],), layers[1]  # type: ignore[assignment]

    def end_month(self) -> None:
        self._constant = None
        self._ruled = () if self._kept is None else (self._kept,)

    def value(self) -> Array:
        if self._constant is not None:
            return self._constant
        month, year = self._clock.month, self._clock.year
        inputs = [*self._scope.inputs(self._names), *(read() for read in self._by_row.values())]
        given = self._given_memo(self._given, month if self._monthly else 1, *inputs)
        forcing = None
        if self._forced:
            times = ((None, None), (None, month), (year, None), (year, month))
            forcing = self._forcing_memo(_merged, *map(self._forced.get, times))
        value = self._memo(self._overridden, given, forcing, self._ruled[0] if self._ruled else None)
        if not (inputs or self._monthly or self._forced):
            self._constant = value
        return value

    def only(self) -> Array:
        """The value of a block of one row, [run, *shape]."""
        return self._only_memo(_first_row, self.value())

    @cached_property
    def _only_memo(self) -> Memo:
        return Memo(self._clock)

    @cached_property
    def _table(self) -> Array:
        """[month or 1, row, zone or 1, class or 1]: the plain numbers."""
        plain = [row.given if isinstance(row.given, float | int) else np.nan for row in self.rows]
        table = np.empty(
            (12 if self._monthly else 1, len(self.rows), *(self.shape[:-1] or (1,)), self.columns)
        )
        table[:] = np.array(plain, dtype=float)[:, None, None]
        for index, row in enumerate(self.rows):
            if isinstance(row.given, list):
                if self._monthly:
                    table[:, index, 0, 0] = row.given
                else:
                    table[0, index] = row.given
        return table

    def _given(self, month: int, *inputs: Any) -> Array:
        table = self._table[month - 1 : month]
        if not self._formulas:
            return table
        results = self._evaluated()
        given = np.repeat(table, max(len(result) for result in results.values()), axis=0)
        for index, result in results.items():
            given[:, index] = lifted(result, 3)
        evaluated = given[:, self._formulas]
        if not np.isfinite(evaluated).all() or (evaluated < (self.hints.minimum or 0)).any():
            for index, result in results.items():
                self._scope.checked(result, self.rows[index].place, self.hints.minimum)
        return given

    def _evaluated(self) -> dict[int, Array]:
        """Each formula's result by row. Real fisheries repeat a few formulas many times over."""
        by_row = {name: read() for name, read in self._by_row.items()}
        known: dict[Any, Array] = {}
        results = {}
        for index in self._formulas:
            place, source, constants = self.rows[index]
            names = parse(source).names
            own = {name: value for name, value in constants.items() if name in names}
            own |= {name: lifted(value[:, index], len(self.shape) + 1) for name, value in by_row.items()}
            key = (
                source,
                RANDOM.isdisjoint(names) or place,
                *(np.asarray(each).tobytes() for each in own.values()),
            )
            if key not in known:
                scope = (
                    replace(self._scope, constants={**self._scope.constants, **own}) if own else self._scope
                )
                known[key] = scope.value(source, place, self.shape)
            results[index] = known[key]
        return results

    def _overridden(
        self, given: Array, forcing: tuple[Indices, Indices, Array] | None, ruled: Array | None
    ) -> Array:
        value = given
        if self._fixed or forcing:
            runs = max([len(given), *(len(values) for _, _, values in self._fixed)])
            value = np.broadcast_to(given, (runs, *given.shape[1:])).copy()
            for row, column, values in self._fixed:
                value[:, row, :, column] = lifted(values, 3 if isinstance(column, slice) else 2)
            if forcing:
                value[:, forcing[0], :, forcing[1]] = forcing[2][:, None, None]
        if ruled is not None:
            value = np.where(np.isnan(ruled), value, ruled)
        return value.reshape(len(value), len(self.rows), *self.shape)


def _first_row(value: Array) -> Array:
    return np.ascontiguousarray(value[:, 0])


def _merged(*layers: dict[tuple[int, int], float] | None) -> tuple[Indices, Indices, Array] | None:
    forced: dict[tuple[int, int], float] = {}
    for layer in layers:
        forced |= layer or {}
    if not forced:
        return None
    rows, columns = np.array(list(forced)).T
    return rows, columns, np.array(list(forced.values()))


def otherwise(value: Array, fallback: Array | float) -> Array:
    """`value` where it is given, and `fallback` elsewhere."""
    return np.where(np.isnan(value), fallback, value)
