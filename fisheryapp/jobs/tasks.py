"""The one Celery task, which workers import."""

from django.apps import apps

from fisheryapp.jobs.attempts import perform
from fisheryapp.jobs.broker import TASK, app
from fisheryapp.jobs.caps import time_cap


@app.task(name=TASK)
def perform_task(kind: str, job_id: int) -> None:
    with time_cap():
        perform(apps.get_model(kind), job_id)
