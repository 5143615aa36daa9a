"""What a terminal shows while a command works."""

import io
import logging
import time

import numpy as np

from fisheryapp.cli import console
from simengine import kernel_cache
from simengine.mixed.runtime import native
from simengine.request import Array


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_compiling_is_announced_once(monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    monkeypatch.setattr(kernel_cache, "logger", logging.Logger("compiling"))
    console.announce_compiling()

    def doubled(values: Array) -> Array:
        return 2 * values

    for _ in range(2):
        assert native.kernel(doubled, cache=False)(np.ones(1)) == 2
    assert terminal.getvalue().count("Compiling the engine") == 1


def test_long_work_counts_its_seconds_on_a_terminal(monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with console.working("Building"):
        while not terminal.getvalue():
            time.sleep(0.05)
    assert terminal.getvalue().startswith("Building: ") and terminal.getvalue().endswith(" \r")
