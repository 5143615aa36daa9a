"""A hindcast: a run held against the series that were observed, with the error and the drift of each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simengine import paths, registry, results
from simengine.conditioning.history import HINDCAST
from simengine.mixed.spec import Fishery, Population
from simengine.mixed.spec.evidence import ObservedSeries
from simengine.request import Array, Margin, Progress, RunRequest
from simengine.years import FIRST_CALENDAR_YEAR, Calendar

LAST_RUN_YEAR = FIRST_CALENDAR_YEAR - 1
NEGLIGIBLE = 5e-4  # an error that shows as 0.0%
NOTABLE_DRIFT = 0.005  # a year
SUSPICIOUS_FACTOR = 100


class Observable(NamedTuple):
    """How a table is shown. `size` is one of `units` in the table's own; `outside` adds outside fishing."""

    title: str
    units: str
    size: float
    outside: str | None = None


OBSERVABLES = {
    "ssb_at_spawning": Observable("SSB", "t", 1e3),
    "fishing_mortality": Observable("Mean F", "per year", 1),
    "catch_weight": Observable("Catch", "t", 1e3, "other_catch_weight"),
    "landings_weight": Observable("Landings", "t", 1e3, "other_landings_weight"),
    "discards_weight": Observable("Discards", "t", 1e3, "other_discards_weight"),
    "recruits": Observable("Recruits", "thousands", 1e3),
}


@dataclass(frozen=True)
class Misfit:
    """Errors are shares: the run over the observation, less 1. `drift` is their trend, for each year.

    `typical` is their mean size and `bias` their mean. A drift needs three years.
    """

    typical: float
    bias: float
    largest: float
    largest_year: int
    last: float
    last_year: int
    drift: float | None


@dataclass(frozen=True)
class HindcastSeries:
    """One observed series beside the run. Each list has a value for each of `years`, in `units`, or None.

    `outside` is the part of `simulated` that fishing from outside the model took.
    """

    population: str
    table: str
    title: str
    units: str
    source: str
    years: list[int]
    observed: list[float | None]
    simulated: list[float | None]
    outside: list[float | None]
    errors: list[float | None]
    misfit: Misfit | None
    verdict: str


@dataclass(frozen=True)
class Hindcast:
    """`series` are in the order of the fishery's observations."""

    scenario: str | None
    series: list[HindcastSeries]
    notes: list[str]


def usual_scenario(fishery: Fishery, otherwise: str | None = None) -> str | None:
    return HINDCAST if any(each.name == HINDCAST for each in fishery.scenarios) else otherwise


def hindcast(fishery: Fishery, scenario: str | None = None, progress: Progress | None = None) -> Hindcast:
    """Run the scenario up to the last observation, and set it beside each of the fishery's observed series.

    Catch, landings and discards include fishing from outside the model, as observations of a stock do.
    """
    calendar = Calendar.of(fishery)
    observed_years = (calendar.run_year(year) for each in fishery.observations for year in each.years)
    years = max((year for year in observed_years if 1 <= year <= LAST_RUN_YEAR), default=0)
    run, notes = _yearly(fishery, scenario, years, progress) if years else ({}, [])
    series = []
    for seen in fishery.observations:
        tables = (seen.table, OBSERVABLES[seen.table].outside)
        own, outside = (run.get((table, seen.population), np.zeros(years)) for table in tables)
        series.append(_compared(seen, calendar, own + outside, outside))
    return Hindcast(scenario, series, [*_doubts(fishery, scenario, series), *notes])


def forced_paths(fishery: Fishery, scenario: str | None) -> set[str]:
    """The parameters that the scenario sets year by year."""
    case = RunRequest(scenario).scenario_of(fishery)
    return {row.path for row in case.forcing} if case else set()


def has_random_recruits(stock: Population) -> bool:
    rule = stock.stock_recruitment
    return bool(stock.recruitment_sd or (rule and (rule.residual_noise or rule.rule == "resampled")))


def _yearly(
    fishery: Fishery, scenario: str | None, years: int, progress: Progress | None
) -> tuple[dict[tuple[str | None, str], Array], list[str]]:
    """[year] by (table, population), and the run's own notes."""
    observed = {each.table for each in fishery.observations}
    tables = sorted({*observed, *filter(None, (OBSERVABLES[table].outside for table in observed))})
    request = RunRequest(scenario, years, margins=[Margin(table, ("population",)) for table in tables])
    result = registry.simulate(fishery, request, progress)
    found: dict[tuple[str | None, str], Array] = {}
    for table in tables:
        values = results.query(result, table, ("population", "year"))
        for name, row in zip(values["population"].values.tolist(), values.values, strict=True):
            found[table, name] = row
    return found, results.notes(result)


