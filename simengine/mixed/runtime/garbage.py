"""Keep Python's garbage collector, and the system's pages, out of a run."""

import ctypes
import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_M_TOP_PAD, _M_MMAP_THRESHOLD = -2, -3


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
    """Have glibc keep some freed memory. A batch's large arrays would otherwise each be fetched from the
    system and handed back every month, which takes a quarter of its time."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_MMAP_THRESHOLD, 32 << 20)
        set_option(_M_TOP_PAD, 128 << 20)


@contextmanager
def older_objects_set_aside() -> Iterator[None]:
    """So that `free_garbage` searches the batches alone, and not the whole process, which can take a third as
    long as a batch. A process that has set objects aside for its own reasons is left as it is."""
    if gc.get_freeze_count() or threading.current_thread() is not threading.main_thread():
        yield
        return
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


def free_garbage() -> None:
    """Free a batch that has ended. In a thread, another batch's collection has made it look long-lived."""
    gc.collect(0 if threading.current_thread() is threading.main_thread() else 2)
