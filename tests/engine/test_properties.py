"""What must hold of any fishery."""

import gc
import tracemalloc
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from simengine.documents import validate
from simengine.errors import SimulationError
from simengine.mixed import simulate as engine
from simengine.mixed.outputs import record
from simengine.mixed.outputs.tables import TABLES
from simengine.mixed.runtime import threads
from simengine.mixed.world import World
from simengine.registry import simulate
from simengine.request import Design, Margin, RunRequest
from simengine.results import margins
from simengine.schema import ForcingRow
from tests.engine import twin
from tests.engine.fisheries import bay, pond, run, table, under

SEEDS = st.integers(0, 10_000)
MIXINGS = st.sampled_from(["cell", "zone"])


@given(SEEDS, MIXINGS, st.sampled_from([1, 3, 10, 19, 100]), st.booleans())
def test_the_engine_agrees_with_its_plain_twin(seed, mixing, classes, rates_by_zone):
    rng = np.random.default_rng(seed)
    zones, metiers, cells = rng.integers(1, 4), rng.integers(1, 5), 12
    member = rng.random((zones + metiers, cells)) < 0.5
    member[:, rng.integers(cells)] = member[0] = True
    names = [f"z{index}" for index in range(zones + metiers)]
    numbers, emigration = rng.uniform(0, 1e6, (zones, classes)), rng.uniform(0, 0.1, (zones, classes))
    growth, moves = rng.dirichlet(np.ones(classes), classes), rng.uniform(0, 0.3, (zones, zones, classes))
    catchability, natural = 10 ** rng.uniform(-4, 0.5, classes), rng.uniform(0, 1, classes) * rng.integers(2)
    capture, shares = rng.random((metiers, classes)) * rng.integers(0, 2, (metiers, 1)), rng.random(metiers)

    def by_zone(values):
        return dict(zip(names, values.tolist(), strict=False))

    season = {
        "class_change": growth.tolist(),
        "emigration": by_zone(emigration),
        "migration": dict(zip(names, map(by_zone, moves), strict=False)),
    }
    data = pond(
        structure="stage",
        stages=[f"s{index}" for index in range(classes)],
        zones=names[:zones],
        initial_numbers=by_zone(numbers),
        catchability=catchability.tolist(),
        natural_mortality=natural.tolist(),
        seasons=[{"name": "february", "first_month": 2, "last_month": 2, **season}],
    )
    if rates_by_zone:
        data["populations"][0]["other_fishing_mortality"] = "0.3 * index_of(zones, zone)"
        natural = natural + 0.3 * np.arange(zones)[:, None, None]
    data["grid"]["north"] = 3
    data |= {"mixing": mixing, "months": 2}
    data["zones"] = [
        {"name": name, "cells": np.flatnonzero(row).tolist()} for name, row in zip(names, member, strict=True)
    ]
    data["metiers"] = [
        {
            "name": name,
            "gear": "net",
            "seasons": [{"name": "year", "zones": [name], "target_factor": {"cod": row}}],
        }
        for name, row in zip(names[zones:], capture.tolist(), strict=True)
    ]
    data["strategies"][0]["metier_share"] = dict(zip(names[zones:], shares.tolist(), strict=True))

    effort = 10 * shares[:, None] * member[zones:] / member[zones:].sum(axis=1, keepdims=True)
    fishing = (member[:zones], effort, capture, catchability, natural / 12, mixing)
    survivors, january = twin.fish(numbers, *fishing)
    survivors, february = twin.fish(
        twin.migrate(twin.change_class(survivors, growth), moves, emigration), *fishing
    )
    assert_allclose(table(data, "abundance", "zone", "class"), survivors, rtol=1e-11)
    by_metier = (january + february).sum(axis=(1, 2))
    assert_allclose(table(data, "catch_number", "metier", "class"), by_metier, rtol=1e-11)
    assert_allclose(
        table(data, "catch_number", "metier", "zone", "cell", "class"), january + february, rtol=1e-11
    )


