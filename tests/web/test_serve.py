"""`halieus serve` as a process, with its worker."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import unavailable
from tests.isisfish.builder import small_simulation_zip
from tests.manual import ROOT, blocks
from tests.web.live import DIRECT, eventually, live_server

PROGRAMS = Path(sys.executable).parent


def processes():
    """(pid, parent, group) of each living process."""
    lines = subprocess.check_output(["ps", "-A", "-o", "stat=,pid=,ppid=,pgid="], text=True).splitlines()
    return [tuple(map(int, line.split()[1:])) for line in lines if not line.lstrip().startswith("Z")]


def assert_the_worker_ends_with(server, stop):
    (worker,) = [pid for pid, parent, _ in processes() if parent == server.process.pid]
    server.process.send_signal(stop)
    assert server.process.wait(30) == (-stop if stop == signal.SIGKILL else 0)
    eventually(lambda: all(group != worker for _, _, group in processes()), seconds=60)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The last test stops it."""
    with live_server(tmp_path_factory.mktemp("serve"), "--processes=1") as server:
        yield server


@pytest.fixture
def run_script(tmp_path):
    """`./run`, in a clone where installing only links to this environment."""
    (install := tmp_path / "scripts/install").parent.mkdir()
    install.write_text(f"#!/bin/sh\nln -s '{PROGRAMS.parent}' '{tmp_path}/.venv'\n")
    install.chmod(0o700)
    return shutil.copy(ROOT / "run", tmp_path)


def test_the_first_start_gives_a_password_and_a_comparison(server):
    assert server.password
    (comparison,) = server.api("comparisons/")["results"]
    comparison = server.ended(f"comparisons/{comparison['id']}/")
    assert comparison["status"] == "done", server.output()
    assert [entry["name"] for entry in comparison["entries"]] == [
        "Status quo",
        "Wind farm",
        "Nursery closure",
        "Larger mesh",
        "MSY quotas",
    ]
    assert json.load(DIRECT.open(f"{server.url}/health/")) == {
        "database": "ok",
        "queue": "ok",
        "storage": "ok",
    }
    assert DIRECT.open(f"{server.url}/static/plotly/plotly.min.js").status == 200


def test_an_unknown_user_and_a_taken_port_are_refused(server):
    for command, message in (
        (["token", "admn"], "Did you mean 'admin'"),
        (["serve", "--port", server.url.rpartition(":")[2]], "Cannot listen"),
    ):
        refused = server.attempt(*command)
        assert refused.returncode == 2 and message in refused.stderr


def test_the_manuals_requests_suit_a_new_installation(server, tmp_path):
    if not shutil.which("curl"):
        unavailable("curl is not on PATH")
    (tmp_path / "simulation.zip").write_bytes(small_simulation_zip())
    (tmp_path / ".curlrc").write_text("fail\n")  # so that a refusal stops the script
    script = "".join(blocks("docs/api.md", "sh")).replace("http://127.0.0.1:8000", server.url)
    assert server.url in script
    variables = {"PATH": f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}", "CURL_HOME": str(tmp_path)}
    environment = server.environment | variables | {"no_proxy": "127.0.0.1"}
    done = subprocess.run(["sh", "-ec", script], env=environment, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert server.finished("imports/1/")["fishery"]
    assert server.api("scenarios/?name=low+quota")["results"][0]["measures"] == ["quota"]


def test_a_kill_and_a_second_start_through_the_run_script(server, run_script):
    runs = server.api("runs/")["count"]
    assert_the_worker_ends_with(server, signal.SIGKILL)
    server.start(run_script)
    assert "Password" not in server.output()
    assert server.api("runs/")["count"] == runs
    assert_the_worker_ends_with(server, signal.SIGINT)
    assert "Traceback" not in server.output()
