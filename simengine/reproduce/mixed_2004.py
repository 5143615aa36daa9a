"""The outcomes that Mahévas and Pelletier (2004) state in their section 4. It gives no figures for them."""

from collections.abc import Iterator

import numpy as np

from simengine.examples import example
from simengine.mixed.indicators import final_over_initial, with_over_without
from simengine.registry import simulate
from simengine.reproduce import Comparison, claim
from simengine.request import Margin, RunRequest
from simengine.results import query

MANAGED = ("mpa", "tac", "mpa-tac")
NUMBERS, CATCH, DISCARDS = "abundance", "catch_number", "discards_number"


def comparisons(full: bool) -> Iterator[Comparison]:
    fishery = example("mixed-2004")
    margins = [Margin(table, ("population",)) for table in (NUMBERS, CATCH, DISCARDS)]
    result = {name: simulate(fishery, RunRequest(name, margins=margins)) for name in ("none", *MANAGED)}
    # [scenario, stock]
    numbers, catch = (
        np.array([with_over_without(result[name], result["none"], table) for name in MANAGED])
        for table in (NUMBERS, CATCH)
    )
    trend = {
        name: np.array([final_over_initial(each, table) for table in (NUMBERS, CATCH)])
        for name, each in result.items()
    }

    def stated(source: str, what: str, holds: np.bool_, label: str, values: np.ndarray) -> Comparison:
        return claim(
            source, what, bool(holds), f"{label} {', '.join(f'{value:.3g}' for value in values.ravel())}"
        )

    yield stated(
        "Figs. 5, 6",
        "Both stocks and their catches decline unmanaged",
        np.all(trend["none"] < 1),
        "F/I",
        trend["none"],
    )
    yield stated("Fig. 5", "All three scenarios raise pop1", np.all(numbers[:, 0] > 1), "w/wo", numbers[:, 0])
    yield stated("Fig. 5", "None of them improves pop2", np.all(numbers[:, 1] <= 1), "w/wo", numbers[:, 1])
    yield stated(
        "Fig. 5",
        "The MPA does more for pop1 than the TAC",
        numbers[0, 0] > numbers[1, 0],
        "w/wo",
        numbers[:2, 0],
    )
    yield stated("Fig. 5", "The MPA harms pop2", numbers[0, 1] < 1, "w/wo", numbers[:1, 1])
    yield stated(
        "Fig. 6", "Catches of pop1 rise under all three", np.all(catch[:, 0] > 1), "w/wo", catch[:, 0]
    )
    falls = np.array([trend[name][1, 1] for name in MANAGED])
    yield stated(
        "Fig. 6", "Catches of pop2 stay low (under half of year 2's)", np.all(falls < 0.5), "F/I", falls
    )
    discarded, caught = (
        query(result["tac"], table, ["population"]).values[:1] for table in (DISCARDS, CATCH)
    )
    what = "Under the TAC, discards of pop1 are not negligible (over 5%)"
    yield stated("Fig. 7", what, np.all(discarded > 0.05 * caught), "share", discarded / caught)
