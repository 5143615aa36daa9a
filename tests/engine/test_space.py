"""Maps of effort and of habitat, and fish that are followed by cell."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm

from simengine.documents import validate, warnings
from simengine.errors import InputError
from simengine.mixed.footprint import Footprint
from simengine.mixed.spec import Zone
from simengine.request import Design, Margin
from simengine.results import notes, query
from tests.engine.fisheries import bay, pond, run, table, under
from tests.engine.random_policies import CELLS, FIELDS, random_policy

KM_PER_DEGREE = 6378.388 * np.pi / 180
DIFFUSION = "/populations/cod/diffusion_km2_per_year"


def weighing(weights, **when):
    return {"cells": list(range(len(weights))), "weights": [float(each) for each in weights], **when}


def caught(fishing, natural=0.02):
    """The share of a cell's fish that a month catches."""
    return fishing / (fishing + natural) * -np.expm1(-fishing - natural)


def with_effort_map(data, weights):
    data["metiers"][0]["seasons"][0]["effort_map"] = weighing(weights)
    return data


def test_effort_and_catch_follow_the_effort_map():
    data, effort = with_effort_map(pond(), [4, 3, 1, 0]), np.array([5, 3.75, 1.25, 0])
    assert_allclose(table(data, "effort", "time", "cell")[0], effort)
    assert_allclose(table(data, "catch_number", "time", "cell")[0], 250 * caught(0.04 * effort))
    (exposure,) = Footprint(validate(data)).exposures(Zone(name="box", cells=[0, 3]), [1])
    assert_allclose(exposure.days_inside, 5)


def test_displaced_effort_follows_the_map_and_its_limit_on_crowding_does_too():
    data, closure = with_effort_map(pond(), [6, 3, 1, 0]), {"kind": "closure", "zone": "corner"}
    assert_allclose(table(under(data, closure), "effort", "time", "cell")[0], [0, 7.5, 2.5, 0])
    assert_allclose(
        table(under(data, closure | {"max_crowding": 2}), "effort", "time", "cell")[0], [0, 6, 2, 0]
    )


def test_travel_and_behaviour_follow_the_map():
    data = with_effort_map(pond(), [0, 0, 3, 1]) | {"ports": [{"name": "quay", "cell": 0}]}
    data["fleets"][0] |= {"port": "quay", "speed_kmh": 100}
    assert_allclose(table(data, "effort", "time")[0], 10 * (1 - 2 * 2.25 * KM_PER_DEGREE / 100 / 24))
    effort = table(under(data, {"kind": "gravity", "among": "cells"}), "effort", "time", "cell")
    assert not effort[:, :2].any()
    assert 2.5 < effort[1, 2] / effort[1, 3] < 3


def test_pooled_fish_lie_by_the_habitat_of_their_class_and_month():
    maps = [weighing([1, 1, 2, 4], last_month=1, first_class=1), weighing([1, 0, 0, 0], last_class=0)]
    data = with_effort_map(pond(ages=[1, 2], habitat=maps), [4, 3, 1, 0])
    by_cell = table(data, "fishable_abundance", "time", "class", "cell")
    assert_allclose(by_cell[0], [[1000, 0, 0, 0], [125, 125, 250, 500]])
    assert_allclose(by_cell[1, 1], by_cell[1, 1].mean())
    fishing = 0.04 * np.array([5, 3.75, 1.25, 0])
    assert_allclose(table(data, "catch_number", "time", "class", "cell")[0], by_cell[0] * caught(fishing))


@pytest.mark.parametrize("mixing", ["cell", "zone"])
def test_an_even_habitat_changes_no_total(mixing):
    measures = (
        {"kind": "closure", "zone": "farm"},
        {"kind": "minimum_size", "populations": ["hake"], "length": 30},
    )
    data = bay(mixing=mixing)
    if mixing == "zone":  # there, only even effort gives each cell the whole zone's F
        measures = measures[1:]
        for metier in data["metiers"]:
            metier["seasons"][0]["zones"] = ["west", "east"]
    even = data | {"populations": [each | {"habitat": [weighing([1] * 12)]} for each in data["populations"]]}
    for name in ("abundance", "landings_weight", "catch_weight", "recruits", "ssb_at_spawning"):
        by = ("population", "zone", "class", "year")
        assert_allclose(
            table(under(even, *measures), name, *by), table(under(data, *measures), name, *by), 1e-9, 1e-9
        )


