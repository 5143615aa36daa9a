"""A few years of one population through the monthly engine, with no noise and its fishing scaled."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simengine import registry, results
from simengine.errors import InputError, did_you_mean
from simengine.formula import parse
from simengine.mixed.checks.plausibility import ABSURD_F
from simengine.mixed.spec import Fishery, Population
from simengine.mixed.spec.references import all_fields, leaves
from simengine.request import Array, Design, Margin, RunRequest
from simengine.schema import Document

_SCALING = "scaled fishing"
_FIRST, _LATER = "multiplier of F in year 1", "multiplier of F after year 1"
_MULTIPLIER = f'(parameter("{_FIRST}") if year == 1 else parameter("{_LATER}"))'


def population_named(fishery: Document, name: str | None) -> Population:
    """A simulated population of a mixed fishery. None is the only one."""
    if not isinstance(fishery, Fishery):
        raise InputError(f"This needs a mixed fishery, and this model is '{fishery.model}'.")
    populations = {each.name: each for each in fishery.populations if each.simulated}
    if not populations:
        raise InputError("There is no population to simulate.")
    if name is None and len(populations) > 1:
        raise InputError(f"Say which population, of {', '.join(populations)}.")
    if name is not None and name not in populations:
        hint = did_you_mean(name, populations) or f" There are: {', '.join(populations)}."
        raise InputError(f"There is no simulated population '{name}'.{hint}")
    return next(iter(populations.values())) if name is None else populations[name]


def doubts_about(population: Population, status_quo_f: float) -> list[str]:
    if status_quo_f <= ABSURD_F:
        return []
    return [
        f"These figures are not plausible: {population.name}'s mean F in year 1 is {status_quo_f:,.3g}, and "
        "real values are seldom above 2. Check the fishery's status quo."
    ]


class Projection:
    """The status quo, in which every métier's F on the population, and that of outside fishing, changes by
    one multiplier. So the pattern of F by class, month and place stays as it is."""

    def __init__(self, fishery: Fishery, population: Population) -> None:
        self._name = population.name
        fields = ("catchability", "other_fishing_mortality")
        rule = {
            "name": _SCALING,
            "kind": "custom",
            "populations": [population.name],
            "before": "\n".join(f'scale("/populations/*/{field}", {_MULTIPLIER})' for field in fields),
        }
        data = fishery.given()
        # Stocks meet only through formulas that read past results. Without one, the others need not be run.
        others = {} if _reads_results(fishery) else {"simulated": False}
        populations = [
            population.given() if each["name"] == population.name else each | others
            for each in data["populations"]
        ]
        self._fishery = Fishery.model_validate(
            data
            | {
                "populations": [_without_noise(each) for each in populations],
                "forcing": [row for row in data.get("forcing", []) if not _sets_noise(row["path"])],
                "parameters": fishery.parameters | {_FIRST: 1, _LATER: 1},
                "measures": [rule],
                "scenarios": [{"name": _SCALING, "measures": [_SCALING]}],
            }
        )

    def run(
        self, first: Array, later: Array, years: int, tables: Sequence[str], by: Sequence[str] = ("year",)
    ) -> dict[str, Array]:
        """[run, *by] for each table, from the multipliers [run] of year 1 and of later years."""
        design = Design((f"/parameters/{_FIRST}", f"/parameters/{_LATER}"), np.column_stack([first, later]))
        kept = ("population", "class") if "class" in by else ("population",)
        margins = [Margin(table, kept) for table in tables]
        result = registry.simulate(self._fishery, RunRequest(_SCALING, years, design=design, margins=margins))
        return {
            table: results.query(result, table, ["run", *by], {"population": [self._name]}).values
            for table in tables
        }


def _reads_results(fishery: Fishery) -> bool:
    return any(
        isinstance(leaf, str) and "past" in parse(leaf).names
        for place, value, hint in all_fields(fishery)
        if hint.formula
        for _, leaf in leaves(place, value)
    )


def _sets_noise(path: str) -> bool:
    return path.casefold().endswith(("/recruitment_sd", "/residual_noise"))


def _without_noise(population: dict[str, Any]) -> dict[str, Any]:
    quiet = population | {"recruitment_sd": 0}
    if past := population.get("stock_recruitment"):
        rule = {"rule": "mean"} if past.get("rule") == "resampled" else {}
        quiet["stock_recruitment"] = past | rule | {"residual_noise": False}
    return quiet
