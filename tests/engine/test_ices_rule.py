"""The ICES advice rule, with effort that follows its TAC."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine.documents import validate
from simengine.errors import InputError
from simengine.results import notes
from tests.engine.fisheries import F_AT_AGE, assessed, bay, run, table, under
from tests.engine.test_discards import GRADES


def advised(fmsy=0.25, trigger=0.1, rule=(), **population):
    points = {"fmsy": fmsy, "msy_btrigger_tonnes": trigger}
    measure = {"kind": "ices_rule", "populations": ["cod"], **dict(rule)}
    return under(assessed(reference_points=points, **population), measure)


def mean_f(data, **request):
    return table(data, "fishing_mortality", "population", "year", **request)[0]


@pytest.mark.parametrize("fmsy", [0.2, 0.6])
@pytest.mark.parametrize("limits", ["catch", "landings"])
@pytest.mark.parametrize(
    "population",
    [{}, GRADES, GRADES | {"discard_survival": 0.4}, {"other_fishing_mortality": (F_AT_AGE / 4).tolist()}],
)
def test_above_the_trigger_f_is_fmsy(fmsy, limits, population):
    assert_allclose(mean_f(advised(fmsy, rule={"limits": limits}, **population)), fmsy, rtol=1e-5)


def test_below_the_trigger_f_is_cut_in_a_line():
    data = advised(trigger=3)
    tonnes = table(data, "ssb_at_spawning", "year") / 1000
    assert tonnes.min() < 2
    assert_allclose(mean_f(data), 0.25 * np.minimum(tonnes / 3, 1), rtol=1e-5)


@pytest.mark.parametrize("cap_below_trigger", [True, False])
def test_the_cap_on_change_can_be_suspended_below_the_trigger(cap_below_trigger):
    data = advised(trigger=5, rule={"max_change": 0.02, "cap_below_trigger": cap_below_trigger})
    tac = table(data, "quota", "year")
    if cap_below_trigger:
        assert_allclose(tac[1:3] / tac[:2], 1.02)
    else:
        assert_allclose(tac, table(advised(trigger=5), "quota", "year"))
        assert tac[1] > 1.1 * tac[0]


def test_an_error_of_observation_scatters_the_tac_about_the_true_one():
    data = advised(rule={"observation_sd": 0.2, "effort": "as_usual"})
    tacs = table(data, "quota", "run", years=1, replicates=np.arange(500))
    assert_allclose(tacs.mean(), table(advised(), "quota", years=1), rtol=0.03)
    assert_allclose(np.log(tacs).std(), 0.2, rtol=0.1)


def test_a_stock_that_is_not_fished_in_january_gets_a_tac_in_year_1():
    data = advised()
    data["metiers"][0]["seasons"][0] |= {"first_month": 4, "last_month": 9}
    assert_allclose(mean_f(data), 0.25, rtol=0.01)


def test_with_two_stocks_effort_stops_at_the_first_tac_in_any_order():
    rules = [
        {"kind": "ices_rule", "populations": [name], "target_f": 0.03, "trigger_tonnes": 0}
        for name in ("hake", "sole")
    ]
    uptake = table(under(bay(), *rules), "quota_uptake", "year", "measure")
    assert_allclose(uptake.max(axis=1), 1, rtol=1e-5)
    assert_allclose(
        table(under(bay(), *rules[::-1]), "quota_uptake", "year", "measure"), uptake[:, ::-1], 1e-5
    )


def test_it_says_when_outside_fishing_leaves_no_tac():
    data = advised(other_fishing_mortality=0.3)
    assert table(data, "catch_weight") == 0
    assert any("took all of the target F" in note for note in notes(run(data)))


def test_it_needs_reference_points_or_values_of_its_own():
    with pytest.raises(InputError, match="'cod' has no Fmsy"):
        validate(under(assessed(), {"kind": "ices_rule", "populations": ["cod"]}))
