"""Noisy replicates under measures, against 0.1.0. Run `python -m benchmarks.ensemble` on a quiet machine."""

import inspect
from collections.abc import Callable
from functools import partial

from benchmarks.engine import biscay, managed
from benchmarks.floor import fastest, peak_megabytes, report
from benchmarks.released import released_job
from simengine.documents import validate
from simengine.registry import simulate
from simengine.request import Margin, RunRequest

RELEASED_IMPORTS = """
from collections.abc import Callable
from benchmarks.engine import Margin, RunRequest, biscay, managed, partial, simulate, validate
"""


def ensemble(replicates: int, among: str) -> Callable[[], object]:
    """Ten years of Biscay with a closure, a sole TAC that runs out within the month, the landing obligation,
    gravity and recruitment noise. Version 0.1.0 runs this very source."""
    document, request = biscay("whole")
    data = managed(document).given()
    _, tac, gravity = data["measures"]
    tac["timing"], gravity["among"] = "within_month", among
    data["measures"].append({"name": "obligation", "kind": "landing_obligation"})
    data["scenarios"][0]["measures"].append("obligation")
    for population in data["populations"]:
        population["recruitment_sd"] = 0.3
    margins = [Margin(table, ("population",)) for table in ("ssb", "landings_weight", "fishing_mortality")]
    margins.append(Margin("landings_weight", ("strategy",)))
    asked = RunRequest("managed", forcing=request.forcing, replicates=range(replicates), margins=margins)
    return partial(simulate, validate(data), asked)


def main() -> None:
    ensemble(2, "metiers")()
    hundred, thousand = fastest([ensemble(100, "metiers"), ensemble(1000, "metiers")], 1)
    report("1,000 replicates", thousand, thousand / hundred, "100", 11)
    print(f"Peak memory: {peak_megabytes():.0f} MB; target 2000 MB", flush=True)
    for among in ("metiers", "cells"):
        setup = f"{RELEASED_IMPORTS}\n{inspect.getsource(ensemble)}\njob = ensemble(64, {among!r})"
        with released_job(setup) as released:
            then, now = fastest([released, ensemble(64, among)], 2)
        report(f"64 replicates, gravity among {among}", now, now / then, "0.1.0", 0.2)


if __name__ == "__main__":
    main()
