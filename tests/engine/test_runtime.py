"""Caches and kernels change no number, and cannot hide a change to the science."""

import gc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine.documents import validate
from simengine.errors import SimulationError
from simengine.mixed import simulate as simulation
from simengine.mixed.biology import seasons
from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing import catch, mortality
from simengine.mixed.outputs.tables import TABLES
from simengine.mixed.rules.allocation import choice
from simengine.mixed.rules.kinds import behaviour
from simengine.mixed.runtime import fast, threads
from simengine.mixed.runtime.links import FishedGrounds, Slots
from simengine.mixed.world import world_of
from simengine.registry import simulate
from simengine.request import Design, RunRequest
from simengine.tables import Table
from tests.engine.fisheries import bay, pond, run, table, under
from tests.engine.random_policies import random_policy

EQUATIONS = [
    (mortality, "fishing_pressure", fast.pressure),
    (mortality, "baranov", fast.chances),
    (catch, "exposure_at_sites", fast.exposure),
    (catch, "catch_rates", fast.catch_rates),
    (catch, "total_rates", fast.total_rates),
    (catch, "ground_rates", fast.ground_rates),
    (choice, "among_alternatives", fast.among_alternatives),
    (choice, "dealt_out", fast.dealt_out),
    (seasons, "changed_class", fast.changed_class),
    (seasons, "migrated", fast.migrated),
]


@pytest.mark.parametrize(("module", "name", "stand_in"), EQUATIONS)
def test_each_kernel_agrees_with_its_equation(module, name, stand_in):
    assert all(stand_in.agrees_with(getattr(module, name).__wrapped__, seed) for seed in range(20))


@pytest.mark.parametrize("mixing", ["cell", "zone"])
def test_the_plain_equations_alone_give_the_same_run(mixing, monkeypatch):
    tac = {"kind": "tac", "populations": ["sole"], "amount": 5, "timing": "within_month"}
    data = under(
        bay(1, mixing),
        tac,
        {"kind": "closure", "zone": "farm"},
        {"kind": "discard_survival", "survival": 0.5},
        *({"kind": "gravity", "among": among} for among in ("cells", "metiers")),
    )
    with_kernels = run(data)
    for module, name, _ in EQUATIONS:
        monkeypatch.setattr(module, name, getattr(module, name).__wrapped__)
    for name in ("total_rates", "ground_rates"):
        monkeypatch.setattr(behaviour, name, getattr(catch, name))
    for name, values in run(data).data_vars.items():
        assert_allclose(values, with_kernels[name], rtol=1e-7, atol=1e-6, err_msg=name)


@pytest.fixture
def on_three_cores(monkeypatch):
    def use():
        for module in (threads, simulation):
            monkeypatch.setattr(module, "cores", lambda: 3)
        monkeypatch.setattr(simulation, "NUMBERS_PER_THREAD", 1)

    return use


def noisy_bay():
    data = bay()
    for stock in data["populations"]:
        stock["recruitment_sd"] = 0.5
    tac = {"kind": "tac", "populations": ["sole"], "amount": 12, "timing": "within_month"}
    return under(data, tac, {"kind": "gravity"}, {"kind": "landing_obligation"})


def test_runs_on_several_cores_give_the_same_bits_events_and_notes(on_three_cores):
    on_one = run(noisy_bay(), replicates=range(7))
    on_three_cores()
    reported = []
    on_three = simulate(validate(noisy_bay()), RunRequest("managed", replicates=range(7)), reported.append)
    assert on_three.identical(on_one)
    assert reported == sorted(reported) and reported[-1] == 1


