"""A whole SHADYS run, against the same run with SciPy's banded solver in place of the compiled one."""

from time import process_time
from unittest.mock import patch

import numpy as np

from simengine.examples import example
from simengine.models.shadys import cohort, twin
from simengine.registry import simulate
from simengine.request import Margin, RunRequest

TARGET = 3
REPEATS = 3


def timed_run() -> tuple[float, float]:
    """Seconds of one core, and the catch."""
    document, request = example("shadys"), RunRequest("reserve", margins=[Margin("catch_weight")])
    started = process_time()
    result = simulate(document, request)
    return process_time() - started, float(result["catch_weight"].sum())


def main() -> None:
    timed_run()  # compiles
    ours, banded = [], []
    for _ in range(REPEATS):
        ours.append(timed_run())
        with patch.object(cohort, "moved", twin.moved):
            banded.append(timed_run())
    np.testing.assert_allclose(ours[0][1], banded[0][1], rtol=1e-9)
    seconds, scipy_seconds = min(ours)[0], min(banded)[0]
    ratio = scipy_seconds / seconds
    print(f"SHADYS, 100 by 100 cells for 15 years: {seconds:.3f} s; with solve_banded {scipy_seconds:.3f} s")
    print(f"{ratio:.1f} times as fast (target: at least {TARGET}): {'met' if ratio >= TARGET else 'MISSED'}")


if __name__ == "__main__":
    main()