@given(SEEDS, MIXINGS)
def test_without_natural_death_every_fish_is_alive_or_caught(seed, mixing):
    data = bay(seed, mixing)
    for stock in data["populations"]:
        stock["natural_mortality"] = 0
    start = [np.sum(list(stock["initial_numbers"].values())) for stock in data["populations"]]
    result = run(
        data, margins=[Margin(name, ("population",)) for name in ("abundance", "catch_number", "recruits")]
    )
    assert_allclose(
        result.abundance + (result.catch_number - result.recruits).cumsum("time"), [[start] * 36], rtol=1e-12
    )


@pytest.mark.parametrize("mixing", ["cell", "zone"])
@pytest.mark.parametrize("name", [name for name, each in TABLES.items() if each.additive])
def test_every_margin_of_a_table_is_a_sum_of_the_finest(name, mixing):
    measures = [
        {"kind": "closure", "zone": "farm", "fleets": ["small"]},
        {"kind": "minimum_size", "populations": ["hake"], "length": 25, "gears": ["trawl"]},
        {"kind": "tac", "populations": ["sole"], "amount": 2},
    ]
    dimensions = TABLES[name].dimensions
    crosses = [by for count in (0, 1, 2) for by in combinations(dimensions, count)]
    asked = [Margin(name, by) for by in dict.fromkeys([dimensions, *crosses])]
    data = bay(1, mixing) | {"months": 6}
    data["populations"][1] |= {
        "other_fishing_mortality": 0.1,
        "discard_share": 0.2,
        "discards_weight_kg": 0.1,
    }
    stored = margins(run(under(data, *measures), margins=asked))
    finest = stored[Margin(name, dimensions)]
    assert finest.any() or name in ("running_cost", "landing_cost")
    for margin, values in stored.items():
        summed = finest.sum([dimension for dimension in dimensions if dimension not in margin.by])
        assert_allclose(values, summed, rtol=1e-10, atol=1e-9, err_msg=str(margin))


@pytest.mark.parametrize("limit", ["BATCH_RUNS", "BATCH_NUMBERS"])
def test_a_run_is_the_same_to_the_bit_in_any_batch(monkeypatch, limit):
    data = under(
        bay(),
        {"kind": "gravity", "among": "cells", "by": "value", "concentration": 2},
        {"kind": "logit"},
        {"kind": "closure", "zone": "box", "condition": 'ssb("hake") < uniform(2e4, 9e4)'},
        {"kind": "tac", "populations": ["sole"], "amount": 12, "timing": "within_month"},
        {"kind": "harvest_rule", "populations": ["hake"], "target": 0.3, "observation_sd": 0.3},
        {"kind": "custom", "before": 'if biomass("sole") > 6e4:\n    scale("/fleets/*/vessels", 1.1)'},
    )
    data["populations"][0]["recruitment_sd"] = 0.4
    paths = ("/populations/hake/catchability/1", "/fleets/small/vessels", "/measures/m3/amount")
    values = np.random.default_rng(0).uniform([1e-4, 5, 3], [1e-3, 40, 30], (5, 3))
    whole = run(data, design=Design(paths, values), replicates=range(5))
    assert len(np.unique(whole.biomass.sum(["time", "population", "class", "zone"]))) == 5

    alone = run(data, design=Design(paths, values[3:4]), replicates=[3])
    monkeypatch.setattr(engine, limit, 2)
    monkeypatch.setattr(threads, "VALUES_PER_THREAD", 1)
    batched = run(data, design=Design(paths, values), replicates=range(5))
    assert batched.attrs["events"] == whole.attrs["events"]
    for name in whole.data_vars:
        assert_array_equal(alone[name][0], whole[name][3], err_msg=name)
        assert_array_equal(batched[name], whole[name], err_msg=name)


