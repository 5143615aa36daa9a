"""The answer's sentences, cards, status and risk, against cases whose answers are known."""

import json
import math
import re
from dataclasses import asdict, replace

import numpy as np
import pytest

from simengine import registry
from simengine.comparison import series
from simengine.comparison.answer import ANSWER_MARGINS, answer_of
from simengine.comparison.cases import Case
from simengine.comparison.measure_words import what_is_tried
from simengine.comparison.reference import Points
from simengine.comparison.relevance import inputs_fingerprint
from simengine.comparison.status import judged, statuses
from simengine.comparison.summary import summarise
from simengine.comparison.words import NO_FINDING
from simengine.conditioning.advice_rules import OURS
from tests.comparison.known import neighbours, pair, restocked_pond, slow_pond
from tests.engine.fisheries import bay, under

HALF_EFFORT = {"kind": "effort_cut", "cut": 0.5}
POINTS = {"blim_tonnes": 400, "bpa_tonnes": 560, "msy_btrigger_tonnes": 560, "fmsy": 0.1, "flim": 0.3}


def answer(data, **inputs):
    (only,) = answer_of(pair(data, **inputs)).scenarios
    return only


def late_ssb(f):
    """The pond's 2,000 t in the Januaries of years 4 to 6."""
    return np.mean([2000 * math.exp(-(0.24 + f) * years) for years in (3, 4, 5)])


def test_half_the_effort_gives_the_change_of_the_closed_form():
    said = answer(under(slow_pond(), HALF_EFFORT))
    gain, fall = late_ssb(0.06) / late_ssb(0.12) - 1, 1 - late_ssb(0.12) / 2000
    assert said.tried == ["Cut effort by 50%."] and not said.little_changes
    assert (
        said.sentences[0]
        == f"Against the baseline in years 4 to 6, the spawning stock of cod is {gain:.0%} higher."
    )
    assert said.sentences[-1] == f"Under the baseline itself, cod falls by {fall:.0%}."
    assert said.stocks[0].size.share == pytest.approx(gain)
    assert "stay in port" in said.assumption


@pytest.mark.parametrize(
    "measure, reason",
    [
        ({"kind": "closure", "zone": "west"}, "50% of the time at sea, and that fishing goes on elsewhere"),
        ({"kind": "tac", "amount": 1e6, "populations": ["cod"]}, "The TAC was never reached"),
        ({"kind": "effort_cut", "cut": 0.002}, "It touches only 0.2% of the time at sea."),
    ],
)
def test_no_effect_is_said_once_with_its_reason(measure, reason):
    said = answer(under(slow_pond(), measure))
    little, why, baseline = said.sentences
    assert little == "Little changes: no population's size or catch moves by as much as 0.5%."
    assert reason in why and baseline.startswith("Under the baseline itself")
    assert said.little_changes and not said.stocks[0].changed and said.fishers.unchanged == 1


def test_a_change_in_discards_alone_leads_and_is_not_called_little():
    data = under(slow_pond(growth=[20]), {"kind": "minimum_size", "length": 30, "populations": ["cod"]})
    said = answer(data)
    caught = late_ssb(0.12) * 0.12 / 0.36 * (1 - math.exp(-0.36))
    assert (
        said.sentences[0] == f"Landings are 100% lower; discards are {caught:.3g} t a year instead of none."
    )
    assert "no population's spawning stock differs" in said.sentences[1]
    assert not said.little_changes and said.stocks[0].discards.tone == "worse"


def test_the_response_decides_who_loses():
    spread, in_port = (answer(neighbours(response=each)).fishers for each in ("spread", "stay_in_port"))
    assert not spread.losers
    assert [[each.strategy for each in side] for side in (in_port.losers, in_port.winners)] == [
        ["roamers"],
        ["locals"],
    ]


