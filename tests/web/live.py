"""A real `halieus serve`, with a home, a port, a database and a queue of its own."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import ExitStack, closing, contextmanager, suppress
from uuid import uuid4

import psycopg2
import redis

HALIEUS = [sys.executable, "-m", "fisheryapp.cli"]
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def eventually(ask, seconds=180):
    """What `ask` gives once that is true."""
    deadline = time.monotonic() + seconds
    while not (answer := ask()):
        assert time.monotonic() < deadline, f"{ask.__qualname__} stayed false for {seconds} s"
        time.sleep(0.2)
    return answer


class Server:
    def __init__(self, folder, environment, options=(), program=HALIEUS):
        self.folder, self.environment, self.options, self.program = folder, environment, options, program
        self.process = self.password = self._token = None

    def start(self, script=None):
        """`script` stands for `halieus serve`."""
        serve = [script] if script else [*self.program, "serve"]
        with (self.folder / "serve.log").open("w") as log:
            command = [*serve, "--port", "0", *self.options]
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)

        def address():
            assert self.process.poll() is None, self.output()
            return re.search(r"Halieus is at (http://\S+)/ ", self.output())

        self.url = eventually(address)[1]
        if printed := re.search(r"Password: (\S+)", self.output()):
            self.password = printed[1]

    def stop(self):
        if self.process:
            self.process.terminate()
            self.process.wait(30)

    def output(self):
        return (self.folder / "serve.log").read_text()

    def halieus(self, *arguments):
        """What a command prints, in this installation."""
        done = self.attempt(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def attempt(self, *arguments):
        command = [*self.program, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True)

    @property
    def token(self):
        """The administrator's."""
        self._token = self._token or self.halieus("token", "admin").strip()
        return self._token

    def api(self, route, data=None, files=None):
        """GET, or POST if there is something to send, as the administrator. JSON is decoded."""
        headers, body = {"Authorization": f"Token {self.token}"}, None
        if files:
            headers["Content-Type"], body = _multipart(data or {}, files)
        elif data is not None:
            headers["Content-Type"], body = "application/json", json.dumps(data).encode()
        with DIRECT.open(urllib.request.Request(f"{self.url}/api/v1/{route}", body, headers)) as response:
            return json.load(response) if "json" in response.headers["Content-Type"] else response.read()

    def cancel_runs(self):
        """Such as the comparison that the first start queues, where it would only cost time."""
        for run in self.api("runs/")["results"]:
            with suppress(urllib.error.HTTPError):  # it has ended
                self.api(f"runs/{run['id']}/cancel/", {})

    def ended(self, route):
        eventually(lambda: self.api(route)["status"] not in ("queued", "running"))
        return self.api(route)

    def finished(self, route):
        """The job at `route`, which must end as done."""
        job = self.ended(route)
        assert job["status"] == "done", (job["error"], self.output())
        return job


def _multipart(data, files):
    from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

    with ExitStack() as stack:
        opened = {name: stack.enter_context(path.open("rb")) for name, path in files.items()}
        return MULTIPART_CONTENT, encode_multipart(BOUNDARY, data | opened)


def _administer(url, statement):
    with closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        connection.cursor().execute(statement)


def forget_queue(name):
    if url := os.environ.get("REDIS_URL"):
        with redis.Redis.from_url(url) as client:
            for key in client.scan_iter(f"{name}:*"):
                client.delete(key)


@contextmanager
def live_server(folder, *options, **variables):
    name = f"halieus_live_{uuid4().hex}"
    environment = os.environ | {"HALIEUS_HOME": str(folder / "home"), "HALIEUS_QUEUE": name} | variables
    with ExitStack() as cleanup:
        if url := os.environ.get("DATABASE_URL"):
            _administer(url, f"CREATE DATABASE {name}")
            cleanup.callback(_administer, url, f"DROP DATABASE {name} WITH (FORCE)")
            environment["DATABASE_URL"] = re.sub(r"(://[^/?]*)[^?]*", rf"\1/{name}", url, count=1)
        cleanup.callback(forget_queue, name)
        server = Server(folder, environment, options)
        cleanup.callback(server.stop)
        server.start()
        yield server
