"""SQLite for the database and the queue: a kill of `serve`, and the caps on a job."""

import sys

import pytest

from tests.service.installations import Worker, catches, holding, installation, queue_run, serving, wait_for


def test_serve_is_killed_in_mid_run(tmp_path):
    with serving(installation(tmp_path, "--processes=1")) as server:
        runs = [queue_run(server, years=100), *(queue_run(server) for _ in range(3))]
        wait_for(server, runs[0], "running")
        server.process.kill()
        server.process.wait()
        server.start()
        long_run, *_ = [server.finished(run) for run in runs]
        assert "worker was lost" in long_run["log"][0]["text"]
        first_years = server.api(
            f"{runs[0]}table/?name=catch_weight&by=year,population&where=year:1&where=year:2"
        )["results"]
        assert first_years == catches(server, runs[1]) == catches(server, runs[3])
        assert "Traceback" not in server.output()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(installation(tmp_path_factory.mktemp("caps"), "--no-worker")) as server:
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
