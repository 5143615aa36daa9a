"""The threads or processes that run a study's chunks on this machine."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.synchronize import Event

from simengine.experiments.members import Answers, Members
from simengine.experiments.pacing import Timing, timed_chunk
from simengine.experiments.spec import Experiment
from simengine.experiments.study import Study

_own = threading.local()  # a worker's study, and the event that tells it to stop


class _Stopped(BaseException):
    pass


class Workers:
    """Threads take turns at all that is not a compiled kernel, such as compiling the fishery; processes do
    not. They are forked, as starting Python anew takes seconds, and that is safe on Linux alone."""

    def __init__(self, study: Study[Experiment], count: int, processes: bool, sample: Members) -> None:
        self.count = count
        self._stopping: Event | threading.Event
        self._pool: Executor
        if processes and count > 1 and sys.platform == "linux" and hasattr(os, "fork"):
            _load_kernels(study, sample)
            forking = multiprocessing.get_context("fork")
            self._stopping = forking.Event()
            self._pool = ProcessPoolExecutor(count, forking, _start_process, (study, self._stopping))
        else:
            self._stopping = threading.Event()
            self._pool = ThreadPoolExecutor(count, initializer=_start, initargs=(study, self._stopping))

    def submit(self, members: Members) -> Future[tuple[Answers, Timing]]:
        return self._pool.submit(_run_chunk, members)

    def stop(self) -> None:
        self._stopping.set()
        self._pool.shutdown(cancel_futures=True)


def _load_kernels(study: Study[Experiment], sample: Members) -> None:
    """Take one step of one run, so that the processes inherit what each would otherwise load."""

    def watch(done: float) -> None:
        if done:
            raise _Stopped

    with suppress(_Stopped):
        study.run_chunk(sample[:1], watch)


def _start(study: Study[Experiment], stopping: Event | threading.Event) -> None:
    _own.study, _own.stopping = study, stopping


def _start_process(study: Study[Experiment], stopping: Event) -> None:
    _start(study, stopping)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and stops the chunks
    gc.freeze()  # a collection would copy every page that is shared with the parent
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run_chunk(members: Members) -> tuple[Answers, Timing]:
    def watch(done: float) -> None:
        if _own.stopping.is_set():
            raise _Stopped

    return timed_chunk(_own.study, members, watch)
