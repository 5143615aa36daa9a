"""`halieus serve` as a process, with its worker."""

import json
import signal
import subprocess

import pytest

from tests.web.live import DIRECT, HALIEUS, eventually, live_server


def processes():
    """(pid, parent, group) of each living process."""
    lines = subprocess.check_output(["ps", "-A", "-o", "stat=,pid=,ppid=,pgid="], text=True).splitlines()
    return [tuple(map(int, line.split()[1:])) for line in lines if not line.lstrip().startswith("Z")]


def assert_the_worker_ends_with(server, stop):
    (worker,) = [pid for pid, parent, _ in processes() if parent == server.process.pid]
    server.process.send_signal(stop)
    assert server.process.wait(30) == (-stop if stop == signal.SIGKILL else 0)
    eventually(lambda: all(group != worker for _, _, group in processes()), seconds=60)


@pytest.fixture
def server(tmp_path):
    with live_server(tmp_path) as server:
        yield server


def test_the_first_start_a_kill_and_a_second_start(server):
    runs = server.api("runs/")["results"]
    (comparison,) = server.api("comparisons/")["results"]
    comparison = server.ended(f"comparisons/{comparison['id']}/")
    assert comparison["status"] == "done", server.output()
    entries = comparison["entries"]
    assert [entry["name"] for entry in entries[:2]] == ["none", "zg3-4"]
    assert server.password
    assert json.load(DIRECT.open(f"{server.url}/health/")) == {"database": "ok", "queue": "ok"}
    assert DIRECT.open(f"{server.url}/static/plotly/plotly.min.js").status == 200

    port = server.url.rpartition(":")[2]
    for command, message in (
        (["token", "admn"], "Did you mean 'admin'"),
        (["serve", "--port", port], "Cannot listen"),
    ):
        refused = subprocess.run([*HALIEUS, *command], env=server.environment, capture_output=True, text=True)
        assert refused.returncode == 2 and message in refused.stderr

    assert_the_worker_ends_with(server, signal.SIGKILL)
    server.start()
    assert "Password" not in server.output()
    assert server.api("runs/")["count"] == len(runs)
    assert_the_worker_ends_with(server, signal.SIGINT)
    assert "Traceback" not in server.output()
