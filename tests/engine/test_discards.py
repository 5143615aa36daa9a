"""Usual discards, their weights, survival and price, and fishing from outside the model."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from simengine.errors import SimulationError
from simengine.request import Design, Margin
from simengine.results import notes, query
from simengine.schema import ForcingRow
from tests.engine.fisheries import F_AT_AGE, assessed, run, table, under
from tests.engine.random_policies import FIELDS, STOCKS, random_policy

N, SHARE = np.array([500, 400, 300, 200]), np.array([1, 0.6, 0.1, 0])
IN_LANDINGS, IN_DISCARDS = np.array([0, 1.4, 2.3, 4.2]), np.array([0.3, 0.7, 1.1, 0])
GRADES = {
    "discard_share": SHARE.tolist(),
    "landings_weight_kg": IN_LANDINGS.tolist(),
    "discards_weight_kg": IN_DISCARDS.tolist(),
    "price": 3,
    "undersized_price": 0.2,
}


def caught(catching=F_AT_AGE, killing=F_AT_AGE):
    return N * catching / (killing + 0.2) * -np.expm1(-killing - 0.2)


def first_year(data, name, *by, **request):
    return table(data, name, *by, years=1, **request)


@pytest.mark.parametrize("by", [("class",), ("class", "metier"), ("class", "zone"), ("class", "cell")])
def test_each_grade_has_its_own_weight_and_price(by):
    landed, discarded = caught() * (1 - SHARE) * IN_LANDINGS, caught() * SHARE * IN_DISCARDS
    expected = {
        "catch_number": caught(),
        "discards_number": caught() * SHARE,
        "landings_weight": landed,
        "discards_weight": discarded,
        "catch_weight": landed + discarded,
        "revenue": 3 * landed,
    }
    for name, values in expected.items():
        assert_allclose(
            first_year(assessed(**GRADES), name, *by).reshape(4, -1).sum(axis=1), values, atol=1e-9
        )


def test_a_landing_obligation_brings_the_unwanted_ashore_at_their_own_weight_and_price():
    data = under(assessed(**GRADES), {"kind": "landing_obligation"})
    marketable, unwanted = caught() @ ((1 - SHARE) * IN_LANDINGS), caught() @ (SHARE * IN_DISCARDS)
    assert first_year(data, "discards_weight") == 0
    assert_allclose(first_year(data, "landings_weight"), marketable + unwanted)
    assert_allclose(first_year(data, "revenue"), 3 * marketable + 0.2 * unwanted)
    assert not [note for note in notes(run(data)) if "no effect" in note]


def test_fish_discarded_for_lack_of_quota_keep_their_weight():
    tac = {
        "kind": "tac",
        "populations": ["cod"],
        "amount": 0.2,
        "timing": "within_month",
        "response": "discard",
    }
    data = under(assessed(**GRADES), tac)
    assert_allclose(first_year(data, "landings_weight"), 200, rtol=1e-7)
    assert_allclose(first_year(data, "catch_weight"), first_year(assessed(**GRADES), "catch_weight"))


def test_a_metier_has_its_own_share_and_survival():
    data = assessed(**GRADES)
    data["metiers"][0] |= {"discard_share": {"cod": 0.5}, "discard_survival": {"cod": [0.8, 0.6, 0.4, 0.2]}}
    killing = F_AT_AGE * (1 - 0.5 * np.array([0.8, 0.6, 0.4, 0.2]))
    assert_allclose(first_year(data, "fishing_mortality", "population", "class")[0], killing)
    assert_allclose(first_year(data, "discards_number", "class"), 0.5 * caught(killing=killing))


@pytest.mark.parametrize("path", ["/populations/cod/discard_share", "/metiers/netting/discard_share/cod"])
def test_forcing_gives_discards_to_a_stock_that_has_none(path):
    by_year = table(
        assessed(), "discards_number", "year", forcing=[ForcingRow(year=2, path=path, value=0.25)]
    )
    assert_allclose(by_year, table(assessed(), "catch_number", "year") * [0, 0.25, 0, 0, 0, 0])


def test_a_formula_cannot_discard_more_than_all():
    with pytest.raises(SimulationError, match="cannot be above 1"):
        run(assessed(discard_share="age / 2"))


def test_total_f_includes_fishing_from_outside():
    data, total = assessed(**GRADES, other_fishing_mortality=(2 * F_AT_AGE).tolist()), 3 * F_AT_AGE
    assert_allclose(first_year(data, "fishing_mortality", "population", "class")[0], total)
    assert_allclose(first_year(data, "fishing_mortality", "population", "cell"), total.mean())
    assert_allclose(first_year(data, "fleets_fishing_mortality", "population", "class")[0], F_AT_AGE)
    for fate in ("catch", "landings", "discards"):
        assert_allclose(first_year(data, f"other_{fate}_weight"), 2 * first_year(data, f"{fate}_weight"))
    assert_allclose(first_year(data, "catch_number", "class"), caught(killing=total))


def test_formulas_read_the_catch_as_it_was_weighed():
    rule = {"kind": "custom", "after": 'keep("/parameters/seen", past("catch_weight", step, "cod"))'}
    data = under(assessed(**GRADES | {"price": 'parameter("seen")'}) | {"parameters": {"seen": 0}}, rule)
    price = first_year(data, "revenue", "time") / first_year(data, "landings_weight", "time")
    assert_allclose(price[1:], first_year(data, "catch_weight", "time")[:-1])


def graded_policy(seed):
    fishery, measures = random_policy(seed)
    rng = random.Random(seed)
    for stock in fishery["populations"]:
        stock |= {
            "discard_share": [rng.uniform(0.4, 1), rng.uniform(0, 0.4), 0],
            "landings_weight_kg": [0.5, 1.2, 2.3],
            "discards_weight_kg": [0.2, 0.6, 1],
            "discard_survival": rng.choice([0, 0.3]),
            "undersized_price": 0.1,
        }
    fishery["metiers"][0]["discard_share"] = {"cod": 0.5}
    return fishery, measures


@pytest.mark.parametrize("seed", range(len(FIELDS)))
def test_under_any_measures_the_grades_add_up_and_limits_hold(seed):
    fishery, measures = graded_policy(seed)
    limits = ("catch", "landings")[seed % 2]
    tac = {"kind": "tac", "populations": ["cod"], "amount": 15, "timing": "within_month", "limits": limits}
    others = [each for each in measures if each.get("rule") != "max"]
    data = under(fishery, *others, tac, {"kind": "landing_obligation", "populations": ["hake"]})
    names, by = ("catch_weight", "landings_weight", "discards_weight"), ("population", "year")
    request = {"margins": [Margin(name, ("population",)) for name in names]}
    result = run(data, design=Design(("/fleets/small/vessels",), np.array([[9.0], [3.0]])), **request)
    catch, landings, discards = (query(result, name, ["run", *by]).values for name in names)
    assert_allclose(landings + discards, catch, rtol=1e-10)
    assert ((catch if limits == "catch" else landings)[:, STOCKS.index("cod")] <= 15_000).all()
    assert not discards[:, STOCKS.index("hake")].any()
    assert_array_equal(query(run(data, **request), "landings_weight", by).values, landings[0])
