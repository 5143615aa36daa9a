"""The rows of a block, and the evaluation of those that are formulas."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simengine.errors import SimulationError
from simengine.formula import Formula, parse
from simengine.mixed.runtime.scope import RANDOM, Scope, lifted
from simengine.mixed.spec.references import Place
from simengine.request import Array, Indices

NO_NAMES: Mapping[str, Any] = {}


class Row(NamedTuple):
    """`given` is a number, a list, a formula, or None for "not given", which reads as NaN."""

    place: Place
    given: Any
    constants: Mapping[str, Any] = NO_NAMES


class Rows(Sequence[Row]):
    """Rows that are made only when they are asked for. A fishery can have tens of thousands, and of most a
    run needs just the number."""

    def __init__(self, given: list[Any], row_at: Callable[[int], Row]) -> None:
        self.given, self._row_at = given, row_at

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Rows":
        return rows if isinstance(rows, Rows) else cls([row.given for row in rows], rows.__getitem__)

    def __len__(self) -> int:
        return len(self.given)

    def __getitem__(self, index: int) -> Row:  # type: ignore[override]
        return self._row_at(index)

    def __iter__(self) -> Iterator[Row]:
        return map(self._row_at, range(len(self.given)))


class RowFormulas:
    """Real fisheries repeat a few formulas hundreds of times, with other numbers in them. Each such family
    is evaluated once, with its numbers as arrays along an axis of rows."""

    def __init__(self, rows: Rows, scope: Scope, shape: tuple[int, ...], minimum: float | None) -> None:
        self.rows = {index: rows[index] for index, given in enumerate(rows.given) if type(given) is str}
        self._scope, self._shape, self._minimum = scope, shape, minimum
        sources = {row.given for row in self.rows.values()}
        for source in sources:
            scope.context.expect(source)
        self.names = frozenset[str]().union(*(parse(source).names for source in sources))

    @cached_property
    def _families(self) -> list["_Family"]:
        members = defaultdict(list)
        for index, row in self.rows.items():
            formula = parse(row.given)
            members[formula.pattern if RANDOM.isdisjoint(formula.names) else row.place].append(index)
        return [self._family(indices) for indices in members.values()]

    def _family(self, indices: list[int]) -> "_Family":
        rows = [self.rows[index] for index in indices]
        formula = parse(rows[0].given)
        read = [name for name in rows[0].constants if name in formula.names]
        keys = [(row.given, *(row.constants[name] for name in read)) for row in rows]
        distinct = {key: position for position, key in enumerate(dict.fromkeys(keys))}
        axis = (-1,) + (1,) * len(self._shape)
        if len(distinct) == 1:
            constants = {name: rows[0].constants[name] for name in read}
        else:
            constants = {
                name: np.array(values).reshape(axis)
                for name, *values in zip(read, *(key[1:] for key in distinct), strict=True)
            }
        numbers = np.array([parse(key[0]).numbers for key in distinct]).T
        varying = {
            position: row.reshape(axis) for position, row in enumerate(numbers) if (row != row[0]).any()
        }
        return _Family(
            np.array(indices),
            np.array([distinct[key] for key in keys]),
            formula.with_numbers(varying),
            constants,
        )

    def evaluate(self, by_row: Mapping[str, Array]) -> list[tuple[Indices, Array]]:
        """Groups of rows with their results, which broadcast against [run, row, *shape]."""
        # Row by row is slower, but does what arrays cannot, and finds the row at fault.
        with suppress(SimulationError):
            if not by_row:
                return [(family.indices, self._value(family, {})) for family in self._families]
        known: dict[Any, Array] = {}
        results = []
        for index, (place, source, constants) in self.rows.items():
            names = parse(source).names
            own = {name: value for name, value in constants.items() if name in names}
            traits = {name: value[:, index] for name, value in by_row.items() if name in names}
            key = (
                source,
                RANDOM.isdisjoint(names) or place,
                *own.values(),
                *(each.tobytes() for each in traits.values()),
            )
            if key not in known:
                known[key] = self._value(
                    _Family(np.array([index]), np.zeros(1, dtype=int), parse(source), own), traits
                )
            results.append((np.array([index]), known[key]))
        return results

    def _value(self, family: "_Family", traits: Mapping[str, Array]) -> Array:
        axes, place = len(self._shape) + 2, self.rows[int(family.indices[0])].place
        scope = self._scope.given(
            **family.constants, **{name: lifted(value, axes) for name, value in traits.items()}
        )
        result = scope.value(family.formula, place, (int(family.variant.max()) + 1, *self._shape))
        scope.checked(result, place, self._minimum)
        return result if result.shape[1] == 1 else result.take(family.variant, axis=1)


class _Family(NamedTuple):
    indices: Indices  # its rows
    variant: Indices  # for each row, its position along the formula's axis of rows
    formula: Formula
    constants: Mapping[str, Any]
