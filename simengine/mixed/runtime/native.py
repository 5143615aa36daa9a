"""Compile a loop to machine code, once, for arrays that it can only read."""

import inspect
import threading
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, ParamSpec, TypeVar

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from simengine import kernel_cache
from simengine.mixed.runtime.lanes import WIDTH
from simengine.request import Array, Indices

# Indices that need no test for counting from the end, and take half the cache.
Unsigned = NDArray[np.uint32]
Filled = Annotated[Array, "the kernel writes into it"]

_DTYPES: list[tuple[Any, type]] = [
    (Filled, np.float64),
    (Array, np.float64),
    (Indices, np.int64),
    (Unsigned, np.uint32),
]
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_UNCOUNTED: dict[str, Any] = {"forceinline": True, "_nrt": False}

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# For the functions that only kernels call.
helper = numba.njit(**_OPTIONS)
# These make no array, so they need not count references, which would cost more than their work.
inlined = numba.njit(**_OPTIONS | _UNCOUNTED)


class _Announcer(event.Listener):
    """Numba tells it of a kernel that is really compiled, and not of one that is read from the cache."""

    def on_start(self, happening: Any) -> None:
        kernel_cache.logger.info(
            "Compiling the engine for this machine. This is done once, and can take a minute."
        )

    def on_end(self, happening: Any) -> None:
        pass


def kernel(function: Callable[Arguments, Result], **options: Any) -> Callable[Arguments, Result]:
    """Left to itself, Numba would compile anew for each mix of writable and read-only (cached) arrays. So the
    first call compiles for read-only ones, which writable ones fit too, and any other array is converted."""
    dispatcher: Any = numba.njit(**_OPTIONS | options)(function)
    annotations = [each.annotation for each in inspect.signature(function).parameters.values()]
    first_call = threading.Lock()
    ready = False

    def fitted(arguments: tuple[Any, ...]) -> list[Any]:
        dtypes = (next((dtype for kind, dtype in _DTYPES if kind == each), None) for each in annotations)
        return [
            int(value) if dtype is None else value if kind == Filled else np.ascontiguousarray(value, dtype)
            for value, dtype, kind in zip(arguments, dtypes, annotations, strict=True)
        ]

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal ready
        if not ready:
            with first_call:
                if not ready:
                    with event.install_listener("numba:compile", _Announcer()):
                        dispatcher.compile(tuple(map(_type_of, fitted(arguments), annotations)))
                    dispatcher.disable_compile()
                    ready = True
        try:
            return dispatcher(*arguments)
        except TypeError:
            return dispatcher(*fitted(arguments))

    return call  # type: ignore[return-value]


def summing_kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A kernel whose sums may be taken in several lanes: in a fixed order that the compiler picks."""
    return kernel(function, error_model="python", fastmath={"contract", "reassoc"})


def _type_of(value: Any, annotation: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return numba.int64
    return numba.types.Array(numba.from_dtype(value.dtype), value.ndim, "C", readonly=annotation != Filled)


@helper
def of_run(array: Array, run: int) -> Array:
    """One run's part of an array whose run axis has length 1 where the runs do not differ."""
    return array[run if array.shape[0] > 1 else 0]


@helper
def padded(count: int) -> int:
    """Rounded up to whole lanes."""
    return count + -count % WIDTH


@helper
def room(rows: int, columns: int) -> Array:
    """An unfilled array that starts where a line of the processor's cache does, as lanes are read best."""
    spare = np.empty(rows * columns + WIDTH)
    start = -np.int64(spare.ctypes.data // 8) % WIDTH
    return spare[start : start + rows * columns].reshape(rows, columns)
