"""Sizes that multiply. A short document can ask for more memory or time than any machine has."""

from collections.abc import Iterator

import numpy as np

from simengine.errors import Problem
from simengine.mixed.fishing.seascape import MAX_PIECES, Seascape, mapped_cells, zones_in_use
from simengine.mixed.spec import Fishery, Population

# For one run. A row is a Python object, so it costs far more than a number in an array.
MAX_ROWS = 500_000
MAX_NUMBERS = 20_000_000
MAX_MOVING_NUMBERS = 100_000_000
# Steps of array work while a fishery is compiled, which is done again for each scenario that sets a path.
MAX_STEPS = 200_000_000
MAX_ROWS_IN_SCENARIOS = 2_000_000

Size = tuple[str, str, float, int]  # place, what is multiplied, the product, its limit


def size_errors(fishery: Fishery) -> list[Problem]:
    """For a fishery without structural errors. It counts, and allocates nothing that it would refuse."""
    for sizes in (_entity_sizes, _cell_sizes, _patch_sizes):
        problems = [
            Problem(place, f"This is too large: {what} make {size:,.0f}, and the limit is {limit:,}.")
            for place, what, size, limit in sizes(fishery)
            if size > limit
        ]
        if problems:
            return problems
    return []


def _zone_rows(population: Population) -> int:
    """Those of initial numbers, and of each season's emigration and immigration."""
    moves = sum(bool(season.emigration) + bool(season.immigration) for season in population.seasons)
    return len(population.zones) * (1 + moves)


def _class_rows(population: Population) -> int:
    """Rows of one number for each class: a season keeps one for each zone and each listed migration."""
    listed = [season.migration for season in population.seasons if isinstance(season.migration, dict)]
    routes = sum(len(destinations) for migration in listed for destinations in migration.values())
    return _zone_rows(population) + len(population.zones) * len(population.seasons) + routes


def _links(population: Population) -> int:
    if population.recruitment_links is None:
        return len(population.reproduction_zones) * len(population.recruitment_zones)
    return sum(map(len, population.recruitment_links.values()))


def _class_numbers(population: Population) -> int:
    """Those of migration formulas, from each zone to each, and of growth, from each class to each."""
    classes, zones = population.class_count, len(population.zones)
    return sum(
        isinstance(season.migration, str) * zones * zones * classes
        + (season.class_change == "growth") * classes * classes
        for season in population.seasons
    )


def _seasons(fishery: Fishery) -> int:
    return sum(len(metier.seasons) for metier in fishery.metiers)


def _activities(fishery: Fishery) -> int:
    return sum(len(each.fleet_share) * len(each.metier_share) for each in fishery.strategies)


def _entity_sizes(fishery: Fishery) -> Iterator[Size]:
    stocks, strategies = fishery.populations, fishery.strategies
    classes = sum(stock.class_count for stock in stocks)
    catchers = len(fishery.gears) + len(fishery.metiers) + _seasons(fishery)
    activities = _activities(fishery)
    rows = {
        "zones × seasons": sum(map(_zone_rows, stocks)),
        "reproduction zones × recruitment zones": sum(map(_links, stocks)),
        "populations × gears, métiers and their seasons": len(stocks) * catchers,
        "the strategies' fleets × métiers": activities,
    }
    numbers = {
        "the tables of migration formulas and growth": sum(map(_class_numbers, stocks)),
        "classes × gears, métiers and their seasons": classes * catchers,
        "classes × the strategies' fleets × métiers": classes * activities,
        "measures × the strategies' fleets × métiers": len(fishery.measures) * activities,
    }
    yield from (("", what, size, MAX_ROWS) for what, size in rows.items())
    yield from (("", what, size, MAX_NUMBERS) for what, size in numbers.items())
    moving = sum(stock.class_count * _class_rows(stock) for stock in stocks)
    yield "/populations", "classes × seasons × zones and migrations", moving, MAX_MOVING_NUMBERS
    owners = sum(len(each.fleet_share) for each in strategies)
    practised = sum(len(each.metier_share) for each in strategies)
    yield "/strategies", "all their fleets × all their métiers", owners * practised, MAX_STEPS
    compiled = sum(bool(each.overrides or each.forcing) for each in fishery.scenarios)
    what = "those that set paths × the fishery's rows"
    yield "/scenarios", what, compiled * sum(rows.values()), MAX_ROWS_IN_SCENARIOS


def _pieces(fishery: Fishery) -> float:
    """Each zone that covers part of a cell doubles that cell's pieces."""
    inhabited, managed = zones_in_use(fishery, fishery.measures)
    used = np.zeros(fishery.grid.size, dtype=bool)
    for zone in inhabited:
        used[zone.cells] = True
    cuts = np.zeros(fishery.grid.size)
    for zone in (*inhabited, *managed):
        if zone.cover:
            cuts[zone.cells] += np.array(zone.cover) < 1
    return float(np.sum(2 ** np.minimum(cuts[used], 40)))


def _followed_by_cell(fishery: Fishery) -> list[Population]:
    return [each for each in fishery.populations if each.habitat or each.diffusion_km2_per_year is not None]


def _cell_sizes(fishery: Fishery) -> Iterator[Size]:
    cells = {zone.name: len(zone.cells) for zone in fishery.zones}
    followed = sum(
        (stock.class_count + len(stock.habitat)) * sum(cells[zone] for zone in stock.zones)
        for stock in _followed_by_cell(fishery)
    )
    yield "/populations", "the cells × classes and maps of those followed by cell", followed, MAX_NUMBERS
    pieces, zones = (
        _pieces(fishery),
        [zone for group in zones_in_use(fishery, fishery.measures) for zone in group],
    )
    yield "/zones", "the pieces of cells that zones cover in part", pieces, MAX_PIECES
    yield "/ports", "ports × cells", len(fishery.ports) * pieces, MAX_STEPS
    if cutting := sum(bool(zone.cover) and min(zone.cover or ()) < 1 for zone in zones):
        # Each cut copies a mask of one byte per piece for every earlier one.
        what = "zones × cells, where zones cover parts of cells,"
        yield "/zones", what, (len(zones) + cutting**2 / 16) * pieces, 5 * MAX_STEPS


def _patch_sizes(fishery: Fishery) -> Iterator[Size]:
    """A patch is the cells that lie in exactly the same zones."""
    factors = {
        "classes": sum(stock.class_count for stock in fishery.populations),
        "the populations' zones": sum(len(stock.zones) for stock in fishery.populations),
        "the métiers' seasons": _seasons(fishery),
        "ports": len(fishery.ports),
        "measures": len(fishery.measures),
    }
    if _pieces(fishery) * max(factors.values()) > MAX_NUMBERS:  # or the patches need no counting
        mapped = mapped_cells(fishery, [stock.name for stock in _followed_by_cell(fishery)])
        patches = len(Seascape(fishery.grid, *zones_in_use(fishery, fishery.measures), mapped).area)
        for what, factor in factors.items():
            limit = MAX_STEPS if what == "the populations' zones" else MAX_NUMBERS  # a mask, not numbers
            yield "/zones", f"the distinct overlaps of zones × {what}", patches * factor, limit
