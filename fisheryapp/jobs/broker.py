"""The Celery application. A message holds only a job's kind and id; the database holds the rest."""

from celery import Celery
from django.apps import apps
from django.conf import settings

app = Celery("halieus")
app.config_from_object("django.conf:settings", namespace="CELERY")


@app.task(name="halieus.perform")
def perform_task(kind: str, job_id: int) -> None:
    from fisheryapp.jobs.attempts import perform

    perform(apps.get_model(kind), job_id)


def waiting_messages() -> int:
    with app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        return int(connection.default_channel.queue_declare(settings.CELERY_TASK_DEFAULT_QUEUE).message_count)
