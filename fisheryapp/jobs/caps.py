"""The caps on a job's memory and time, in a worker's process."""

import faulthandler
import resource
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings

WARM_BYTES = 2**29  # a process with the engine loaded stays below this


class OutOfTime(Exception):
    pass


def cap_memory() -> None:
    """Past the cap an allocation raises MemoryError, which fails the one job and spares the machine."""
    _, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if sys.platform == "linux" and (hard == resource.RLIM_INFINITY or hard > settings.MAX_JOB_BYTES):
        resource.setrlimit(resource.RLIMIT_DATA, (settings.MAX_JOB_BYTES, hard))


def has_grown() -> bool:
    """Whether this process has had a quarter of the cap. It may keep that from the next job."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return bool(peak > max(settings.MAX_JOB_BYTES // 4, WARM_BYTES))


@contextmanager
def time_cap() -> Iterator[None]:
    """Our own, as Celery's time limits did not fire with the SQL transport."""

    def ring(*details: Any) -> None:
        raise OutOfTime

    signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, settings.MAX_JOB_SECONDS)
    # Compiled code hears no signal. This logs where it is stuck, and ends the process.
    faulthandler.dump_traceback_later(settings.MAX_JOB_SECONDS + settings.SILENCE_SECONDS, exit=True, file=2)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        faulthandler.cancel_dump_traceback_later()
