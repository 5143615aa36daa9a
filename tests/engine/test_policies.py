"""Each measure against what it should do, worked out by hand."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine.documents import validate, warnings
from simengine.errors import InputError, SimulationError
from simengine.results import events
from tests.engine.fisheries import bay, pond, run, table, under
from tests.engine.test_closed_forms import M, baranov


def two_metiers(**population):
    """The pond, with half the time spent on a pot métier in the east that catches no cod."""
    data = pond(**population)
    data["gears"].append({"name": "pot"})
    data["metiers"].append(
        {"name": "potting", "gear": "pot", "seasons": [{"name": "year", "zones": ["east"]}]}
    )
    data["strategies"][0]["metier_share"] = {"netting": 0.5, "potting": 0.5}
    return data


def log(data, **request):
    return [event.text for event in events(run(data, **request))]


@pytest.mark.parametrize(
    ("response", "expected"),
    [("spread", [0, 0, 5, 5]), ("stay_in_port", [0, 0, 3.75, 3.75]), ("switch_metier", [0, 0, 5, 5])],
)
def test_responses_to_a_closure(response, expected):
    data = under(two_metiers(), {"kind": "closure", "zone": "west", "response": response})
    assert_allclose(table(data, "effort", "month", "cell")[0], expected)
    assert_allclose(table(data, "effort", "metier")[0] / 12, 5 if response == "spread" else 2.5)
    assert_allclose(table(data, "displaced_effort", "metier") / 12, [2.5, 0])


def test_an_enclosed_metier_stays_in_port_as_far_as_it_obeys():
    assert_allclose(
        table(under(pond(), {"kind": "closure", "zone": "all", "compliance": 0.75}), "effort"), 30
    )


def test_a_closure_of_part_of_a_cell_closes_that_part():
    data = under(pond(), {"kind": "closure", "zone": "farm"})
    data["zones"].append({"name": "farm", "cells": [0], "cover": [0.4]})
    assert_allclose(table(data, "effort", "month", "cell")[0], np.array([0.6, 1, 1, 1]) * 10 / 3.6)
    assert_allclose(table(data, "catch_number", "month")[0], baranov(900, 0.4 / 3.6))


def test_closures_rotate_wrap_past_december_and_keep_to_their_years():
    closure = {"kind": "closure", "zone": "west", "rotation": ["east"], "first_year": 2, "last_year": 3}
    data = under(pond(), closure | {"first_month": 12, "last_month": 1, "response": "stay_in_port"})
    closed = table(data, "effort", "year", "month", "cell", years=4) == 0
    assert np.argwhere(closed[:, :, ::2]).tolist() == [[1, 0, 0], [1, 11, 0], [2, 0, 1], [2, 11, 1]]
    assert "east closed in January of year 3" in log(data, years=4)


def test_a_triggered_closure_waits_for_its_condition():
    data = under(pond(), {"kind": "closure", "zone": "all", "condition": 'biomass("cod") < 1500'})
    assert_allclose(table(data, "effort", "month"), [10] * 3 + [0] * 9)  # 2000 exp(-0.12 x 3) = 1395
    assert log(data) == ["all closed in April of year 1"]


TAC = {"kind": "tac", "populations": ["cod"], "amount": 300, "unit": "kg"}
FREE_CATCH = 2 * baranov(1000 * np.exp(-(0.1 + M) * np.arange(12)), 0.1)  # 188, 167, ...


def test_a_tac_is_checked_as_each_month_starts():
    data = under(pond(), TAC)
    assert_allclose(table(data, "catch_weight", "month"), [*FREE_CATCH[:2]] + [0] * 10)
    assert "TAC on cod reached in February of year 1" in log(data)
    assert "landings can end well above it" in run(data).attrs["notes"]


def test_those_who_fish_on_discard():
    data = under(pond(), TAC | {"response": "discard"})
    assert_allclose(table(data, "discards_weight", "month"), [0, 0, *FREE_CATCH[2:]])


@pytest.mark.parametrize(
    ("unit", "name", "amount"), [("kg", "landings_weight", 300), ("fish", "landings_number", 300)]
)
@pytest.mark.parametrize("response", ["stay_in_port", "switch_metier", "discard"])
def test_a_tac_can_stop_within_the_month_at_the_quota(unit, name, amount, response):
    data = under(two_metiers(), TAC | {"unit": unit, "timing": "within_month", "response": response})
    assert_allclose(table(data, name), amount, rtol=1e-8)
    assert (table(data, "discards_weight") > 1e-5) == (response == "discard")


def test_strategies_stop_at_their_own_shares():
    tac = {
        "kind": "tac",
        "populations": ["sole"],
        "amount": 4,
        "timing": "within_month",
        "shares": {"netters": 0.25},
    }
    assert_allclose(
        table(under(bay(), tac), "landings_weight", "population", "year", "strategy")[1],
        [[3000, 1000]] * 3,
        rtol=1e-7,
    )


def test_unused_quota_carries_over_up_to_its_limit():
    idle_first_year = {"kind": "effort_cut", "cut": 1, "last_year": 1}
    data = under(pond(), TAC | {"timing": "within_month", "carry_over": 0.1}, idle_first_year)
    assert_allclose(table(data, "landings_weight", "year", years=3), [0, 330, 300], rtol=1e-7)


def test_switching_prefers_the_same_gear_and_keeps_to_the_strategy():
    ban = {"kind": "effort_cut", "cut": 1, "metiers": ["net box", "trawl north"], "response": "switch_metier"}
    days = table(under(bay(), ban), "days_at_sea", "strategy", "metier")
    assert_allclose(days / days.sum(axis=1, keepdims=True), [[0, 0.8, 0, 0.2, 0], [0, 0.1, 0, 0.7, 0.2]])


RULE = {
    "kind": "harvest_rule",
    "populations": ["cod"],
    "indicator": "biomass",
    "target": 0.2,
    "timing": "within_month",
}


def test_a_harvest_rule_sets_the_tac_from_the_stock():
    data = under(pond(), RULE | {"trigger_tonnes": 1.8, "limit_tonnes": 0.4})
    opening = np.array([2000, *table(data, "biomass", "year", years=4)[:-1]])
    expected = 0.2 * opening * np.clip((opening - 400) / 1400, 0, 1)
    assert_allclose(table(data, "landings_weight", "year", years=4), expected, rtol=1e-7)


def test_a_harvest_rule_can_lag_and_be_slow_to_change():
    landings = table(
        under(pond(), RULE | {"lag_years": 1, "max_change": 0.15}), "landings_weight", "year", years=3
    )
    assert_allclose(landings, [400, 400, 340], rtol=1e-7)


def test_a_harvest_rule_can_set_effort():
    data = under(pond(), RULE | {"sets": "effort", "target": 0.5, "max_change": 0.2})
    assert_allclose(table(data, "effort", "year", years=4) / 120, [0.8, 0.64, 0.512, 0.5])


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ({"kind": "effort_cap", "days_per_year": 25}, [25, 25]),
        ({"kind": "effort_cut", "cut": 0.6, "over_years": 2}, [84, 48]),
        ({"kind": "days_at_sea", "days_per_month": 4}, [48, 48]),
        ({"kind": "licences", "vessels": 0.25}, [30, 30]),
        ({"kind": "licences", "vessels": 9}, [120, 120]),
        ({"kind": "gear_ban", "gears": ["net"], "first_month": 4}, [30, 30]),
    ],
)
def test_effort_limits(measure, expected):
    assert_allclose(table(under(pond(), measure), "days_at_sea", "year", years=2), expected)


def test_a_gear_change_reaches_those_who_obey():
    data = under(pond(), {"kind": "gear_change", "gears": ["net"], "value": 100, "compliance": 0.5})
    data["gears"][0] |= {"parameter": 50, "selectivity": {"cod": "50 / gear_parameter"}}
    assert_allclose(table(data, "fishing_mortality", "population"), 1.2 * 0.75)


SIZE = {"kind": "minimum_size", "populations": ["cod"], "length": 30}


def test_undersized_fish_are_discarded_and_some_survive():
    data = under(pond(ages=[1, 2], growth=[20, 30]), SIZE, {"kind": "discard_survival", "survival": 0.4})
    # Only the fish that die count in the total rate, and those that go back can be caught again.
    killing = np.array([0.06, 0.1])
    assert_allclose(table(data, "discards_number", "month", "class")[0], [baranov(1000, 0.06) / 0.6, 0])
    assert_allclose(table(data, "catch_number", "month", "class")[0], baranov(1000, killing) * 0.1 / killing)
    assert_allclose(
        table(data, "catch_number", "month", "cell")[0].sum(), table(data, "catch_number", "month")[0]
    )
    assert_allclose(table(data, "abundance", "month", "class")[0], 1000 * np.exp(-killing - M))
    assert_allclose(table(data, "fishing_mortality", "population", "class")[0], 12 * killing)


def test_a_landing_obligation_ends_discards_and_chokes_the_fishery():
    data = pond(ages=[1, 2], growth=[20, 30])
    data["metiers"][0]["seasons"][0]["primary"] = []
    assert table(under(data, SIZE, TAC), "effort") == 120
    obliged = under(data, SIZE, TAC, {"kind": "landing_obligation"})
    assert table(obliged, "discards_weight") == 0
    assert_allclose(table(obliged, "effort", "month"), [10] + [0] * 11)


def test_a_custom_rule_sets_keeps_and_remembers():
    rule = {
        "kind": "custom",
        "memory": {"months": 0},
        "before": """
            months += 1
            if months == 2:
                set("/fleets/boats/vessels", 3)
            if months == 6:
                keep("/fleets/boats/vessels", get("/fleets/boats/vessels") / 2)
        """,
        "after": """
            if month == 3 and catch_this_year("cod") > 0:
                scale("/fleets/*/vessels", 2)
                report("Doubled")
        """,
    }
    data = under(pond(), rule)
    assert_allclose(table(data, "effort", "month") / 10, [1, 3, 1, 2, 1] + [0.5] * 7)
    assert "Doubled in March of year 1" in log(data)


def test_a_custom_rule_that_sets_nonsense_fails_with_its_line():
    with pytest.raises(
        SimulationError, match="m0/before: In January of year 1: line 1: /fleets/boats/vessels: -1"
    ):
        run(under(pond(), {"kind": "custom", "before": 'set("/fleets/boats/vessels", -1)'}))


def patchy(*measures):
    """Three times as many fish in the east as in the west, and fishing too light to change that."""
    return under(
        pond(zones=["west", "east"], initial_numbers={"west": 100, "east": 300}, catchability=1e-12),
        *measures,
    )


@pytest.mark.parametrize(
    ("behaviour", "east"),
    [
        ({"kind": "gravity"}, 0.75),
        ({"kind": "gravity", "concentration": 2}, 0.9),
        ({"kind": "gravity", "habit": 0.6}, 0.6),
        ({"kind": "logit", "sensitivity": 2}, 1 / (1 + np.exp(-2))),
        ({"kind": "threshold", "threshold": 2e-10}, 1),
    ],
)
@pytest.mark.parametrize("among", ["cells", "metiers"])
def test_effort_follows_last_months_catch_rates(behaviour, east, among):
    data = patchy(behaviour | {"among": among})
    if among == "metiers":
        data["metiers"] = [
            {
                "name": side,
                "gear": "net",
                "seasons": [{"name": "year", "zones": [side], "target_factor": {"cod": 1}}],
            }
            for side in ("west", "east")
        ]
        data["strategies"][0]["metier_share"] = {"west": 0.5, "east": 0.5}
    effort = table(data, "effort", "month", "cell")
    assert_allclose(effort[:2, 2:].sum(axis=1) / 10, [0.5, east])
    assert_allclose(effort.sum(axis=1), 10)


def test_fishers_closed_out_of_their_best_ground_go_back_to_the_rest():
    data = patchy(
        {"kind": "threshold", "among": "cells", "threshold": 2e-10}, {"kind": "closure", "zone": "east"}
    )
    assert_allclose(table(data, "effort", "month", "cell")[5], [5, 5, 0, 0])


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (
            {"kind": "closure", "zone": "wets"},
            "/measures/m0/zone: There is no zone 'wets'. Did you mean 'west'",
        ),
        (TAC | {"populations": ["ling"]}, "/measures/m0/populations: There is no population 'ling'"),
        (TAC | {"amuont": 1}, "/measures/m0/amuont: There is no such field. Did you mean 'amount'"),
        ({"kind": "closure"}, "/measures/m0/zone: This field is required"),
        (
            TAC | {"condition": 'ssb("ling") > 0'},
            "/measures/m0/condition: line 1: There is no population 'ling'",
        ),
        (
            {"kind": "custom", "after": 'x = 1\nset("/fleets/x/vessels", 1)'},
            "/measures/m0/after: line 2: .*Unknown path",
        ),
    ],
)
def test_a_measure_that_names_what_is_missing_is_refused(measure, message):
    with pytest.raises(InputError, match=message):
        validate(under(pond(), measure))


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (
            {"kind": "closure", "zone": "west", "gears": ["pot"]},
            "touches no métier.*none of them fishes there",
        ),
        ({"kind": "effort_cut", "cut": 1, "gears": ["pot"], "populations": ["cod"]}, "none of them catches"),
        ({"kind": "gear_ban", "gears": ["pot"], "metiers": ["netting"]}, "no simulated strategy practises"),
        ({"kind": "gear_change", "gears": ["net"], "value": 1}, "reads gear_parameter"),
        ({"kind": "landing_obligation"}, "nothing is discarded"),
        (SIZE, "has no lengths"),
    ],
)
def test_a_measure_that_can_have_no_effect_gets_a_warning_that_says_why(measure, message):
    assert not warnings(validate(under(bay(), {"kind": "closure", "zone": "box"})))
    assert re.search(message, "\n".join(map(str, warnings(validate(under(two_metiers(), measure))))))


def test_on_biscay_a_tac_warns_that_its_stock_is_nobodys_primary(biscay):
    found = warnings(validate(under(biscay.given(), TAC | {"populations": ["Solea_solea"]})))
    assert any("Solea_solea is no métier's primary population" in each.message for each in found)
