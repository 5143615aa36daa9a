"""A worker: the process that keeps those that do jobs alive. It runs alone, or under `halieus serve`."""

import gc
import logging
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import Error as DatabaseFailure
from django.db import connections

from fisheryapp.jobs.broker import SQLITE, app, waiting_messages
from fisheryapp.jobs.processes import POLL_SECONDS, listen, stand_by
from fisheryapp.jobs.seats import Seat
from fisheryapp.jobs.sweep import hand_back, remind

PULSE_SECONDS = 5
RESTART_SECONDS = 1  # at least, between two starts in one seat
HAND_BACK_SECONDS = 20
# Loaded once, before the processes are forked, so that no job waits for them.
ENGINE = ("simengine.mixed.simulate", "simengine.formats.netcdf", "h5netcdf")

logger = logging.getLogger(__name__)
_forking = multiprocessing.get_context("fork")


class _Member:
    """A seat, and the process that sits in it now."""

    def __init__(self, role: Callable[[Seat, int], None]) -> None:
        self.seat, self._role = Seat.shared(), role
        self._process: BaseProcess | None = None
        self._started = -math.inf

    @property
    def busy(self) -> bool:
        return bool(self.seat.job_id and self._process and self._process.is_alive())

    def keep_alive(self) -> None:
        if self._process and self._process.is_alive():
            return
        self.seat.listens = False
        if time.monotonic() - self._started < RESTART_SECONDS:
            return
        if self._process and (status := self._process.exitcode):
            logger.warning("Process %s ended with status %s; starting another", self._process.pid, status)
        self._process = _forking.Process(target=self._role, args=(self.seat, os.getpid()))
        self._process.start()
        self._started = time.monotonic()

    def kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()


def work(
    processes: int, parent: int | None = None, pulse: Path | None = None, spares: int = 0, grace: float = 0
) -> int:
    """Until Ctrl-C, the end of `parent`, or SIGTERM, which leaves the jobs in hand `grace` seconds to end."""
    _warm_up()
    listeners = [_Member(listen) for _ in range(processes)]
    seats = [each.seat for each in listeners]
    members = listeners + [_Member(partial(stand_by, listeners=seats)) for _ in range(spares)]
    deadline, pulsed = math.inf, -math.inf

    def stop_within(seconds: float, *details: Any) -> None:
        nonlocal deadline
        deadline = min(deadline, time.monotonic() + seconds)

    signal.signal(signal.SIGTERM, partial(stop_within, grace))
    signal.signal(signal.SIGINT, partial(stop_within, 0))
    try:
        while deadline == math.inf and parent in (None, os.getppid()):
            for member in members:
                member.keep_alive()
            if pulse and time.monotonic() - pulsed >= PULSE_SECONDS and any(seat.listens for seat in seats):
                pulsed = time.monotonic()
                with suppress(OSError):  # its age then shows that something is wrong
                    pulse.touch()
            time.sleep(POLL_SECONDS)
        for member in members:
            member.seat.closing = True
        while time.monotonic() < deadline < math.inf and any(member.busy for member in members):
            for member in members:
                if not member.busy:  # or it would go on taking messages
                    member.kill()
            time.sleep(POLL_SECONDS)
    finally:
        _close(members)
    return 0


def _warm_up() -> None:
    app.loader.init_worker()
    for module in ENGINE:
        import_module(module)
    if settings.CELERY_BROKER_URL.startswith(SQLITE):
        # Or the listeners would race to make its tables. Apart, as no connection may cross a fork.
        making_tables = _forking.Process(target=waiting_messages)
        making_tables.start()
        making_tables.join()
    connections.close_all()
    gc.freeze()  # so that the processes go on sharing this memory


def _close(members: Sequence[_Member]) -> None:
    for member in members:
        member.kill()
    try:
        for member in members:
            if claim := member.seat.claim():
                hand_back(claim)
            else:
                remind()  # it may have taken a message just now
    except DatabaseFailure as error:
        logger.warning("The jobs in hand wait for the sweep: %s", " ".join(str(error).split()))


class ChildWorker:
    """A worker in a process group of its own. However the server ends, it hands its jobs back."""

    def __init__(self, processes: int, spares: int = 0) -> None:
        options = [f"--processes={processes}", f"--spares={spares}", "--grace=0", f"--parent={os.getpid()}"]
        self._command = [sys.executable, "-P", "-m", "fisheryapp.cli", "worker", *options]
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._stopped = threading.Lock(), False

    def keep_alive(self) -> None:
        with self._lock:
            if self._stopped or (self._process and self._process.poll() is None):
                return
            if self._process:
                logger.warning("The worker ended with status %s; starting another", self._process.returncode)
            self._process = subprocess.Popen(self._command, stdin=subprocess.DEVNULL, start_new_session=True)

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
        if self._process:
            self._process.terminate()
            try:
                self._process.wait(HAND_BACK_SECONDS)
            except subprocess.TimeoutExpired:
                os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()
