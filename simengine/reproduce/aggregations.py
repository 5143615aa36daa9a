"""West (2010), chapters 4 and 5 and section 7.6.

The full run follows the thesis: 2,000 years without fishing, then each experiment from that end. The quick
one settles for 100 years, fishes for 30, and keeps to the results that so short a run can test.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from simengine.examples import example
from simengine.models.aggregations.spec import Aggregations
from simengine.models.aggregations.tables import USUAL_MARGINS
from simengine.models.common import with_values
from simengine.registry import simulate
from simengine.reproduce import Comparison, claim, within
from simengine.request import Array, RunRequest
from simengine.results import query

SETTLING_YEARS, FISHING_YEARS = 2000, 200
QUICK_SETTLING_YEARS, QUICK_FISHING_YEARS = 100, 30

# Year: the published count of aggregations, and the range accepted.
AGGREGATIONS = {50: (29, 25, 36), 100: (26, 22, 31), 500: (20, 18, 27)}
TABLE_4_1_YEARS = (50, 100, 500, 2000)
TABLE_4_1 = {
    "instantaneous": (8.2, 7.8, 7.6, 8.8),
    "fast": (10.0, 8.0, 8.0, 9.2),
    "medium": (10.0, 10.0, 8.0, 9.0),
    "slow": (10.0, 10.0, 10.0, 11.0),
}
# Twice the table's greatest standard deviation.
TABLE_4_1_TOLERANCE = 1.2
# Straying rate: mean and standard deviation of the population, the total catch and the last mean step.
TABLE_7_1 = {
    0.0: ((841, 124), (1151064, 170762), (3.72, 0.22)),
    0.01: ((898, 138), (1227032, 186275), (3.76, 0.26)),
    0.05: ((881, 117), (1204439, 157204), (3.75, 0.30)),
    0.10: ((993, 72), (1360414, 97248), (3.34, 0.12)),
    0.15: ((1033, 34), (1411633, 49385), (3.24, 0.11)),
    0.20: ((962, 69), (1314645, 95300), (3.59, 0.34)),
}
HALF_HABITAT = {"/expansion/initial_columns": 50}

STRAYING_GAP = "our step length hardly varies with straying, where the thesis has a dip at 10% and 15%"
START_GAP = "our one run starts from 11 aggregations, and the thesis's five from 10"
SLOW_GAP = "our one run, which starts from 11 aggregations and not 10, loses two after year 100"


def comparisons(full: bool = False) -> Iterator[Comparison]:
    years = SETTLING_YEARS if full else QUICK_SETTLING_YEARS
    settled = _run({}, years)
    yield from _emergence(settled, full)
    yield from _fishing(settled, full)
    if full:
        yield from _straying(settled)
    narrow = _run(HALF_HABITAT, years)
    yield from _narrow_habitat(narrow, full)
    if full:
        yield from _expansion(narrow)


def _run(values: Mapping[str, Any], years: int, start: xr.Dataset | None = None, runs: int = 1) -> xr.Dataset:
    document = example("aggregations")
    assert isinstance(document, Aggregations)
    request = RunRequest(years=years, replicates=range(runs), margins=USUAL_MARGINS, start=start)
    return simulate(with_values(document, values), request)


def _yearly(result: xr.Dataset, table: str) -> Array:
    """[run, year]"""
    return query(result, table, ["run", "year"]).values


def _last(result: xr.Dataset, table: str) -> float:
    return float(np.nanmean(_yearly(result, table)[:, -1]))


def _between(source: str, what: str, published: float, ours: float, low: float, high: float) -> Comparison:
    return Comparison(
        source, what, f"{published:g}", f"{ours:.4g}", f"{low:g} to {high:g}", low <= ours <= high
    )


def _emergence(settled: xr.Dataset, full: bool) -> Iterator[Comparison]:
    counts = _yearly(settled, "aggregations")[0]
    for year, (published, low, high) in AGGREGATIONS.items():
        if year <= len(counts):
            what = f"Aggregations in year {year}"
            yield _between("Figure 4.2", what, published, float(counts[year - 1]), low, high)
    when = f"in year {len(counts)}"
    yield within("Section 4.4.1", f"Population {when}", 8817, _last(settled, "abundance"), 0.04 * 8817)
    recruits = _last(settled, "recruits")
    yield Comparison(
        "Section 7.5",
        f"Recruits {when}",
        "134714",
        f"{recruits:.0f}",
        "±4%",
        abs(recruits / 134714 - 1) <= 0.04,
    )
    share = 100 * _last(settled, "spawning_ground_share")
    yield _between("Section 5.4.2", f"Spawning grounds {when}, % of the area", 7.64, share, 7.2, 8.5)
    if full:
        yield _between("Section 4.4.1", f"Mean step {when}", 1.52, _last(settled, "mean_step"), 1.25, 1.75)


def _narrow_habitat(narrow: xr.Dataset, full: bool) -> Iterator[Comparison]:
    when = f"in year {narrow.sizes['time']}, 50 by 100 cells"
    yield within("Section 4.4.2", f"Population {when}", 4513, _last(narrow, "abundance"), 0.05 * 4513)
    if full:
        yield _between("Section 4.4.2", f"Aggregations {when}", 10, _last(narrow, "aggregations"), 9, 13)


def _fishing(settled: xr.Dataset, full: bool) -> Iterator[Comparison]:
    years = FISHING_YEARS if full else QUICK_FISHING_YEARS

    def fished(pattern: str, pressure: float) -> xr.Dataset:
        return _run({"/fishing/pattern": pattern, "/fishing/pressure": pressure}, years, settled)

    def catch(result: xr.Dataset) -> float:
        return float(query(result, "catch_number"))

    uniform = {each: fished("uniform", each) for each in ((0.5, 0.6, 0.7, 0.8, 0.9) if full else (0.9,))}
    closed = {each: fished("spawning-closed", each) for each in ((0.7, 0.8, 0.9) if full else (0.9,))}
    lasted = np.flatnonzero(_yearly(uniform[0.9], "abundance")[0])[-1] + 1
    yield _between("Section 7.6", "Uniform F 0.9: year of extinction", 10, float(lasted + 1), 1, 15)
    left = _last(closed[0.9], "aggregations")
    what = f"Spawning grounds closed, F 0.9: some aggregations last {years} years"
    yield claim("Section 5.4.2", what, left > 0, f"{left:.0f} left")
    if full:
        best = max(uniform, key=lambda pressure: catch(uniform[pressure]))
        yield _between("Figure 5.1", "Uniform fishing: best F", 0.7, best, 0.6, 0.7)
        best_closed = max(closed, key=lambda pressure: catch(closed[pressure]))
        yield within("Figure 5.2", "Spawning grounds closed: best F", 0.8, best_closed, 0)
        gain = 100 * (catch(closed[best_closed]) / catch(uniform[best]) - 1)
        yield _between("Section 5.4.2", "Its gain over the best uniform catch, %", 16, gain, 10, 25)


def _straying(settled: xr.Dataset) -> Iterator[Comparison]:
    """Means of five runs, as in the thesis, to within two of its standard deviations."""
    lineages = {}
    for rate, published in TABLE_7_1.items():
        result = _run({"/fishing/pressure": 0.8, "/straying/rate": rate}, FISHING_YEARS, settled, runs=5)
        ours = {
            "mean population": float(_yearly(result, "abundance").mean()),
            "total catch": float(query(result, "catch_number")),
            "last mean step": _last(result, "mean_step"),
        }
        for (name, value), (mean, deviation) in zip(ours.items(), published, strict=True):
            gap = STRAYING_GAP if name == "last mean step" and rate in (0.10, 0.15) else ""
            yield within("Table 7.1", f"Straying {rate:.0%}, F 0.8: {name}", mean, value, 2 * deviation, gap)
        lineages[rate] = _last(result, "lineages")
    yield claim(
        "Figure 7.10",
        "Every rate of straying saves more lineages than none",
        all(count > lineages[0.0] for rate, count in lineages.items() if rate),
        ", ".join(f"{count:g} at {rate:.0%}" for rate, count in lineages.items()),
    )


def _expansion(narrow: xr.Dataset) -> Iterator[Comparison]:
    """One run at each speed, where the thesis has the mean of five."""
    first, peaks = _last(narrow, "aggregations"), []
    for speed, published in TABLE_4_1.items():
        result = _run({**HALF_HABITAT, "/expansion/speed": speed}, TABLE_4_1_YEARS[-1], narrow)
        counts = _yearly(result, "aggregations")[0]
        for year, mean in zip(TABLE_4_1_YEARS, published, strict=True):
            what = f"Expansion {speed}: aggregations in year {year} (from {first:.0f}; published from 10)"
            gap = START_GAP if speed == "instantaneous" and year <= 100 else ""
            yield within("Table 4.1", what, mean, float(counts[year - 1]), TABLE_4_1_TOLERANCE, gap)
        if speed == "slow":
            what, left = "Slow expansion loses no aggregation in 500 years", counts[499]
            yield claim("Figure 4.4", what, left >= first, f"{left:.0f} of {first:.0f} left", SLOW_GAP)
        peaks.append(float(_yearly(result, "mean_step").max()))
    yield claim(
        "Figure 4.5",
        "The slower the expansion, the lower the peak of the mean step",
        peaks == sorted(peaks, reverse=True),
        ", ".join(f"{peak:.2f}" for peak in peaks),
    )
