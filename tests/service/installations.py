"""Installations and workers that owe nothing to the environment in which the tests run."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.web.live import Server, eventually

ROOT = Path(__file__).resolve().parents[2]
SILENCE_SECONDS = 6


def installation(folder, *options, **variables):
    """Embedded, unless the variables say otherwise. It is not started."""
    folder.mkdir(exist_ok=True)
    ours = ("HALIEUS_", "AWS_", "DATABASE_URL", "REDIS_URL", "DJANGO_")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    environment |= {"HALIEUS_HOME": str(folder / "home"), "HALIEUS_SILENCE_SECONDS": str(SILENCE_SECONDS)}
    return Server(folder, environment | variables, options)


@contextmanager
def serving(server):
    try:
        server.start()
        if server.password:
            server.cancel_runs()
        yield server
    finally:
        server.stop()


def queue_run(server, example="mixed-2005", **request):
    """The route of a new run."""
    (fishery,) = server.api(f"fisheries/?example={example}")["results"]
    run = server.api("runs/", {"fishery": fishery["id"], "scenario": "none", "years": 2} | request)
    return f"runs/{run['id']}/"


def finished_experiment(server, fishery):
    spec = {
        "kind": "replicates",
        "replicates": 2,
        "years": 1,
        "scenarios": ["none"],
        "outputs": [{"table": "ssb"}],
    }
    experiment = server.api("experiments/", {"fishery": fishery, "spec": spec})
    return server.finished(f"experiments/{experiment['id']}/")


def catches(server, run, by="year,population"):
    return server.api(f"{run}table/?name=catch_weight&by={by}")["results"]


def wait_for(server, run, status):
    eventually(lambda: server.api(run)["status"] == status)


def logs(server):
    return "".join(path.read_text() for path in server.folder.glob("*.log"))


def process_of(server, run):
    """From the logs alone: a server's first request can take longer than the run."""
    starts = rf"\[(\d+)\] \S+ Run {run.split('/')[1]} starts"
    return int(eventually(lambda: re.findall(starts, logs(server)))[-1])


class Worker:
    """`halieus worker` with one process, whose runs wait for as long as the server's file `hold` exists."""

    def __init__(self, server, name="worker", *options, **variables):
        self.log, self.pulse = server.folder / f"{name}.log", server.folder / f"{name}.pulse"
        self._command = [sys.executable, "-m", "tests.service.held_worker", server.folder / "hold"]
        self._options = options
        self._environment = server.environment | variables

    def __enter__(self):
        self.pulse.unlink(missing_ok=True)
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [
                    *self._command,
                    "worker",
                    "--processes=1",
                    f"--pulse={self.pulse}",
                    f"--parent={os.getpid()}",
                    *self._options,
                ],
                env=self._environment,
                cwd=ROOT,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        eventually(lambda: self.pulse.exists() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()
        return self

    def __exit__(self, *details):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


@contextmanager
def holding(server):
    (hold := server.folder / "hold").touch()
    try:
        yield hold.unlink
    finally:
        hold.unlink(missing_ok=True)
