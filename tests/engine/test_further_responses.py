"""Moving to a named zone, changing strategy, gear categories, the logbook that rules read, and predation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine.documents import validate, warnings
from simengine.errors import InputError, SimulationError
from simengine.mixed.editing.renaming import rename
from tests.engine.fisheries import bay, pond, run, table, under
from tests.engine.test_closed_forms import M, baranov

MOVE = {"kind": "closure", "zone": "corner", "response": "move_to_zone", "to_zone": "east"}


def in_the_west():
    data = pond()
    data["metiers"][0]["seasons"][0]["zones"] = ["west"]
    return data


@pytest.mark.parametrize(
    ("others", "effort"),
    [
        ([], [0, 5, 2.5, 2.5]),
        ([{"kind": "closure", "zone": "east", "response": "stay_in_port"}], [0, 5, 0, 0]),
    ],
)
def test_displaced_effort_moves_to_a_zone_that_it_never_fished_if_that_is_open(others, effort):
    data = under(in_the_west(), MOVE, *others)
    assert_allclose(table(data, "effort", "month", "cell")[0], effort)
    assert_allclose(table(data, "catch_number", "month")[0], baranov(250, 0.04 * np.array(effort)).sum())


def test_a_move_needs_its_zone():
    with pytest.raises(InputError, match="/measures/m0/to_zone: Name the zone"):
        validate(under(pond(), MOVE | {"to_zone": None}))


def two_strategies(**fleet):
    data = pond(price=1)
    data["fleets"][0] |= {"vessels": 8, **fleet}
    data["strategies"].append({"name": "half time", "metier_share": {"netting": 0.5}})
    return data


CHANGE = {"kind": "strategy_change", "strategies": ["only"], "to_strategy": "half time", "share": 0.5}


@pytest.mark.parametrize(("for_good", "staying"), [(False, [8, 4, 4, 8]), (True, [8, 4, 2, 2])])
def test_vessels_change_strategy_for_a_season_or_for_good(for_good, staying):
    data = under(two_strategies(), CHANGE | {"first_month": 2, "last_month": 3, "for_good": for_good})
    days = table(data, "days_at_sea", "strategy", "month")[:, :4]
    assert_allclose(days, [10 * np.array(staying), 5 * (8 - np.array(staying))])


def test_vessels_leave_a_strategy_once_it_makes_a_loss():
    data = two_strategies(running_cost_per_day=4, fixed_cost_per_year=120)
    first_loss = np.argmax(table(data, "profit", "strategy", "month")[0] < 0)
    assert first_loss > 0
    leaving = CHANGE | {
        "share": 1,
        "for_good": True,
        "condition": 'strategy_total("profit", "only", "last_month") < 0',
    }
    days = table(under(data, leaving), "days_at_sea", "strategy", "month")[0]
    assert_allclose(days, 80 * (np.arange(12) <= first_loss))


def test_a_gear_can_change_its_category():
    data = pond()
    data["gears"][0] |= {
        "category": "diamond",
        "selectivity": {"cod": '0.5 if gear_category == "square" else 1'},
    }
    change = {"kind": "gear_change", "gears": ["net"], "category": "square", "first_month": 7}
    assert_allclose(
        table(under(data, change), "fishing_mortality", "population", "month")[0], [1.2] * 6 + [0.6] * 6
    )
    misspelt = warnings(validate(under(data, change | {"category": "sqare"})))
    assert any("names the category 'sqare'" in each.message for each in misspelt)
    data["metiers"][0]["gear_category"] = "square"
    assert_allclose(table(data, "fishing_mortality", "population"), 0.6)


@pytest.mark.parametrize(
    ("dimension", "name", "of", "population"),
    [
        ("metier", "net wide", "effort", None),
        ("metier", "net wide", "catch_weight", "sole"),
        ("metier", "net box", "landings_weight", None),
        ("strategy", "netters", "days_at_sea", None),
        ("strategy", "trawlers", "revenue", "hake"),
        ("strategy", "trawlers", "profit", None),
    ],
)
def test_a_rule_reads_the_same_totals_as_the_tables_give(dimension, name, of, population):
    size = {"kind": "minimum_size", "populations": ["sole"], "length": 30}
    data = bay() | {"parameters": {"read": 0}}
    by = (dimension, "time", *(["population"] if population else []))
    values = table(under(data, size), of, *by)[
        [each["name"] for each in data[f"{dimension}s".replace("ys", "ies")]].index(name)
    ]
    values = values[:, ["hake", "sole"].index(population)] if population else values
    for period, expected in (
        ("last_month", values[14]),
        ("this_year", values[12:15].sum()),
        ("last_year", values[:12].sum()),
    ):
        read = f'{dimension}_total("{of}", "{name}", "{period}"{f", {population!r}" if population else ""})'
        shut = {
            "kind": "effort_cut",
            "cut": 1,
            "condition": f"step == 15 and abs({read} / {expected:.17g} - 1) < 1e-12",
        }
        assert table(under(data, size, shut), "days_at_sea", "time")[15] == 0


def test_an_unknown_profit_stops_the_rule_that_reads_it():
    with pytest.raises(SimulationError, match="profit of 'only' is unknown"):
        run(
            under(
                pond(),
                {
                    "kind": "effort_cut",
                    "cut": 1,
                    "condition": 'strategy_total("profit", "only", "last_month") < 0',
                },
            )
        )


def test_a_formula_names_a_strategy_that_exists_and_follows_its_renaming():
    reading = {
        "kind": "effort_cut",
        "cut": 1,
        "condition": 'strategy_total("effort", "only", "this_year") > 0',
    }
    assert (
        '"sole"'
        in rename(validate(under(pond(), reading)), "strategies", "only", "sole").measures[0].condition
    )
    with pytest.raises(InputError, match="no strategy 'onyl'. Did you mean 'only'"):
        validate(under(pond(), reading | {"condition": reading["condition"].replace("only", "onyl")}))


def test_a_predator_raises_its_preys_mortality():
    data = pond(catchability=0)
    predation = '0.24 + 0.0003 * past("fishable_biomass", step, "cod")'
    data["populations"].append(data["populations"][0] | {"name": "sprat", "natural_mortality": predation})
    cod_kg = 2000 * np.exp(-M * np.arange(12))
    expected = 1000 * np.exp(-np.cumsum(0.24 + 0.0003 * cod_kg) / 12)
    assert_allclose(table(data, "abundance", "population", "month")[1], expected)


def test_scaling_a_value_that_differs_by_zone_keeps_the_difference():
    data = pond(zones=["west", "east"], initial_numbers={"west": 1, "east": 1}, catchability=0)
    data["populations"][0]["natural_mortality"] = '0.1 if zone == "west" else 0.4'
    scaled = under(data, {"kind": "custom", "before": 'scale("/populations/cod/natural_mortality", 2)'})
    assert_allclose(table(scaled, "abundance", "zone"), np.exp([-0.2, -0.8]))
    with pytest.raises(SimulationError, match="differs by zone"):
        run(under(data, {"kind": "custom", "before": 'm = get("/populations/cod/natural_mortality/0")'}))
