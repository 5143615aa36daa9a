"""Share a kernel's runs among the processor's cores. NUMBA_NUM_THREADS=1 keeps to one."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numba

# Below this many values a thread costs more to start than it saves.
VALUES_PER_THREAD = 1_000_000


def over_runs(work: Callable[[slice], None], runs: int, values_per_run: int) -> None:
    threads = min(numba.config.NUMBA_NUM_THREADS, runs, runs * values_per_run // VALUES_PER_THREAD)  # type: ignore[attr-defined]
    if threads < 2:
        work(slice(None))
        return
    parts = [slice(runs * part // threads, runs * (part + 1) // threads) for part in range(threads)]
    # A pool per call leaves no thread behind, so a process can still fork safely.
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, parts))
