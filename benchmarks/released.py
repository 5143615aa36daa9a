"""Version 0.1.0 as a yardstick: taken from git, and timed in a process of its own."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "ef5d503"
REPOSITORY = Path(__file__).resolve().parents[1]

_SERVE = """
import sys
{setup}
for _ in sys.stdin:
    job()
    print(flush=True)
"""


@contextmanager
def released_source() -> Iterator[Path]:
    """A folder with 0.1.0's files, beside `shared` as a clone is."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=REPOSITORY, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "halieus"
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(source, filter="data")
        (Path(folder) / "shared").symlink_to(REPOSITORY.parent / "shared")
        yield source


@contextmanager
def released_job(setup: str) -> Iterator[Callable[[], None]]:
    """A function that has 0.1.0 do a job and waits for it, so that it can take turns with today's code.

    `setup` is Python source that defines `job()`. It can import 0.1.0's own `benchmarks`, and the job has
    been done once, to warm it, before the function is handed over.
    """
    command, pipe = [sys.executable, "-c", _SERVE.format(setup=setup)], subprocess.PIPE
    with (
        released_source() as source,
        subprocess.Popen(
            command,
            cwd=source,
            env=os.environ | {"PYTHONPATH": str(source)},
            stdin=pipe,
            stdout=pipe,
            text=True,
        ) as process,
    ):

        def job() -> None:
            assert process.stdin and process.stdout
            print(file=process.stdin, flush=True)
            if not process.stdout.readline():
                raise RuntimeError("Version 0.1.0 stopped before its job was done.")

        job()
        yield job
