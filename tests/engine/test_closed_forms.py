"""The engine against results that can be worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine.errors import InputError, SimulationError
from tests.engine.fisheries import DAYS, pond, run, table

M = 0.02  # the pond's monthly natural mortality
MONTHS = np.arange(1, 13)


def baranov(numbers, fishing, natural=M):
    return numbers * fishing / (fishing + natural) * (1 - np.exp(-fishing - natural))


@pytest.mark.parametrize(
    ("mixing", "per_cell", "fishing"), [("cell", False, 0.1), ("zone", False, 0.4), ("zone", True, 0.1)]
)
def test_catch_equation(mixing, per_cell, fishing):
    data = pond(catchability_per_cell=per_cell) | {"mixing": mixing}
    assert_allclose(table(data, "abundance", "month"), 1000 * np.exp(-(fishing + M) * MONTHS), rtol=1e-13)
    start = 1000 * np.exp(-(fishing + M) * (MONTHS - 1))
    assert_allclose(table(data, "catch_weight", "month"), 2 * baranov(start, fishing), rtol=1e-13)
    assert_allclose(table(data, "fishing_mortality", "population"), 12 * fishing, rtol=1e-13)
    assert_allclose(table(data, "fishing_mortality", "population", "cell"), 12 * fishing, rtol=1e-13)


@pytest.mark.parametrize("catchability", [1e-12, 0.39, 0.4, 3, 100, 1e6])
def test_survival_is_exact_at_any_rate(catchability):
    survivors = table(pond(catchability=catchability), "abundance", "month")[0]
    assert_allclose(survivors, 1000 * np.exp(-2.5 * catchability - M), rtol=1e-13)


def test_under_cell_mixing_only_the_fish_in_fished_cells_are_exposed():
    data = pond()
    data["metiers"][0]["seasons"][0]["zones"] = ["corner"]
    assert_allclose(table(data, "catch_number", "month")[0], baranov(250, 0.4))
    assert_allclose(table(data | {"mixing": "zone"}, "catch_number", "month")[0], baranov(1000, 0.4))


def test_other_fleets_kill_but_their_catch_is_not_ours():
    assert_allclose(
        table(pond(other_fishing_mortality=1.2), "catch_number", "month")[0], baranov(1000, 0.1, M + 0.1)
    )


def test_effort_from_inactive_days_and_the_distance_to_port():
    data = pond()
    data["ports"] = [{"name": "quay", "cell": 0}]
    practice = {"operations_per_day": 3, "gears_per_operation": 2}
    data["fleets"] = [
        {
            "name": "boats",
            "vessels": 10,
            "trip_days": 2,
            "port": "quay",
            "speed_kmh": 20,
            "technical_efficiency": 1.1,
            "practices": {"netting": practice},
        }
    ]
    data["gears"][0]["standardisation"] = 1.5
    data["strategies"][0] |= {
        "inactive_days": 6,
        "fleet_share": {"boats": 0.5},
        "metier_share": {"netting": 0.8},
    }
    travel_hours = 2 * (1.5 * np.pi / 180 * 6378.388) / 20  # the cells lie 0 to 3 degrees along the equator
    fishing_days = (DAYS - 6) / 2 * (48 - travel_hours) / 24
    assert_allclose(table(data, "effort", "month"), 10 * 0.5 * 0.8 * fishing_days * 1.5 * 1.1 * 3 * 2)
    data["fleets"][0]["speed_kmh"] = 1
    assert table(data, "effort") == 0


def test_effort_from_trips_and_travel_time_given_outright():
    data = pond()
    data["fleets"][0] |= {"trip_days": 5, "trips_per_month": 4}
    data["metiers"][0]["seasons"][0] |= {"travel_hours": 24, "first_month": 11, "last_month": 2}
    assert_allclose(table(data, "effort", "month"), [16, 16] + [0] * 8 + [16, 16])


@pytest.mark.parametrize(("plus_group", "expected"), [(True, [0, 100, 11]), (False, [0, 100, 10])])
def test_ageing_skips_the_first_month(plus_group, expected):
    data = pond(
        ages=[0, 1, 2],
        initial_numbers={"all": [100, 10, 1]},
        natural_mortality=0,
        catchability=0,
        plus_group=plus_group,
    )
    assert_allclose(table(data, "abundance", "year", "class", years=2), [[100, 10, 1], expected])


def test_class_change_from_growth_follows_the_curve():
    bounds = [[low, low + 1] for low in range(100)]
    data = pond(
        structure="length",
        length_classes=bounds,
        growth="von_bertalanffy(age, 90, 0.3)",
        natural_mortality=0,
        catchability=0,
        initial_numbers={"all": "1000 * (class_index == 10)"},
        seasons=[{"name": "year", "class_change": "growth"}],
    )
    expected = 90 - (90 - 10.5) * np.exp(-0.3 * np.arange(36) / 12)
    assert_allclose(
        table(data, "mean_length", "population", "time", years=3)[0], expected, atol=0.1
    )  # of a class
    assert_allclose(table(data, "abundance", "time", years=3), 1000)


def test_stages_change_by_the_seasons_table():
    season = {"name": "summer", "first_month": 6, "last_month": 7, "class_change": [[0.5, 0.5], [0, 1]]}
    data = pond(
        structure="stage",
        stages=["young", "adult"],
        natural_mortality=0,
        catchability=0,
        initial_numbers={"all": [100, 0]},
        seasons=[season],
    )
    assert_allclose(table(data, "abundance", "class"), [25, 75])


def test_moves_take_their_shares_before_any_move_then_immigrants_come():
    season = {
        "name": "spring",
        "first_month": 3,
        "last_month": 5,
        "migration": {"west": {"east": 0.5, "west": 0.9}, "east": {"west": 0.1}},
        "emigration": {"west": 0.2},
        "immigration": {"west": 7},
    }
    data = pond(
        zones=["west", "east"],
        initial_numbers={"west": 100, "east": 1000},
        natural_mortality=0,
        catchability=0,
        seasons=[season],
    )
    assert_allclose(table(data, "abundance", "zone"), [30 + 100 + 7, 900 + 50])


def breeding(**fields):
    return pond(
        **{
            "ages": [0, 1],
            "zones": ["west", "east"],
            "initial_numbers": {"west": [0, 100]},
            "natural_mortality": 0,
            "catchability": 0,
            "fecundity": [0, 10],
            "reproduction_zones": ["west"],
            "recruitment_zones": ["west", "east"],
            "seasons": [{"name": "spawning", "first_month": 2, "last_month": 3, "spawning": [0.25, 0.75]}],
            **fields,
        }
    )


def test_recruits_come_after_the_gap_spread_and_thinned():
    data = breeding(
        recruitment_gap_months=2,
        recruitment_spread=[0.6, 0.4],
        larval_mortality=1.2,
        recruitment_links={"west": {"west": 1, "east": 3}},
    )
    early, late = 0.6 * np.exp(-0.2), 0.4 * np.exp(-0.3)
    expected = np.zeros(12)
    expected[3:6] = 250 * early, 250 * late + 750 * early, 750 * late
    assert_allclose(table(data, "recruits", "month", "zone"), expected[:, None] * [0.25, 0.75])


def test_beverton_holt_stock_settles_at_its_equilibrium():
    data = breeding(
        natural_mortality=0.5,
        maturity=[0, 1],
        recruitment_zones=["west"],
        births="beverton_holt(ssb, 5000, 300)",
        seasons=[{"name": "spawning", "last_month": 1, "spawning": [1]}],
    )
    ssb_per_recruit = 2 * np.exp(-0.5) / (1 - np.exp(-0.5))
    assert_allclose(table(data, "recruits", "year", years=80)[-1], 5000 - 300 / ssb_per_recruit)


def test_one_class_with_a_recruitment_formula_is_a_surplus_production_stock():
    formula = """
        if step == 0:
            return 0
        stock = past("opening_abundance", step, population)
        return stock + 0.5 * stock * (1 - stock / 4000)
    """
    data = pond(
        plus_group=False,
        natural_mortality=0,
        catchability=0,
        reproduction_zones=["all"],
        recruitment=formula,
        seasons=[{"name": "new year", "last_month": 1, "spawning": [1]}],
    )
    expected = [1000.0]
    for _ in range(5):
        expected.append(expected[-1] * (1 + 0.5 * (1 - expected[-1] / 4000)))
    assert_allclose(table(data, "abundance", "year", years=6), expected)


def test_recruitment_noise_has_its_stated_mean_spread_and_memory():
    data = breeding(births=1000, recruitment_sd=0.5, recruitment_autocorrelation=0.7)
    recruits = table(data, "recruits", "run", "year", years=3, replicates=range(4000)) / 2000
    assert_allclose(recruits.mean(axis=0), 1, atol=0.03)
    assert_allclose(np.log(recruits).std(axis=0), 0.5, atol=0.02)
    assert_allclose(np.corrcoef(np.log(recruits.T))[0], [1, 0.7, 0.49], atol=0.04)


def test_a_collapsed_stock_and_zero_effort_are_ordinary():
    data = breeding(
        initial_numbers={"west": 0}, births="beverton_holt(ssb, 5000, 0)", catchability=0.1, price=1
    )
    data["fleets"][0]["vessels"] = 0
    result = run(data)
    for name in ("abundance", "catch_weight", "effort", "fishing_mortality", "profit"):
        assert (result[name] == 0).all()


def test_a_zone_without_cells_keeps_its_fish_unfished():
    data = pond(zones=["void", "all"], initial_numbers={"void": 500, "all": 1000})
    data["zones"].append({"name": "void"})
    assert_allclose(table(data, "abundance", "zone"), [500 * np.exp(-12 * M), 1000 * np.exp(-12 * (M + 0.1))])


def test_a_fishery_without_fleets_runs():
    data = pond() | {"gears": [], "metiers": [], "fleets": [], "strategies": []}
    assert_allclose(run(data).abundance.values[0, -1].sum(), 1000 * np.exp(-12 * M))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {"weight_kg": "sqrt(4 - month)"},
            "/populations/cod/weight_kg: In May of year 1: the formula gave NaN",
        ),
        ({"natural_mortality": "2 - month"}, "/populations/cod/natural_mortality: In March of year 1: .* -1"),
        (
            {"recruitment": "-5000"},
            "/populations/cod/recruitment: In February of year 1: .*negative abundance",
        ),
        ({"births": "0 / 0"}, "/populations/cod/births: In February of year 1: the formula gave NaN"),
        ({"births": "[1, 2][month]"}, "/populations/cod/births: In February of year 1: line 1: .*no item 2"),
        ({"births": 'past("biomass", step, population)'}, "births: In February .* no 'biomass' for step 1"),
        (
            {"seasons": [{"name": "s", "first_month": 4, "migration": "0.7", "emigration": {"west": 0.6}}]},
            "/populations/cod/seasons/s/migration: In April of year 1: .*negative abundance",
        ),
    ],
)
def test_an_impossible_value_fails_the_run_with_its_formula_and_month(fields, message):
    with pytest.raises(SimulationError, match=message):
        run(breeding(**fields))


def test_initial_numbers_are_asked_for_before_a_run():
    with pytest.raises(InputError, match="/populations/cod/initial_numbers: Give its initial numbers"):
        run(pond(initial_numbers=None))


def test_accounts():
    data = pond(price=50) | {"discount_rate": 0.1}
    data["metiers"][0] |= {"operations_per_day": 2}
    data["metiers"][0]["seasons"][0]["travel_hours"] = 12
    data["fleets"][0] |= {
        "vessels": 2,
        "trips_per_month": 5,
        "fuel_cost_per_travel_hour": 1,
        "fuel_cost_per_operation": 3,
        "running_cost_per_day": 999,
        "gear_cost_per_day": 7,
        "landing_cost_rate": 0.1,
        "crew_share_rate": 0.4,
        "wage_per_month": 11,
        "fixed_cost_per_year": 120,
        "practices": {"netting": {"running_cost_per_day": 4}},
    }
    revenue = 100 * baranov(1000 * np.exp(-(0.1 + M) * np.arange(24)), 0.1)
    to_share = 0.9 * revenue - (120 + 30) - 20
    profit = 0.6 * to_share - 22 - 35 - 20
    assert_allclose(table(data, "revenue", "time", years=2), revenue)
    assert_allclose(table(data, "profit", "time", years=2), profit)
    assert_allclose(table(data, "profit_per_vessel", "strategy", years=2), profit.sum() / 2)
    assert_allclose(table(data, "net_present_value", years=2), profit[:12].sum() + profit[12:].sum() / 1.1)


def test_without_a_price_revenue_is_unknown_and_the_result_says_so():
    result = run(pond())
    assert result.revenue.isnull().all() and result.profit.isnull().all()
    assert "No price is given for cod" in result.attrs["notes"]
