"""Stocks as assessments give them: before fishing, and at spawning. And the fish born before a run."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine.request import Design
from tests.engine.fisheries import pond, table, under

Z = 1.2 + 0.24
IN_BALANCE = [0, 1000 * np.exp(-Z), 1000 * np.exp(-2 * Z) / (1 - np.exp(-Z))]
WEIGHT, MATURITY = np.array([1, 2, 4]), np.array([0.1, 0.5, 1])


def balanced(**population):
    """Three ages in balance, with 1,000 recruits each January."""
    fields = {
        "ages": [1, 2, 3],
        "weight_kg": WEIGHT.tolist(),
        "maturity": MATURITY.tolist(),
        "initial_numbers": {"all": IN_BALANCE},
        "reproduction_zones": ["all"],
        "recruitment_zones": ["all"],
        "births": 1000,
        "seasons": [{"name": "January", "first_month": 1, "last_month": 1, "spawning": [1]}],
    }
    return pond(**fields | population) | {"months": 36}


JANUARY = np.array([1000, *IN_BALANCE[1:]])


def test_fishable_tables_are_of_a_periods_first_month_after_recruitment():
    assert_allclose(table(balanced(), "fishable_abundance", "year", "class"), [JANUARY] * 3)
    by_month = table(balanced(), "fishable_biomass", "month")
    assert_allclose(by_month, JANUARY @ WEIGHT * np.exp(-Z * np.arange(12) / 12))
    assert_allclose(table(balanced(), "fishable_biomass", "cell"), JANUARY @ WEIGHT / 4)


@pytest.mark.parametrize(("f_share", "m_share"), [(0, 0), (0.5, 0.25), ([0, 0.2, 1], 0.5)])
@pytest.mark.parametrize("months", [36, 30, 5])
def test_ssb_at_spawning_is_januarys_less_the_shares_of_f_and_m(f_share, m_share, months):
    data = balanced(f_before_spawning=f_share, m_before_spawning=m_share) | {"months": months}
    expected = JANUARY * np.exp(-1.2 * np.array(f_share) - 0.24 * m_share) @ (WEIGHT * MATURITY)
    assert_allclose(table(data, "ssb_at_spawning", "time"), expected)


def test_the_share_of_f_is_of_the_whole_years_with_outside_fishing():
    data = balanced(f_before_spawning=0.5, other_fishing_mortality=0.1)
    data = under(data, {"kind": "effort_cut", "cut": 1, "last_month": 6})
    expected = JANUARY @ (WEIGHT * MATURITY) * np.exp(-0.5 * (0.6 + 0.1))
    assert_allclose(table(data, "ssb_at_spawning", "year")[0], expected)


@pytest.mark.parametrize("lag", [0, 1])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_harvest_rule_reads_ssb_at_spawning_in_every_year(share, lag):
    data = balanced(f_before_spawning=share, m_before_spawning=share)
    ssb = JANUARY @ (WEIGHT * MATURITY) * np.exp(-share * Z)
    rule = {"kind": "harvest_rule", "populations": ["cod"], "target": 100, "lag_years": lag}
    assert_allclose(table(under(data, rule), "quota", "year"), 100 * ssb)


def test_a_condition_can_read_it():
    ssb = JANUARY @ (WEIGHT * MATURITY)
    closure = {"kind": "closure", "zone": "all", "first_month": 2}
    for level, days in ((1.01 * ssb, 10), (0.99 * ssb, 120)):
        data = under(balanced(), closure | {"condition": f'ssb_at_spawning("cod") < {level}'})
        assert table(data, "days_at_sea", years=1) == days


@pytest.mark.parametrize(
    ("given", "expected"),
    [(None, [0, 0, 0, 1000]), (700, [700, 700, 700, 1000]), ([100, 200], [200, 200, 100, 1000])],
)
def test_fish_born_before_the_run_recruit_after_the_gap(given, expected):
    data = balanced(recruitment_gap_months=36, earlier_births=given)
    assert_allclose(table(data, "recruits", "year", years=4), expected)


def test_earlier_births_follow_the_spawning_season_and_have_a_path():
    season = {"name": "winter", "first_month": 12, "last_month": 1, "spawning": [0.75, 0.25]}
    data = balanced(recruitment_gap_months=12, larval_mortality=1, seasons=[season])
    design = Design(("/populations/cod/earlier_births",), np.array([[400.0], [800]]))
    recruits = table(data, "recruits", "run", "month", years=1, design=design)
    assert_allclose(recruits[:, [0, 11]], np.array([[100, 300], [200, 600]]) / np.e)
