"""Results by place around a closure: inside, near and far; density by distance; and where the effort went."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from simengine.comparison import figures, maps
from simengine.comparison.cases import Case, known, readable
from simengine.comparison.figures import SAME_WITHIN, Period
from simengine.comparison.measure_words import added_measures
from simengine.comparison.words import NOTICEABLE, amount, listed, share_in_words
from simengine.errors import InputError
from simengine.mixed.spec import Fishery, Grid
from simengine.request import Array, Mask

KM_PER_DEGREE = 111.195
NEAR_CELLS = 2  # by default, near is within this many cells of the edge
MAX_RINGS = 12  # on either side of the edge
BANDS = {"inside": "Inside", "edge": "Partly closed cells", "near": "Near", "far": "Far"}


@dataclass(frozen=True)
class PlaceRow:
    """A table's yearly mean in one of BANDS. `population` is None for effort."""

    table: str
    title: str
    units: str
    population: str | None
    band: str
    baseline: float | None
    value: float | None
    change: float | None


@dataclass(frozen=True)
class Profile:
    """Biomass in t per km² of the population's range, in rings by the `km` from the edge: below 0 is inside.

    A `pooled` population is mixed within each zone every month, so a closure cannot make it differ by place.
    """

    population: str
    title: str
    pooled: bool
    km: list[float]
    baseline: list[float | None]
    value: list[float | None]


@dataclass(frozen=True)
class Places:
    """One scenario beside the baseline, around the `zones` that it closes, as yearly means of `years`."""

    scenario: str
    zones: list[str]
    years: str
    near_km: float
    rows: list[PlaceRow]
    profiles: list[Profile]
    sentences: list[str]


@dataclass(frozen=True)
class ClosedArea:
    """What a scenario closes in its last `period` of closing anything. `cover` is [cell of the grid]."""

    zones: list[str]
    cover: Array
    period: Period


def closed_area(baseline: Case, case: Case) -> ClosedArea | None:
    """Of the closures that `case` adds to the baseline."""
    document, (_, long, _) = case.document, figures.periods_of([baseline, case])
    if not isinstance(document, Fishery):
        return None
    added = added_measures(baseline, case)

    def closed_in(year: int) -> list[str]:
        return sorted({each["zone"] for each in maps.closures(case, year, list(range(1, 13)), added)})

    if (last := next((year for year in range(long.last_year, 0, -1) if closed_in(year)), None)) is None:
        return None
    first, names = last, closed_in(last)
    while first > max(1, last - (long.last_year - long.first_year)) and closed_in(first - 1) == names:
        first -= 1
    cover = np.zeros(document.grid.size)
    for zone in (each for each in document.zones if each.name in names):
        cover[zone.cells] = np.maximum(cover[zone.cells], zone.cover or 1.0)
    period = Period("closed", "Closed", first, last, long.start_year)
    return ClosedArea(names, cover, period) if cover.any() else None


def by_cell(case: Case, table: str, period: Period, population: str | None = None) -> Array:
    """[cell of the grid]: the mean of the period's years, in readable units."""
    assert isinstance(case.document, Fishery)
    where = {"year": [*range(period.first_year, period.last_year + 1)]}
    values = readable(
        case.query(table, ["year", "cell"], where | ({"population": [population]} if population else {}))
    )
    whole = np.zeros(case.document.grid.size)
    whole[values["cell"].values] = values.values.mean(axis=0)
    return whole


def can_be_placed(baseline: Case, case: Case) -> bool:
    return maps.layout_of(baseline) == maps.layout_of(case) and closed_area(baseline, case) is not None


def places(cases: Sequence[Case], near_km: float | None = None) -> list[Places]:
    """For each case that closes an area which the baseline, the first, leaves open."""
    if near_km is not None and not 0 < near_km < math.inf:
        raise InputError(f"The distance that counts as near must be above 0 km, not {near_km:g}.")
    return [_around(cases[0], case, near_km) for case in cases[1:] if can_be_placed(cases[0], case)]


def _around(baseline: Case, case: Case, near_km: float | None) -> Places:
    document, area = case.document, closed_area(baseline, case)
    assert isinstance(document, Fishery) and area is not None
    km, cell_km = distances_km(document.grid, area.cover)
    near_km = near_km or float(f"{NEAR_CELLS * cell_km:.2g}")
    is_open, whole = area.cover == 0, area.cover >= 1 - SAME_WITHIN
    bands = {"inside": whole, "edge": ~is_open & ~whole, "near": is_open & (km <= near_km)}
    bands["far"] = is_open & ~bands["near"]

    def both(table: str, population: str | None = None) -> tuple[Array, Array]:
        return by_cell(baseline, table, area.period, population), by_cell(
            case, table, area.period, population
        )

    rows, profiles = list(_rows(case, "effort", None, both("effort"), bands)), []
    shared = set(baseline.result["population"].values.tolist())
    for stock in (each for each in document.populations if each.simulated and each.name in shared):
        biomass = both("biomass", stock.name)
        rows += _rows(case, "biomass", stock.name, biomass, bands)
        rows += _rows(case, "catch_weight", stock.name, both("catch_weight", stock.name), bands)
        title, pooled = case.shown("population", stock.name), stock.diffusion_km2_per_year is None
        profiles.append(Profile(stock.name, title, pooled, *_rings(document.grid, km, cell_km, *biomass)))
    sentences = [_of_effort(rows, near_km), *_of_fish(rows, profiles)]
    zones = [case.shown("zone", name) for name in area.zones]
    return Places(case.name, zones, area.period.years, near_km, rows, profiles, sentences)


