"""One worker's try at one job."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Literal

from django.conf import settings
from django.db import Error as DatabaseFailure
from django.db import InterfaceError, OperationalError, connection
from django.db.models import QuerySet
from django.utils import timezone

from fisheryapp import disk
from fisheryapp.jobs.states import Failure, Status

PROGRESS_SECONDS = 0.5
HEARTBEAT_SECONDS = settings.SILENCE_SECONDS / 6
OUTAGE = (OperationalError, InterfaceError)


class Withdrawn(BaseException):
    """The job was cancelled, deleted or handed to another worker. `except Exception` must not stop this."""


class Attempt:
    def __init__(self, row: QuerySet[Any], log: list[dict[str, str]]) -> None:
        """`row` selects the job, at the count of attempts with which it was claimed."""
        # Every write goes through this filter, so a worker that has lost its claim changes nothing.
        self._row = row
        self._claim = self._row.filter(status=Status.RUNNING)
        self._log = list(log)
        self._reported = float("-inf")

    def log(self, text: str, level: Literal["info", "warning"] = "info") -> None:
        self._log.append({"level": level, "text": text})

    def progress(self, done: float) -> None:
        """Cheap enough to call at every step. Raises Withdrawn if the job is no longer wanted."""
        if time.monotonic() - self._reported >= PROGRESS_SECONDS:
            try:
                self._write(progress=done)
            except OUTAGE:
                if connection.in_atomic_block:
                    raise
                connection.close()  # the work goes on, and the next report connects anew
            self._reported = time.monotonic()

    def finish(self, **outputs: Any) -> None:
        """Publish the job as done, with its output fields, in one write."""
        self._end(Status.DONE, progress=1.0, **outputs)

    def fail(self, failure: Failure, error: str) -> None:
        storable = error.encode(errors="replace").decode().replace("\0", "?")
        self._end(Status.FAILED, failure=failure, error=storable)

    @contextmanager
    def beating(self) -> Iterator[None]:
        """Show that the worker lives, even through a long step that reports no progress."""
        ended = threading.Event()

        def beat() -> None:
            while not ended.wait(HEARTBEAT_SECONDS):
                with suppress(DatabaseFailure):
                    self._claim.update(heartbeat=timezone.now())
                connection.close()

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def _end(self, status: Status, **fields: Any) -> None:
        """Waits out a short outage of the database, rather than lose the work."""
        finished, deadline = timezone.now(), time.monotonic() + settings.SILENCE_SECONDS
        fields |= {"status": status, "finished": finished, "log": self._log}
        while True:
            disk.make_room()
            try:
                # A write that seemed to fail may have been stored, with only its answer lost.
                if self._claim.update(heartbeat=timezone.now(), **fields):
                    return
                if self._row.filter(status=status, finished=finished).exists():
                    return
                raise Withdrawn
            except OUTAGE:
                if connection.in_atomic_block or time.monotonic() > deadline:
                    raise
                connection.close()
                time.sleep(PROGRESS_SECONDS)

    def _write(self, **fields: Any) -> None:
        if not self._claim.update(heartbeat=timezone.now(), **fields):
            raise Withdrawn