def test_an_implausible_baseline_has_no_headline_cards_or_winners():
    whole = answer_of(pair(under(slow_pond(catchability=4), HALF_EFFORT)))
    (said,) = whole.scenarios
    assert said.sentences[0] == NO_FINDING and "mortality reaches 120" in said.sentences[1]
    assert (whole.plausible, said.stocks, said.fishers, said.little_changes) == (False, [], None, False)


def test_a_remnant_is_never_the_base_of_a_percentage():
    data = under(slow_pond(catchability=0.04), {"kind": "effort_cut", "cut": 1}) | {"months": 240}
    cases = pair(data)
    cases[0].memo["implausibility"] = None  # as for a reader who asks to see it anyway
    (said,) = answer_of(cases).scenarios
    assert "instead of almost none" in said.sentences[0] and "all but vanishes" in said.sentences[-1]
    assert said.stocks[0].size.share is None and not re.search(
        r"\de-|times as high", " ".join(said.sentences)
    )


def test_it_needs_only_its_margins_and_uses_display_names(monkeypatch):
    data = under(
        bay(), {"kind": "closure", "zone": "box", "gears": ["trawl"], "first_month": 11, "last_month": 2}
    )
    data["display_names"] = {"populations": {"sole": "Γλώσσα"}, "gears": {"trawl": "Otter trawl"}}
    whole = pair(data)
    lean = [
        Case(
            each.name,
            each.inputs,
            registry.simulate(each.document, replace(each.inputs.request(), margins=ANSWER_MARGINS)),
        )
        for each in whole
    ]
    expected = summarise(whole).answer.scenarios[0]
    monkeypatch.delattr(Case, "recompute")
    (said,) = answer_of(lean).scenarios
    assert said.sentences == expected.sentences
    assert said.tried == ["Close box to the gear Otter trawl, from November to February."]
    assert {card.population: card.title for card in said.stocks}["sole"] == "Γλώσσα"
    json.dumps(asdict(said), allow_nan=False)


def test_measures_read_as_sentences():
    sole = {"populations": ["sole"]}
    expected = {
        "Limit the catch of sole to 40 tonnes a year, starting in 2016.": {
            "kind": "tac",
            "amount": 40,
            "limits": "catch",
            "first_year": 2016,
            **sole,
        },
        "Cut effort by 12.5% over 3 years, for those who catch sole, in 2015 to 2016.": {
            "kind": "effort_cut",
            "cut": 0.125,
            "over_years": 3,
            "last_year": 2,
            **sole,
        },
        "Ban net and line, for the fleet small, each May.": {
            "kind": "gear_ban",
            "gears": ["net", "line"],
            "fleets": ["small"],
            "first_month": 5,
            "last_month": 5,
        },
        "Close box to all fishing, all year, with 80% of the effort complying.": {
            "kind": "closure",
            "zone": "box",
            "compliance": 0.8,
        },
        "On trawl, change the parameter to 100.": {
            "kind": "gear_change",
            "gears": ["trawl"],
            "value": 100,
        },
        "Forbid the discarding of every population.": {"kind": "landing_obligation"},
    }
    assert what_is_tried(*pair(under(bay() | {"start_year": 2015}, *expected.values()))) == [*expected]


def test_one_draw_of_recruitment_does_not_pass_for_a_trend():
    data = under(restocked_pond(recruitment_sd=0.3, initial_numbers={"all": [1e6, 1e7]}), HALF_EFFORT)
    assert answer(data).sentences[-1].endswith("in this one run of good and bad years.")
    assert "one run" not in answer(data, replicates=3).sentences[-1]


@pytest.mark.parametrize(
    "ssb, f, verdict",
    [
        (399, 0.05, ("SSB below Blim, F within Fmsy", "bad")),
        (400, 0.1002, ("SSB below Bpa, F within Fmsy", "warning")),
        (600, 0.11, ("SSB above Bpa, F above Fmsy", "warning")),
        (600, 0.31, ("SSB above Bpa, F above Flim", "bad")),
        (600, np.nan, ("SSB above Bpa", "good")),
    ],
)
def test_status_turns_at_each_point(ssb, f, verdict):
    assert judged(ssb, f, Points({"Blim": 400, "Bpa": 560}, {"Flim": 0.3, "Fmsy": 0.1})) == verdict


