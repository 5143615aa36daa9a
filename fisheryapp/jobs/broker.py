"""The Celery application. A message only says that a job waits; the database holds the rest."""

import sqlite3
from contextlib import closing
from urllib.parse import unquote

from celery import Celery
from django.conf import settings

app = Celery("halieus")
app.config_from_object("django.conf:settings", namespace="CELERY")

TASK = "halieus.perform"
SQLITE = "sqla+sqlite:///"
_ONE_MORE_TRY = {"max_retries": 1, "interval_start": 0, "interval_step": 0}  # for a connection gone stale


def send(kind: str, job_id: int) -> None:
    """Raises at once if the queue is down, where Celery would keep a request waiting while it retried."""
    with app.producer_or_acquire() as producer:
        producer.connection.ensure_connection(max_retries=0)
        app.send_task(TASK, (kind, job_id), ignore_result=True, producer=producer, retry_policy=_ONE_MORE_TRY)


def waiting_messages() -> int:
    with app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        return int(connection.default_channel.queue_declare(settings.CELERY_TASK_DEFAULT_QUEUE).message_count)


def prune_messages() -> None:
    """Kombu's SQL transport only hides the messages that it has delivered. Deleting them frees their room."""
    if settings.CELERY_BROKER_URL.startswith(SQLITE):
        waiting_messages()  # makes the tables
        path = unquote(settings.CELERY_BROKER_URL.removeprefix(SQLITE))
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as queue:
            if queue.execute("DELETE FROM kombu_message WHERE NOT visible").rowcount:
                queue.execute("VACUUM")
