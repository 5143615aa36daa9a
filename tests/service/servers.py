"""PostgreSQL, Redis and S3 servers of a test's own, on loopback, which it is free to stop."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from uuid import uuid4

import psycopg2
import redis

from tests.conftest import unavailable
from tests.web.live import eventually

LOOPBACK = "127.0.0.1"


def free_port():
    with socket.create_server((LOOPBACK, 0)) as listener:
        return listener.getsockname()[1]


def program(name):
    """Debian keeps PostgreSQL's server programs off PATH."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    return found or unavailable(f"{name} is not installed")


class Daemon:
    user = None
    stop_signal = signal.SIGKILL

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="halieus-daemon-"))
        self.port, self.process = free_port(), None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *details):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(
                self.command(), cwd=self.folder, user=self.user, stdout=log, stderr=log
            )

        def ready():
            assert self.process.poll() is None, (self.folder / "log").read_text()
            with suppress(OSError, psycopg2.OperationalError, redis.ConnectionError):
                self.ask()
                return True

        eventually(ready)

    def ask(self):
        socket.create_connection((LOOPBACK, self.port)).close()

    def stop(self):
        self.process.send_signal(self.stop_signal)
        self.process.wait(60)


class Postgres(Daemon):
    user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
    stop_signal = signal.SIGQUIT  # an immediate shutdown, from which it recovers as from a crash

    def __init__(self):
        initdb = program("initdb")
        super().__init__()
        if self.user:
            shutil.chown(self.folder, self.user)
        options = ["--auth=trust", "--username=halieus", "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run(
            [initdb, *options, "data"], cwd=self.folder, user=self.user, check=True, capture_output=True
        )

    def command(self):
        return [program("postgres"), "-D", "data", "-h", LOOPBACK, "-p", str(self.port), "-k", "", "-F"]

    def url(self, database="postgres"):
        return f"postgresql://halieus@{LOOPBACK}:{self.port}/{database}"

    def ask(self, statement="SELECT 1"):
        with closing(psycopg2.connect(self.url())) as connection:
            connection.autocommit = True
            connection.cursor().execute(statement)

    def new_database(self):
        self.ask(f"CREATE DATABASE {(name := f'halieus_{uuid4().hex}')}")
        return self.url(name)


class Redis(Daemon):
    """It keeps nothing on disk, so it always starts empty."""

    def command(self):
        return [program("redis-server"), "--bind", LOOPBACK, "--port", str(self.port), "--save", ""]

    def url(self):
        return f"redis://{LOOPBACK}:{self.port}/0"

    def client(self):
        return redis.Redis.from_url(self.url())

    def ask(self):
        with self.client() as client:
            client.ping()


class S3(Daemon):
    """Moto. With credentials and an endpoint given, boto asks no other address."""

    bucket = "results"
    key = "not-a-real-key"

    def command(self):
        return [sys.executable, "-m", "moto.server", "-H", LOOPBACK, "-p", str(self.port)]

    def variables(self):
        return {
            "HALIEUS_S3_BUCKET": self.bucket,
            "HALIEUS_S3_ENDPOINT": f"http://{LOOPBACK}:{self.port}",
            "AWS_ACCESS_KEY_ID": self.key,
            "AWS_SECRET_ACCESS_KEY": self.key,
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "AWS_MAX_ATTEMPTS": "1",
            "no_proxy": LOOPBACK,
        }

    def client(self):
        import boto3
        from botocore.config import Config

        session = boto3.Session(self.key, self.key, region_name="us-east-1")
        return session.client("s3", endpoint_url=f"http://{LOOPBACK}:{self.port}", config=Config(proxies={}))
