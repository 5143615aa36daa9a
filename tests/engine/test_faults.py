"""The reference inputs on which measures once went wrong, against their right values."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine.documents import loads, validate, warnings
from simengine.registry import simulate
from simengine.request import Margin, RunRequest
from simengine.results import notes, query


@pytest.fixture
def fault(shared):
    def table(file, scenario, name, *by):
        document = loads((shared / f"faults/measures/{file}.json").read_bytes())
        return query(simulate(document, RunRequest(scenario, margins=[Margin(name, by)])), name, by).values

    return table


@pytest.mark.parametrize("scenario", ["cod-first", "hake-first", "hake-only"])
def test_the_quota_that_runs_out_first_chokes_both_fleets(fault, scenario):
    landings = fault("two-quotas", scenario, "landings_weight", "population", "fleet")
    assert_allclose(landings, [[89_011, 0], [85_000, 85_000]], atol=0.5)


def test_switching_under_an_obligation_discards_nothing(fault):
    assert fault("discards-under-obligation", "S", "discards_weight") == 0


def test_switching_stops_at_a_cap_on_days(fault):
    days = fault("cap-passed-by-switching", "S", "days_at_sea", "metier", "month")[1]
    assert_allclose(days, [100] + [120] * 11)


def test_a_closed_ground_draws_no_effort(fault):
    assert_allclose(fault("gravity-into-closure", "S", "days_at_sea", "year"), 1200)


def test_a_harvest_rule_reads_a_stock_in_balance_as_steady(fault):
    assert_allclose(fault("ssb-timing", "p", "days_at_sea", "year"), 365)
    assert_allclose(fault("ssb-timing", "p", "ssb_at_spawning", "year"), 1_227_990, rtol=1e-3)


def test_below_its_limit_a_harvest_rule_closes_the_fishery_at_once(fault):
    assert_allclose(fault("max-change-beats-limit", "p", "landings_weight", "year"), [300_000, 0, 0])


def test_fish_that_all_go_back_alive_die_only_naturally(fault):
    assert_allclose(
        fault("survival-makes-fish", "p", "abundance", "year"), 1e6 * np.exp(-0.8 * np.arange(1, 4))
    )


@pytest.mark.parametrize(("file", "days"), [("two-halves-closed", 0), ("one-half-closed-twice", 182.5)])
def test_closures_of_part_of_a_cell_combine_by_their_outlines(fault, file, days):
    assert_allclose(fault(file, "p", "days_at_sea"), days)


def test_an_empty_class_keeps_its_place_in_mean_f(fault):
    assert_allclose(fault("mean-f-empty-class", None, "fishing_mortality", "population", "year"), 0.5)


@pytest.mark.parametrize(
    ("file", "cause"),
    [("closure-without-effect", "under zone mixing"), ("closure-leaks", "without an outline")],
)
def test_a_closure_that_cannot_work_says_why_before_and_after_its_run(shared, file, cause):
    document = loads((shared / f"faults/warnings/{file}.json").read_bytes())
    assert any(cause in each.message for each in warnings(document))
    assert any(cause in each for each in notes(simulate(document, RunRequest("S"))))


@pytest.mark.parametrize(("rule", "tolerance"), [("min", 1e-4), ("max", 0.01)])
def test_north_sea_fleets_make_the_effort_that_flbeia_gave_them(shared, rule, tolerance):
    folder = shared / "north-sea/mixfish"
    printed = subprocess.run([sys.executable, folder / "document"], capture_output=True, check=True).stdout
    margins = [Margin("effort", ("fleet",)), Margin("choke_stock", ("population", "strategy"))]
    result = simulate(validate(json.loads(printed)), RunRequest(rule, margins=margins))
    with (folder / "expected-effort.csv").open() as file:
        expected = {row["fleet"]: float(row[rule]) for row in csv.DictReader(file)}
    assert len(expected) == 40
    found = query(result, "effort", ["fleet"]).sel(fleet=list(expected)) / 72
    assert_allclose(found, list(expected.values()), rtol=tolerance)
    assert (query(result, "choke_stock", ["population", "strategy"]).sum("population") >= 1).all()
