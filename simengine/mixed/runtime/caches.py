"""Caches that follow the calendar. What they hold is read-only, as many months may share it."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import is_
from types import MethodType
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

import numpy as np

from simengine.mixed.runtime.clock import Clock
from simengine.mixed.runtime.lazy import read_only

# Keeping twelve months of an array pays only in a small batch, and while the array is small.
MAX_RUNS_KEPT = 8
MAX_NUMBERS_KEPT = 2_000_000

Inputs = ParamSpec("Inputs")
Result = TypeVar("Result")


class remembered(Generic[Inputs, Result]):
    """Marks a method whose result depends on its arguments alone, and gives it a `Memo`. Its object needs a
    `clock`. Anything that can change during a run must be an argument."""

    def __init__(self, method: Callable[Concatenate[Any, Inputs], Result]) -> None:
        self._method = method
        self.__doc__ = method.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Callable[Inputs, Result]:
        call: Any = Memo(instance.clock).around(MethodType(self._method, instance))
        instance.__dict__[self._method.__name__] = call
        return call


class Memo:
    """Calls a function only if its inputs differ from last time's and from the same month's last year.

    Inputs are compared by identity, so they must not change. As a hit
    returns the very same array, whatever is computed from it hits in turn.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._last: tuple[tuple[Any, ...], Any] | None = None
        self._by_month: dict[int, tuple[tuple[Any, ...], Any]] = {}

    def around(self, method: MethodType) -> Callable[..., Any]:
        """The method with this memo. Most take one or two arguments, which are most often last time's."""

        def of_one(only: Any) -> Any:
            last = self._last
            return last[1] if last and last[0][0] is only else self(method, only)

        def of_two(first: Any, second: Any) -> Any:
            last = self._last
            return (
                last[1]
                if last and last[0][0] is first and last[0][1] is second
                else self(method, first, second)
            )

        quick: dict[int, Callable[..., Any]] = {2: of_one, 3: of_two}  # with `self`
        return quick.get(method.__func__.__code__.co_argcount) or partial(self.__call__, method)

    def __call__(self, function: Callable[..., Result], *inputs: Any) -> Result:
        month = self._clock.month
        known = self._by_month.get(month)
        if known is None or not all(map(is_, known[0], inputs)):
            # A month that comes for the first time may be like any earlier one.
            others = self._by_month.values() if known is None else ()
            for known in (self._last, *others):
                if known is not None and all(map(is_, known[0], inputs)):
                    break
            else:
                known = inputs, read_only(function(*inputs))
            if not any(map(is_wide, inputs)):
                self._by_month[month] = known
        self._last = known
        result: Result = known[1]
        return result


class EqualMemo:
    """As `Memo`, for terms made anew each month: arrays, also in lists and tuples, count by value."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._last: tuple[list[Any], Any] | None = None
        self._by_month: dict[int, tuple[list[Any], Any]] = {}

    def __call__(self, function: Callable[[], Result], *terms: Any) -> Result:
        leaves = list(_leaves(terms))
        for known in (self._by_month.get(self._clock.month), self._last):
            if known is not None and len(known[0]) == len(leaves) and all(map(_equal, known[0], leaves)):
                break
        else:
            known = leaves, read_only(function())
        if not any(map(is_wide, leaves)):
            self._by_month[self._clock.month] = known
        self._last = known
        result: Result = known[1]
        return result


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list | tuple):
        yield len(value)
        for item in value:
            yield from _leaves(item)
    else:
        yield value


def _equal(first: Any, second: Any) -> bool:
    if first is second:
        return True
    if type(first) is np.ndarray and type(second) is np.ndarray:
        return np.array_equal(first, second, equal_nan=first.dtype.kind == "f")
    return type(first) is type(second) and bool(first == second)


def is_wide(value: Any) -> bool:
    """Whether this is an array with a row for each of many runs, or with very many numbers."""
    if type(value) is not np.ndarray or value.ndim < 2:
        return False
    return len(value) > MAX_RUNS_KEPT or value.size > MAX_NUMBERS_KEPT