def test_status_kobe_path_and_plots_use_the_populations_own_points():
    cases = pair(under(slow_pond(reference_points=POINTS), HALF_EFFORT))
    (stock,) = statuses(cases)
    usual, halved = stock.standings
    assert (usual.ssb_tonnes, halved.ssb_tonnes) == pytest.approx((late_ssb(0.12), late_ssb(0.06)))
    assert (usual.words, halved.tone) == ("SSB below Bpa, F above Fmsy", "good")
    assert stock.kobe_points == ("MSY Btrigger", "Fmsy") and not stock.points.ours and usual.risk is None
    assert (halved.kobe_size[0], *halved.kobe_rate) == pytest.approx([2000 / 560] + [0.6] * 6)

    def drawn(table, **view):
        return {each.name: each.y for each in series.plot(cases, series.View([table], **view)).references}

    assert drawn("ssb_at_spawning") == {"Blim": 400, "Bpa": 560, "MSY Btrigger": 560}
    assert drawn("fishing_mortality", split="population") == {"Flim": 0.3, "Fmsy": 0.1}
    assert drawn("biomass") == drawn("ssb_at_spawning", split="zone") == {}


def test_a_stock_without_points_is_judged_by_ours_and_says_so():
    (card,) = answer(under(restocked_pond(), HALF_EFFORT)).stocks
    (stock,) = statuses(pair(under(restocked_pond(), HALF_EFFORT)))
    assert card.points_are_ours and "our Blim" in card.status
    assert stock.points.sizes["Blim"] == pytest.approx(0.2 * 2000 / (1 - math.exp(-0.24)), rel=1e-3)


def test_points_that_a_build_filled_in_are_ours_too():
    built = slow_pond(reference_points=POINTS, description=f"These reference points are {OURS}.")
    (card,) = answer(under(built, HALF_EFFORT)).stocks
    assert card.points_are_ours and card.status == "SSB above our MSY Btrigger, F within our Fmsy"


def test_risk_is_the_share_of_replicates_below_each_stocks_own_blim():
    data = under(restocked_pond(recruitment_sd=0.6, reference_points={"blim_tonnes": 5500}), HALF_EFFORT)
    cases = pair(data, replicates=60)
    for case, standing in zip(cases, statuses(cases)[0].standings, strict=True):
        below = case.query("ssb_at_spawning", ["run", "year"]).values < 5.5e6
        assert standing.risk.by_year == pytest.approx(below.mean(axis=0))
        assert 0 < standing.risk.long_term == below[:, 3:].any(axis=1).mean() <= standing.risk.ever < 1
    data["populations"][0]["recruitment_sd"] = 0
    assert answer(data, replicates=3).stocks[0].risk is None


def test_only_a_scenarios_own_inputs_count_toward_its_being_outdated():
    def differs(change, scenario="managed"):
        before, after = (under(bay(), {"kind": "closure", "zone": "farm"}) for _ in range(2))
        change(after)
        return inputs_fingerprint(before, [scenario]) != inputs_fingerprint(after, [scenario])

    def try_another(data):
        data["zones"].append({"name": "elsewhere", "cells": [1]})
        data["measures"].append({"name": "other", "kind": "closure", "zone": "elsewhere"})
        data["scenarios"].append({"name": "other", "measures": ["other"]})
        data["populations"][0]["description"] = "A note."
        data.update(name="Renamed", display_names={"gears": {"net": "Gillnet"}})

    def move_the_farm(data):
        data["zones"][-1]["cells"] = [1, 2]

    assert not differs(try_another) and not differs(move_the_farm, None)
    assert differs(move_the_farm) and differs(lambda data: data["fleets"][0].update(vessels=3), None)
    assert differs(lambda data: data["measures"][0].update(last_month=3))
