"""Measures that meet, against cases worked out by hand."""


import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from shapely.geometry import mapping

from simengine.documents import validate, warnings
from simengine.errors import InputError
from simengine.formats import gis
from simengine.formats.inputs import read_forcing
from simengine.mixed.rules.allocation import settling
from simengine.mixed.spec import Grid
from simengine.registry import simulate
from simengine.request import Margin, RunRequest
from simengine.results import notes, query
from tests.engine.fisheries import pond, run, table, under
from tests.engine.test_policies import SIZE, TAC, two_metiers

TAC = TAC | {"timing": "within_month"}


def said(data, **request):
    return "\n".join(notes(run(data, margins=[Margin("effort")], **request)))


def warned(data):
    return "\n".join(map(str, warnings(validate(data))))


def drawn(data, name, shape):
    """The fishery with a zone of this outline."""
    cells, cover = gis.cover(Grid(**data["grid"]), shape)
    zone = {"name": name, "cells": cells.tolist(), "cover": cover.tolist(), "outline": mapping(shape)}
    return data | {"zones": [*data["zones"], zone]}


def crowded(closed_share, **closure):
    """Netting loses this share of its grounds, and potting none."""
    data = drawn(two_metiers(), "box", shapely.box(0, 0, 4 * closed_share, 1))
    return under(data, {"kind": "closure", "zone": "box", "gears": ["net"], **closure})


@pytest.mark.parametrize(("closed", "kept"), [(0.25, 1), (0.5, 1), (0.75, 0.5), (0.99, 0.02), (1, 0)])
@pytest.mark.parametrize("when_crowded", ["switch_metier", "stay_in_port"])
def test_past_the_limit_on_crowding_effort_switches_or_stays_in_port(closed, kept, when_crowded):
    days = table(crowded(closed, max_crowding=2, when_crowded=when_crowded), "days_at_sea", "metier") / 60
    assert_allclose(days, [kept, 2 - kept if when_crowded == "switch_metier" else 1], atol=1e-12)


def test_those_who_switch_get_in_only_as_far_as_there_is_room():
    data = crowded(0.4, max_crowding=2)
    ban = {"kind": "gear_ban", "gears": ["pot"], "response": "switch_metier"}
    # The open 60% can take 1.2 times the usual effort, and already has all of it.
    assert_allclose(table(under(data, *data["measures"], ban), "days_at_sea", "metier") / 60, [1.2, 0])


def test_a_closure_without_a_limit_keeps_its_numbers_and_warns_where_that_matters():
    assert_allclose(table(crowded(0.99), "days_at_sea", "metier"), 60)
    for text in (warned(crowded(0.99)), said(crowded(0.99))):
        assert "'netting' fishes what is left of its grounds 100 times as hard" in text
    assert "crowding" not in warned(crowded(0.3)) + warned(crowded(0.99, max_crowding=3))


def test_on_biscay_a_result_moves_smoothly_as_a_box_grows_over_a_whole_ground(biscay, shared):
    forcing = read_forcing((shared / "biscay/forcing-2015.csv").read_bytes())

    def landings(north, **closure):
        data = drawn(biscay.given(), "box", shapely.box(-2.5, 45, -1, north))
        closure |= {"kind": "closure", "zone": "box", "gears": ["O", "M", "T"], "last_month": 3}
        return table(under(data, closure), "landings_weight", "strategy", years=1, forcing=forcing)

    usual = query(
        simulate(biscay, RunRequest(years=1, forcing=forcing)), "landings_weight", ["strategy"]
    ).values
    fished = usual > 0

    def largest_step(**closure):
        changes = np.array([landings(north, **closure)[fished] for north in (45.99, 45.999, 46, 46.01)])
        return np.abs(np.diff(changes / usual[fished], axis=0)).max()

    assert largest_step() > 0.02
    assert largest_step(max_crowding=2) < 0.002


@pytest.mark.parametrize(
    ("first", "second", "still_open"),
    [
        (shapely.box(0, 0, 0.5, 1), shapely.box(0.5, 0, 1, 1), 3),
        (shapely.box(0, 0, 0.5, 1), shapely.box(0, 0, 0.5, 1), 3.5),
        (shapely.box(0, 0, 0.6, 1), shapely.box(0.4, 0, 1.5, 0.5), 4 - 0.6 - 0.45),
        (shapely.Polygon([(0, 0), (3, 0), (0, 1)]), shapely.Polygon([(3, 0), (3, 1), (0, 1)]), 1),
    ],
)
def test_closures_that_share_cells_close_the_union_of_their_outlines(first, second, still_open):
    data = drawn(drawn(pond(), "a", first), "b", second)
    data = under(data, *({"kind": "closure", "zone": zone, "response": "stay_in_port"} for zone in "ab"))
    assert_allclose(table(data, "days_at_sea"), 120 * still_open / 4)
    assert "outline" not in warned(data)


def test_a_closure_drawn_over_a_ground_leaves_no_sliver_of_it():
    shape = shapely.Point(1.3, 0.5).buffer(0.45)
    data = drawn(drawn(pond(), "ground", shape), "box", shape)
    data["metiers"][0]["seasons"][0]["zones"] = ["ground"]
    assert table(under(data, {"kind": "closure", "zone": "box"}), "days_at_sea") == 0


def test_an_outline_that_no_longer_gives_its_cover_is_not_used_and_that_is_said():
    data = drawn(drawn(pond(), "a", shapely.box(0, 0, 0.5, 1)), "b", shapely.box(0.5, 0, 1, 1))
    data["zones"][-1]["cover"] = [0.2]
    data = under(data, *({"kind": "closure", "zone": zone, "response": "stay_in_port"} for zone in "ab"))
    assert_allclose(table(data, "days_at_sea"), 30 * (3 + 0.5 * 0.8))
    assert "overlap at random" in warned(data)


