"""Share runs among the processor's cores. NUMBA_NUM_THREADS=1 keeps to one."""

import multiprocessing
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numba

# Below this many values a thread costs more to start than it saves.
VALUES_PER_THREAD = 1_000_000
REPORT_SECONDS = 0.1

Outcome = TypeVar("Outcome")


class _Stopped(Exception):
    pass


def cores() -> int:
    """Those that the caller may use. A thread or a child process shares them with others already."""
    if threading.current_thread() is not threading.main_thread() or multiprocessing.parent_process():
        return 1
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def side_by_side(
    jobs: Sequence[Callable[[Callable[[float], None]], Outcome]], report: Callable[[Sequence[float]], None]
) -> list[Outcome]:
    """Do jobs on every core. Each is given a function to call with the share of it that is done.

    `report` gets all the shares, in the calling thread, and can stop the jobs by raising. Of jobs that fail,
    the first in the list raises.
    """
    done, stop_after = [0.0] * len(jobs), [len(jobs)]

    def do(index: int, in_turn: bool) -> Outcome:
        def note(share: float) -> None:
            if index > stop_after[0]:
                raise _Stopped
            done[index] = share
            if in_turn:
                report(done)

        try:
            return jobs[index](note)
        except BaseException:
            stop_after[0] = min(stop_after[0], index)
            raise

    if (threads := min(cores(), len(jobs))) < 2:
        return [do(index, in_turn=True) for index in range(len(jobs))]
    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(do, index, False) for index in range(len(jobs))]
        for future in futures:
            while wait([future], REPORT_SECONDS).not_done:
                report(done)
            future.result()
        report(done)
        return [future.result() for future in futures]
    finally:
        stop_after[0] = -1
        pool.shutdown(cancel_futures=True)


def over_runs(work: Callable[[slice], None], runs: int, values_per_run: int) -> None:
    threads = min(cores(), runs, runs * values_per_run // VALUES_PER_THREAD)
    if threads < 2:
        work(slice(None))
        return
    parts = [slice(runs * part // threads, runs * (part + 1) // threads) for part in range(threads)]
    # A pool per call leaves no thread behind, so a process can still fork safely.
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, parts))
