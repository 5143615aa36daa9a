"""Claiming a job and carrying it out."""

import logging
import time
from collections.abc import Callable

from django.conf import settings
from django.utils import timezone

from fisheryapp import disk
from fisheryapp.accounts import quota
from fisheryapp.jobs.attempt import OUTAGE, Attempt, Withdrawn
from fisheryapp.jobs.caps import OutOfTime
from fisheryapp.jobs.models import Failure, Job, Status
from fisheryapp.storage import is_disk_full
from simengine.errors import InputError

logger = logging.getLogger(__name__)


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
    if is_disk_full(error):
        return Failure.CRASH, "The server's disk is full. Delete what you no longer need, and try again."
    if isinstance(error, OSError):
        return Failure.CRASH, "A file could not be read or stored. The server's log has the details."
    return Failure.CRASH, f"Halieus failed with {type(error).__name__}. The server's log has the details."


def perform(kind: type[Job], job_id: int, on_claim: Callable[[Job], None] = lambda job: None) -> bool:
    """Do the job, and say so, unless it is no longer queued."""
    disk.make_room()
    if (job := claim(kind, job_id)) is None:
        return False
    on_claim(job)
    label = f"{kind.__name__} {job_id}"
    logger.info("%s starts, attempt %d", label, job.attempts)
    try:
        _carry_out(job, label)
    except Withdrawn:
        logger.info("%s stops: it was cancelled or handed on", label)
    except OUTAGE as error:
        reason = " ".join(str(error).split())
        logger.warning("%s waits for the sweep: the database does not answer (%s)", label, reason)
    return True


def _carry_out(job: Job, label: str) -> None:
    attempt: Attempt = job.attempt()
    began = time.monotonic()
    with attempt.beating():
        try:
            quota.check_start(job)
            job.work(attempt)
        except Exception as error:
            if isinstance(error, OUTAGE) and not is_disk_full(error):
                raise
            failure, reason = failure_of(error)
            crash = error if failure == Failure.CRASH and not is_disk_full(error) else None
            logger.log(
                logging.ERROR if crash else logging.INFO, "%s failed: %.300r", label, reason, exc_info=crash
            )
        else:
            logger.info("%s is done in %.1f s", label, time.monotonic() - began)
            return
        attempt.fail(failure, reason)  # outside the handler, whose traceback holds the job's memory