def test_on_several_cores_a_run_can_be_cancelled_and_the_first_failure_is_named(on_three_cores):
    on_three_cores()

    def cancel(done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(validate(noisy_bay()), RunRequest("managed", 2000, replicates=range(3), margins=[]), cancel)
    data = under(pond(natural_mortality='parameter("m") - step / 10'), {"kind": "gravity"}) | {
        "parameters": {"m": 9}
    }
    with pytest.raises(SimulationError, match="of run 2"):
        run(data, design=Design(("/parameters/m",), np.array([[9], [0.95], [0.05]])))


@pytest.mark.parametrize("classes", [3, 21])
@pytest.mark.parametrize("profiles", [2, 9])
def test_sums_by_profile_agree_with_the_equations(classes, profiles):
    rng, segments, patches = np.random.default_rng(0), 12, 5
    shapes = rng.random((2, profiles, classes)) * (rng.random((2, profiles, classes)) > 0.2)
    capture = shapes[:, rng.integers(profiles, size=segments)] * rng.integers(3, size=(2, segments, 1))
    ground = np.arange(segments * patches, dtype=np.uint32)
    grounds = FishedGrounds(np.arange(segments + 1) * patches, ground, ground % patches, patches + 1)
    effort, density = rng.random((2, segments)).round(), rng.random((1, len(ground)))
    met = (capture, rng.random((2, patches + 1, classes)), rng.random((1, classes)), grounds)
    for equation, arguments in [
        (mortality.fishing_pressure, (effort, density, capture, grounds)),
        (catch.total_rates, (density, *met)),
        (catch.ground_rates, ([met], 2, len(ground))),
    ]:
        assert_allclose(equation(*arguments), equation.__wrapped__(*arguments), rtol=1e-13)


def test_an_equation_that_is_changed_takes_effect_and_says_that_it_is_slow():
    changed = fast.changed_class(lambda numbers, shares: 0.9 * numbers @ shares)
    with pytest.warns(UserWarning, match="differs from its kernel"):
        assert_allclose(changed(np.ones((1, 1, 2)), np.eye(2)[None]), 0.9)


def test_writing_into_a_cached_array_raises(monkeypatch):
    usual = Stock.natural_mortality

    def with_more(self):
        m = usual(self)
        m += 0.05
        return m

    monkeypatch.setattr(Stock, "natural_mortality", with_more)
    with pytest.raises(ValueError, match="read-only"):
        run(pond())


def test_what_a_rule_can_reach_is_read_only():
    world = world_of(validate(bay()), [])
    stock, effort = world.stocks["hake"], world.fleets.usual_effort()
    traits = stock.traits
    arrays = [
        traits.weight(),
        traits.maturity(),
        traits.length(),
        traits.age(),
        traits.one,
        stock.catchability(),
    ]
    arrays += [
        *stock.other_deaths(),
        effort.days,
        effort.spread,
        effort.standard,
        world.captures["hake"].value(),
    ]
    assert not any(each.flags.writeable for each in arrays)


def test_a_table_without_an_observer_raises(monkeypatch):
    monkeypatch.setitem(TABLES, "natural_deaths", Table("Natural deaths", "fish", "sum", ("population",)))
    with pytest.raises(TypeError, match="'natural_deaths' has no observer"):
        table(pond(), "natural_deaths")


@pytest.mark.parametrize("seed", range(60))
def test_months_leave_nothing_for_the_paused_collector(seed):
    """An object that refers to itself would keep its month's arrays until the batch ends."""
    fishery, measures = random_policy(seed)
    freed = []
    simulate(
        validate(under(fishery, *measures)), RunRequest("managed", 3), lambda _: freed.append(gc.collect(0))
    )
    assert len(freed) >= 36 and not any(freed[12:36])


@pytest.mark.parametrize("one_to_one", [False, True])
def test_deaths_agree_with_the_equation_at_any_rate(one_to_one):
    rates = np.concatenate([[0, 0.25, 1, 2, 5000, 1e300], np.geomspace(1e-12, 700, 997)])
    own = np.zeros(1, dtype=np.int64)
    slots = Slots(own, own, np.arange(2), own, np.ones(1), 1, 1, one_to_one)
    for order in (rates, np.random.default_rng(0).permutation(rates)):
        arguments = (order[None, None] / 4, np.full((1, 1, len(rates)), 0.75), order[None, None], slots, True)
        for quick, plain in zip(
            mortality.baranov(*arguments), mortality.baranov.__wrapped__(*arguments), strict=True
        ):
            assert (np.abs(quick - plain) <= 2e-15 * np.maximum(order, 1) * plain).all()


@pytest.mark.parametrize("seed", range(12))
def test_sums_over_scattered_grounds_agree_with_the_equations(seed):
    """Sizes on either side of whole lanes, and grounds with gaps in their numbers and their patches."""
    rng = np.random.default_rng(seed)
    runs, segments, patches, classes = (int(size) for size in rng.integers(1, [6, 30, 40, 20]))
    ground = np.flatnonzero(rng.random(segments * patches) < rng.uniform(0.3, 1))
    starts = np.searchsorted(ground, np.arange(segments + 1) * patches)
    numbers = np.cumsum(rng.choice([1, 1, 1, 3], len(ground))) - 1
    grounds = FishedGrounds(
        starts, numbers.astype(np.uint32), (ground % patches).astype(np.uint32), patches + 1
    )
    count = int(numbers.max(initial=0)) + 1
    capture = rng.random((rng.choice([1, runs]), segments, classes))
    effort, density = rng.random((runs, segments)), rng.random((runs, count))
    met = (capture, rng.random((runs, patches + 1, classes)), rng.random((runs, classes)), grounds)
    for equation, arguments in [
        (mortality.fishing_pressure, (effort, density, capture, grounds)),
        (catch.total_rates, (density, *met)),
        (catch.ground_rates, ([met] * 2, runs, count)),
    ]:
        assert_allclose(equation(*arguments), equation.__wrapped__(*arguments), rtol=1e-13)


@pytest.mark.parametrize("rehearsing", [False, True])
def test_a_formula_follows_a_parameter_that_a_rule_changes_late(rehearsing):
    """Until then its value is constant, and is not worked out again."""
    measures = [{"kind": "custom", "first_year": 2, "before": 'set("/parameters/heavier", 2)'}]
    if rehearsing:
        measures += [{"kind": "tac", "populations": ["sole"], "amount": 12}, {"kind": "quota_effort"}]
    data = bay() | {"parameters": {"heavier": 1}}
    data["populations"][0]["weight_kg"] = 'parameter("heavier")'
    result = run(under(data, *measures), years=3).isel(population=0)
    weight = result["biomass"].values.reshape(36, -1).sum(axis=1) / result["abundance"].values.reshape(
        36, -1
    ).sum(axis=1)
    assert_allclose(weight, [1] * 12 + [2] * 24)
