"""A stock's catchability and habitat, such that year 1 gives both the landings and the assessment's F."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simengine.conditioning.landings.maps import ratio
from simengine.errors import InputError
from simengine.request import Array, Mask

MAX_ROUNDS = 2000
TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Cohorts:
    """A stock on 1 January, by age. Rates are yearly, and `landed_kg` is for each fish that is caught."""

    numbers: Array
    fishing_mortality: Array
    natural_mortality: Array
    landed_kg: Array

    @classmethod
    def of(cls, population: dict[str, Any], fishing_mortality: Array) -> "Cohorts":
        (numbers,) = population["initial_numbers"].values()
        kept = 1 - np.array(population.get("discard_share", 0.0))
        landed_kg = kept * np.array(population["landings_weight_kg"])
        return cls(np.array(numbers), fishing_mortality, np.array(population["natural_mortality"]), landed_kg)

    @property
    def landings_kg(self) -> float:
        """By the catch equation."""
        dying = _mean_alive(self.fishing_mortality + self.natural_mortality)
        return float((self.numbers * self.fishing_mortality * dying * self.landed_kg).sum())


@dataclass(frozen=True, eq=False)
class StockFit:
    """In a season, a fish in a cell meets F at age × `intensity` [season] × the pressure there.

    `habitat` [season, cell] adds up to 1 in each season. `outside` [age] is the share of F that the fleets
    do not exert. `kg` [season, cell] are their landings.
    """

    intensity: Array
    habitat: Array
    outside: Array
    kg: Array


def fitted_stock(cohorts: Cohorts, kg: Array, pressure: Array, is_fished: Mask) -> StockFit:
    """For landings, pressure and whether any métier fishes, all [season, cell].

    Landings that the assessment's F cannot give are scaled down, by one factor.
    """
    habitat = _filled(ratio(kg, pressure), is_fished)
    if not kg.any():
        return StockFit(np.zeros(len(kg)), habitat, np.ones(len(cohorts.numbers)), kg)
    share = kg.sum(axis=1) / max(cohorts.landings_kg, kg.sum())
    intensity = ratio(share, (habitat * pressure).sum(axis=1))
    outside = np.full(len(cohorts.numbers), max(1 - share.sum(), 0))
    for _ in range(MAX_ROUNDS):
        kg_if_all_there, fleets_f = _year(cohorts, habitat, intensity[:, None] * pressure, outside)
        landed = habitat * kg_if_all_there
        inside = ratio(fleets_f, cohorts.fishing_mortality, 1 - float(outside.min()))
        # Fishing grows until it lands the table's total, or until it is all of the F at some age.
        growth = min(kg.sum() / landed.sum(), 1 / inside.max())
        wanted = kg * landed.sum() / kg.sum()
        errors = (growth - 1, *(inside + outside - 1), *(ratio(landed, wanted, 1.0).ravel() - 1))
        if np.abs(errors).max() < TOLERANCE:
            return StockFit(intensity, habitat, outside, landed)
        needed = ratio(wanted, kg_if_all_there)
        habitat = _filled(needed, is_fished)
        # A season that needs more fish than there are must be fished harder. Half steps do not overshoot.
        shortfall = ratio(needed.sum(axis=1), (habitat * (kg > 0)).sum(axis=1), 1.0)
        intensity = intensity * np.sqrt(growth * shortfall)
        outside = (outside + np.maximum(1 - inside, 0)) / 2
    raise InputError("No pattern of fishing gives both the table's landings and the assessment's F at age.")


def _filled(density: Array, is_fished: Mask) -> Array:
    """Shares [season, cell]. Where nobody fishes in a season, the stock is as in the seasons that tell."""
    shares = ratio(density, density.sum(axis=1, keepdims=True))
    tells = is_fished & shares.any(axis=1, keepdims=True)
    shares = np.where(tells, shares, ratio(shares.sum(axis=0), tells.sum(axis=0)))
    return ratio(shares, shares.sum(axis=1, keepdims=True), 1 / shares.shape[1])


def _year(cohorts: Cohorts, habitat: Array, exposure: Array, outside: Array) -> tuple[Array, Array]:
    """Twelve months of the model's mortality, with the fish pooled after each.

    It gives the landings [season, cell] if all the fish were in that cell, and the fleets' F [age].
    """
    months = 12 // len(habitat)
    numbers = cohorts.numbers
    background = (cohorts.natural_mortality + outside * cohorts.fishing_mortality) / 12
    kg, fleets_f = np.zeros(habitat.shape), np.zeros(len(numbers))
    for season, shares in enumerate(habitat):
        fishing = exposure[season, :, None] * cohorts.fishing_mortality / months  # [cell, age]
        alive = _mean_alive(fishing + background)
        fleets_f += months * (shares @ (fishing * alive)) / (shares @ alive)
        survival = shares @ np.exp(-fishing - background)
        for _ in range(months):
            kg[season] += (fishing * alive) @ (numbers * cohorts.landed_kg)
            numbers = numbers * survival
    return kg, fleets_f


def _mean_alive(mortality: Array) -> Array:
    """The mean share of the fish that is alive during a period with this total mortality."""
    return ratio(-np.expm1(-mortality), mortality, 1.0)
