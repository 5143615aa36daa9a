import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simengine.documents import dumps, loads, warnings
from simengine.errors import InputError
from simengine.examples import example
from simengine.exhibits import exhibits_of
from simengine.models.common import Settings, with_values
from simengine.models.hake_reserve.analysis import outcome, reference_points, steepness, yield_curve
from simengine.models.hake_reserve.equilibrium import biology_of
from simengine.models.hake_reserve.simulate import USUAL_MARGINS
from simengine.models.hake_reserve.spec import HakeReserve
from simengine.models.hake_reserve.stock import one_step
from simengine.registry import simulate
from simengine.reproduce import comparisons
from simengine.request import Design, Margin, RunRequest
from simengine.results import notes, query
from simengine.schema import ForcingRow

RESERVE = {"/management/measure": "reserve"}
roles = st.sampled_from(["nursery", "spawning", "both"])


def fishery(values):
    return with_values(HakeReserve(name="Test"), values)


def run(values, **request):
    return simulate(fishery(values), RunRequest(**{"margins": USUAL_MARGINS} | request))


def yearly(result, table):
    return query(result, table, ["year"]).values


def biology(values):
    return biology_of(Settings(fishery(values), RunRequest()))


def test_the_paper_is_reproduced_but_for_the_known_gaps_and_one_near_miss():
    found = list(comparisons("hake-reserve"))
    assert all(each.holds for each in found if each.source == "Table 5")
    assert not [each for each in found if each.holds and each.known_gap]
    assert all(each.holds or each.known_gap for each in found)
    misses = [
        (each.source, each.what, each.ours) for each in found if each.source == "Table 7b" and not each.holds
    ]
    assert misses == [("Table 7b", "low, over: long-run yield (%)", "16.43")]  # published: 11


def test_every_scenario_of_the_example_runs_and_shows_its_figures():
    document = loads(dumps(example("hake-reserve")))
    assert document.scenarios[0].name == "none" and not warnings(document)
    figures = {}
    for scenario in document.scenarios:
        shown = exhibits_of(simulate(document, RunRequest(scenario.name, years=2)))
        figures[scenario.name] = {each.label: each.value for each in shown.key_figures}
        assert [len(chart.series) for chart in shown.charts] == [2, 2]
    assert figures["none"]["F multiplier at MSY without a reserve"] == pytest.approx(0.5, abs=0.05)
    assert figures["reserve"]["Long-run change in yield"] == pytest.approx(47, abs=5)
    assert figures["reserve-equal-catch"]["Recovery of the yield"] == "no loss"
    loss = "Change in the first year's yield"
    assert figures["effort-control"][loss] == pytest.approx(figures["reserve"][loss], abs=0.5)


def test_growth_follows_equation_4():
    growing = biology({}).stock.growing.ravel()
    assert growing[[0, 1, 2, 12, 13]] == pytest.approx([1, 0.634, 0.272, 0.030, 0], abs=5e-4)


@given(roles, st.integers(0, 7), st.floats(0, 5))
def test_a_step_loses_only_the_fish_of_the_catch_equation(role, step, effort):
    stock = biology({"/inshore/role": role}).stock
    fish = np.random.default_rng(step).random((1, 2, 14))
    flows = one_step(stock, step, fish, np.zeros(1), np.array([[0, effort]]))
    fishing = np.array([[0], [effort]]) * stock.fishing_mortality
    dead = fish * (1 - np.exp(-fishing - stock.natural_mortality))
    assert flows.catch == pytest.approx(dead * fishing / (fishing + stock.natural_mortality))
    assert flows.fish.sum() == pytest.approx((fish - dead).sum()) and flows.fish.min() >= 0


@given(roles, st.floats(0, 1.2), st.integers(1, 8))
def test_without_a_measure_the_stock_stays_at_its_equilibrium(role, multiplier, delay):
    values = {"/inshore/role": role, "/fishing/multiplier": multiplier, "/recruitment/delay_steps": delay}
    result = run(values, years=4)
    for table, sustained in zip(
        ("catch_weight", "ssb"), yield_curve(fishery(values), [multiplier]), strict=True
    ):
        assert yearly(result, table) == pytest.approx(np.repeat(sustained, 4), rel=1e-9)
    assert sustained > 0


def test_a_long_run_ends_at_the_equilibrium_solved_for():
    values = RESERVE | {"/inshore/role": "both"}
    catch = yearly(run(values, years=150, margins=[Margin("catch_weight")]), "catch_weight")
    assert catch[-1] == pytest.approx(yield_curve(fishery(values), [0.7], reserve=True)[0][0], rel=1e-6)
    before = yield_curve(fishery(values), [0.7])[0][0]
    assert outcome(fishery(values)).recovery_year == np.argmax(catch >= before) + 1