def sea(columns, rows, land=(), degrees=0.1, south=50, **population):
    """The pond on a finer grid, with no deaths."""
    grid = {"west": 0, "south": south, "east": columns * degrees, "north": south + rows * degrees}
    return pond(**{"natural_mortality": 0, "catchability": 0} | population) | {
        "grid": grid | {"cell_width": degrees, "cell_height": degrees, "land": list(land)},
        "zones": [{"name": "all", "cells": list(range(columns * rows))}],
    }


def generator(columns, rows, land, habitat):
    """[to, from], for a diffusion of 1 km², written out cell by cell."""
    rates = np.zeros((columns * rows,) * 2)
    for origin in set(range(columns * rows)) - set(land):
        row, column = divmod(origin, columns)
        for up, across in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            to = origin + up * columns + across
            if 0 <= row + up < rows and 0 <= column + across < columns and to not in land:
                km = 0.1 * KM_PER_DEGREE * (1 if up else np.cos(np.radians(50.05 + row / 10)))
                both = habitat[origin] + habitat[to]
                rates[to, origin] = (2 * habitat[to] / both if both else 1) / km**2
    return rates - np.diag(rates.sum(axis=0))


@pytest.mark.parametrize("km2", [30, 2000, 60_000, 3e6])
@pytest.mark.parametrize("seed", range(3))
def test_movement_is_the_exponential_of_its_generator_and_conserves_numbers(seed, km2):
    rng = np.random.default_rng(seed)
    land, (first, then) = (
        [8, 15, 22, 30],
        rng.lognormal(0, 1.5, (2, 42)) * (rng.random((2, 42)) > 0.15 * seed),
    )
    maps = [weighing(first, last_month=1), weighing(then)]
    by_class = [km2, km2 / 3, 0]
    data = sea(7, 6, land, ages=[1, 2, 3], habitat=maps, diffusion_km2_per_year=by_class) | {"months": 3}
    found = table(data, "abundance", "time", "class", "cell")
    assert_allclose(found.sum(axis=2), 1000, rtol=1e-12)
    assert found.min() >= 0 and not found[:, :, land].any()
    for cls, rate in enumerate(by_class):
        month = expm(generator(7, 6, land, then) * rate / 12)
        assert_allclose(found[1:, cls], [month @ found[0, cls], month @ month @ found[0, cls]], atol=1e-6)


def test_on_even_habitat_the_variance_grows_by_twice_the_diffusion():
    start = weighing(np.arange(41) == 20, last_month=1)
    data = sea(1, 41, habitat=[start], diffusion_km2_per_year=200)
    km = (np.arange(41) - 20) * 0.1 * KM_PER_DEGREE
    assert_allclose(
        table(data, "abundance", "time", "cell") @ km**2 / 1000, 2 * 200 * np.arange(12) / 12, 1e-6, 1e-9
    )


def test_fish_settle_on_the_habitat_and_land_stops_them():
    habitat, wall = np.arange(1.0, 16), [2, 7, 12]
    maps = [weighing(np.arange(15) == 0, last_month=1), weighing(habitat)]
    found = table(sea(5, 3, wall, habitat=maps, diffusion_km2_per_year=5000), "abundance", "cell")
    reached = habitat * (np.arange(15) % 5 < 2)
    assert_allclose(found, 1000 * reached / reached.sum(), rtol=1e-6)


