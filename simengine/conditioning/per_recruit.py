"""What one recruit yields, and adds to the spawning stock, over its life under steady fishing."""

from typing import Any

import numpy as np

from simengine.conditioning.projection import Projection
from simengine.errors import InputError
from simengine.mixed.spec import Fishery, Population
from simengine.request import Array

# Added to every class, so that an empty one shows its rates too.
_TRACE_OF_FISH = 1e-6
_MORE_THAN_TRACES = 1.0
# The first recruits can come late, where they are born in the run.
_YEARS_WATCHED = 3
_TABLES = (
    *("fishable_abundance", "abundance", "fishing_mortality", "ssb_at_spawning", "recruits"),
    *("landings_weight", "other_landings_weight"),
)


class PerRecruit:
    """The population's year 1, repeated for ever with its fishing scaled. The monthly rates [month, class]
    are read off two runs of the engine, with and without fishing, and are means over all its zones."""

    def __init__(self, fishery: Fishery, population: Population) -> None:
        _check_is_closed_and_by_age(population)
        self._population = population
        projection, multipliers = Projection(fishery, _with_traces(population)), np.array([1.0, 0.0])
        years = (
            1 if population.stock_recruitment else _YEARS_WATCHED + population.recruitment_gap_months // 12
        )
        watched = projection.run(multipliers, multipliers, years, _TABLES, ("time", "class"))
        classes = population.class_count
        by_year = {
            name: np.nan_to_num(values[:, :, :classes]).reshape(2, years, 12, classes)
            for name, values in watched.items()
        }
        # A class that is empty in some month of year 1 shows its rates in the first year that it has fish.
        fish = by_year["fishable_abundance"][0]
        shown_in = np.argmax((fish > 0).astype(int) + (fish > _MORE_THAN_TRACES), axis=0)[None, None]
        tables = {
            name: np.take_along_axis(values, shown_in, axis=1)[:, 0] for name, values in by_year.items()
        }
        opening = tables["fishable_abundance"]

        self._fishing = tables["fishing_mortality"][0] / 12
        self._natural = -np.log(_ratio(tables["abundance"][1], opening[1], 1))
        killed = opening[0] * _share_killed(self._fishing, self._natural)
        self._landed_kg = _ratio(tables["landings_weight"][0] + tables["other_landings_weight"][0], killed, 0)
        # [class], for each fish alive in January.
        fished_ssb, unfished_ssb = by_year["ssb_at_spawning"][:, 0, -1]
        self._spawning_kg = _ratio(unfished_ssb, by_year["fishable_abundance"][1, 0, 0], 0)
        self._escaping_before_spawning = _ratio(fished_ssb, unfished_ssb, 1)
        self._entering = self._entry(by_year["recruits"][0])

        first, last = population.mean_f_classes or (0, classes - 1)
        self.status_quo_f = float(self._fishing.sum(axis=0)[first : last + 1].mean())
        if not self.status_quo_f > 0:
            raise InputError(
                f"{population.name} is not fished in year 1, so there is no pattern of F to scale."
            )
        if population.plus_group and not self._natural[:, -1].sum() > 1e-9:
            raise InputError(
                f"The plus group of {population.name} has no natural death, so it grows without end."
            )

    def _entry(self, recruits: Array) -> Array:
        """[month, class]: the share of a year's recruits that joins, from those of [year, month, class]."""
        entering = np.maximum(recruits, 0).sum(axis=0)
        if not entering.any():
            entering[min(self._population.ageing_months) - 1, 0] = 1
        return np.asarray(entering / entering.sum())

    def at(self, mean_f: Array) -> tuple[Array, Array]:
        """[F]: landings and SSB per recruit, in kg."""
        multiplier = np.asarray(mean_f, dtype=float).reshape(-1, 1) / self.status_quo_f
        fishing = multiplier[None] * self._fishing[:, None]  # [month, F, class]
        natural = self._natural[:, None]
        surviving = np.exp(-fishing - natural)
        opening = self._steady_numbers(surviving)
        landings = opening * _share_killed(fishing, natural) * self._landed_kg[:, None]
        spawners = opening[0] * self._spawning_kg * self._escaping_before_spawning**multiplier
        return landings.sum(axis=(0, 2)), spawners.sum(axis=1)

    def _steady_numbers(self, surviving: Array) -> Array:
        """[month, F, class]: the fish as each month starts, with one recruit every year."""
        population = self._population
        numbers = np.zeros(surviving.shape[1:])
        for _ in range(population.class_count // len(set(population.ageing_months)) + 2):
            before, numbers = numbers, self._year(numbers, surviving)[-1] * surviving[-1]
        if population.plus_group:
            # The other classes are steady by now, and the plus group fills as a geometric series.
            staying = surviving[:, :, -1].prod(axis=0)
            numbers[:, -1] = (numbers[:, -1] - staying * before[:, -1]) / (1 - staying)
        return self._year(numbers, surviving)

    def _year(self, numbers: Array, surviving: Array) -> Array:
        opening = np.empty_like(surviving)
        for month in range(12):
            if month + 1 in self._population.ageing_months:
                oldest, numbers = numbers[:, -1], np.roll(numbers, 1, axis=1)
                numbers[:, 0] = 0
                numbers[:, -1] += oldest * self._population.plus_group
            opening[month] = numbers + self._entering[month]
            numbers = opening[month] * surviving[month]
        return opening


def _check_is_closed_and_by_age(population: Population) -> None:
    name = population.name
    if population.structure != "age":
        raise InputError(
            f"Yield per recruit needs age classes, and {name} is structured by {population.structure}."
        )
    if population.class_count < 2 and not population.plus_group:
        raise InputError(f"Yield per recruit follows fish as they age, and {name} has only one class.")
    if not population.ageing_months:
        raise InputError(f"Yield per recruit follows fish as they age, and {name} has no ageing month.")
    if any(_moves_fish(each.emigration) or _moves_fish(each.immigration) for each in population.seasons):
        raise InputError(
            f"Fish of {name} enter or leave the region, so a recruit cannot be followed for life."
        )


def _moves_fish(by_zone: Any) -> bool:
    if isinstance(by_zone, dict):
        return any(map(_moves_fish, by_zone.values()))
    return isinstance(by_zone, str) or bool(np.any(by_zone))


def _with_traces(population: Population) -> Population:
    numbers = {
        zone: given if isinstance(given, str) else (np.array(given) + _TRACE_OF_FISH).tolist()
        for zone, given in (population.initial_numbers or {}).items()
    }
    return population.model_copy(update={"initial_numbers": numbers})


def _share_killed(fishing: Array, natural: Array) -> Array:
    """Baranov's equation, for one month."""
    total = fishing + natural
    return _ratio(fishing * -np.expm1(-total), total, 0)


def _ratio(numerator: Array, denominator: Array, if_none: float) -> Array:
    out = np.full(np.broadcast(numerator, denominator).shape, float(if_none))
    return np.divide(numerator, denominator, out=out, where=denominator > 0)
