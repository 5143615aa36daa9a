"""One worker's try at one job."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Literal

from django.conf import settings
from django.db import Error as DatabaseFailure
from django.db import InterfaceError, OperationalError, connection
from django.utils import timezone

from fisheryapp.jobs.caps import OutOfTime
from fisheryapp.jobs.models import Failure, Job, Status
from simengine.errors import InputError

PROGRESS_SECONDS = 0.5
HEARTBEAT_SECONDS = settings.SILENCE_SECONDS / 6
OUTAGE = (OperationalError, InterfaceError)

logger = logging.getLogger(__name__)


class Withdrawn(BaseException):
    """The job was cancelled, deleted or handed to another worker. `except Exception` must not stop this."""


class Attempt:
    def __init__(self, job: Job) -> None:
        # Every write goes through this filter, so a worker that has lost its claim changes nothing.
        self._row = job.stored().filter(attempts=job.attempts)
        self._claim = self._row.filter(status=Status.RUNNING)
        self._log = list(job.log)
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


def failure_of(error: Exception) -> tuple[Failure, str]:
    """Who is to blame for an exception in a job's work, and what to tell its owner."""
    advice = "Ask for fewer runs or years at a time, or ask the administrator for more."
    if isinstance(error, InputError):
        return Failure.INPUT, str(error)
    if isinstance(error, MemoryError):
        limit = f"{settings.MAX_JOB_BYTES / 2**30:g} GB"
        return Failure.INPUT, f"It needs more memory than a job can have here (at most {limit}). {advice}"
    if isinstance(error, OutOfTime):
        limit = f"{settings.MAX_JOB_SECONDS / 3600:g} hours"
        return Failure.INPUT, f"It was stopped after {limit}, the most that a job can take here. {advice}"
    if isinstance(error, OSError) or type(error).__module__.startswith("boto"):
        return Failure.CRASH, "A file could not be read or stored. The server's log has the details."
    return Failure.CRASH, f"Halieus failed with {type(error).__name__}. The server's log has the details."


def perform(kind: type[Job], job_id: int) -> None:
    label = f"{kind.__name__} {job_id}"
    try:
        if job := claim(kind, job_id):
            logger.info("%s starts, attempt %d", label, job.attempts)
            _carry_out(job, label)
    except Withdrawn:
        logger.info("%s stops: it was cancelled or handed on", label)
    except OUTAGE as error:
        reason = " ".join(str(error).split())
        logger.warning("%s waits for the sweep: the database does not answer (%s)", label, reason)


def _carry_out(job: Job, label: str) -> None:
    attempt, began = Attempt(job), time.monotonic()
    with attempt.beating():
        try:
            job.work(attempt)
        except OUTAGE:
            raise
        except Exception as error:
            failure, reason = failure_of(error)
            crash = error if failure == Failure.CRASH else None
            logger.log(
                logging.ERROR if crash else logging.INFO, "%s failed: %.300r", label, reason, exc_info=crash
            )
        else:
            logger.info("%s is done in %.1f s", label, time.monotonic() - began)
            return
        attempt.fail(failure, reason)  # outside the handler, whose traceback holds the job's memory