def test_at_0_a_closed_cell_is_unfished_and_at_a_great_rate_the_fish_are_pooled():
    closure = {"kind": "closure", "zone": "corner"}
    still = under(pond(diffusion_km2_per_year=0), closure)
    assert_allclose(table(still, "abundance", "cell"), 250 * np.exp(-0.24 - 1.6 * np.array([0, 1, 1, 1])))
    assert not [note for note in notes(run(still)) if "pooled" in note]
    pooled, rates = under(pond(), closure), np.array([[1e4], [1e5], [1e6], [1e8], [1e20]])
    gaps = abs(
        table(pooled, "catch_weight", "run", design=Design((DIFFUSION,), rates))
        / table(pooled, "catch_weight")
        - 1
    )
    assert (np.diff(gaps[:4]) < 0).all() and gaps[0] > 0.01
    assert gaps[3:].max() < 1e-8


def test_a_cell_that_a_closure_cuts_is_still_one_cell():
    data = pond(diffusion_km2_per_year=0)
    data["zones"].append({"name": "farm", "cells": [1], "cover": [0.4]})
    found = table(
        under(data, {"kind": "closure", "zone": "farm", "response": "stay_in_port"}), "abundance", "cell"
    )
    assert_allclose(
        found[:2], 250 * np.array([np.exp(-0.12), 0.4 * np.exp(-0.02) + 0.6 * np.exp(-0.12)]) ** 12
    )


def test_migrants_leave_all_cells_alike_and_arrive_by_habitat():
    seasons = [{"name": "all year", "first_month": 2, "last_month": 1, "migration": {"west": {"east": 0.5}}}]
    data = pond(zones=["west", "east"], initial_numbers={"west": 1000}, seasons=seasons, natural_mortality=0)
    data["populations"][0] |= {
        "catchability": 0,
        "habitat": [weighing([3, 1, 1, 4])],
        "diffusion_km2_per_year": 0,
    }
    assert_allclose(table(data, "abundance", "cell"), [375, 125, 100, 400])
    assert_allclose(table(data, "abundance", "zone", "cell"), [[375, 125, 0, 0], [0, 0, 100, 400]])


@pytest.mark.parametrize("by_births", [True, False])
@pytest.mark.parametrize(("km", "reached"), [(None, range(9)), (0, [2]), (12, [1, 2, 3]), (23, range(5))])
def test_recruits_settle_by_habitat_within_reach_of_their_parents(by_births, km, reached):
    nursery = np.arange(1.0, 10)
    maps = [weighing(nursery, last_class=0), weighing(np.arange(9) == 2)]
    spawning = [{"name": "spring", "first_month": 3, "last_month": 3, "spawning": [1]}]
    births = {"seasons": spawning, "births": 600, "reproduction_zones": ["all"], "recruitment_zones": ["all"]}
    stock = {"ages": [0, 1], "initial_numbers": {"all": [0, 1000]}, "maturity": [0, 1], "habitat": maps}
    stock |= births | {"recruitment_gap_months": 12} if by_births else {"recruits": 600}
    data = sea(1, 9, **stock, diffusion_km2_per_year=0, **{} if km is None else {"dispersal_km": km})
    expected = nursery * np.isin(range(9), reached)
    assert_allclose(table(data, "recruits", "year", "cell", years=2)[1], 600 * expected / expected.sum())


def yield_by_reserve_size(km2_per_year, closed_shares):
    """As in SHADYS: one growth-overfished cohort, a central reserve, and all the effort outside it."""
    side, ages = 20, np.arange(15) + 1.0
    rows, columns = np.divmod(np.arange(side**2), side)
    central = np.argsort(np.hypot(rows - 9.5, columns - 9.5), kind="stable")
    length = 100 * -np.expm1(-0.2 * ages)
    stock = {"ages": ages.tolist(), "weight_kg": (1e-5 * length**3).tolist(), "natural_mortality": 0.2}
    stock |= {"initial_numbers": {"all": [1000] + [0] * 14}, "catchability": side**2 / 120}
    data = sea(side, side, south=-1, **stock, diffusion_km2_per_year=km2_per_year) | {"months": 180}
    data["gears"][0]["selectivity"]["cod"] = (1 / (1 + (25 / length) ** 6)).tolist()
    yields = []
    for share in closed_shares:
        zones = [*data["zones"], {"name": "reserve", "cells": central[: round(share * side**2)].tolist()}]
        yields.append(
            table(under(data | {"zones": zones}, {"kind": "closure", "zone": "reserve"}), "catch_weight")
        )
    return np.array(yields) / yields[0]


