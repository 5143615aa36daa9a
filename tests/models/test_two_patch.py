import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from simengine.documents import dumps, loads, warnings
from simengine.errors import InputError
from simengine.examples import example
from simengine.exhibits import exhibits_of
from simengine.models.common import Settings, with_values
from simengine.models.two_patch.analysis import collapse_chance, equilibria, nullclines
from simengine.models.two_patch.rates import rates_of
from simengine.models.two_patch.recruitment import expected_recruits, noisy_recruits
from simengine.models.two_patch.simulate import USUAL_MARGINS
from simengine.models.two_patch.spec import TwoPatch
from simengine.registry import simulate
from simengine.reproduce import comparisons
from simengine.request import Design, Margin, RunRequest
from simengine.results import query
from simengine.schema import ForcingRow

CALM = {"/noise/distribution": "none"}
RESERVE = {"/fishing/reserve": True}
share = st.floats(0, 1)


def fishery(values):
    return with_values(TwoPatch(name="Test"), values)


def run(values, **request):
    return simulate(fishery(values), RunRequest(**{"margins": USUAL_MARGINS} | request))


def rates(values):
    return rates_of(Settings(fishery(values), RunRequest()))


def test_the_thesis_is_reproduced_but_for_its_collapse_threshold():
    (miss,) = [each for each in comparisons("two-patch") if not each.holds]
    assert "above 17" in miss.what and miss.known_gap


def test_the_example_reaches_the_published_equilibrium_and_shows_it():
    document = loads(dumps(example("two-patch")))
    assert document.scenarios[0].name == "none" and not warnings(document)
    result = simulate(document, RunRequest("reserve-deterministic", years=200))
    for table in ("biomass", "abundance"):
        ours = query(result, table, ["zone"]).to_series().to_dict()
        assert ours == pytest.approx({"spawning": 64.85077, "feeding": 35.34738}, abs=1e-5)
    shown = exhibits_of(result)
    stable = next(each for each in shown.charts[0].series if each.name == "Stable equilibria")
    assert stable.x == pytest.approx([64.85077, 32.4])
    assert shown.key_figures[0].value == 0


def test_one_year_worked_by_hand():
    # 90 spawn and 10 stay; 81 - 12.5 and none survive; then 13.7 and 54.8, which leave 0 and 36.82.
    result = run(CALM | {"/stock/fish_weight_kg": 2}, years=1).isel(run=0)
    assert result.abundance.values == pytest.approx(np.array([[68.5, 0], [49.5, 36.82]]))
    assert result.catch_weight.values == pytest.approx(2 * np.array([[12.5, 9], [12.33, 12.5]]))
    assert result.ssb.values[-1] == pytest.approx([180, 0])


def test_carry_over_and_diffusion_worked_by_hand():
    carried = run(CALM | RESERVE | {"/fishing/carry_over": True}, years=1)
    assert carried.catch_number.values[0] == pytest.approx(np.array([[0, 9], [0, 41]]))
    spilt = run(CALM | RESERVE | {"/movement/diffusion": 0.1}, years=1)
    assert spilt.abundance.values[0, 0] == pytest.approx([72.9, 8.1])


def test_the_control_rule_limits_cuts_but_not_rises():
    start = {
        "/start/spawning": 5,
        "/start/feeding": 0,
        "/movement/migration": 0,
        "/control_rule/enabled": True,
    }
    result = run(CALM | RESERVE | start, years=12).isel(run=0)
    shares, stock = result.quota.values[::2, 1] / 25, result.abundance.values[1::2].sum(1)
    assert shares[:4] == pytest.approx(0.85 ** np.arange(4))
    assert shares[1:] == pytest.approx(np.maximum(np.minimum(stock[:-1] / 100, 1), 0.85 * shares[:-1]))
    assert (shares[1:] / shares[:-1]).max() > 1.15


@given(share, share, share, st.floats(0, 40), st.booleans(), st.booleans())
def test_fish_are_conserved_and_never_negative(migration, diffusion, strays, quota, reserve, carry_over):
    values = {
        "/movement": {"migration": migration, "diffusion": diffusion},
        "/fishing": {"quota": quota, "reserve": reserve, "carry_over": carry_over},
        "/recruitment/share_to_feeding": strays,
    }
    result = run(values, years=10).isel(run=0)
    assert result.abundance.min() >= 0 and (result.catch_number <= result.quota).all()
    stock, catch, recruits = (
        result[name].values.sum(1) for name in ("abundance", "catch_number", "recruits")
    )
    assert stock == pytest.approx(0.9 * np.append(100, stock[:-1]) - catch + recruits, abs=1e-9)


@pytest.mark.parametrize("curve", ["logistic", "ricker", "beverton_holt"])
def test_the_curves_meet_at_the_logistic_peak(curve):
    recruits = expected_recruits(np.array([0.0, 100.0]), rates({"/recruitment/curve": curve}))
    assert recruits == pytest.approx([0, 50], abs=0.01)


