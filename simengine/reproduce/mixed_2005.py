"""The outcomes that Pelletier and Mahévas (2005) state for their example. Its figures are not available."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import xarray as xr

from simengine.examples import example
from simengine.mixed.indicators import final_over_initial, with_over_without
from simengine.registry import simulate
from simengine.reproduce import Comparison, claim, within
from simengine.request import Design, Margin, RunRequest
from simengine.results import query

BIOMASS, CATCH = "biomass", "catch_weight"
MARGINS = [Margin(table, ("population",)) for table in (BIOMASS, CATCH, "discards_weight")]
TAC_LEVELS_KT = (100, 180, 210, 220, 230, 240, 300, 400, 500)

LAYOUT = "the paper's maps are lost, and the assumed zones give this only roughly"
COLLAPSE = "the effort tuned to the TAC threshold makes pop2 collapse, and so recover, too steeply"


@cache
def _result(scenario: str) -> xr.Dataset:
    return simulate(example("mixed-2005"), RunRequest(scenario, margins=MARGINS))


def _fi(scenario: str, table: str, stock: int) -> float:
    return float(final_over_initial(_result(scenario), table).sel(population=f"pop{stock}"))


def _ww(scenario: str, table: str, stock: int, baseline: str = "none") -> float:
    return float(with_over_without(_result(scenario), _result(baseline), table).sel(population=f"pop{stock}"))


def _shown(label: str, values: list[float]) -> str:
    return f"{label} {', '.join(f'{value:.3g}' if value < 1000 else f'{value:.0f}' for value in values)}"


def comparisons(full: bool) -> Iterator[Comparison]:
    yield from _closures()
    yield from _tacs()


def _closures() -> Iterator[Comparison]:
    ratios = [_fi("none", table, stock) for stock in (1, 2) for table in (BIOMASS, CATCH)]
    yield claim(
        "Fig. 4", "Both stocks and their catches decline unmanaged", max(ratios) < 1, _shown("F/I", ratios)
    )

    sizes = [f"zg3-{cells}" for cells in (2, 3, 4, 5)]
    ratios = [_fi(size, BIOMASS, 1) for size in sizes]
    holds = max(ratios[:2]) < 1 < min(ratios[2:])
    yield claim("Fig. 5a", "zg3 restores pop1 from 4 cells, not below", holds, _shown("F/I", ratios))
    ratios = [_fi(size, CATCH, 1) for size in sizes]
    holds = max(ratios[:3]) < 1 < ratios[3]
    yield claim(
        "Fig. 5b", "Final catch exceeds initial catch only above 4 cells", holds, _shown("F/I", ratios)
    )

    # The text gives two figures to the per cent and two as whole numbers; we allow each 5%.
    for size, table, published, gap in (
        ("zg3-2", CATCH, 1.09, LAYOUT),
        ("zg3-3", CATCH, 1.47, ""),
        ("zg3-4", CATCH, 2, ""),
        ("zg3-4", BIOMASS, 3, ""),
    ):
        what = f"w/wo {table.removesuffix('_weight')} of pop1 under {size}"
        yield within("Fig. 5c, d", what, published, _ww(size, table, 1), 0.05 * published, gap)

    ratios = [_ww("zg3-3-permanent", table, 1, "zg3-3") for table in (BIOMASS, CATCH)]
    what = "Closing all year adds nothing (under 5%)"
    yield claim("Fig. 5", what, max(ratios) < 1.05, _shown("biomass, catch", ratios), LAYOUT)
    ratios = [_ww("zg3-4", table, 2) for table in (BIOMASS, CATCH)]
    yield claim(
        "Fig. 6b", "zg3 slightly harms pop2", min(ratios) > 0.8 and max(ratios) < 1, _shown("w/wo", ratios)
    )
    ratios = [_ww("zg2", table, stock) for stock in (1, 2) for table in (BIOMASS, CATCH)]
    yield claim("Fig. 6b", "zg2 has no effect", np.allclose(ratios, 1), _shown("w/wo", ratios))
    ratios = [_ww("zg1", table, 2) for table in (BIOMASS, CATCH)]
    yield claim(
        "Fig. 6b", "zg1 mildly helps pop2", min(ratios) > 1 and max(ratios) < 1.25, _shown("w/wo", ratios)
    )
    ratios = [_ww("zg1", table, 1) for table in (BIOMASS, CATCH)]
    holds = np.allclose(ratios, 1, atol=0.05)
    yield claim("Fig. 6b", "zg1 barely affects pop1 (under 5%)", holds, _shown("w/wo", ratios), LAYOUT)


def _tacs() -> Iterator[Comparison]:
    restored, harmed = _fi("tac-210", BIOMASS, 2), _ww("tac-210", BIOMASS, 1)
    ours = f"F/I pop2 {restored:.3g}; w/wo pop1 {harmed:.3g}"
    yield claim("Fig. 6", "A TAC of 210 kt restores pop2 and harms pop1", harmed < 1 < restored, ours)

    both = "tac-210-zg3-4"
    ratios = [_ww(both, table, stock) for stock in (1, 2) for table in (BIOMASS, CATCH)]
    yield claim(
        "Fig. 6b", "TAC and zg3 improve both, against no management", min(ratios) > 1, _shown("w/wo", ratios)
    )
    ratios = [_fi(both, table, stock) for stock in (1, 2) for table in (BIOMASS, CATCH)]
    yield claim(
        "Fig. 6a", "TAC and zg3 improve both, against year 2", min(ratios) > 1, _shown("F/I", ratios), LAYOUT
    )
    gain = _ww(both, BIOMASS, 2, "tac-210")
    gap = "the closure pushes metier1 into the nursery of pop2"
    yield claim(
        "Fig. 6", "TAC and zg3 help pop2 more than the TAC alone", gain > 1, _shown("ratio", [gain]), gap
    )

    design = Design(("/measures/tac-210/amount",), 1000.0 * np.array(TAC_LEVELS_KT)[:, None])
    swept = simulate(example("mixed-2005"), RunRequest("tac-210", design=design, margins=MARGINS))
    by_level = final_over_initial(swept, BIOMASS, ("population", "run")).sel(population="pop2").values
    steps = len(np.unique(by_level.round(6)))
    ours = f"{steps} outcomes for {len(by_level)} levels"
    yield claim("Fig. 7", "The response to the TAC's level is stepwise", 1 < steps < len(by_level) / 2, ours)
    highest = max(level for level, ratio in zip(TAC_LEVELS_KT, by_level, strict=True) if ratio > 1)
    yield claim(
        "Fig. 7a",
        "Only a TAC below 240 kt raises pop2",
        highest < 240,
        f"the highest tried that does: {highest} kt",
    )
    yield within(
        "Fig. 7b", "F/I catch of pop2 under the TAC", 1.25, _fi("tac-210", CATCH, 2), 0.05 * 1.25, COLLAPSE
    )

    discards, catch = (
        float(query(_result("tac-210"), table, where={"population": ["pop2"]}))
        for table in ("discards_weight", CATCH)
    )
    gap = "metier1 meets pop2 in one cell only"
    what = "Discards are a large part (over a fifth) of the catch"
    yield claim("Fig. 8", what, discards / catch > 0.2, f"{discards / catch:.0%}", gap)
