"""Running a Celery worker, alone or as a child of `halieus serve`."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

from django.conf import settings

from fisheryapp.jobs.broker import app

POLL_SECONDS = 0.2


def work(processes: int, parent: int | None = None) -> int:
    if parent is not None:
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    if settings.CELERY_BROKER_URL.startswith("sqla+"):
        from kombu.transport.sqlalchemy import Transport

        # As a transport option this would reach SQLAlchemy, which refuses it.
        Transport.polling_interval = POLL_SECONDS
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
            self.stop()
            self._process = subprocess.Popen(self._command, stdin=subprocess.DEVNULL, start_new_session=True)

    def stop(self) -> None:
        if self._process is not None:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