def test_those_who_switch_can_move_within_a_cut_but_not_into_it():
    ban = {"kind": "gear_ban", "gears": ["pot"], "response": "switch_metier"}
    cut = {"kind": "effort_cut", "cut": 0.1}
    assert_allclose(table(under(two_metiers(), ban, cut), "days_at_sea", "metier"), [108, 0])
    assert_allclose(
        table(under(two_metiers(), ban, cut | {"gears": ["net"]}), "days_at_sea", "metier"), [54, 0]
    )


def test_those_who_ignore_an_obligation_ignore_it_for_every_stock():
    data = pond()
    data["populations"].append(data["populations"][0] | {"name": "ling"})
    data["gears"][0]["selectivity"]["ling"] = 1
    data["metiers"][0]["seasons"][0] |= {"target_factor": {"cod": 1, "ling": 1}, "primary": []}
    spent = [TAC | {"amount": 0, "populations": [name]} for name in ("cod", "ling")]
    assert_allclose(
        table(under(data, *spent, {"kind": "landing_obligation", "compliance": 0.6}), "effort"), 48
    )


def test_a_tac_on_catch_counts_discards_and_stops_all_who_catch_the_stock():
    data = pond(ages=[1, 2], growth=[20, 30])
    data["metiers"][0]["seasons"][0]["primary"] = []
    data = under(data, SIZE, TAC | {"limits": "catch"})
    assert_allclose([table(data, "catch_weight"), table(data, "landings_weight")], [300, 150])


@pytest.mark.parametrize("fields", [{"response": "discard"}, {"stop_above_share": 0.2}])
def test_a_tac_on_catch_that_could_not_hold_is_refused(fields):
    with pytest.raises(InputError, match=f"/measures/m0/{next(iter(fields))}: .*limit on catch"):
        validate(under(pond(), TAC | {"limits": "catch"} | fields))


@pytest.mark.parametrize(("share", "days"), [(0.2, 0), (0.3, 10)])
def test_a_tac_stops_the_metiers_for_which_its_stock_is_over_a_share_of_the_catch(share, days):
    data = pond()
    data["populations"].append(data["populations"][0] | {"name": "ling", "weight_kg": 6})
    data["gears"][0]["selectivity"]["ling"] = 1
    data["metiers"][0]["seasons"][0] |= {"target_factor": {"cod": 1, "ling": 1}, "primary": []}
    data = under(data, TAC | {"amount": 0, "stop_above_share": share})  # cod is a quarter of the weight
    assert table(data, "days_at_sea", "month")[0] == days
    assert "primary population" not in warned(data)


@pytest.mark.parametrize("catchability", [0.04, 4, 4e4])
@pytest.mark.parametrize("amount", [1, 1000, 1900])
def test_a_quota_is_met_exactly_however_hard_the_stock_is_fished(catchability, amount):
    data = under(pond(catchability=catchability, natural_mortality=0), TAC | {"amount": amount})
    assert_allclose(
        table(data, "landings_weight"),
        min(amount, table(pond(catchability=catchability, natural_mortality=0), "catch_weight")),
    )
    assert "converge" not in said(data)


def test_a_solver_that_does_not_converge_says_so_and_the_quota_still_holds(monkeypatch):
    monkeypatch.setattr(settling, "MAX_TURNS", 1)
    data = under(pond(catchability=0.4), TAC)
    assert "did not converge" in said(data)
    assert 299 < table(data, "landings_weight") <= 300


def test_a_harvest_rule_lets_a_stock_below_its_limit_off_at_once():
    rule = {"kind": "harvest_rule", "populations": ["cod"], "sets": "effort", "target": 1, "max_change": 0.1}
    data = under(pond(), rule | {"trigger_tonnes": 1.5, "limit_tonnes": 1})
    assert_allclose(table(data, "effort", "year", years=2), [120, 0])


def no_primary():
    data = pond()
    data["metiers"][0]["seasons"][0]["primary"] = []
    return data


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (under(pond(), {"kind": "gear_change", "gears": ["net"], "value": 9}), "reads gear_parameter"),
        (under(no_primary(), TAC), "The TAC only made discards"),
        (under(pond(), TAC | {"amount": 1e6}), "The TAC was never reached"),
        (under(pond(), TAC | {"compliance": 0.5}), "The TAC was passed"),
        (under(pond(), {"kind": "closure", "zone": "corner"}), "each zone of cod are pooled again"),
        (under(pond() | {"mixing": "zone"}, {"kind": "closure", "zone": "corner"}), "meets the same fish"),
        (under(pond(), {"kind": "days_at_sea", "days_per_month": 11}), "The limit was never reached"),
        (under(pond(), {"kind": "closure", "zone": "all", "condition": "month > 12"}), "never in force"),
        (under(two_metiers(), {"kind": "closure", "zone": "west", "gears": ["pot"]}), "touched no métier"),
        (under(pond(growth=20), SIZE), "still caught and killed"),
        (under(pond(), {"kind": "quota_effort"}), "no TAC for effort to follow"),
    ],
)
def test_a_result_says_why_a_measure_did_little(data, reason):
    assert reason in said(data)


def test_a_measure_that_works_gets_no_such_remark():
    assert not said(under(pond(), TAC, {"kind": "days_at_sea", "days_per_month": 9}))


def test_a_tac_is_not_told_to_add_the_obligation_that_its_scenario_has():
    data = under(no_primary(), TAC, {"kind": "landing_obligation"})
    assert "add a landing obligation" not in warned(data)
    data["scenarios"].append({"name": "alone", "measures": ["m0"]})
    assert "/scenarios/alone/measures: 'm0': cod is no métier's primary population" in warned(data)
