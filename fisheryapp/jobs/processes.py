"""The two kinds of process in a worker. Each does one job at a time, and stays warm between jobs."""

import logging
import os
import signal
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from celery import bootsteps
from django.conf import settings
from django.db import Error as DatabaseFailure
from django.db import close_old_connections

from fisheryapp.jobs import tasks
from fisheryapp.jobs.broker import SQLITE, app
from fisheryapp.jobs.caps import cap_memory
from fisheryapp.jobs.seats import Seat
from fisheryapp.jobs.sweep import recover, remind
from fisheryapp.jobs.turns import next_newcomer

POLL_SECONDS = 0.1
SPARE_POLL_SECONDS = 0.3

logger = logging.getLogger(__name__)


def listen(seat: Seat, worker: int) -> None:
    """Be a Celery worker with no pool. It so takes a message only when it is free, and shares no lock."""
    _settle(seat, worker)
    app.steps["consumer"].add(_Listening)
    if settings.CELERY_BROKER_URL.startswith(SQLITE):
        from kombu.transport.sqlalchemy import Transport

        # As a transport option this would reach SQLAlchemy, which refuses it. The default is 1 s.
        Transport.polling_interval = POLL_SECONDS
    alone = {"without_mingle": True, "without_gossip": True, "without_heartbeat": True}
    app.WorkController(pool_cls="solo", concurrency=1, **alone).start()


def stand_by(seat: Seat, worker: int, listeners: Sequence[Seat]) -> None:
    """Be a spare: while all the listeners are busy, do the jobs of users who have none running."""
    _settle(seat, worker)
    while True:
        served = [each.owner_id for each in listeners if each.job_id]
        if len(served) == len(listeners):
            close_old_connections()
            tasks.take_turn(partial(next_newcomer, served))
        time.sleep(SPARE_POLL_SECONDS)


def _settle(seat: Seat, worker: int) -> None:
    # Ctrl-C and systemd signal the whole group. The worker decides when its processes end.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(worker,), daemon=True).start()
    cap_memory()
    tasks.seat = seat
    left_over = seat.claim()
    seat.clear()
    with suppress(DatabaseFailure):  # the sweep then does both
        if left_over:
            recover(left_over)
        remind()


def _end_with(worker: int) -> None:
    """Even a worker that is killed outright leaves no process behind."""
    while os.getppid() == worker:
        time.sleep(SPARE_POLL_SECONDS)
    os._exit(1)


class _Listening(bootsteps.StartStopStep):
    requires = ("celery.worker.consumer.tasks:Tasks",)

    def start(self, consumer: Any) -> None:
        logger.info("The worker listens to the queue")
        tasks.seat.listens = True

    def stop(self, consumer: Any) -> None:
        tasks.seat.listens = False
