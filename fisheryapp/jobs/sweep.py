"""Mending jobs whose worker or message was lost. Any number of processes may sweep at once."""

import logging
import time
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone

from fisheryapp.jobs.broker import waiting_messages
from fisheryapp.jobs.models import Failure, Job, Status, job_kinds, worked_on
from fisheryapp.jobs.seats import Claim
from fisheryapp.jobs.turns import next_job

SILENCE = timedelta(seconds=settings.SILENCE_SECONDS)
MAX_ATTEMPTS = 3

logger = logging.getLogger(__name__)


def sweep(watch: timedelta = timedelta(0)) -> None:
    """A job is lost after SILENCE without a heartbeat, of which this process must `watch` the last part."""
    suspects = _unheard(Status.RUNNING, timezone.now() - SILENCE + watch)
    if suspects:
        time.sleep(watch.total_seconds())
    for job in suspects:
        _recover(job, job.stored().filter(status=Status.RUNNING, heartbeat=job.heartbeat))
    # Any message starts the next job, so none is missed until the queue is empty.
    if not waiting_messages():
        for job in _unheard(Status.QUEUED, timezone.now() - SILENCE):
            if job.stored().filter(heartbeat=job.heartbeat).update(heartbeat=timezone.now()):
                logger.info("%s %s is sent to the queue again", type(job).__name__, job.pk)
                job.send()


def patient_sweep() -> None:
    """After a laptop's sleep, a jump of the clock or an outage of the database, living workers look silent
    too. This gives them three heartbeats' time to speak."""
    sweep(watch=SILENCE / 2)


def recover(claim: Claim) -> None:
    """The process that had this claim has died, so there is no need to wait for its silence."""
    if job := _claimed(claim).only("attempts", "log").first():
        _recover(job, _claimed(claim))


def hand_back(claim: Claim) -> None:
    """Its process was ended on purpose, so the attempt does not count, and its number can serve again."""
    if job := _claimed(claim).only("log").first():
        logger.info("%s %s is handed back", claim.kind.__name__, job.pk)
        line = {"level": "info", "text": "Its worker was stopped, so it was queued again."}
        _queue_again(job, _claimed(claim), line, attempts=claim.attempts - 1)


def remind() -> None:
    """Send one more message if any job waits, in place of one that a process may have taken with it."""
    if waiting := next_job():
        job = waiting.kind()
        job.pk = waiting.job_id
        job.send()


def is_stalled() -> bool:
    """Whether a job has waited for SILENCE, while no worker has shown any sign of life."""
    since = timezone.now() - SILENCE
    overdue = Q(status=Status.QUEUED) & (Q(heartbeat__lt=since) | Q(created__lt=since, started=None))
    return any(kind._default_manager.filter(overdue).exists() for kind in job_kinds()) and not any(
        worked_on(kind).filter(heartbeat__gte=since).exists() for kind in job_kinds()
    )


def _claimed(claim: Claim) -> QuerySet[Job]:
    return worked_on(claim.kind).filter(pk=claim.job_id, status=Status.RUNNING, attempts=claim.attempts)


def _unheard(status: Status, since: datetime) -> list[Job]:
    return [
        job
        for kind in job_kinds()
        for job in kind._default_manager.filter(status=status, heartbeat__lt=since)
        .only("heartbeat", "attempts", "log")
        .order_by("pk")
    ]


def _recover(job: Job, still_lost: QuerySet[Job]) -> None:
    if job.attempts >= MAX_ATTEMPTS:
        error = f"Its worker was lost {job.attempts} times. The machine may have too little memory for it."
        failed = {"status": Status.FAILED, "failure": Failure.CRASH, "error": error}
        lost = bool(still_lost.update(finished=timezone.now(), **failed))
    else:
        line = {"level": "warning", "text": "Its worker was lost, so it was queued again."}
        lost = _queue_again(job, still_lost, line)
    if lost:
        logger.warning("%s %s lost its worker in attempt %d", type(job).__name__, job.pk, job.attempts)


def _queue_again(job: Job, row: QuerySet[Job], line: dict[str, str], **fields: int) -> bool:
    fresh = {"status": Status.QUEUED, "progress": 0.0, "heartbeat": timezone.now(), "log": [*job.log, line]}
    if queued := bool(row.update(**fresh, **fields)):
        job.send()
    return queued
