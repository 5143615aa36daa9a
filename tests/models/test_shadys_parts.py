import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import label

from simengine.models.shadys import twin
from simengine.models.shadys.cohort import selectivity
from simengine.models.shadys.fleet import chosen_cells, fish_and_die, looks
from simengine.models.shadys.landscape import Landscape, patchwork
from simengine.models.shadys.spec import Fleet, Patches, Shadys
from simengine.models.shadys.transport import moved

seeds = st.integers(0, 2**32)


def rough_sea(seed):
    random = np.random.default_rng(seed)
    shape = tuple(random.integers(2, 15, 2))
    sea = random.random(shape) < 0.8
    return sea * random.exponential(1, shape) * (random.random(shape) < 0.7), random.normal(0, 30, shape), sea


@given(seeds, st.floats(0, 1e5), st.floats(0, 1e4), st.sampled_from([0.5, 1, 3]), st.floats(1e-3, 1e3))
def test_any_step_conserves_numbers_keeps_them_positive_and_off_land(
    seed, diffusion, crowding, exponent, years
):
    start, altitude, sea = rough_sea(seed)
    density = start
    for _ in range(10):
        density = moved(density, altitude, sea, diffusion, crowding, exponent, years)
    assert density.sum() == pytest.approx(start.sum(), rel=1e-13)
    assert density.min() >= 0
    assert not density[~sea].any()


@given(seeds, st.sampled_from([0.5, 1, 2]))
def test_the_solver_matches_scipys(seed, exponent):
    arguments = (*rough_sea(seed), 20, 3, exponent, 1 / 72)
    np.testing.assert_allclose(moved(*arguments), twin.moved(*arguments), rtol=1e-10, atol=1e-14)


def heat_kernel_error(refinement):
    """On a square of side 20, with unit diffusivity, from time 0.5 to 1.5."""
    cells, steps = 20 * refinement, 4 * refinement**2
    x = (np.arange(cells) + 0.5) / refinement - 10

    def kernel(time):
        return np.exp(-(x[:, None] ** 2 + x**2) / (4 * time)) / (4 * np.pi * time)

    density, flat = kernel(0.5), np.zeros((cells, cells))
    for _ in range(steps):
        density = moved(density, flat, flat == 0, refinement**2, 0, 1, 1 / steps)
    return np.abs(density - kernel(1.5)).max() / kernel(1.5).max()


def test_diffusion_converges_to_the_heat_kernel_at_second_order_in_space():
    errors = np.array([heat_kernel_error(refinement) for refinement in (2, 4, 8)])
    np.testing.assert_allclose(errors[:-1] / errors[1:], 4, rtol=0.1)
    assert errors[-1] < 0.003


def test_fish_drift_downhill_at_the_speed_of_the_slope():
    density = np.zeros((80, 80))
    density[50, 20] = 1
    row, column = np.indices(density.shape)
    for _ in range(72):
        density = moved(density, 7.0 * row - 12.0 * column, row >= 0, 0, 0, 1, 1 / 72)
    assert [(density * row).sum(), (density * column).sum()] == pytest.approx([43, 32])


def test_crowding_spreads_fish_as_the_porous_medium_equation_says():
    # With diffusivity k N, the variance times the numbers grows at k times the sum of N squared.
    x = np.arange(101) - 50
    density = np.tile(np.exp(-(x**2) / 100), (2, 1))
    after = moved(density, 0 * density, density >= 0, 0, 5, 1, 1e-3)
    assert ((after - density) * x**2).sum() / 1e-3 == pytest.approx(5 * (density**2).sum(), rel=1e-3)


@given(seeds, st.floats(0, 5), st.floats(0, 1))
def test_the_catch_equation_matches_its_twin(seed, fishing, natural):
    density = rough_sea(seed)[0]
    cells, other = np.random.default_rng(seed).integers(density.size, size=30), density.copy()
    expected = twin.fish_and_die(other, cells, fishing, natural)
    assert fish_and_die(density, cells, fishing, natural) == pytest.approx(expected)
    np.testing.assert_allclose(density, other)


def choices(density, vessels, seed=0, **fleet):
    luck = np.random.default_rng(seed).random((vessels, 2))
    return chosen_cells(
        density, np.arange(1, density.size), Fleet(vessels=vessels, **fleet), density.size, luck
    )


def test_searching_is_taking_the_best_of_random_open_cells_and_ties_are_fair():
    density = np.array([[99.0, 3, 1, 3, 0], [5, 1, 1, 2, 4]])
    assert looks(Fleet(search=0.26), 10) == 3
    seen = np.random.default_rng(1).integers(1, 10, (100_000, 3))
    literal = np.take_along_axis(seen, density.ravel()[seen].argmax(axis=1)[:, None], axis=1).ravel()
    np.testing.assert_allclose(
        np.bincount(choices(density, 100_000, search=0.26)) / 1e5, np.bincount(literal) / 1e5, atol=0.006
    )


def test_the_published_search_is_fifty_cells_and_a_full_one_finds_the_best():
    assert looks(Fleet(search=0.005), 10_000) == 50
    assert set(choices(np.array([[9.0, 1], [7, 2]]), 50, search=1)) == {2}


def test_vessels_that_share_fish_one_cell_as_good_as_the_best_of_all_their_looks():
    density = np.arange(1000.0).reshape(20, 50)
    fleets = np.array([choices(density, 9, seed, search=0.001, sharing=True) for seed in range(300)])
    assert fleets.shape == (300, 9)
    assert (fleets == fleets[:, :1]).all()
    assert fleets.mean() == pytest.approx(900, abs=15)  # the greatest of 9 uniform draws averages 9/10


def test_selectivity_is_equation_7():
    assert [selectivity(Fleet(), length) for length in (0, 25, 50)] == pytest.approx([0, 0.5, 64 / 65])


def test_level_three_is_sixteen_squares_of_ten_cells():
    line = np.isin(np.arange(100), np.add.outer([7, 32, 57, 82], range(10)))
    np.testing.assert_array_equal(patchwork(Patches(ecotone=0), 100, 100), np.outer(line, line))


@pytest.mark.parametrize("level", range(1, 7))
def test_fragmentation_multiplies_patches_on_the_same_area(level):
    poor = patchwork(Patches(fragmentation=level, ecotone=0), 160, 160)
    assert label(poor)[1] == 4 ** (level - 1)
    assert label(1 - poor)[1] == 1
    assert poor.mean() == pytest.approx(0.16)
    islands = patchwork(Patches(fragmentation=level, ecotone=0, connective=False), 160, 160)
    np.testing.assert_array_equal(islands, 1 - poor)
    shifted = patchwork(Patches(fragmentation=level, ecotone=0, irregularity=1), 160, 160)
    assert shifted.mean() == pytest.approx(0.16)
    assert (shifted != poor).any()


@pytest.mark.parametrize(("shape", "corner_closed"), [("square", True), ("disc", False)])
def test_the_central_reserve_has_its_share_and_shape(shape, corner_closed):
    document = Shadys(name="x", reserve={"share": 0.16, "shape": shape})
    closed = Landscape(document).closure(document).closed
    assert closed.sum() == 1600
    assert closed[30, 30] == closed[69, 69] == corner_closed
