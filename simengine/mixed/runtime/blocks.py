"""A block: one field of many entities as one array, with whatever overrides it this month."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from simengine.errors import SimulationError
from simengine.mixed.runtime.caches import Memo, is_wide
from simengine.mixed.runtime.rows import Row, RowFormulas, Rows
from simengine.mixed.runtime.scope import Scope, lifted
from simengine.request import Array, Mask
from simengine.schema import Hints

When = tuple[int | None, int | None]  # year and month; None is every one
Forced = dict[int, float]  # by entry


class Block:
    """Its value is [run, row, *shape], where `shape` is (), (classes,) or (zones, classes).

    The document's values come first, then its own forcing (`status_quo`), settings for the whole run,
    the forcing of the scenario and the run (`forced`), and rules.
    `by_row` gives [run, row] arrays from which each row's formula reads its own column.

    A value is found in the cheapest of three ways: it is constant; it is that of the same month last year;
    or it is put together from memos, which give the very same array if its parts have not changed.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        hints: Hints,
        scope: Scope,
        shape: tuple[int, ...] = (),
        by_row: Mapping[str, Callable[[], Array]] | None = None,
    ) -> None:
        self.rows = rows = Rows.of(rows)
        self.hints = hints
        self.shape = shape
        self.columns = shape[-1] if shape else 1
        self._scope = scope
        self._context = scope.context
        self._clock = scope.context.clock
        self._formulas = RowFormulas(rows, scope, shape, hints.minimum)
        self._names = self._formulas.names
        self._by_row = {name: read for name, read in (by_row or {}).items() if name in self._names}
        self._monthly = hints.per == "month" and list in map(type, rows.given)
        self._fixed: list[tuple[int, int | slice, Array]] = []
        self._scaled: list[tuple[int, int | slice, Array]] = []
        self.status_quo: dict[When, Forced] = defaultdict(dict)
        self.forced: dict[When, Forced] = defaultdict(dict)
        # What rules have set, this month and for good. NaN is what they have left alone.
        self._ruled: Array | None = None
        self._kept: Array | None = None
        self._given_memo, self._memo = Memo(self._clock), Memo(self._clock)
        self._constant: tuple[Array, Array] | None = None
        self._by_month: dict[int, tuple[int, tuple[Array, Array] | None]] = {}

    def fix(self, row: int, column: int | None, values: Array) -> None:
        """Set a value for the whole run; `values` is [run]."""
        self._fixed.append((row, slice(None) if column is None else column, values))

    def scale(self, row: int, column: int | None, multipliers: Array) -> None:
        """Multiply a value in every month; `multipliers` is [run]."""
        self._scaled.append((row, slice(None) if column is None else column, multipliers))

    @cached_property
    def status_quo_entries(self) -> set[int]:
        """The entries that the fishery's own forcing sets at some time."""
        return set[int]().union(*self.status_quo.values())

    def entries(self, row: int, column: int | None) -> range:
        """Where a row, or one column of it, lies among all the rows' columns."""
        first = row * self.columns
        return (
            range(first, first + self.columns)
            if column is None
            else range(first + column, first + column + 1)
        )

    def rule(self, row: int, column: int | None, values: Array, runs: Mask, keep: bool) -> None:
        """Set `values` [run, zone or 1, class or 1] in the `runs`, until `end_month` or for good."""

        def written(old: Array | None) -> Array:
            size = (self._context.runs, len(self.rows), *(self.shape[:-1] or (1,)), self.columns)
            layer = np.full(size, np.nan) if old is None else old.copy()
            part = layer[:, row] if column is None else layer[:, row, :, column : column + 1]
            np.copyto(part, values, where=runs[:, None, None])
            return layer

        self._ruled, self._constant = written(self._ruled), None
        if keep:
            self._kept = written(self._kept)
        self._context.revise()

    @cached_property
    def _plain(self) -> Array | None:
        numbers = self.rows.given
        is_set = self._fixed or self._scaled or self.status_quo or self.forced
        is_plain = not is_set and set(map(type, numbers)) <= {float}
        return np.array(numbers, dtype=float).reshape(1, -1, 1) if is_plain else None

    def compact(self) -> Array:
        """As `value`, but with a class axis of length 1 if each row is one number that nothing overrides."""
        return self._plain if self._plain is not None and self._ruled is None else self.value()

    def end_month(self) -> None:
        if self._ruled is not self._kept:
            self._ruled, self._constant = self._kept, None
            self._context.revise()

    def value(self) -> Array:
        return (self._constant or self._this_month())[0]

    def only(self) -> Array:
        """The value of a block of one row, [run, *shape]."""
        return (self._constant or self._this_month())[1]

    @cached_property
    def _follows_years(self) -> bool:
        return any(year for year, _ in (*self.status_quo, *self.forced))

    def _this_month(self) -> tuple[Array, Array]:
        context, month = self._context, self._clock.month
        revision, values = self._by_month.get(month, (-1, None))
        if values is not None and revision == context.revision:
            context.monthly_reads += 1
            return values
        passing_reads, monthly_reads = context.passing_reads, context.monthly_reads
        context.monthly_reads += bool(self._monthly or self.status_quo or self.forced)
        context.passing_reads += self._follows_years
        inputs = [*self._scope.inputs(self._names), *(read() for read in self._by_row.values())]
        given = self._given_memo(self._given, month if self._monthly else 1, *inputs)
        forcings = self._forcings_now()
        values = self._memo(self._overridden, given, self._ruled, *forcings)
        if context.monthly_reads == monthly_reads:
            self._constant = values
            if inputs:
                context.forget_on_revision.add(self._forget)
        elif context.passing_reads == passing_reads and not is_wide(values[0]):
            self._by_month[month] = context.revision, values
        return values

    def _forget(self) -> None:
        self._constant = None

    def _forcings_now(self) -> list[Forced | None]:
        """Those of the status quo and then the others, each from the least specific time to the most."""
        if not (self.status_quo or self.forced):
            return []
        year, month = self._clock.year, self._clock.month
        times = ((None, None), (None, month), (year, None), (year, month))
        return [layer.get(when) for layer in (self.status_quo, self.forced) for when in times]

    def known_value(self) -> Array:
        """As `value`, but if a formula needs a run to be under way, the rows of formulas are NaN."""
        try:
            return self.value()
        except SimulationError:
            month = self._clock.month if self._monthly else 1
            return self._overridden(self._table[month - 1 : month], None, *self._forcings_now())[0]

    @cached_property
    def _table(self) -> Array:
        """[month or 1, row, zone or 1, class or 1]: the plain numbers."""
        plain = [given if type(given) in (float, int) else np.nan for given in self.rows.given]
        table = np.empty(
            (12 if self._monthly else 1, len(self.rows), *(self.shape[:-1] or (1,)), self.columns)
        )
        table[:] = np.array(plain, dtype=float)[:, None, None]
        for index, given in enumerate(self.rows.given):
            if type(given) is list:
                if self._monthly:
                    table[:, index, 0, 0] = given
                else:
                    table[0, index] = given
        return table

    def _given(self, month: int, *inputs: Any) -> Array:
        table = self._table[month - 1 : month]
        if not self._formulas.rows:
            return table
        results = self._formulas.evaluate({name: read() for name, read in self._by_row.items()})
        given = np.repeat(table, max(len(result) for _, result in results), axis=0)
        for rows, result in results:
            given[:, rows] = result if len(self.shape) == 2 else result.reshape(*result.shape[:2], 1, -1)
        return given

    def _overridden(self, given: Array, ruled: Array | None, *forcings: Forced | None) -> tuple[Array, Array]:
        value = given
        if self._fixed or self._scaled or any(forcings):
            runs = max([len(given), *(len(values) for _, _, values in (*self._fixed, *self._scaled))])
            value = np.broadcast_to(given, (runs, *given.shape[1:])).copy()
            half = len(forcings) // 2
            self._force(value, forcings[:half])
            for row, column, values in self._fixed:
                value[:, row, :, column] = lifted(values, 3 if isinstance(column, slice) else 2)
            for row, column, multipliers in self._scaled:
                value[:, row, :, column] *= multipliers.reshape(-1, *[1] * (1 + isinstance(column, slice)))
            self._force(value, forcings[half:])
        if ruled is not None:
            value = np.where(np.isnan(ruled), value, ruled)
        value = value.reshape(len(value), len(self.rows), *self.shape)
        return value, np.ascontiguousarray(value[:, 0]) if len(self.rows) == 1 else value

    def _force(self, value: Array, forcings: Sequence[Forced | None]) -> None:
        for forced in filter(None, forcings):
            rows, columns = np.divmod(np.fromiter(forced, np.int64), self.columns)
            value[:, rows, :, columns] = np.fromiter(forced.values(), float)[:, None, None]


def otherwise(value: Array, fallback: Array | float) -> Array:
    """`value` where it is given, and `fallback` elsewhere."""
    return np.where(np.isnan(value), fallback, value)
