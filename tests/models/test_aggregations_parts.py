import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from simengine.models.aggregations import days, spawning, twin
from simengine.models.aggregations.days import IS_RECRUIT, LINEAGE, SITE_X, SITE_Y, STEP, X, Y
from simengine.models.aggregations.spec import Aggregations, Breeding, Detection, Founders

KEY = np.uint64(12345)
IMMORTAL = {"survival": 1, "movement": 0, "crowding": 0}
seeds = st.integers(0, 2**32)


def school(number, shape=(100, 100), step=2.0, seed=0):
    return spawning.founded(Founders(number=number, step=step), shape, np.random.default_rng(seed))


def rules(shape=(100, 100), **fields):
    return days.rules_of(Aggregations(name="x", **fields), np.ones(shape, dtype=bool))


def splitmix(day, count):
    bits = KEY + (np.arange(count, dtype=np.uint64) + (day << 32)) * 0x9E3779B97F4A7C15
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB
    return bits ^ (bits >> 31)


def test_the_generator_gives_splitmix64s_known_first_number():
    assert days.random_bits(np.uint64(0), 0, 1) == 0xE220A8397B1DCDAF


@given(seeds, st.floats(0, 1), st.sampled_from([0.0, 0.1, 2.0, 40.0]))
def test_the_kernel_matches_its_twin_exactly_and_keeps_fish_in_the_habitat(seed, pressure, step):
    random = np.random.default_rng(seed)
    shape = tuple(random.integers(5, 30, 2))
    fish = school(1500, shape, step, seed)
    fish[IS_RECRUIT], fish[LINEAGE] = random.integers(2, size=1500), range(1500)
    calendar = {"competition_from": 5, "settling_from": 10, "homing_from": 20}
    document = Aggregations(name="x", fishing={"pressure": pressure}, calendar=calendar)
    own, other = days.rules_of(document, random.random(shape) < 0.5), fish.copy()
    alive, caught = days.live(fish, 1500, 1, 40, KEY, own)
    assert (alive, caught) == twin.live(other, 1500, 1, 40, splitmix, own)
    np.testing.assert_array_equal(fish[:, :alive], other[:, :alive])
    assert len(set(fish[LINEAGE, :alive])) == alive
    assert ((fish[[Y, X], :alive] >= 0) & (fish[[Y, X], :alive] <= np.array(shape)[:, None])).all()


@pytest.mark.parametrize(("first_day", "mean_step"), [(1, 0.5), (101, 0.2)])
def test_a_random_walk_spreads_as_exponential_steps_should(first_day, mean_step):
    fish = school(40_000, step=0.5)
    fish[[X, Y]] = 50
    days.live(fish, 40_000, first_day, first_day + 49, KEY, rules(mortality=IMMORTAL))
    assert fish[[X, Y]].mean(axis=1) == pytest.approx([50, 50], abs=0.06)
    assert fish[[X, Y]].var(axis=1) == pytest.approx([50 * mean_step**2] * 2, rel=0.03)


def test_homing_fish_advance_by_the_mean_cosine_of_their_error_and_arrive():
    fish = school(40_000)
    fish[[X, Y, SITE_Y]], fish[SITE_X] = 30, 90
    lost = rules(mortality=IMMORTAL, movement={"navigation_error": 0.8})
    days.live(fish, 40_000, 266, 266, KEY, lost)
    assert fish[X].mean() - 30 == pytest.approx(2 * np.exp(-(0.8**2) / 2), rel=0.02)
    days.live(fish, 40_000, 267, 365, KEY, rules(mortality=IMMORTAL))
    assert np.mean(np.hypot(fish[X] - 90, fish[Y] - 30) < 1) > 0.98


def test_a_year_leaves_survival_times_escapement_and_the_catch_follows_baranov():
    own = rules(mortality=IMMORTAL | {"survival": 0.6}, fishing={"pressure": 0.5})
    alive, caught = days.live(school(50_000), 50_000, 1, 365, KEY, own)
    assert alive / 50_000 == pytest.approx(0.3, abs=0.007)
    assert caught / 50_000 == pytest.approx(0.7 * np.log(0.5) / np.log(0.3), abs=0.007)


@pytest.mark.parametrize(
    ("day", "is_recruit", "dying"), [(25, 1, 0.04), (25, 0, 0), (26, 0, 0.04), (265, 0, 0.04), (266, 1, 0)]
)
def test_crowding_is_capped_and_acts_in_its_season(day, is_recruit, dying):
    fish = school(100_000, (5, 5))
    fish[IS_RECRUIT] = is_recruit
    alive, _ = days.live(
        fish, 100_000, day, day, KEY, rules((5, 5), mortality={"survival": 1, "movement": 0})
    )
    assert 1 - alive / 100_000 == pytest.approx(dying, abs=0.002)


@given(seeds, st.floats(0.1, 5))
def test_neighbours_are_the_other_fish_within_the_radius(seed, radius):
    fish = school(100, (8, 8), seed=seed)
    places = fish[[X, Y]].T
    np.testing.assert_array_equal(
        spawning.neighbours(fish, radius), (cdist(places, places) <= radius).sum(1) - 1
    )


def test_broods_follow_the_ricker_curve_and_inherit_with_error():
    fish = school(44)
    fish[[X, Y]], fish[LINEAGE] = 50, 7
    fish[X, 41:] = 10, 10.5, 90  # a pair, and a fish alone
    assert spawning.spawned(fish, Breeding())[spawning.YOUNG].tolist() == [17] * 41 + [1, 1]
    brood = np.array([[50], [30], [2], [7], [50_000]], dtype=np.float32)
    young = spawning.recruited(brood, Breeding(), (100, 100), np.random.default_rng(0))
    assert young.mean(axis=1) == pytest.approx([50, 30, 2, 7, 50, 30, 1], abs=0.08)
    assert young[[X, SITE_Y, STEP]].std(axis=1) == pytest.approx([np.hypot(5, 0.5), 0.5, 0.2], rel=0.02)


def test_an_aggregation_is_two_adjoining_cells_of_three_fish():
    counts = np.array([[3, 0, 0, 9], [0, 3, 0, 2], [0, 0, 0, 0], [0, 4, 4, 3]])
    expected = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0], [0, 2, 2, 2]]
    assert spawning.aggregations_in(counts, Detection()).tolist() == expected


def test_strayers_learn_their_nearest_neighbours_site_at_the_stated_rate():
    fish = school(3)
    fish[Y], fish[X], fish[SITE_X] = 0, (0, 1, 5), (10, 20, 30)
    spawning.stray(fish, 1, np.random.default_rng(0))
    assert fish[SITE_X].tolist() == [20, 10, 20]
    fish = school(20_000)
    before = fish[SITE_X].copy()
    spawning.stray(fish, 0.15, np.random.default_rng(1))
    assert np.mean(fish[SITE_X] != before) == pytest.approx(0.15, abs=0.01)
