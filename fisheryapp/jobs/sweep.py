"""Mending jobs whose worker or message was lost. Any number of processes may sweep at once."""

import logging
from datetime import datetime, timedelta

from django.apps import apps
from django.conf import settings
from django.utils import timezone

from fisheryapp.jobs.broker import waiting_messages
from fisheryapp.jobs.models import Failure, Job, Status

SILENCE = timedelta(seconds=settings.SILENCE_SECONDS)
MAX_ATTEMPTS = 3

logger = logging.getLogger(__name__)


def sweep() -> None:
    kinds = [model for model in apps.get_models() if issubclass(model, Job)]
    silent_since = timezone.now() - SILENCE
    for kind in kinds:
        for job in _unheard(kind, Status.RUNNING, silent_since):
            _recover(job)
    # While messages wait, a queued job may be among them, and resending would only flood a long queue.
    # But the queue keeps its order, so a message is not there if a later one has been taken.
    if waiting_messages():
        taken = [created for kind in kinds if (created := _newest_started(kind))]
        if not taken:
            return
        silent_since = min(silent_since, max(taken))
    for kind in kinds:
        for job in _unheard(kind, Status.QUEUED, silent_since):
            if job.stored().filter(heartbeat=job.heartbeat).update(heartbeat=timezone.now()):
                logger.info("%s %s is sent to the queue again", kind.__name__, job.pk)
                job.send()


def _newest_started(kind: type[Job]) -> datetime | None:
    """When the newest job that a worker has taken was created."""
    started = kind._default_manager.filter(started__isnull=False)
    return started.order_by("-pk").values_list("created", flat=True).first()


def _unheard(kind: type[Job], status: Status, since: datetime) -> list[Job]:
    jobs = kind._default_manager.filter(status=status, heartbeat__lt=since)
    return list(jobs.only("heartbeat", "attempts", "log").order_by("pk"))


def _recover(job: Job) -> None:
    still_silent = job.stored().filter(status=Status.RUNNING, heartbeat=job.heartbeat)
    now = timezone.now()
    logger.warning("%s %s lost its worker in attempt %d", type(job).__name__, job.pk, job.attempts)
    if job.attempts >= MAX_ATTEMPTS:
        error = f"Its worker was lost {job.attempts} times. The machine may have too little memory for it."
        still_silent.update(status=Status.FAILED, failure=Failure.CRASH, error=error, finished=now)
        return
    log = [*job.log, {"level": "warning", "text": "Its worker was lost, so it was queued again."}]
    if still_silent.update(status=Status.QUEUED, progress=0.0, heartbeat=now, log=log):
        job.send()
