"""Values of the formula language, and the masks that say which elements a statement applies to.

A value is a number, a truth, a text, an array of one of those, or a list (held as a tuple). A mask is
True, False, or an array of truths: `if` runs both branches, each under its own mask.
"""

from typing import Any

import numpy as np

from simengine.formula.syntax import FormulaError

Value = Any
Mask = Any

_NUMPY = (np.ndarray, np.generic)


def is_text(value: Value) -> bool:
    return isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype.kind == "U")


def number(value: Value) -> Value:
    if type(value) is np.float64 or (type(value) is np.ndarray and value.dtype.kind == "f"):
        return value
    if isinstance(value, tuple) or is_text(value) or value is None:
        found = "a list" if isinstance(value, tuple) else "nothing" if value is None else "a text"
        raise FormulaError(f"A number is needed here, not {found}.")
    return value.astype(np.float64) if isinstance(value, _NUMPY) else np.float64(value)


def text(value: Value) -> Value:
    if not is_text(value):
        raise FormulaError("A text in quotes is needed here.")
    return value


def items(value: Value) -> tuple[Value, ...]:
    if not isinstance(value, tuple):
        raise FormulaError("A list is needed here.")
    return value


def truth(value: Value) -> Mask:
    """A mask, reduced to True or False where all its elements agree."""
    if value is True or value is False:
        return value
    if type(value) is np.bool_:
        return bool(value)
    if not (isinstance(value, _NUMPY) and value.dtype.kind == "b"):
        value = number(value) != 0
    if value.size == 1:
        return bool(value.item())
    count = np.count_nonzero(value)
    return True if count == value.size else value if count else False


def both(first: Mask, second: Mask) -> Mask:
    if first is True or second is False:
        return second
    if second is True or first is False:
        return first
    return truth(first & second)


def either(first: Mask, second: Mask) -> Mask:
    if first is False or second is True:
        return second
    if second is False or first is True:
        return first
    return truth(first | second)


def negate(mask: Mask) -> Mask:
    return not mask if isinstance(mask, bool) else ~mask


def equal(left: Value, right: Value) -> Value:
    if type(left) is type(right) and type(left) in (np.float64, str):
        return left == right
    texts = is_text(left)
    if texts != is_text(right):
        raise FormulaError("A text cannot be compared with a number.")
    return left == right if texts else number(left) == number(right)


def choose(mask: Mask, chosen: Value, other: Value) -> Value:
    """`chosen` under the mask and `other` elsewhere. An `other` of None stands for "not set yet"."""
    if mask is True or mask is False:
        return chosen if mask else other
    if isinstance(chosen, tuple):
        if other is None or other is chosen:
            return chosen
        if not isinstance(other, tuple) or len(other) != len(chosen):
            raise FormulaError("Lists that depend on a condition must have the same length.")
        return tuple(choose(mask, new, old) for new, old in zip(chosen, other, strict=True))
    if is_text(chosen):
        return np.where(mask, chosen, "" if other is None else text(other))
    return np.where(mask, number(chosen), np.nan if other is None else number(other))


def size_of(value: Value) -> int:
    """The number of items in a list and its rows. It refuses deeper nesting, which could grow without end."""
    if not isinstance(value, tuple):
        return 1
    rows = [row for row in value if isinstance(row, tuple)]
    if any(isinstance(item, tuple) for row in rows for item in row):
        raise FormulaError("Lists nest at most two deep.")
    return len(value) + sum(map(len, rows))


def positions(index: Value, length: int, mask: Mask, what: str = "list") -> Any:
    """An index as whole numbers, checked wherever the mask holds and harmless elsewhere."""
    index = number(index)
    if type(index) is np.float64 and 0 <= index < length and index.is_integer():
        return np.int64(index)
    valid = (index >= 0) & (index < length) & (index == np.floor(index))
    if truth(valid) is True:
        return index.astype(np.int64)
    wrong = both(mask, negate(truth(valid)))
    if wrong is not False:
        culprit = np.extract(*np.broadcast_arrays(wrong, index))[0]
        raise FormulaError(f"There is no item {culprit:g} in a {what} of {length}; items count from 0.")
    return np.where(valid, index, 0).astype(np.int64)


def pick(values: tuple[Value, ...], index: Value, mask: Mask) -> Value:
    where = positions(index, len(values), mask)
    if where.size == 1:
        return values[where.item()]
    if all(type(value) is np.float64 for value in values) or all(isinstance(value, str) for value in values):
        return np.array(values)[where]
    picked = None
    for position in np.unique(where):
        picked = choose(where == position, values[position], picked)
    return picked


def replaced(values: tuple[Value, ...], where: Any, new: Value) -> tuple[Value, ...]:
    """A list with `new` at the `positions` given."""
    if where.size == 1:
        return (*values[: where.item()], new, *values[where.item() + 1 :])
    return tuple(choose(truth(where == position), new, item) for position, item in enumerate(values))


def index_of(values: tuple[Value, ...], item: Value) -> Value:
    found: Value = np.float64(-1)
    for position in reversed(range(len(values))):
        found = choose(truth(equal(values[position], item)), np.float64(position), found)
    return found
