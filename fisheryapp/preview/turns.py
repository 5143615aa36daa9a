"""Previews run inside requests, so they take turns, and stop once they are stale or too slow."""

import threading
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from fisheryapp.errors import Busy, Superseded, TooSlow
from simengine.request import Progress

# With the one that runs, these hold at most half of the server's threads.
MAX_WAITING = 3
MAX_WAIT_SECONDS = 60
# Of processor time for one run, so that a busy machine does not make a fishery too slow.
MAX_RUN_SECONDS = 8.0
# A longer month counts as this, for the first run after an installation stops to compile its kernels.
LONGEST_MONTH_SECONDS = 1.0

TOO_SLOW = "This fishery takes too long for a live answer. Run fewer years, or queue a comparison."


class Turn:
    """One preview's right to run. A newer preview of the same `stream` makes it stale."""

    def __init__(self, stream: Hashable | None) -> None:
        self.stream = stream
        self.is_stale = False

    def check(self) -> None:
        if self.is_stale:
            raise Superseded("A newer preview of the same stream has taken this one's place.")

    def watch(self) -> Progress:
        """The progress callback for one run."""
        last, spent = time.thread_time(), 0.0

        def progress(done: float) -> None:
            nonlocal last, spent
            self.check()
            now = time.thread_time()
            last, spent = now, spent + min(now - last, LONGEST_MONTH_SECONDS)
            if spent > MAX_RUN_SECONDS / 2 and spent > done * MAX_RUN_SECONDS:
                raise TooSlow(TOO_SLOW)

        return progress


class Line:
    """Those who wait for a turn, in order. The first is running."""

    def __init__(self) -> None:
        self._turns: list[Turn] = []
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._turns)

    @contextmanager
    def turn(self, stream: Hashable | None = None) -> Iterator[Turn]:
        turn = Turn(stream)
        try:
            self._wait_for(turn)
            yield turn
        finally:
            with self._changed:
                if turn in self._turns:
                    self._turns.remove(turn)
                self._changed.notify_all()

    def _wait_for(self, turn: Turn) -> None:
        busy = "The server is busy with other previews. Try again shortly."
        with self._changed:
            for earlier in self._turns:
                earlier.is_stale |= turn.stream is not None and earlier.stream == turn.stream
            self._turns[1:] = [each for each in self._turns[1:] if not each.is_stale]
            self._changed.notify_all()
            if len(self._turns) > MAX_WAITING:
                raise Busy(busy)
            self._turns.append(turn)
            if not self._changed.wait_for(lambda: turn.is_stale or self._turns[0] is turn, MAX_WAIT_SECONDS):
                raise Busy(busy)
        turn.check()


LINE = Line()
