"""From a hindcast to the calibration that would bring the run closer to its observations."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from simengine import paths, registry
from simengine.conditioning.hindcast import OBSERVABLES, HindcastSeries, forced_paths
from simengine.errors import InputError
from simengine.mixed.spec import Fishery
from simengine.years import Calendar

# What is usually fitted, the likeliest first, as patterns below a population's own path.
_USUAL = {
    "catchability": ("Catchability, by class and alike in all seasons", "catchability/*"),
    "initial_numbers": ("Numbers at the start, by class", "initial_numbers/*/*"),
    "natural_mortality": ("Natural mortality, by class", "natural_mortality/*"),
    "other_fishing_mortality": ("F from outside the model, by class", "other_fishing_mortality/*"),
}


class Tunable(NamedTuple):
    """A group of parameters that a calibration could fit."""

    title: str
    paths: list[str]


def tunables(fishery: Fishery, scenario: str | None, population: str) -> dict[str, Tunable]:
    """A population's usual groups, without parameters that are 0 or that the scenario sets by year."""
    forced = forced_paths(fishery, scenario)
    free = [
        each.path
        for each in registry.model_named(fishery.model).parameters(fishery)
        if _is_fittable(each) and not {each.path, each.path.rpartition("/")[0]} & forced
    ]
    own = paths.join("populations", population)
    return {
        name: Tunable(title, found)
        for name, (title, pattern) in _USUAL.items()
        if (found := paths.matching(f"{own}/{pattern}", free))
    }


def _is_fittable(parameter: paths.Parameter) -> bool:
    """A catchability that differs by season has no one value. A fit gives it one for all seasons."""
    if parameter.value is None:
        return not parameter.forced and paths.split(parameter.path)[-2:-1] == ["catchability"]
    return not parameter.forced and parameter.value != 0


def calibration_of(
    fishery: Fishery, scenario: str | None, series: Sequence[HindcastSeries], fit: Sequence[str]
) -> dict[str, Any]:
    """The spec of a calibration of the paths in `fit` to these series of a hindcast.

    The result tables of catch hold the modelled fleets' alone, so what outside fishing took in the hindcast
    is first taken off the observations.
    """
    observed: list[dict[str, Any]] = [
        {"table": each.table, "rows": rows} for each in series if (rows := _rows(fishery, each))
    ]
    if not observed:
        raise InputError("Choose at least one series that has an observation within the run.")
    if not fit:
        raise InputError("Choose at least one parameter to fit.")
    return {
        "kind": "calibration",
        "name": "Calibration to the hindcast's observations",
        "scenario": scenario,
        "years": max(row["at"]["year"] for each in observed for row in each["rows"]),
        "observed": observed,
        "fit": [{"path": path} for path in dict.fromkeys(fit)],
    }


def _rows(fishery: Fishery, series: HindcastSeries) -> list[dict[str, Any]]:
    size, run_year = OBSERVABLES[series.table].size, Calendar.of(fishery).run_year
    # A chart runs along the years only if they are the observations' one dimension.
    is_implied = len(fishery.populations) == 1 and series.table != "fishing_mortality"
    where = {} if is_implied else {"population": series.population}
    rows = []
    for year, observed, outside in zip(series.years, series.observed, series.outside, strict=True):
        if observed is None or outside is None:
            continue
        if outside and observed <= outside:
            raise InputError(
                f"{series.title} of {series.population}: in {year}, outside fishing takes more "
                "than was observed in all, so the fleets cannot be fitted to it. Leave this series out."
            )
        rows.append({"at": {"year": run_year(year), **where}, "value": (observed - outside) * size})
    return rows
