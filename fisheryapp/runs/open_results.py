"""Results kept open between requests, as opening one costs far more than reading a plot from it."""

import atexit
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import xarray as xr

from fisheryapp.runs.models import Run

KEPT_OPEN = 32
KEPT_BYTES = 512 * 2**20  # remote storage holds a copy of each open file

_lock = threading.Lock()
# The name, size, dataset and closer of those that no request is using, the least recently used first.
_idle: list[tuple[str, int, xr.Dataset, ExitStack]] = []


@contextmanager
def borrowed(run: Run) -> Iterator[xr.Dataset]:
    """The run's result, for this thread alone until the block ends."""
    name = run.result.name
    with _lock:
        place = next((index for index, each in enumerate(_idle) if each[0] == name), None)
        entry = None if place is None else _idle.pop(place)
    if entry is None:
        closer = ExitStack()
        entry = (name, run.result.storage.size(name), closer.enter_context(run.open_result()), closer)
    try:
        yield entry[2]
    except OSError:
        entry[3].close()
        entry = None
        raise
    finally:
        with _lock:
            _idle.extend([entry] if entry else [])
            while len(_idle) > KEPT_OPEN or sum(each[1] for each in _idle) > KEPT_BYTES:
                _idle.pop(0)[3].close()


@atexit.register
def close_all() -> None:
    with _lock:
        while _idle:
            _idle.pop()[3].close()
