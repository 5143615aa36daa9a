"""Effort that follows quotas, and the tables of quotas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine.errors import InputError
from simengine.request import Design
from simengine.results import events, notes
from tests.engine.fisheries import DAYS, bay, pond, run, table, under

MIN, MAX = ({"kind": "quota_effort", "rule": rule} for rule in ("min", "max"))


def tac(stock, amount, **fields):
    return {
        "kind": "tac",
        "populations": [stock],
        "amount": amount,
        "unit": "kg",
        "timing": "within_month",
        **fields,
    }


def two_stocks():
    """2,000 kg each of cod and ling, with no natural death. The usual effort is F = 1.2 and 0.6 a year."""
    data = pond(natural_mortality=0)
    data["populations"].append(data["populations"][0] | {"name": "ling", "catchability": 0.02})
    data["gears"][0]["selectivity"]["ling"] = 1
    data["metiers"][0]["seasons"][0]["target_factor"]["ling"] = 1
    return data


def level_that_takes(amount, usual_f):
    return -np.log(1 - amount / 2000) / usual_f


@pytest.mark.parametrize(
    ("rule", "level"), [(MIN, level_that_takes(900, 1.2)), (MAX, level_that_takes(1200, 0.6))]
)
def test_on_a_stock_that_thins_effort_just_uses_the_first_or_the_last_quota(rule, level):
    data = under(two_stocks(), tac("cod", 900), tac("ling", 1200), rule)
    assert_allclose(table(data, "days_at_sea", "month"), 10 * level, rtol=1e-5)
    ling = 2000 * (1 - np.exp(-0.6 * level))
    assert_allclose(table(data, "landings_weight", "population"), [900, ling], rtol=1e-5)
    assert (table(data, "discards_weight") > 0) == (rule is MAX)
    assert_allclose(table(data, "quota", "measure"), [900, 1200])
    assert_allclose(table(data, "quota_uptake", "measure"), [1, ling / 1200], rtol=1e-5)
    assert table(data, "choke_stock", "population", "strategy").tolist() == [[1], [0]]


def test_only_the_quotas_on_its_populations_count():
    data = under(
        two_stocks(), tac("cod", 100, response="discard"), tac("ling", 1200), MIN | {"populations": ["ling"]}
    )
    assert_allclose(table(data, "landings_weight", "population"), [100, 1200], rtol=1e-5)


def test_effort_never_passes_every_day_of_the_month():
    data = under(two_stocks(), tac("ling", 1999), MIN)
    assert_allclose(table(data, "days_at_sea", "month"), DAYS)
    assert any("used up none of their quotas" in each for each in notes(run(data)))


def test_max_passes_a_tac_on_catch_and_says_so():
    data = under(two_stocks(), tac("cod", 900, limits="catch"), tac("ling", 1200, limits="catch"), MAX)
    assert table(data, "quota_uptake", "measure")[0] > 1.5
    assert any("The TAC was passed" in each for each in notes(run(data)))


@pytest.mark.parametrize("rule", [MIN, MAX])
@pytest.mark.parametrize("shares", [{}, {"netters": 0.3}])
def test_with_seasons_noise_behaviour_and_a_harvest_rule_the_limiting_quota_is_used(rule, shares):
    data = bay()
    for stock in data["populations"]:
        stock["recruitment_sd"] = 0.5
    data["strategies"][0]["inactive_days"] = 22
    data["strategies"][1]["inactive_days"] = 24
    sole = {"kind": "harvest_rule", "populations": ["sole"], "target": 0.06, "shares": shares}
    closure = {"kind": "closure", "zone": "box", "last_month": 4, "max_crowding": 2}
    data = under(data, sole, tac("hake", 6000, shares=shares), closure, {"kind": "gravity"}, rule)
    uptake = table(data, "quota_uptake", "run", "year", "measure", "strategy", replicates=[0, 1])
    limiting = uptake.max(axis=2) if rule is MIN else uptake.min(axis=2)
    assert_allclose(limiting, 1, rtol=1e-4)


def test_a_strategy_keeps_its_mix_of_metiers_and_months():
    data = under(bay(), tac("sole", 2000, shares={"netters": 0.5}), MIN)
    usual, scaled = (
        table(each, "days_at_sea", "strategy", "month", "metier", years=1) for each in (bay(), data)
    )
    level = scaled.sum(axis=(1, 2), keepdims=True) / usual.sum(axis=(1, 2), keepdims=True)
    assert_allclose(scaled, usual * level)
    assert abs(level[0] - level[1]) > 0.1


def test_rehearsing_a_year_leaves_no_trace():
    """With a quota that it may not act on, the rule changes nothing, whatever the run remembers."""
    data = bay()
    data["populations"][0]["natural_mortality"] = (
        '0.2 if step == 0 else past("biomass", step - 1, "sole") / 1e5'
    )
    data["populations"][1] |= {
        "recruitment_sd": 0.4,
        "recruitment_autocorrelation": 0.5,
        "recruitment_gap_months": 11,
    }
    counting = {
        "kind": "custom",
        "memory": {"count": 0},
        "after": 'count += 1\nkeep("/fleets/small/vessels", 20 + count + landings_this_year("sole") / 1e3)',
    }
    others = [tac("sole", 4000, carry_over=0.2), counting, {"kind": "logit", "recall": "last_year"}]
    idle = MIN | {"condition": "month > 12"}
    without, rehearsed = run(under(data, *others)), run(under(data, *others, idle))
    assert events(without) == events(rehearsed)
    for name in without.data_vars:
        assert_allclose(rehearsed[name], without[name], rtol=1e-13, err_msg=name)


def test_a_stock_whose_formulas_read_the_past_is_planned_for_exactly():
    data = two_stocks()
    data["populations"][0]["catchability"] = (
        '0.04 if step == 0 else 0.04 * past("biomass", step - 1, "ling") / 2000'
    )
    assert_allclose(table(under(data, tac("cod", 700), MIN), "catch_weight", "population")[0], 700, rtol=1e-5)


def test_each_run_of_a_batch_follows_its_own_quota():
    design = Design(("/measures/m0/amount",), np.array([[0.0], [500], [1500]]))
    data = under(two_stocks(), tac("cod", 900), MIN)
    levels = table(data, "days_at_sea", "run", design=design) / 120
    assert_allclose(levels, level_that_takes(design.values[:, 0], 1.2), rtol=1e-5)


def test_the_choke_stock_is_the_one_whose_quota_ran_out_first_even_within_a_month():
    obligation = {"kind": "landing_obligation"}
    for amounts, choke in (((100, 60), [[1], [0]]), ((100, 40), [[0], [1]]), ((1e4, 1e4), [[0], [0]])):
        for others in ((), (obligation,)):
            quotas = [
                tac(name, amount, response="discard")
                for name, amount in zip(("cod", "ling"), amounts, strict=True)
            ]
            assert (
                table(under(two_stocks(), *quotas, *others), "choke_stock", "population", "strategy").tolist()
                == choke
            )


def test_a_quota_in_fish_is_shown_at_the_weight_of_those_landed():
    data = under(pond(), tac("cod", 100, unit="fish"))
    assert_allclose(
        [table(data, name, "measure")[0] for name in ("quota", "quota_used", "quota_uptake")], [200, 200, 1]
    )


def test_a_fishery_without_a_tac_has_no_quota_to_report():
    with pytest.raises(InputError, match="no TAC"):
        table(pond(), "quota", "measure")
