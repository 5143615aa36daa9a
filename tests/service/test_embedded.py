"""SQLite for the database and the queue: stops and kills, the caps on a job, and turns among users."""

import os
import re
import signal
import sys
from copy import copy
from pathlib import Path

import pytest

from tests.service.commands import succeed
from tests.service.held_worker import QUICK_SEED
from tests.service.installations import (
    Worker,
    catches,
    holding,
    installation,
    process_of,
    queue_run,
    serving,
    wait_for,
)
from tests.web.live import eventually


def test_serve_is_stopped_and_then_killed_in_mid_run(tmp_path):
    with serving(installation(tmp_path, "--processes=1")) as server:
        runs = [queue_run(server, years=100)]
        for stop in (signal.SIGTERM, signal.SIGKILL):
            # Frozen, so that the run cannot end first.
            os.kill(process := process_of(server, runs[0]), signal.SIGSTOP)
            server.process.send_signal(stop)
            server.process.wait()
            eventually(lambda: "is handed back" in server.output())
            with pytest.raises(ProcessLookupError):
                os.kill(process, 0)
            server.start()
        runs.append(queue_run(server))
        long_run, _ = [server.finished(run) for run in runs]
        assert ["worker was stopped" in line["text"] for line in long_run["log"][:2]] == [True, True]
        assert f"Run {long_run['id']} starts, attempt 1" in server.output()
        first_years = server.api(
            f"{runs[0]}table/?name=catch_weight&by=year,population&where=year:1&where=year:2"
        )["results"]
        assert first_years == catches(server, runs[1])
        assert "Traceback" not in server.output()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(installation(tmp_path_factory.mktemp("caps") / "why? a%20b; #1", "--no-worker")) as server:
        yield server


def test_a_run_past_the_time_cap_fails_with_the_reason(server):
    with Worker(server, HALIEUS_JOB_HOURS="0.0005", HALIEUS_SILENCE_SECONDS="30"), holding(server):
        job = server.ended(queue_run(server))
    assert job["status"] == "failed" and job["error"].startswith("It was stopped after 0.0005 hours")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_run_past_the_memory_cap_fails_with_the_reason_and_the_worker_goes_on(server, tmp_path):
    (design := tmp_path / "design.csv").write_text("/fleets/fleet1/vessels\n" + "10\n" * 300)
    (fishery,) = server.api("fisheries/?example=mixed-2005")["results"]
    with Worker(server, HALIEUS_JOB_MEMORY_GB="1"):
        large = server.api("runs/", {"fishery": fishery["id"], "years": 100}, {"design_file": design})
        job = server.ended(f"runs/{large['id']}/")
        assert (
            job["status"] == "failed"
            and "more memory than a job can have here (at most 1 GB)" in job["error"]
        )
        server.finished(queue_run(server))


@pytest.fixture(scope="module")
def pair(server):
    """A worker with two processes. The tests above have workers of their own, so they come first."""
    with Worker(server, "pair", "--processes=2", "--spares=1") as worker:
        eventually(lambda: len(listeners(worker)) == 2)
        yield worker


def listeners(worker):
    return [int(pid) for pid in re.findall(r"\[(\d+)\] \S+ The worker listens", worker.log.read_text())]


def test_idle_processes_are_killed_and_jobs_go_on(server, pair):
    for process in listeners(pair):
        os.kill(process, signal.SIGKILL)
    server.finished(queue_run(server, "two-patch"))


def test_a_quick_run_passes_another_users_long_ones(server, pair):
    succeed(server, ["manage", "createsuperuser", "--noinput", "--username=bob", "--email=bob@example.org"])
    bob = copy(server)
    bob._token = server.halieus("token", "bob").strip()
    with holding(server):
        long_runs = [queue_run(server, "two-patch") for _ in range(4)]
        for run in long_runs[:2]:
            wait_for(server, run, "running")
        for _ in range(2):
            bob.finished(queue_run(bob, "two-patch", seed=QUICK_SEED))
        assert [server.api(run)["status"] for run in long_runs] == ["running"] * 2 + ["queued"] * 2
    for run in long_runs:
        server.finished(run)


def test_the_queue_lies_in_a_home_whose_name_has_signs_of_a_url(server):
    assert (Path(server.environment["HALIEUS_HOME"]) / "queue.sqlite3").stat().st_size
    assert [each.name for each in server.folder.parent.iterdir()] == [server.folder.name]
    assert "prune_messages failed" not in server.output()
