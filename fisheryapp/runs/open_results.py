"""Results kept open between requests, as opening one costs far more than reading a plot from it."""

import atexit
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

import xarray as xr
from django.core.files.storage import default_storage
from django.dispatch import receiver

from fisheryapp.jobs.files import file_deleted
from fisheryapp.runs.models import Run

KEPT_OPEN = 32
KEPT_BYTES = 512 * 2**20  # remote storage holds a copy of each open file
CHECK_SECONDS = 60  # between looks for results that another process has deleted


class _Open(NamedTuple):
    name: str
    size: int
    result: xr.Dataset
    closer: ExitStack


_lock = threading.Lock()
_idle: list[_Open] = []  # those that no request is using, the least recently used first
_deleted: deque[str] = deque(maxlen=1024)  # lately, perhaps while a request was using them
_check: threading.Timer | None = None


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
            if entry and name in _deleted:
                entry.closer.close()
            elif entry:
                _idle.append(entry)
                _check_later()
            while len(_idle) > KEPT_OPEN or sum(each.size for each in _idle) > KEPT_BYTES:
                _idle.pop(0).closer.close()


@receiver(file_deleted)
def _close_deleted(name: str, **details: Any) -> None:
    with _lock:
        _deleted.append(name)
        for entry in _idle:
            if entry.name == name:
                entry.closer.close()
        _idle[:] = [entry for entry in _idle if entry.name != name]


def close_missing() -> None:
    """Close the results that another process has deleted."""
    global _check
    with _lock:
        names, _check = {entry.name for entry in _idle}, None
        _check_later()
    with suppress(OSError):
        for name in names:
            if not default_storage.exists(name):
                _close_deleted(name)


def _check_later() -> None:
    global _check
    if _idle and _check is None:
        _check = threading.Timer(CHECK_SECONDS, close_missing)
        _check.daemon = True
        _check.start()


@atexit.register
def close_all() -> None:
    with _lock:
        while _idle:
            _idle.pop().closer.close()