@pytest.mark.parametrize("distribution", ["truncated_normal", "weibull"])
@pytest.mark.parametrize(
    ("spread", "sd"), [("constant_cv", 30), ("constant_sd", 20), ("decreasing_sd", np.exp(3.5))]
)
def test_noise_has_the_stated_spread(distribution, spread, sd):
    noise = rates({"/noise": {"distribution": distribution, "spread": spread}})
    luck = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    recruits = noisy_recruits(np.full(len(luck), 50.0), luck, noise)
    assert recruits.std() == pytest.approx(sd, rel=1e-3)
    assert recruits.min() > 0 and (np.diff(recruits) > 0).all()
    assert distribution != "weibull" or recruits.mean() == pytest.approx(50, rel=1e-3)
    assert not noisy_recruits(np.zeros(len(luck)), luck, noise).any()


def test_a_replicate_has_the_same_luck_in_any_batch_scenario_or_length():
    together = run({}, replicates=range(9000), years=3, seed=4, margins=[Margin("recruits")]).recruits
    apart = run({}, replicates=[8999, 70, 3], years=5, seed=4, margins=[Margin("recruits")]).recruits
    assert (apart.values[:, :6] == together.values[[8999, 70, 3]]).all()
    first_year = together.values[:, 1]
    assert (run(RESERVE, replicates=[70], years=1, seed=4).recruits.sum() == first_year[70]).all()
    assert np.median(first_year) == pytest.approx(49.5, abs=1.5)
    assert run({}, replicates=[70], years=1, seed=5).recruits.sum() != first_year[70]


def test_designs_equal_single_runs_and_the_sweep():
    migration = np.repeat([0.6, 0.8], 100)
    design = Design(("/movement/migration",), migration[:, None])
    batch = run(RESERVE, design=design, replicates=[*range(100)] * 2)
    alone = run(RESERVE | {"/movement/migration": 0.6}, replicates=[7])
    assert (batch.abundance.values[7] == alone.abundance.values[0]).all()
    chances = query(batch, "collapsed", ["run"]).values.reshape(2, -1).mean(1)
    assert (chances == collapse_chance(fishery(RESERVE), [0.6, 0.8], 100)).all()


def test_forcing_sets_one_half_year_and_progress_ends_at_one():
    done = []
    forcing = [ForcingRow(year=2, month=2, path="/fishing/quota", value=1)]
    request = RunRequest(years=3, forcing=forcing, margins=[Margin("quota")])
    result = simulate(fishery({}), request, done.append)
    assert list(result.data_vars) == ["quota"] and "exhibits" not in result.attrs
    assert result.quota.values[0].tolist() == [25, 25, 25, 2, 25, 25]
    assert done == sorted(done) and done[-1] == 1


def test_equilibria_without_migration_or_fishing_have_a_closed_form():
    # X = 0.81 X + X (1 - X/200), whose slope is 0.19 there and 1.81 at zero; the feeding ground's is 0.81.
    upper, empty = equilibria(fishery({"/movement/migration": 0, "/fishing/quota": 0}))
    assert (upper.spawning, upper.feeding, upper.eigenvalue) == pytest.approx((162, 0, 0.81))
    assert (empty.spawning, empty.eigenvalue, empty.stable) == (0, pytest.approx(1.81), False)


@pytest.mark.parametrize(
    "values",
    [
        {"/control_rule/enabled": True, "/movement/migration": 0.2},
        RESERVE | {"/fishing/carry_over": True, "/movement/diffusion": 0.1},
        RESERVE | {"/recruitment/curve": "ricker"},
        {"/recruitment/curve": "beverton_holt"},
    ],
)
def test_a_calm_run_ends_at_a_stable_equilibrium(values):
    end = run(CALM | values, years=600).abundance.values[0, -1]
    stable = [(each.spawning, each.feeding) for each in equilibria(fishery(values)) if each.stable]
    assert np.abs(stable - end).sum(1).min() < 1e-6


def test_a_stock_that_only_dwindles_has_one_equilibrium_which_is_marginal():
    # Every adult is caught, which leaves X (1 - X/200), of slope 1 at zero.
    (only,) = equilibria(fishery({"/fishing/quota": 30}))
    assert (only.spawning, only.feeding, only.stability) == (0, 0, "marginal")


def test_the_feeding_nullcline_is_equation_7_6():
    _, (x, y) = nullclines(fishery(RESERVE), 100)
    assert y[y > 5] == pytest.approx((0.648 * x[y > 5] - 25) / (1 - 0.5184)) and (y > 5).sum() > 50


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "values",
    [
        {"/stock/natural_mortality": 0, "/fishing/quota": 0},
        {"/stock/natural_mortality": 1, "/recruitment/logistic/growth_rate": 0},
        {"/start": {"spawning": 0, "feeding": 0}, "/noise": {"distribution": "weibull", "cv": 0}},
        {"/recruitment/logistic/growth_rate": 100, "/noise/distribution": "truncated_normal"},
    ],
)
def test_extreme_inputs_run_and_show(values):
    result = run(values, margins=None, years=20)
    assert np.isfinite(result.abundance).all() and len(exhibits_of(result).charts) == 2


@pytest.mark.parametrize(("path", "value"), [("/movement/migration", 1.1), ("/years", 2001)])
def test_values_out_of_range_are_refused_by_field(path, value):
    with pytest.raises(InputError, match=f"^{path}: "):
        fishery({path: value})
