"""Apostolaki et al. (2002): the reference points, and Tables 5, 6 and 7."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple
from math import inf
from typing import Any

import numpy as np

from simengine.examples import example
from simengine.models.common import with_values
from simengine.models.hake_reserve.analysis import outcome, reference_points, steepness
from simengine.models.hake_reserve.spec import HakeReserve
from simengine.reproduce import Comparison, claim, within

POINTS = 5
YEARS = 1
NO_LOSS, NEVER = 1, inf
MOBILITIES = ("low", "moderate", "high")
COLUMNS = ("SSB", "long-run yield", "year 1 yield")

# Per cent changes in COLUMNS, then the year of recovery.
TABLE_5 = {
    ("full", 0.3): (1, 38, 32, NO_LOSS),
    ("full", 0.5): (10, 42, 28, NO_LOSS),
    ("full", 0.7): (16, 50, 24, NO_LOSS),
    ("none", 0.3): (26, 9, -11, 6),
    ("none", 0.5): (54, 25, -13, 4),
    ("none", 0.7): (87, 47, -14, 3),
}
TABLE_6 = {"spawning": (33, 20, 13), "nursery": (300, 107, 53), "both": (500, 213, 73)}
# The paper does not give Table 7's multipliers; these are fitted to it.
MULTIPLIERS_7 = {"under": 0.2, "over": 0.6}
TABLE_7A = {
    ("full", "low"): ((-5, 30, 32, NO_LOSS), (9, 39, 15, NO_LOSS)),
    ("full", "moderate"): ((-14, 27, 40, NO_LOSS), (-3, 6, 28, NO_LOSS)),
    ("full", "high"): ((-19, 23, 42, NO_LOSS), (-46, -14, 32, NO_LOSS)),
    ("none", "low"): ((19, 4, -12, 5), (90, 49, -18, 3)),
    ("none", "moderate"): ((12, 4, -6, 6), (53, 34, -9, 3)),
    ("none", "high"): ((9, 3, -5, 6), (39, 27, -6, 3)),
}
TABLE_7B = {
    "low": ((8, -6, -12, NEVER), (50, 11, -18, 6)),
    "moderate": ((4, -3, -6, NEVER), (24, 7, -9, 6)),
    "high": ((3, -2, -5, NEVER), (17, 6, -6, 6)),
}

_MOVEMENT = "the movement rates are unpublished, and the fitted ones miss this entry"
_SIGN = "far off with the fitted movement rates; the printed SSB of -3 may be a misprint"
KNOWN_GAPS = {
    "spawning, low: rise in the extinction multiplier": _MOVEMENT,
    "nursery, low: rise in the extinction multiplier": _MOVEMENT,
    "nursery, high: rise in the extinction multiplier": _MOVEMENT,
    "both, moderate: rise in the extinction multiplier": _MOVEMENT,
    "both, high: rise in the extinction multiplier": _MOVEMENT,
    "full, low, over: long-run yield": _MOVEMENT,
    "full, moderate, over: SSB": _SIGN,
    "full, moderate, over: long-run yield": _SIGN,
    "full, high, over: SSB": _MOVEMENT,
    "full, high, over: long-run yield": _MOVEMENT,
    "none, low, over: SSB": _MOVEMENT,
    "none, low, under: recovery year": _MOVEMENT,
    "none, high, under: recovery year": _MOVEMENT,
    "low, over: long-run yield": "0.4 points beyond the tolerance; the paper does not state this table's F",
}


def comparisons(full: bool = False) -> Iterator[Comparison]:
    """Everything takes seconds, so `full` adds nothing."""
    hake = example("hake-reserve").model_copy(update={"scenarios": []})
    assert isinstance(hake, HakeReserve)
    yield from _reference_points(hake)
    reserve = with_values(hake, {"/management/measure": "reserve"})
    for (redistribution, multiplier), published in TABLE_5.items():
        values = {"/management/redistribution": redistribution, "/fishing/multiplier": multiplier}
        yield from _row("Table 5", f"{redistribution}, multiplier {multiplier}", reserve, values, published)
    yield from _table_6(hake)
    yield from _table_7(with_values(reserve, {"/fishing/selectivity": "flat"}))


def _reference_points(hake: HakeReserve) -> Iterator[Comparison]:
    """The tolerance is the rounding of the printed figures."""
    yield within("Table 3", "Steepness of the printed alpha", 0.7, steepness(hake), 0.05)
    for reading, given_by in (("printed alpha", "alpha_beta"), ("alpha from steepness", "steepness")):
        points = reference_points(with_values(hake, {"/recruitment/given_by": given_by}))
        yield within("Table 5", f"Multiplier at MSY, {reading}", 0.5, points.msy_multiplier, 0.05)
        gap = "the readings of the recruitment curve that give the published MSY multiplier fall short here"
        what = f"Multiplier at extinction, {reading}"
        yield within("Table 6", what, 1.5, points.extinction_multiplier, 0.05, gap)
    all_eggs = with_values(hake, {"/fecundity/female_share": 1})
    gap = "the printed alpha agrees with the printed steepness only if half the eggs count"
    yield within("Table 3", "Steepness if every spawner lays eggs", 0.7, steepness(all_eggs), 0.05, gap)
    thousands = with_values(all_eggs, {"/fecundity/intercept": hake.fecundity.intercept - 3})
    extinction = reference_points(thousands).extinction_multiplier
    yield claim(
        "Table 2",
        "The recruitment curve takes eggs in thousands",
        extinction > 0,
        f"extinct from multiplier {extinction:.3g}",
        "with eggs in thousands even the unfished stock dies out, so the model counts single eggs",
    )


def _row(
    source: str,
    case: str,
    document: HakeReserve,
    values: Mapping[str, Any],
    published: Sequence[float],
    columns: Sequence[str] = COLUMNS,
) -> Iterator[Comparison]:
    *changes, year = astuple(outcome(with_values(document, values)))
    for column, printed, ours in zip(columns, published, changes, strict=False):
        what = f"{case}: {column}"
        yield within(source, f"{what} (%)", printed, ours, POINTS, KNOWN_GAPS.get(what, ""))
    what, printed, year = f"{case}: recovery year", published[-1], year or NEVER
    words = {NO_LOSS: "no loss", NEVER: "never"}
    exact = printed in words or year in words
    yield Comparison(
        source,
        what,
        words.get(printed, str(printed)),
        words.get(year, str(year)),
        "as stated" if exact else f"±{YEARS}",
        year == printed if exact else abs(year - printed) <= YEARS,
        KNOWN_GAPS.get(what, ""),
    )


def _table_6(hake: HakeReserve) -> Iterator[Comparison]:
    rises = []
    for role, row in TABLE_6.items():
        for mobility, published in zip(MOBILITIES, row, strict=True):
            document = with_values(hake, {"/inshore/role": role, "/movement/mobility": mobility})
            before, after = (reference_points(document, each).extinction_multiplier for each in (False, True))
            rises.append(rise := 100 * (after / before - 1))
            what = f"{role}, {mobility}: rise in the extinction multiplier"
            if (role, mobility) == ("both", "low"):
                ours = f"{rise:.0f}" if rise < inf else "never extinct"
                yield claim("Table 6", f"{what} is over {published}%", rise > published, ours)
            else:
                yield within("Table 6", f"{what} (%)", published, rise, POINTS, KNOWN_GAPS.get(what, ""))
    table = np.reshape(rises, (3, 3))
    yield claim(
        "Table 6",
        "The rise falls with mobility, and grows from spawning ground to nursery to both",
        bool((np.diff(table, axis=1) < 0).all() and (np.diff(table, axis=0) > 0).all()),
        "; ".join(", ".join(f"{rise:.0f}" for rise in row) for row in table),
    )


def _table_7(flat: HakeReserve) -> Iterator[Comparison]:
    values: dict[str, Any]
    for index, (level, multiplier) in enumerate(MULTIPLIERS_7.items()):
        fished = with_values(flat, {"/fishing/multiplier": multiplier})
        for (redistribution, mobility), pair in TABLE_7A.items():
            values = {"/management/redistribution": redistribution, "/movement/mobility": mobility}
            yield from _row("Table 7a", f"{redistribution}, {mobility}, {level}", fished, values, pair[index])
        for mobility, row in TABLE_7B.items():
            # Without a reserve both areas are fished alike, so a row's mobility only names the loss to
            # match. That loss is an input, and is not compared.
            values = {
                "/management/measure": "effort_control",
                "/management/first_year_loss": -row[index][2] / 100,
            }
            yield from _row("Table 7b", f"{mobility}, {level}", fished, values, row[index], COLUMNS[:2])
