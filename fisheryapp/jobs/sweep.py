"""Mending jobs whose worker or message was lost. Any number of processes may sweep at once."""

from datetime import timedelta

from django.apps import apps
from django.utils import timezone

from fisheryapp.jobs.broker import waiting_messages
from fisheryapp.jobs.models import Failure, Job, Status

SILENCE = timedelta(seconds=60)
MAX_ATTEMPTS = 3


def sweep() -> None:
    kinds = [model for model in apps.get_models() if issubclass(model, Job)]
    for kind in kinds:
        for job in _silent(kind, Status.RUNNING):
            _recover(job)
    # While messages wait, a queued job may be among them: resending would only flood a long queue.
    if waiting_messages() == 0:
        for kind in kinds:
            for job in _silent(kind, Status.QUEUED):
                if job.stored().filter(heartbeat=job.heartbeat).update(heartbeat=timezone.now()):
                    job.send()


def _silent(kind: type[Job], status: Status) -> list[Job]:
    jobs = kind._default_manager.filter(status=status, heartbeat__lt=timezone.now() - SILENCE)
    return list(jobs.only("heartbeat", "attempts", "log").order_by("pk"))


def _recover(job: Job) -> None:
    still_silent = job.stored().filter(status=Status.RUNNING, heartbeat=job.heartbeat)
    now = timezone.now()
    if job.attempts >= MAX_ATTEMPTS:
        error = f"Its worker was lost {job.attempts} times. The machine may have too little memory for it."
        still_silent.update(status=Status.FAILED, failure=Failure.CRASH, error=error, finished=now)
        return
    log = [*job.log, {"level": "warning", "text": "Its worker was lost, so it was queued again."}]
    if still_silent.update(status=Status.QUEUED, progress=0.0, heartbeat=now, log=log):
        job.send()
