"""The signs that a run of a mixed fishery is past belief, and their likely causes."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from simengine import paths, results
from simengine.errors import Harm, Problem
from simengine.mixed.checks.notes import origin_warnings
from simengine.mixed.checks.slips import impossible_days
from simengine.mixed.checks.survey import Survey
from simengine.mixed.checks.warnings import warnings_of_run
from simengine.mixed.spec import Fishery
from simengine.plausibility import one_of_each_kind
from simengine.request import Array, Margin, RunRequest
from simengine.years import Calendar

JUDGED_MARGINS = tuple(
    Margin(table, ("population",)) for table in ("biomass", "catch_weight", "fishing_mortality")
)

# The limits are far beyond overfishing, which is a finding and not a fault.
ABSURD_F = 5.0  # a year: under 1% of the fish survive it
ABSURD_CATCH = 5.0  # a year, over the most that the stock weighed in that year
# Shares of the first year's biomass.
GONE = 0.001
GONE_AT_ONCE, AT_ONCE_YEARS = 0.01, 3
STOCKS_NAMED = 3


def signs(fishery: Fishery, request: RunRequest, result: xr.Dataset) -> list[str]:
    said = []
    if too_long := _far_too_many_days(fishery, request):
        names = [paths.split(each.place)[1] for each in too_long]
        said.append(f"Vessels spend more days at sea than the month has: {_some(names)}.")
    return said + signs_in_result(fishery, result)


def signs_in_result(fishery: Fishery, result: xr.Dataset) -> list[str]:
    """Those that a measure can change. The others are in the inputs, and take far longer to look for."""
    biomass, catch, mortality = (_by_year(result, margin.table) for margin in JUDGED_MARGINS)
    stocks = result["population"].values.tolist()
    peak = np.fmax.reduce(biomass, axis=2)
    highest_f = np.fmax.reduce(np.nansum(mortality, axis=2) / np.isfinite(biomass).sum(axis=2), axis=1)
    # What is left after January's fishing understates the stock that the year began with.
    opening = np.concatenate([np.zeros((len(stocks), 1)), biomass[:, :-1, -1]], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        catch_ratio = np.fmax.reduce(np.nansum(catch, axis=2) / np.fmax(peak, opening), axis=1)

    said = []
    if overfished := _worst(stocks, highest_f, ABSURD_F):
        parts = [f"{value:,.3g} for {stock}" for stock, value in overfished]
        said.append(f"Yearly fishing mortality reaches {_some(parts)}; real values are seldom above 2.")
    if overcaught := _worst(stocks, catch_ratio, ABSURD_CATCH):
        parts = [f"{stock} ({_times(value)})" for stock, value in overcaught]
        said.append(f"A year's catch is far above the stock's biomass: {_some(parts)}.")
    collapses = {stock: year for stock, own in zip(stocks, peak, strict=True) if (year := _collapse(own))}
    if collapses:
        parts = [f"{stock} by {Calendar.of(fishery).name(year)}" for stock, year in collapses.items()]
        said.append(f"Biomass collapses to under 1% of its first year's: {_some(parts)}.")
    return said


def _far_too_many_days(fishery: Fishery, request: RunRequest) -> list[Problem]:
    return [each for each in impossible_days(Survey(fishery, request)) if each.harm == Harm.HIGH]


def _by_year(result: xr.Dataset, table: str) -> Array:
    """[population, year, month] of the median run, with NaN after the last month."""
    values = np.median(results.query(result, table, ["run", "population", "time"]).values, axis=0)
    padded = np.pad(values, ((0, 0), (0, -values.shape[1] % 12)), constant_values=np.nan)
    return padded.reshape(len(values), -1, 12)


def _worst(stocks: list[str], values: Array, limit: float) -> list[tuple[str, float]]:
    return [(stocks[index], float(values[index])) for index in np.argsort(-values) if values[index] > limit]


def _collapse(yearly_peak: Array) -> int | None:
    """The year from which a stock that vanishes, or all but does so at once, stays under 1% of its start."""
    first = yearly_peak[0]
    if not first > 0 or yearly_peak[-1] >= GONE_AT_ONCE * first:
        return None
    year = int(np.flatnonzero(yearly_peak >= GONE_AT_ONCE * first)[-1]) + 2
    return year if year <= AT_ONCE_YEARS or yearly_peak[-1] < GONE * first else None


def _times(ratio: float) -> str:
    return f"{ratio:,.0f} times" if ratio < 1e6 else "over a million times"


def _some(parts: list[str]) -> str:
    others = f" and {len(parts) - STOCKS_NAMED} more" if len(parts) > STOCKS_NAMED else ""
    return ", ".join(parts[:STOCKS_NAMED]) + others


def causes(fishery: Fishery, request: RunRequest) -> list[Problem]:
    harmful = [each for each in warnings_of_run(fishery, request) if each.harm == Harm.HIGH]
    # Noise that is left out misleads about risk, but kills no fish.
    suspects = [each for each in harmful if not each.place.endswith("/recruitment_sd")]
    found = [*_missing_forcing(fishery, request), *one_of_each_kind(suspects)]
    # What an import left unsettled may be the cause, but does not point to a value.
    if set(found) <= set(origin_warnings(fishery)):
        found += _usual_suspects(fishery)
    return found


def _missing_forcing(fishery: Fishery, request: RunRequest) -> Iterator[Problem]:
    scenario = request.scenario_of(fishery)
    if fishery.forcing or request.forcing or (scenario and scenario.forcing):
        return
    if holder := next((each.name for each in fishery.scenarios if each.forcing and not each.measures), None):
        message = (
            f"This run lacks the forcing that the scenario '{holder}' holds. "
            "Run that scenario, or make its forcing the fishery's own."
        )
        yield Problem("/forcing", message, Harm.HIGH)
    elif any(each.place.endswith("/inactive_days") for each in _far_too_many_days(fishery, request)):
        message = (
            "The fishery has no forcing. ISIS-Fish studies often leave stand-in values in the region, and "
            "set the real effort from files as they run. Add those files as its forcing (--forcing)."
        )
        yield Problem("/forcing", message, Harm.HIGH)


def _usual_suspects(fishery: Fishery) -> Iterator[Problem]:
    if fishery.mixing == "zone" and not fishery.mixing_is_assumed:
        message = (
            "Under mixing by zone, effort meets all the fish of a zone. If catchability was fitted by cell, "
            "that gives far too much fishing: set mixing to cell."
        )
        yield Problem("/mixing", message, Harm.HIGH)
    message = (
        "Catchability may not suit the effort, which is in days, or too few young may recruit. "
        "Check the units of both, or calibrate catchability to observed catches."
    )
    yield Problem("/populations", message, Harm.HIGH)