def test_results_are_the_same_to_the_bit_however_many_months_are_recorded_together(monkeypatch):
    data = under(bay(), {"kind": "tac", "populations": ["sole"], "amount": 5})
    design = Design(("/populations/hake/catchability/1",), np.array([[1e-4], [5e-4]]))
    together = run(data, design=design)
    for limit, size in (("MAX_WAITING", 300), ("LARGE_MONTH", 0)):
        monkeypatch.setattr(record, limit, size)
        assert run(data, design=design).identical(together)


@pytest.mark.parametrize(("seed", "mixing"), [(2, "cell"), (7, "zone")])
def test_what_is_kept_from_earlier_months_changes_no_result(seed, mixing):
    """Setting a value anew in every month defeats the caches."""
    paths = ("/populations/hake/natural_mortality", "/fleets/small/vessels", "/populations/sole/price")
    closure = {"kind": "closure", "zone": "box", "rotation": ["cape"], "rotation_years": 2}
    data = under(bay(seed, mixing), closure, {"kind": "gear_ban", "gears": ["line"], "first_month": 7})
    data["populations"][0]["natural_mortality"] = data["populations"][1]["price"] = 20
    forcing = [ForcingRow(year=2, month=seed % 12 + 1, path=path, value=3) for path in paths]
    forcing.append(ForcingRow(year=2, month=12, path="/measures/m0/compliance", value=0.5))
    anew = [
        ForcingRow(year=year, month=month, path=path, value=20)
        for year, month, path in product((1, 2, 3), range(1, 13), paths)
    ]
    assert run(data, forcing=forcing).identical(run(data, forcing=anew + forcing))


def test_a_run_leaves_no_garbage_and_the_collector_as_it_was_even_if_it_fails():
    fishery = validate(under(bay(), {"kind": "gravity"}))
    gc.collect()
    worlds = sum(type(each) is World for each in gc.get_objects())
    simulate(fishery, RunRequest("managed"))
    assert sum(type(each) is World for each in gc.get_objects()) == worlds
    with pytest.raises(SimulationError):
        run(pond(weight_kg="0 / 0"))
    assert gc.isenabled()


def test_batches_are_freed_as_they_end_and_leave_nothing_set_aside(monkeypatch):
    monkeypatch.setattr(engine, "BATCH_RUNS", 1)
    fishery, alive, frozen = validate(bay()), [], gc.get_freeze_count()
    run_batch = engine._run_batch

    def counting(*arguments):
        alive.append(sum(type(each) is World for each in gc.get_objects()))
        return run_batch(*arguments)

    monkeypatch.setattr(engine, "_run_batch", counting)
    batches = 6 * threads.cores()
    simulate(fishery, RunRequest(years=1, replicates=range(batches)))
    assert len(alive) == batches and max(alive) - alive[0] < batches / 2
    assert gc.get_freeze_count() <= frozen


def test_months_that_wait_to_be_recorded_hold_no_more_in_a_longer_run(monkeypatch):
    monkeypatch.setattr(record, "MAX_WAITING", 100_000)
    data = pond(price=1)
    data["fleets"] = [{"name": f"f{index}", "fixed_cost_per_year": 1} for index in range(100)]
    data["strategies"][0]["fleet_share"] = {fleet["name"]: 1 for fleet in data["fleets"]}

    def peak_bytes(years):
        tracemalloc.start()
        try:
            run(data, years=years, replicates=range(100), margins=[Margin("profit")])
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    run(data, margins=[Margin("profit")])  # loads the kernels
    assert peak_bytes(5) < 1.5 * peak_bytes(1)


def test_a_replicate_meets_the_same_luck_in_every_scenario():
    data = bay()
    data["populations"][0] |= {"births": 1000, "recruitment_sd": 0.5}
    recruits = [
        table(each, "recruits", "population", "run", "year", replicates=[0, 1])[0]
        for each in (data, under(data, {"kind": "effort_cut", "cut": 0.5}))
    ]
    assert_array_equal(*recruits)
    assert (recruits[0][0] != recruits[0][1]).all()
    assert (table(data, "recruits", "population", "year", seed=1)[0] != recruits[0][0]).all()
