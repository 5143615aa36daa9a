"""Results kept open between requests, as opening one costs far more than reading a plot from it."""

import atexit
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import xarray as xr

from fisheryapp.runs.models import Run

KEPT_OPEN = 32
KEPT_BYTES = 512 * 2**20  # remote storage holds a copy of each open file


class _Open(NamedTuple):
    name: str
    size: int
    result: xr.Dataset
    closer: ExitStack


_lock = threading.Lock()
_idle: list[_Open] = []  # those that no request is using, the least recently used first


@contextmanager
def borrowed(run: Run) -> Iterator[xr.Dataset]:
    """The run's result, for this thread alone until the block ends."""
    name = run.result.name
    with _lock:
        place = next((index for index, each in enumerate(_idle) if each.name == name), None)
        entry = None if place is None else _idle.pop(place)
    if entry is None:
        closer = ExitStack()
        entry = _Open(name, run.result.storage.size(name), closer.enter_context(run.open_result()), closer)
    try:
        yield entry.result
    except OSError:
        entry.closer.close()
        entry = None
        raise
    finally:
        with _lock:
            _idle.extend([entry] if entry else [])
            while len(_idle) > KEPT_OPEN or sum(each.size for each in _idle) > KEPT_BYTES:
                _idle.pop(0).closer.close()


@atexit.register
def close_all() -> None:
    with _lock:
        while _idle:
            _idle.pop().closer.close()
