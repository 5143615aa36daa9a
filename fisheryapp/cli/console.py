"""What commands say on standard error, which leaves standard output to their results."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from simengine import kernel_cache

DIGEST_LINES = 5
# Seconds between two reports of progress: a terminal rewrites one line, a log gains one.
TERMINAL_INTERVAL, LOG_INTERVAL = 0.2, 10.0


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class _SayOnce(logging.Handler):
    said = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self.said:
            self.said = True
            say(record.getMessage())


def announce_compiling() -> None:
    """On a terminal, say why the first run after installing is slow."""
    if sys.stderr.isatty() and not kernel_cache.logger.handlers:
        kernel_cache.logger.addHandler(_SayOnce())
        kernel_cache.logger.setLevel(logging.INFO)
        kernel_cache.logger.propagate = False


def digest(kind: str, items: Sequence[object], source: str = "", shown: int | None = DIGEST_LINES) -> None:
    """The first few items, and a count of the others."""
    prefix = f"{kind}: {source}: " if source else f"{kind}: "
    for item in items[:shown]:
        say(f"{prefix}{item}")
    if shown is not None and len(items) > shown:
        say(f"{prefix}... and {len(items) - shown} more")


def say_implausible(lines: Sequence[str]) -> None:
    """Set apart, and never cut short, as no other message matters as much."""
    say("\nIMPLAUSIBLE: " + "\n  ".join(lines) + "\n")


@contextmanager
def working(label: str) -> Iterator[None]:
    """On a terminal, count the seconds of work whose end cannot be foreseen."""
    ended, started = threading.Event(), time.monotonic()

    def count() -> None:
        while not ended.wait(1):
            print(f"{label}: {time.monotonic() - started:.0f} s", end="\r", file=sys.stderr, flush=True)
        print(" " * (len(label) + 10), end="\r", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield
        return
    (counter := threading.Thread(target=count, daemon=True)).start()
    try:
        yield
    finally:
        ended.set()
        counter.join()


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    terminal = sys.stderr.isatty()
    last = time.monotonic()

    def report(done: float) -> None:
        nonlocal last
        if time.monotonic() - last >= (TERMINAL_INTERVAL if terminal else LOG_INTERVAL):
            last = time.monotonic()
            print(f"{label}: {done:4.0%}", end="\r" if terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if terminal:
            print(" " * (len(label) + 6), end="\r", file=sys.stderr, flush=True)
