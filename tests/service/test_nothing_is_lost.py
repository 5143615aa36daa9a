"""Real PostgreSQL, Redis and workers, each of which fails in its turn."""

import json
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError
from urllib.request import Request

import pytest

from tests.service.held_worker import QUICK_SEED
from tests.service.installations import (
    SILENCE_SECONDS,
    Worker,
    catches,
    holding,
    installation,
    logs,
    process_of,
    queue_run,
    serving,
    wait_for,
)
from tests.web.live import DIRECT, eventually

QUEUE = "halieus:halieus"


@pytest.fixture(scope="module")
def server(tmp_path_factory, postgres, redis):
    urls = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url()}
    with serving(installation(tmp_path_factory.mktemp("service"), "--no-worker", **urls)) as server:
        yield server


@pytest.fixture(scope="module")
def worker(server):
    with Worker(server) as worker:
        yield worker


@pytest.fixture(scope="module")
def expected(server, worker):
    """The catches of a run that nothing disturbed."""
    server.finished(run := small_run(server))
    return catches(server, run, "year")


@pytest.fixture
def done_once(server, expected):
    """Waits for a run, checks that it was published once and is right, and gives its number of starts."""

    def check(run):
        label = f"Run {server.finished(run)['id']}"
        assert catches(server, run, "year") == expected
        eventually(lambda: f"{label} is done" in logs(server))
        assert logs(server).count(f"{label} is done") == 1
        return logs(server).count(f"{label} starts")

    yield check
    eventually(lambda: not any(count(server, status) for status in ("queued", "running")))


def small_run(server):
    """The queue is the same for every model, and this one's results are the quickest to store and to open."""
    return queue_run(server, "two-patch")


def result_files(server):
    return list(server.folder.glob("home/files/results/*"))


def count(server, status):
    return server.api(f"runs/?status={status}")["count"]


def refusal(ask, *arguments):
    with pytest.raises(HTTPError) as caught:
        ask(*arguments)
    return caught.value.code, json.load(caught.value)


def test_the_process_of_a_run_is_killed(server, done_once):
    with holding(server):
        run = small_run(server)
        os.kill(process_of(server, run), signal.SIGKILL)
    assert done_once(run) == 2
    assert "worker was lost" in server.api(run)["log"][0]["text"]


def test_redis_restarts_empty_with_runs_queued(server, redis, done_once):
    with holding(server):
        runs = [small_run(server) for _ in range(4)]
        wait_for(server, runs[0], "running")
        assert redis.client().llen(QUEUE) >= 2
        redis.stop()
        try:
            runs.append(small_run(server))
            assert refusal(DIRECT.open, f"{server.url}/health/") == (
                503,
                {"database": "ok", "queue": "down", "storage": "ok"},
            )
        finally:
            redis.start()
    assert [done_once(run) for run in runs] == [1] * 5


def test_postgresql_crashes_under_a_run_which_ends_meanwhile(server, postgres, done_once):
    with holding(server):
        runs = [small_run(server) for _ in range(3)]
        wait_for(server, runs[0], "running")
        stored = len(result_files(server))
        postgres.stop()
    try:
        status, body = refusal(server.api, runs[0])
        assert (status, body["code"]) == (503, "unavailable")
        assert refusal(DIRECT.open, f"{server.url}/health/") == (
            503,
            {"database": "down", "queue": "ok", "storage": "ok"},
        )
        eventually(lambda: len(result_files(server)) > stored)
    finally:
        postgres.start()
    for run in runs:
        done_once(run)


def test_a_run_outlasts_the_visibility_timeout_and_messages_come_twice(server, redis, done_once):
    with holding(server) as release, redis.client() as client:
        runs = [small_run(server) for _ in range(4)]
        wait_for(server, runs[0], "running")
        messages = client.lrange(QUEUE, 0, -1)
        assert len(messages) >= 2
        client.lpush(
            QUEUE, *(message.replace(b'"delivery_tag": "', b'"delivery_tag": "2') for message in messages)
        )
        time.sleep(SILENCE_SECONDS + 1)
        # A worker that starts gives the messages that are past the timeout back to the queue.
        with Worker(server, "second"):
            eventually(lambda: count(server, "running") == 2)
            release()
            starts = [done_once(run) for run in runs]
            eventually(lambda: client.llen(QUEUE) == 0)
    assert starts == [1] * 4


def test_a_whole_worker_is_killed_with_a_message_in_hand(server, done_once):
    with holding(server):
        runs = [small_run(server) for _ in range(2)]
        wait_for(server, runs[0], "running")
        with Worker(server, "doomed"):
            runs += [small_run(server) for _ in range(2)]
            eventually(lambda: count(server, "running") == 2)
    assert sorted(done_once(run) for run in runs) == [1, 1, 1, 2]


def test_a_busy_worker_reserves_nothing_and_a_stopped_one_hands_its_run_back(server, redis, done_once):
    with holding(server):
        wait_for(server, first := small_run(server), "running")
        quick = [queue_run(server, "two-patch", seed=QUICK_SEED) for _ in range(3)]
        assert redis.client().llen(QUEUE) >= len(quick)
        with Worker(server, "free", "--grace=0.5") as free:
            for run in quick:
                server.finished(run)
            assert len({process_of(server, run) for run in quick}) == 1, "one process, which stays warm"
            wait_for(server, second := small_run(server), "running")
            free.process.terminate()
            assert free.process.wait(120) == 0
            assert server.api(second)["status"] == "queued"
        assert server.api(first)["status"] == "running"
    assert (done_once(first), done_once(second)) == (1, 2)
    assert f"Run {server.api(second)['id']} starts, attempt 2" not in logs(server)


def test_a_fishery_is_deleted_while_runs_are_queued(server, done_once):
    def status(route, data=None, method=None):
        headers = {"Authorization": f"Token {server.token}", "Content-Type": "application/json"}
        body = data and json.dumps(data).encode()
        try:
            return DIRECT.open(Request(f"{server.url}/api/v1/{route}", body, headers, method=method)).status
        except HTTPError as error:
            return error.code

    (example,) = server.api("fisheries/?example=two-patch")["results"]
    with ThreadPoolExecutor(4) as pool:
        for _ in range(12):
            fishery = server.api("fisheries/", {"copy_of": example["id"]})["id"]
            queued = [pool.submit(status, "runs/", {"fishery": fishery, "years": 1}) for _ in range(3)]
            assert status(f"fisheries/{fishery}/", method="DELETE") == 204
            assert {each.result() for each in queued} <= {201, 400, 404, 409}
            assert server.api(f"runs/?fishery={fishery}")["count"] == 0


def test_the_result_store_fails(server, done_once):
    results = server.folder / "home/files/results"
    results.rename(aside := results.with_name("aside"))
    results.touch()
    try:
        job = server.ended(run := small_run(server))
    finally:
        results.unlink()
        aside.rename(results)
    assert (job["status"], job["failure"]) == ("failed", "crash")
    assert "could not be read or stored" in job["error"]
    assert refusal(server.api, f"{run}result/")[0] == 409
    assert done_once(small_run(server)) == 1
