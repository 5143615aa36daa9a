"""Results around a closure, in a pond of four cells in a row whose two western ones close."""

import math

import numpy as np
import pytest

from simengine.comparison.places import KM_PER_DEGREE, distances_km, places
from simengine.errors import InputError
from simengine.mixed.spec import Grid
from tests.comparison.known import pair, slow_pond
from tests.engine.fisheries import bay, under

WEST = {"kind": "closure", "zone": "west"}
CELL_KM = KM_PER_DEGREE * math.cos(math.radians(0.5))


def of(found, table):
    return {row.band: (row.baseline, row.value) for row in found.rows if row.table == table}


def test_distances_are_to_the_edge_of_the_whole_closure():
    grid = Grid(west=0, south=59.5, east=14, north=66.5, cell_width=2, cell_height=1)
    cover = np.zeros((7, 7))
    cover[0:3, 1:4], cover[6, 6] = 1, 0.5
    km = distances_km(grid, cover.ravel())[0].reshape(7, 7)
    width = 2 * KM_PER_DEGREE * math.cos(math.radians(61.5))
    assert (km[1, 2], km[1, 5], km[4, 2], km[6, 6]) == pytest.approx(
        (-1.5 * width, 1.5 * width, 1.5 * KM_PER_DEGREE, 0)
    )


def test_effort_that_leaves_is_found_again_and_pooled_fish_cannot_differ():
    (found,) = places(pair(under(slow_pond(), WEST)), near_km=100)
    assert of(found, "effort") == {"inside": (60, 0), "near": (30, 60), "far": (30, 60)}
    assert found.sentences[0].endswith("50% moves to within 100 km of the edge and 50% moves farther off.")
    assert found.sentences[1].startswith("cod is pooled") and found.profiles[0].pooled
    (found,) = places(pair(under(slow_pond(), WEST | {"response": "stay_in_port"})))
    assert found.sentences[0].endswith("100% is not made up anywhere.")
    assert len({round(row.change, 9) for row in found.rows if row.table == "biomass"}) == 1


def test_fish_that_stay_put_build_up_inside_as_the_closed_form_says():
    (found,) = places(pair(under(slow_pond(diffusion_km2_per_year=0), WEST)), near_km=100)
    (profile,) = found.profiles
    density = [
        np.mean([500 * math.exp(-(0.24 + f) * year) for year in (4, 5, 6)]) / CELL_KM / KM_PER_DEGREE
        for f in (0, 0.12, 0.24)
    ]
    assert profile.km[1:] == pytest.approx([0.5 * CELL_KM, 1.5 * CELL_KM]) and profile.km[0] < 0
    assert profile.baseline == pytest.approx([density[1]] * 3)
    assert profile.value == pytest.approx([density[0], density[2], density[2]])
    assert f"is {density[0] / density[1] - 1:.0%} higher inside" in found.sentences[1] and not profile.pooled


def test_the_bands_add_up_and_follow_the_years_in_which_it_is_closed():
    cases = pair(under(bay(), {"kind": "closure", "zone": "farm", "last_year": 2}))
    (found,) = places(cases)
    catch = {
        row.band: row.value for row in found.rows if (row.table, row.population) == ("catch_weight", "sole")
    }
    total = cases[1].query("catch_weight", [], {"population": ["sole"], "year": [2]})
    assert (found.years, catch["inside"], sum(catch.values())) == (
        "year 2",
        0,
        pytest.approx(float(total) / 1000),
    )
    assert catch["edge"] > 0
    assert places(pair(under(slow_pond(), {"kind": "effort_cut", "cut": 0.5}))) == []
    with pytest.raises(InputError, match="above 0 km"):
        places(cases, float("nan"))
