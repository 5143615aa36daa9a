"""One cohort's life, month by month. In each step fish move, vessels choose, and fish are caught or die."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from simengine.models.shadys.fleet import chosen_cells, fish_and_die
from simengine.models.shadys.landscape import Landscape
from simengine.models.shadys.spec import Fleet, Shadys
from simengine.models.shadys.transport import moved
from simengine.randomness import generator
from simengine.request import Array, Indices, Mask

DAYS = 365

# The parameters in force in a year and month, both from 1.
Timeline = Callable[[int, int], Shadys]


@dataclass(frozen=True, eq=False)
class Month:
    """The maps at a month's end, and its figures by table."""

    density: Array  # [row, column]
    weight_kg: float
    vessel_cells: Indices
    closed: Mask
    figures: dict[str, float | tuple[float, float]]


def length_cm(document: Shadys, time: float) -> float:
    growth = document.growth
    growing = max(0.0, document.cohort.recruitment_age + time - growth.age_at_zero_length)
    return -growth.asymptotic_length * math.expm1(-growth.rate * growing)


def weight_kg(document: Shadys, time: float) -> float:
    return document.growth.weight_factor * length_cm(document, time) ** document.growth.weight_exponent


def selectivity(fleet: Fleet, length: float) -> float:
    """The paper's equation 7, scaled so that no power overflows."""
    longer = max(length, fleet.half_catch_length)
    own, half = ((each / longer) ** fleet.selectivity_exponent for each in (length, fleet.half_catch_length))
    return own / (own + half)


def months(
    landscape: Landscape, timeline: Timeline, years: int, seed: int, replicate: int
) -> Iterator[Month]:
    document = timeline(1, 1)
    density = landscape.recruits(document)
    recruits = float(density.sum())
    reserve, closure = document.reserve, landscape.closure(document)
    steps = document.steps_per_month
    step_years = 1 / (12 * steps)
    for month in range(12 * years):
        document = timeline(month // 12 + 1, month % 12 + 1)
        fleet, movement = document.fleet, document.movement
        if document.reserve != reserve:
            reserve, closure = document.reserve, landscape.closure(document)
        rates = movement.diffusion, movement.crowding, movement.crowding_exponent
        # Vessels come first, so that each meets the same luck in a fleet of any size.
        luck = generator(seed, "shadys", replicate, month).random((round(fleet.vessels), steps, 2))
        number = weight = 0.0
        trips = edge_trips = 0
        for step in range(steps):
            middle = (month * steps + step + 0.5) * step_years
            density = moved(density, landscape.altitude(document, middle), landscape.sea, *rates, step_years)
            cells = chosen_cells(density, closure.open_cells, fleet, landscape.sea_cells, luck[:, step])
            fishing = fleet.fishing_power * selectivity(fleet, length_cm(document, middle)) * step_years
            caught = fish_and_die(density, cells, fishing, document.cohort.natural_mortality * step_years)
            number, weight = number + caught, weight + caught * weight_kg(document, middle)
            trips += len(cells)
            edge_trips += int(np.count_nonzero(closure.edge.ravel()[cells]))

        each_kg = weight_kg(document, (month + 1) / 12)
        outside, inside = float(density[~closure.closed].sum()), float(density[closure.closed].sum())
        figures: dict[str, float | tuple[float, float]] = {
            "abundance": (outside, inside),
            "biomass": (outside * each_kg, inside * each_kg),
            "catch_weight": (weight, 0),
            "catch_number": (number, 0),
            "effort": (trips * step_years * DAYS, 0),
            "edge_effort": edge_trips * step_years * DAYS,
            "yield_per_recruit": weight / recruits,
            "closed_share": 1 - len(closure.open_cells) / landscape.sea_cells,
        }
        yield Month(density, each_kg, cells, closure.closed, figures)