def test_steepness_gives_the_stated_curve():
    values = {"/recruitment": {"given_by": "steepness", "steepness": 0.9}, "/fishing/multiplier": 0}
    assert steepness(fishery(values)) == pytest.approx(0.9)
    assert yearly(run(values, years=1), "recruits") == pytest.approx([9e6], rel=1e-4)
    stock = biology(values)
    fifth = 0.2 * stock.eggs_per_recruit * 9e6 / 8
    assert stock.curve().recruits(fifth) == pytest.approx([0.9 * 9e6 / 8])


@pytest.mark.parametrize(("selectivity", "expected"), [("flat", (0.36, 1.01)), ("large", (0.35, 1.10))])
def test_reference_points_agree_with_a_separate_implementation(selectivity, expected):
    document = fishery({"/fishing/selectivity": selectivity})
    points = reference_points(document)
    assert (points.msy_multiplier, points.extinction_multiplier) == pytest.approx(expected, abs=0.01)
    yields, _ = yield_curve(document, points.extinction_multiplier * np.array([0.3, 0.35, 0.999, 1.001]))
    assert points.msy_kg >= yields.max() and yields[2] > 0 and yields[3] == 0


def test_effort_follows_the_measure_from_its_first_year_in_the_closed_steps():
    management = {"measure": "reserve", "redistribution": "full", "first_year": 2, "closed_steps": [1, 2]}
    result = run({"/management": management | {"effort_cut": 0.5}}, years=2).isel(run=0)
    expected = [[0.7, 0.7]] * 8 + [[0, 0.35 / 0.65]] * 2 + [[0.35, 0.35]] * 6
    assert result.fishing_multiplier.values == pytest.approx(np.array(expected))
    assert result.catch_weight.sel(zone="inshore", time=[9, 10]).sum() == 0


@pytest.mark.parametrize(
    ("management", "ratio"),
    [
        ({"measure": "reserve", "redistribution": "equal_catch"}, 1),
        ({"measure": "effort_control", "first_year_loss": 0.3}, 0.7),
    ],
)
def test_each_run_of_a_design_meets_its_target_catch_as_it_would_alone(management, ratio):
    values = {"/management": management | {"first_year": 2}}
    design = Design(("/fishing/multiplier", "/growth/rate"), np.array([[0.3, 0.185], [0.9, 0.2]]))
    batch = run(values, years=3, design=design)
    catch = query(batch, "catch_weight", ["year", "run"]).values
    assert catch[1] == pytest.approx(ratio * catch[0], rel=1e-9)
    alone = run(values | {"/fishing/multiplier": 0.9, "/growth/rate": 0.2}, years=3)
    assert batch.biomass.values[1] == pytest.approx(alone.biomass.values[0], rel=1e-10)


def test_forcing_holds_in_its_steps_only_and_progress_ends_at_one():
    done = []
    forcing = [
        ForcingRow(year=1, month=3, path="/fishing/multiplier", value=0),
        ForcingRow(year=2, path="/classes/2/fishing_small", value=0),
    ]
    request = RunRequest(years=3, forcing=forcing, margins=[Margin("catch_number", ("class",))])
    result = simulate(fishery({}), request, done.append)
    assert np.flatnonzero(result.catch_number.values[0, :, 2] == 0).tolist() == [2, *range(8, 16)]
    assert list(result.data_vars) == ["catch_number"] and done[-1] == 1


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("values", "note"),
    [
        (RESERVE | {"/fishing/multiplier": 2}, "starts extinct"),
        ({"/growth/asymptotic_length_cm": 20, "/recruitment/given_by": "steepness"}, "starts extinct"),
        (
            RESERVE
            | {"/management/redistribution": "equal_catch"}
            | {"/movement/moderate/leaving_young": 0, "/movement/moderate/leaving_older": 0.001}
            | {"/inshore/role": "both", "/movement/moderate/entering_mature": 1},
            "target catch",
        ),
    ],
)
def test_hopeless_cases_run_and_say_so(values, note):
    result = run(values, margins=None, years=2)
    assert np.isfinite(result.biomass).all() and note in notes(result)[0]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("/classes/3/upper_length_cm", 16),
        ("/classes/0/natural_mortality", 0),
        ("/classes", [HakeReserve(name="Test").classes[-1].model_dump()] * 41),
        ("/classes", [each.model_dump() for each in HakeReserve(name="Test").classes[:3]]),
        ("/movement/leaving_by_step", [1, 1]),
        ("/inshore/area_share", 1),
    ],
)
def test_bad_values_are_refused_by_field(path, value):
    with pytest.raises(InputError, match=f"^{path}: "):
        fishery({path: value})


def test_a_share_that_moves_is_capped_with_a_warning():
    values = {"/movement/moderate/leaving_older": 0.9}
    assert [each.place for each in warnings(fishery(values))] == ["/movement/leaving_by_step"]
    assert run(values, years=1).abundance.min() >= 0
