"""An attribute that is worked out when it is first read, and arrays that cannot be changed."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

Value = TypeVar("Value")


def read_only(value: Value) -> Value:
    """The same array, tuple or object, with its arrays locked, so that `array += 1` raises."""
    holder: Any = getattr(value, "__dict__", value)
    if type(holder) is np.ndarray:
        holder.setflags(write=False)
        return value
    for part in holder.values() if type(holder) is dict else value if isinstance(value, tuple) else ():
        if type(part) is np.ndarray:
            part.setflags(write=False)
    return value


class lazy(Generic[Value]):
    """Before Python 3.12, `functools.cached_property` holds one lock for all the instances of a class, which
    would make threads take turns at the kernels."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        value = instance.__dict__[self._compute.__name__] = read_only(self._compute(instance))
        return value
