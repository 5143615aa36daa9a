"""What is wrong or odd in the maps of effort and of habitat."""

from collections.abc import Iterator

import numpy as np

from simengine.errors import Problem
from simengine.mixed.checks.slips import odd
from simengine.mixed.spec import Fishery, Population
from simengine.mixed.spec.maps import CellWeights
from simengine.mixed.spec.references import Place


def _maps(fishery: Fishery) -> Iterator[tuple[Place, CellWeights, float]]:
    """Each map, with the share of its weight that lies in the zones of its métier or population."""
    cells = {zone.name: zone.cells for zone in fishery.zones}

    def inside(weights: CellWeights, zones: list[str]) -> float:
        is_inside = np.isin(weights.cells, [cell for zone in zones for cell in cells.get(zone, ())])
        return float(np.average(is_inside, weights=weights.weights))

    for metier in fishery.metiers:
        for season in metier.seasons:
            if weights := season.effort_map:
                place = ("metiers", metier.name, "seasons", season.name, "effort_map")
                yield place, weights, inside(weights, season.zones)
    for population in fishery.populations:
        for index, habitat in enumerate(population.habitat):
            yield (
                ("populations", population.name, "habitat", str(index)),
                habitat,
                inside(habitat, population.zones),
            )


def map_errors(fishery: Fishery) -> Iterator[tuple[Place, str]]:
    size = fishery.grid.size
    for place, weights, inside in _maps(fishery):
        if (last := max(weights.cells)) >= size:
            yield place, f"Cell {last} is outside the grid, whose cells run from 0 to {size - 1}."
        elif not inside:
            yield (
                place,
                "The map has no weight in any of these zones. Add a zone that it covers, or remove it.",
            )
    for population in fishery.populations:
        count = population.class_count
        for index, habitat in enumerate(population.habitat):
            last = count - 1 if habitat.last_class is None else habitat.last_class
            if not habitat.first_class <= last < count:
                place = ("populations", population.name, "habitat", str(index))
                yield place, f"Give a first and a last class from 0 to {count - 1}."


def map_warnings(fishery: Fishery) -> Iterator[Problem]:
    for place, _, inside in _maps(fishery):
        if inside < 0.99:
            yield odd(
                place, f"{1 - inside:.0%} of the map's weight lies outside these zones, and does not count."
            )
    for population in fishery.populations:
        if population.simulated:
            yield from _movement(fishery, population)


def _movement(fishery: Fishery, population: Population) -> Iterator[Problem]:
    place: Place = ("populations", population.name)
    if population.diffusion_km2_per_year is None:
        if population.dispersal_km is not None:
            message = "Without diffusion, each zone's fish are pooled every month, so this has no effect."
            yield odd((*place, "dispersal_km"), message)
        return
    place = (*place, "diffusion_km2_per_year")
    zones = [zone for zone in fishery.zones if zone.name in population.zones]
    if on_land := set(fishery.grid.land).intersection(cell for zone in zones for cell in zone.cells):
        message = (
            f"Its zones have {len(on_land):,} land cells. Fish that diffuse keep off them, so fishing there "
            "catches none."
        )
        yield odd(place, message)
    if len(zones) > 1 and not any(season.migration for season in population.seasons):
        message = (
            "Fish diffuse within each zone, and change zone only by migration, of which there is none. "
            "To let them cross, give the population one zone that covers them all."
        )
        yield odd(place, message)