def _compared(seen: ObservedSeries, calendar: Calendar, simulated: Array, outside: Array) -> HindcastSeries:
    """`simulated` and `outside` are [year of the run], in the table's units."""
    shown = OBSERVABLES[seen.table]
    observed = dict(zip(map(calendar.run_year, seen.years), seen.values, strict=True))
    run_years = sorted({*observed, *range(1, len(simulated) + 1)})

    def along(by_year: dict[int, float]) -> Array:
        return np.array([by_year.get(year, np.nan) for year in run_years]) / shown.size

    theirs, ours = along(observed), along(dict(enumerate(simulated, 1)))
    errors = ours / np.where(theirs > 0, theirs, np.nan) - 1
    errors[(theirs == 0) & (ours == 0)] = 0
    years = [int(calendar.shown(year)) for year in run_years]
    misfit = misfit_of(years, errors)
    unmatched = [year for year, missed in zip(years, (theirs == 0) & (ours > 0), strict=True) if missed]
    return HindcastSeries(
        seen.population,
        seen.table,
        shown.title,
        shown.units,
        seen.source,
        years,
        _listed(theirs),
        _listed(ours),
        _listed(along(dict(enumerate(outside, 1)))),
        _listed(errors),
        misfit,
        _verdict(misfit, int(np.isfinite(errors).sum()), unmatched, calendar),
    )


def misfit_of(years: Sequence[int], errors: Array) -> Misfit | None:
    """None if no error is known."""
    known = np.isfinite(errors)
    if not known.any():
        return None
    when, errors = np.array(years)[known], errors[known]
    worst = np.abs(errors).argmax()
    return Misfit(
        typical=float(np.abs(errors).mean()),
        bias=float(errors.mean()),
        largest=float(errors[worst]),
        largest_year=int(when[worst]),
        last=float(errors[-1]),
        last_year=int(when[-1]),
        drift=float(np.polyfit(when - when[0], errors, 1)[0]) if len(errors) > 2 else None,
    )


def _verdict(misfit: Misfit | None, count: int, unmatched: list[int], calendar: Calendar) -> str:
    def name(year: int) -> str:
        return calendar.name(calendar.run_year(year))

    zeros = f"0 was observed in {', '.join(map(name, unmatched))}, but not simulated." if unmatched else ""
    if misfit is None:
        return zeros or "No observation falls within the run."
    last = name(misfit.last_year)
    if abs(misfit.largest) < NEGLIGIBLE:
        words = f"The run matches {f'all {count} observations' if count > 1 else f'the value of {last}'}."
    elif count == 1:
        words = f"In {last} the run is {_gap(misfit.last)} the observation."
    else:
        words = (
            f"The run is {100 * misfit.typical:,.1f}% off on average, "
            f"and in {last} it is {_gap(misfit.last)} the observation."
        )
        if misfit.drift is not None and abs(misfit.drift) >= NOTABLE_DRIFT:
            way = "up" if misfit.drift > 0 else "down"
            words += f" It drifts {way} by {100 * abs(misfit.drift):,.1f}% of the observed value a year."
    return f"{words} {zeros}".strip()


def _gap(error: float) -> str:
    if abs(error) < NEGLIGIBLE:
        return "level with"
    if error >= 2:
        return f"{1 + error:,.1f} times"
    return f"{100 * abs(error):.1f}% {'above' if error > 0 else 'below'}"


def _doubts(fishery: Fishery, scenario: str | None, series: list[HindcastSeries]) -> list[str]:
    doubts = []
    for each in series:
        ratios = [1 + error for error in each.errors if error is not None and error > -1]
        if ratios and abs(np.log(np.median(ratios))) > np.log(SUSPICIOUS_FACTOR):
            doubts.append(
                f"{each.title} of {each.population}: the run and the observations differ by a factor of over "
                f"{SUSPICIOUS_FACTOR}. Check the units of the observations."
            )
    if fishery.start_year is None and any(year > LAST_RUN_YEAR for each in series for year in each.years):
        doubts.append("Some observations have calendar years. Give the fishery a start year to place them.")
    forced = forced_paths(fishery, scenario)
    for stock in fishery.populations:
        is_forced = paths.join("populations", stock.name, "recruits") in forced
        years = {year for each in series if each.population == stock.name for year in _compared_years(each)}
        if has_random_recruits(stock) and len(years) > 1 and not is_forced:
            doubts.append(f"The recruitment of {stock.name} is random, and this run is only one draw of it.")
    return doubts


def _compared_years(series: HindcastSeries) -> list[int]:
    return [year for year, error in zip(series.years, series.errors, strict=True) if error is not None]


def _listed(values: Array) -> list[float | None]:
    return [float(value) if np.isfinite(value) else None for value in values]