def distances_km(grid: Grid, cover: Array) -> tuple[Array, float]:
    """From each cell's centre to the edge of the closed cells, and the longer side of a cell there.

    It is below 0 inside, and 0 in a partly closed cell. The map is flat, and true at the closure's latitude.
    """
    west, south = grid.corners(np.arange(grid.size))
    closed = cover > 0
    across = KM_PER_DEGREE * math.cos(math.radians(float(south[closed].mean()) + grid.cell_height / 2))
    width, height = grid.cell_width * across, grid.cell_height * KM_PER_DEGREE
    row, column = np.divmod(np.arange(len(west)), grid.columns)
    # Whole numbers join exactly, so the cells are merged before they are scaled.
    shape = shapely.union_all(shapely.box(column[closed], row[closed], column[closed] + 1, row[closed] + 1))
    edge = shapely.transform(shape.simplify(0).boundary, lambda points: points * (width, height))
    km = shapely.distance(shapely.points((column + 0.5) * width, (row + 0.5) * height), edge)
    return np.where(closed, np.where(cover < 1 - SAME_WITHIN, 0.0, -km), km), max(width, height)


def _rows(
    case: Case, table: str, population: str | None, values: tuple[Array, Array], bands: dict[str, Mask]
) -> Iterator[PlaceRow]:
    about = case.tables[table]
    units = {"kg": "t"}.get(about.units, about.units) + " a year" * (about.over_time == "sum")
    for band, cells in bands.items():
        if cells.any():
            usual, own = (float(each[cells].sum()) for each in values)
            change = known(own / usual - 1) if usual else None if own else 0.0
            yield PlaceRow(table, about.title, units, population, band, known(usual), known(own), change)


def _rings(
    grid: Grid, km: Array, cell_km: float, usual: Array, own: Array
) -> tuple[list[float], list[float | None], list[float | None]]:
    latitudes = grid.corners(np.arange(grid.size))[1] + grid.cell_height / 2
    area = grid.cell_width * grid.cell_height * KM_PER_DEGREE**2 * np.cos(np.radians(latitudes))
    ring = np.sign(km) * np.ceil(np.abs(km) / cell_km - SAME_WITHIN)
    lived_in = ((usual > 0) | (own > 0)) & (np.abs(ring) <= MAX_RINGS)
    rings = [lived_in & (ring == each) for each in np.unique(ring[lived_in])]
    densities = (known([each[cells].sum() / area[cells].sum() for cells in rings]) for each in (usual, own))
    return [float(km[cells].mean()) for cells in rings], next(densities), next(densities)


def _of_effort(rows: Sequence[PlaceRow], near_km: float) -> str:
    effort = [row for row in rows if row.table == "effort"]
    gain = dict.fromkeys(BANDS, 0.0) | {row.band: (row.value or 0) - (row.baseline or 0) for row in effort}
    usual, left = sum(row.baseline or 0 for row in effort), -gain["inside"] - gain["edge"]
    if left <= SAME_WITHIN * usual:
        return "Effort does not fall in the closed cells."
    said = (
        f"The closed cells lose {amount(left)} {effort[0].units}, "
        f"{share_in_words(left / usual)} of all the baseline's effort."
    )
    near, far = gain["near"] / left, gain["far"] / left
    if min(near, far) < -NOTICEABLE or near + far > 1 + NOTICEABLE:  # more moved than the closure displaced
        near_words, far_words = (
            f"{'rises' if gain[band] >= 0 else 'falls'} by {amount(abs(gain[band]))}"
            for band in ("near", "far")
        )
        return f"{said} Effort {near_words} within {near_km:g} km of the edge, and {far_words} farther off."
    shares = {
        f"moves to within {near_km:g} km of the edge": near,
        "moves farther off": far,
        "is not made up anywhere": 1 - near - far,
    }
    parts = [f"{share:.0%} {where}" for where, share in shares.items() if share >= NOTICEABLE]
    return f"{said} Of that, {listed(parts)}."


def _of_fish(rows: Sequence[PlaceRow], profiles: Sequence[Profile]) -> Iterator[str]:
    places_named = {
        "inside": "inside",
        "edge": "in partly closed cells",
        "near": "near it",
        "far": "far from it",
    }
    for profile in (each for each in profiles if not each.pooled):
        parts = [
            f"{_than(row.change)} {places_named[row.band]}"
            for row in rows
            if (row.table, row.population) == ("biomass", profile.population) and row.baseline
            if row.change is not None
        ]
        if parts:
            yield f"The biomass of {profile.title} is {listed(parts)}."
    if pooled := [each.title for each in profiles if each.pooled]:
        who = f"{listed(pooled)} {'is' if len(pooled) == 1 else 'are'}"
        who = "Every population is" if len(pooled) == len(profiles) > 1 else who
        yield (
            f"{who} pooled: each zone's fish are mixed every month, so within a zone they cannot differ by "
            "place, and a closed area cannot fill. Give a population a diffusion to follow it by cell."
        )


def _than(change: float) -> str:
    return (
        "about the same"
        if abs(change) < NOTICEABLE
        else f"{abs(change):,.0%} {'higher' if change > 0 else 'lower'}"
    )