def test_yield_against_reserve_size_has_the_pattern_of_shadys():
    """The paper's D of 0.01, 20 and 100 are in cells² on a sea 100 cells wide."""
    shares, cell_km2 = np.array([0, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 1]), (20 * 0.1 * KM_PER_DEGREE / 100) ** 2
    resident, slow, fast = (yield_by_reserve_size(rate * cell_km2, shares) for rate in (0.01, 20, 100))
    assert (np.diff(resident) < 0).all()
    assert 1 < slow.max() < 1.15 and shares[slow.argmax()] <= 0.4
    assert fast.max() > 1.25 and shares[fast.argmax()] >= 0.6
    assert resident[-1] == slow[-1] == fast[-1] == 0


@pytest.mark.parametrize("seed", range(len(FIELDS)))
def test_under_any_measures_the_fish_add_up_by_place_and_in_any_batch(seed):
    fishery, measures = random_policy(seed)
    rng = random.Random(seed)
    for stock, km2 in zip(fishery["populations"], (4000, None, 0), strict=True):
        stock["habitat"] = [weighing([rng.uniform(0.1, 1) for _ in CELLS], first_class=1, last_month=7)]
        stock |= {"discard_share": [0.5, 0, 0]} | (
            {} if km2 is None else {"diffusion_km2_per_year": km2, "dispersal_km": 150}
        )
    for metier in fishery["metiers"]:
        metier["seasons"][0]["effort_map"] = weighing([rng.uniform(0.1, 1) for _ in CELLS])
    data = under(fishery, *measures, {"kind": "closure", "zone": "box 0", "last_month": 6})
    places = ("cell", "zone", "metier")
    margins = [
        Margin(name, ("population", by)) for name in ("catch_weight", "landings_weight") for by in places
    ]
    result = run(data, margins=margins, design=Design((DIFFUSION,), np.array([[4000], [1e7]])))
    for name in ("catch_weight", "landings_weight"):
        by_cell, *others = (query(result, name, ["run", "time", "population", by]).values for by in places)
        for other in others:
            assert_allclose(other.sum(axis=3), by_cell.sum(axis=3), rtol=1e-9, atol=1e-9)
    closed = next(zone["cells"] for zone in fishery["zones"] if zone["name"] == "box 0")
    assert not by_cell[:, :6][..., closed].any()
    alone = query(run(data, margins=margins), "landings_weight", ["time", "population", "cell"]).values
    assert_array_equal(alone, by_cell[0])


@pytest.mark.parametrize(
    ("habitat", "message"),
    [
        ({"cells": [0, 1], "weights": [1]}, "2 cells and 1 weights"),
        ({"cells": [9], "weights": [1]}, "habitat/0: Cell 9 is outside the grid"),
        ({"cells": [3], "weights": [1]}, "no weight in any of these zones"),
        ({"cells": [0], "weights": [1], "first_class": 1}, "a first and a last class from 0 to 0"),
    ],
)
def test_a_map_that_cannot_be_used_is_refused(habitat, message):
    with pytest.raises(InputError, match=message):
        validate(pond(zones=["west"], initial_numbers={"west": 1}, habitat=[habitat]))


@pytest.mark.parametrize(
    ("population", "message"),
    [
        ({"dispersal_km": 5}, "Without diffusion"),
        ({"zones": ["west", "east"], "diffusion_km2_per_year": 5}, "diffuse within each zone"),
        ({"zones": ["west"], "habitat": [weighing([1, 1, 2])]}, "50% of the map's weight lies outside"),
    ],
)
def test_what_has_less_effect_than_it_seems_is_warned_of(population, message):
    found = warnings(validate(pond(initial_numbers={}, **population)))
    assert any(message in each.message for each in found)
