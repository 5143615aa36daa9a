"""Carrying out a study: here, or a round at a time for workers elsewhere."""

import os
from collections.abc import Callable, Iterable, MutableMapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from hashlib import sha256
from itertools import count

import numpy as np

from simengine import __version__
from simengine.errors import InputError
from simengine.experiments.members import Answers, Members, merged
from simengine.experiments.outcome import Outcome
from simengine.experiments.pacing import FIRST_CHUNK_RUNS, Timing, chunk_runs_after
from simengine.experiments.spec import Experiment
from simengine.experiments.study import Study, Unanswered
from simengine.experiments.workers import Workers
from simengine.request import Progress

# Each chunk compiles the fishery anew, so a round is shared out only in parts of at least this much of one.
LEAST_SHARE = 0.2


def advance(
    study: Study[Experiment],
    rounds: Iterable[tuple[Members, Answers]],
    so_far: Callable[[Outcome], None] | None = None,
) -> Members | Outcome:
    """Given the rounds so far, the members of the next, or the outcome if there is none. `so_far` is told
    what a search has found meanwhile."""
    earlier = iter(rounds)

    def recall(members: Members) -> Answers:
        asked, answers = next(earlier, (None, None))
        if asked is None or answers is None:
            raise Unanswered(members)
        # Another machine's linear algebra may differ in the last digits.
        if asked.rows.shape != members.rows.shape or not np.allclose(asked.rows, members.rows, 1e-4, 0):
            raise InputError("The runs so far came from other software than this. Queue the experiment anew.")
        return answers

    try:
        return study.concluded(recall)
    except Unanswered as unanswered:
        if so_far and unanswered.so_far:
            so_far(unanswered.so_far)
        return unanswered.members


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run(
    study: Study[Experiment],
    workers: int | None = None,
    chunk_runs: int | None = None,
    progress: Progress = lambda done: None,
    saved: MutableMapping[str, bytes] | None = None,
    processes: bool = False,
) -> Outcome:
    """Carry out a study on this machine. Chunks go into `saved`, and those found there are not run again.

    By default chunks grow or shrink to take a few seconds each, and every core works. With `processes`, on
    Linux, the workers are forked: that is quicker, but safe only in a program with no other busy thread.
    """
    first = study.first_round()
    study.check_request(first)
    pool = Workers(study, workers or usable_cores(), processes, first)
    try:
        return study.concluded(_Runner(study, pool, chunk_runs, progress, saved).evaluate)
    except BrokenExecutor:
        raise MemoryError("A worker was killed, most likely for lack of memory.") from None
    finally:
        pool.stop()


class _Runner:
    def __init__(
        self,
        study: Study[Experiment],
        workers: Workers,
        chunk_runs: int | None,
        progress: Progress,
        saved: MutableMapping[str, bytes] | None,
    ) -> None:
        self._study, self._workers, self._progress, self._saved = study, workers, progress, saved
        self._fixed, self._paced = chunk_runs, FIRST_CHUNK_RUNS
        self._rounds, self._runs_before = count(1), 0
        self._identity = _identity(study) if saved is not None else b""

    def evaluate(self, members: Members) -> Answers:
        name = f"{sha256(self._identity + members.to_bytes()).hexdigest()[:24]}-{next(self._rounds)}-"
        saved = self._saved if self._saved is not None else {}
        done = {
            int(key[len(name) :]): Answers.from_bytes(saved[key]) for key in saved if key.startswith(name)
        }
        running: dict[Future[tuple[Answers, Timing]], int] = {}
        start = 0
        while start < len(members) or running:
            if start in done:
                start += len(done[start])
            elif start < len(members) and len(running) < self._workers.count:
                later = (first for first in done if first > start)
                stop = min(start + self._size(len(members)), len(members), *later)
                running[self._workers.submit(members[start:stop])] = start
                start = stop
            else:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    answers, timing = future.result()
                    done[first := running.pop(future)] = answers
                    self._paced = chunk_runs_after(answers, timing, self._paced)
                    if self._saved is not None:
                        self._saved[f"{name}{first}"] = answers.to_bytes()
                self._progress((self._runs_before + sum(map(len, done.values()))) / self._study.size.runs)
        self._runs_before += len(members)
        return merged([done[first] for first in sorted(done)])

    def _size(self, runs: int) -> int:
        share = max(-(-runs // self._workers.count), int(LEAST_SHARE * self._paced))
        return self._fixed or min(self._paced, share)


def _identity(study: Study[Experiment]) -> bytes:
    """All that decides a member's answer, so that saved chunks serve no other experiment."""
    parts = (__version__, study.document.model_dump_json(), study.spec.model_dump_json())
    return sha256(repr(parts).encode()).digest()
