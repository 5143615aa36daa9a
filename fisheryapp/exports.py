"""Large tables for download. They take turns, and are written outside the web process, which stays free."""

import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fisheryapp.errors import Busy
from simengine.errors import InputError
from simengine.formats.tables import to_csv, to_xlsx

LARGE_ROWS = 5_000
AT_ONCE = 2
# Each holds one of the server's threads, which has this many more for them.
PLACES = 12
_REFUSED = 2

_places, _turns = threading.BoundedSemaphore(PLACES), threading.BoundedSemaphore(AT_ONCE)


@contextmanager
def turn(rows: int) -> Iterator[None]:
    """Wait for the right to make a table of this many rows. A small one never waits."""
    if rows < LARGE_ROWS:
        yield
        return
    if not _places.acquire(blocking=False):
        raise Busy("The server is busy with other large tables. Try again shortly.")
    try:
        with _turns:
            yield
    finally:
        _places.release()


def table_file(header: Sequence[str], columns: Sequence[Sequence[Any]], format: str, title: str) -> bytes:
    """CSV or xlsx. Python runs one thread at a time, so a long loop here would slow every page."""
    # A cell of CSV costs about a tenth of one of xlsx.
    if len(columns[0]) < LARGE_ROWS * (10 if format == "csv" else 1):
        return _write(header, columns, format, title)
    table = pickle.dumps((header, columns, format, title))
    done = subprocess.run([sys.executable, "-P", "-m", __name__], input=table, capture_output=True)
    if done.returncode:
        failure = InputError if done.returncode == _REFUSED else RuntimeError
        raise failure(done.stderr.decode(errors="replace").strip())
    return done.stdout


def _write(header: Sequence[str], columns: Sequence[Sequence[Any]], format: str, title: str) -> bytes:
    rows = [header, *zip(*columns, strict=True)]
    return to_csv(rows) if format == "csv" else to_xlsx(rows, title)


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(_write(*pickle.load(sys.stdin.buffer)))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(_REFUSED)
