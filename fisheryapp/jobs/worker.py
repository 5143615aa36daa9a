"""Running a Celery worker, alone or as a child of `halieus serve`."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import bootsteps, signals
from django.conf import settings

from fisheryapp.jobs.broker import SQLITE, app
from fisheryapp.jobs.caps import cap_memory

POLL_SECONDS = 0.1
PULSE_SECONDS = 5

logger = logging.getLogger(__name__)


class Pulse(bootsteps.StartStopStep):
    """Touches a file for as long as the worker listens to the queue, for a container's health check."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    file: Path | None = None
    _timer: Any = None

    def start(self, consumer: Any) -> None:
        logger.info("The worker listens to the queue")
        if self.file:
            self.file.touch()
            self._timer = consumer.timer.call_repeatedly(PULSE_SECONDS, self.file.touch)

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()


def _poll_briskly() -> None:
    from kombu.transport import sqlalchemy

    transport: Any = sqlalchemy.Transport
    # As a transport option this would reach SQLAlchemy, which refuses it.
    transport.polling_interval = POLL_SECONDS
    # Celery acknowledges only between its waits of 2 s, and until then takes no further message.
    drain = transport.drain_events
    transport.drain_events = lambda self, connection, timeout=None: drain(self, connection, POLL_SECONDS)


def work(processes: int, parent: int | None = None, pulse: Path | None = None) -> int:
    signals.worker_process_init.connect(cap_memory)
    Pulse.file = pulse
    app.steps["consumer"].add(Pulse)
    if parent is not None:
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    if settings.CELERY_BROKER_URL.startswith(SQLITE):
        _poll_briskly()
    worker = app.Worker(
        concurrency=processes, quiet=True, without_mingle=True, without_gossip=True, without_heartbeat=True
    )
    worker.start()
    return int(worker.exitcode or 0)


def _end_with(parent: int) -> None:
    """Even a parent that is killed outright leaves no worker behind."""
    while os.getppid() == parent:
        time.sleep(POLL_SECONDS)
    os.killpg(os.getpid(), signal.SIGKILL)


class ChildWorker:
    """A worker in a process group of its own. Jobs that it leaves unfinished are found by the sweep."""

    def __init__(self, processes: int) -> None:
        arguments = ["worker", f"--processes={processes}", f"--parent={os.getpid()}"]
        self._command = [sys.executable, "-P", "-m", "fisheryapp.cli", *arguments]
        self._process: subprocess.Popen[bytes] | None = None

    def keep_alive(self) -> None:
        if self._process is None or self._process.poll() is not None:
            if self._process is not None:
                logger.warning("The worker ended with status %s; starting another", self._process.returncode)
            self.stop()
            self._process = subprocess.Popen(self._command, stdin=subprocess.DEVNULL, start_new_session=True)

    def stop(self) -> None:
        if self._process is not None:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
