"""Keep Python's garbage collector, and the system's pages, out of a run."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np


@contextmanager
def collector_paused() -> Iterator[None]:
    """A compiled fishery is very many objects that all live until its batch ends. Left on, the collector
    would take them for long-lived, and search the whole process at a third of the cost of the run.

    What has become garbage by the end is freed at once, with its arrays.
    """
    # The batches of several threads overlap, so between them they would never let it run.
    if not gc.isenabled() or threading.current_thread() is not threading.main_thread():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
        gc.collect(0)


@cache
def keep_freed_memory() -> None:
    """A month's large arrays would each be fetched from the system and handed back, at a third of a batch's
    time. glibc keeps blocks up to the size of the largest that it has freed, which can be 32 MB."""
    np.empty(30_000_000, dtype=np.uint8)


def free_garbage() -> None:
    """Free a batch that has ended. In a thread, another batch's collection has made it look long-lived."""
    gc.collect(0 if threading.current_thread() is threading.main_thread() else 2)
