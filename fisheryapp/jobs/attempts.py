"""One worker's try at one job."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Literal

from django.db import Error as DatabaseFailure
from django.db import connection
from django.utils import timezone

from fisheryapp.jobs.models import Failure, Job, Status
from simengine.errors import InputError

PROGRESS_SECONDS = 0.5
HEARTBEAT_SECONDS = 10

logger = logging.getLogger(__name__)


class Withdrawn(BaseException):
    """The job was cancelled, deleted or handed to another worker. `except Exception` must not stop this."""


class Attempt:
    def __init__(self, job: Job) -> None:
        # Every write goes through this filter, so a worker that has lost its claim changes nothing.
        self._claim = job.stored().filter(status=Status.RUNNING, attempts=job.attempts)
        self._log = list(job.log)
        self._reported = float("-inf")

    def log(self, text: str, level: Literal["info", "warning"] = "info") -> None:
        self._log.append({"level": level, "text": text})

    def progress(self, done: float) -> None:
        """Cheap enough to call at every step. Raises Withdrawn if the job is no longer wanted."""
        if time.monotonic() - self._reported >= PROGRESS_SECONDS:
            self._write(progress=done)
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
        self._write(status=status, finished=timezone.now(), log=self._log, **fields)

    def _write(self, **fields: Any) -> None:
        if not self._claim.update(heartbeat=timezone.now(), **fields):
            raise Withdrawn


def claim(kind: type[Job], job_id: int) -> Job | None:
    """The job, for the one caller who turns it from queued to running."""
    job = kind._default_manager.filter(pk=job_id, status=Status.QUEUED).first()
    if job is None:
        return None
    now = timezone.now()
    unclaimed = job.stored().filter(status=Status.QUEUED, attempts=job.attempts)
    job.attempts += 1
    won = unclaimed.update(status=Status.RUNNING, attempts=job.attempts, started=now, heartbeat=now)
    return job if won else None


def perform(kind: type[Job], job_id: int) -> None:
    job = claim(kind, job_id)
    if job is None:
        return
    attempt = Attempt(job)
    with suppress(Withdrawn), attempt.beating():
        try:
            job.work(attempt)
            logger.info("%s %s is done", kind.__name__, job_id)
        except InputError as error:
            logger.info("%s %s failed on its input", kind.__name__, job_id)
            attempt.fail(Failure.INPUT, str(error))
        except Exception as error:
            logger.exception("%s %s crashed", kind.__name__, job_id)
            # If the database itself is gone, this raises too, and the sweep queues the job again.
            message = f"Halieus failed with {type(error).__name__}. The server's log has the details."
            attempt.fail(Failure.CRASH, message)
