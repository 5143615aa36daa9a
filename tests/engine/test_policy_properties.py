"""What must hold of any measure."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from simengine.mixed.spec import MEASURE_KINDS
from simengine.request import Margin
from tests.engine.fisheries import bay, run, table, under

QUOTA = {"populations": ["sole"]}
# One measure of each kind that bites in the bay.
MEASURES = {
    "closure": {"zone": "box", "rotation": ["north"]},
    "tac": QUOTA | {"amount": 5},
    "harvest_rule": QUOTA | {"target": 0.15, "trigger_tonnes": 200, "limit_tonnes": 5},
    "ices_rule": QUOTA | {"target_f": 0.03, "trigger_tonnes": 200, "effort": "as_usual"},
    "quota_effort": {},
    "effort_cap": {"days_per_year": 300},
    "effort_cut": {"cut": 0.4},
    "days_at_sea": {"days_per_month": 3},
    "licences": {"vessels": 2},
    "gear_ban": {"gears": ["trawl", "line"]},
    "gear_change": {"gears": ["trawl", "net"], "value": 130},
    "minimum_size": {"populations": ["hake", "sole"], "length": 30},
    "discard_survival": {"survival": 0.5},
    "landing_obligation": {},
    "custom": {
        "memory": {"factor": 0.9},
        "before": """
            scale("/strategies/*/metier_share/*", factor)
            scale("/populations/*/catchability", factor)
            scale("/fleets/*/vessels", factor)
        """,
        "after": "factor *= 0.99",
    },
    "strategy_change": {"strategies": ["trawlers"], "to_strategy": "netters", "share": 0.3},
    "gravity": {},
    "logit": {},
    "threshold": {"threshold": 4},
}
MEASURES = {kind: {"kind": kind, **fields} for kind, fields in MEASURES.items()}
DISCARDING = (MEASURES["minimum_size"], MEASURES["tac"] | {"response": "discard"})
# These act only with other measures.
NEEDS = {
    "discard_survival": DISCARDING,
    "landing_obligation": DISCARDING,
    "quota_effort": (MEASURES["tac"], MEASURES["tac"] | {"populations": ["hake"], "amount": 30}),
}

SEEDS = st.integers(0, 1000)
MIXINGS = st.sampled_from(["cell", "zone"])
SCOPES = st.fixed_dictionaries(
    {},
    optional={
        "compliance": st.sampled_from([0.3, 0.8]),
        "fleets": st.just(["small"]),
        "strategies": st.just(["trawlers"]),
        "first_month": st.integers(1, 12),
    },
)
ANY_MEASURE = st.builds(
    lambda measure, scope: measure | scope, st.sampled_from(list(MEASURES.values())), SCOPES
)
SOME_MEASURES = st.lists(ANY_MEASURE, max_size=4)


def outcome(data):
    margins = [Margin(name, ("population", "metier")) for name in ("landings_weight", "discards_weight")]
    result = run(data, margins=[*margins, Margin("effort", ("cell",)), Margin("abundance")])
    return np.concatenate([values.values.ravel() for values in result.data_vars.values()])


def test_every_kind_of_measure_is_covered_here():
    assert set(MEASURES) == set(MEASURE_KINDS)


@given(SEEDS, MIXINGS, SOME_MEASURES)
def test_landings_plus_discards_equal_catch(seed, mixing, measures):
    names = ("catch_weight", "landings_weight", "discards_weight")
    result = run(
        under(bay(seed, mixing), *measures), margins=[Margin(name, ("population", "class")) for name in names]
    )
    assert_allclose(result.landings_weight + result.discards_weight, result.catch_weight, rtol=1e-10)
    assert result.landings_weight.min() >= 0 and result.discards_weight.min() >= 0


@given(
    SEEDS,
    MIXINGS,
    SOME_MEASURES,
    st.integers(0, 4),
    st.sampled_from(["spread", "stay_in_port", "switch_metier"]),
)
def test_a_fully_obeyed_closure_has_no_catch_inside(seed, mixing, measures, position, response):
    measures.insert(position, {"kind": "closure", "zone": "west", "response": response})
    catch = table(under(bay(seed, mixing), *measures), "catch_weight", "cell")
    assert not catch[[0, 1, 4, 5, 8, 9]].any()
    assert catch.any() or len(measures) > 1


@given(SEEDS, SCOPES, st.data())
def test_reallocation_conserves_effort(seed, scope, data):
    switching = {"response": "switch_metier"}
    moves = [
        {"kind": "closure", "zone": "farm"},
        {"kind": "closure", "zone": "cape", "gears": ["trawl"], **switching},
        {"kind": "gear_ban", "gears": ["line"], **switching},
        {"kind": "effort_cut", "cut": 0.5, "metiers": ["net box"], **switching},
        MEASURES["tac"] | {"timing": "within_month"},
        *({"kind": kind, "among": among} for kind in ("gravity", "logit") for among in ("cells", "metiers")),
    ]
    chosen = [move | scope for move in data.draw(st.lists(st.sampled_from(moves), min_size=1, max_size=3))]
    managed = under(bay(seed), *chosen)
    by = ("days_at_sea", "time", "strategy", "fleet")
    assert_allclose(table(managed, *by), table(bay(seed), *by), rtol=1e-12)
    assert_allclose(
        table(managed, "effort", "time", "cell").sum(axis=1), table(managed, "effort", "time"), rtol=1e-12
    )


@given(
    SEEDS,
    MIXINGS,
    SOME_MEASURES,
    st.floats(0, 20),
    st.sampled_from(["discard", "stay_in_port", "switch_metier"]),
)
def test_a_within_month_tac_is_never_exceeded(seed, mixing, others, amount, response):
    tac = {"kind": "tac", "timing": "within_month", "response": response, "amount": amount}
    data = under(bay(seed, mixing), tac | {"populations": ["sole"]}, tac | {"populations": ["hake"]}, *others)
    assert table(data, "landings_weight", "population", "year").max() <= 1000 * amount


@pytest.mark.parametrize("kind", MEASURES)
def test_a_measure_that_nobody_obeys_is_no_measure(kind):
    others = NEEDS.get(kind, ())
    without = outcome(under(bay(), *others))
    assert_allclose(outcome(under(bay(), *others, MEASURES[kind] | {"compliance": 0})), without, rtol=1e-11)
    assert not np.allclose(outcome(under(bay(), *others, MEASURES[kind])), without)


OTHER_VALUES = {
    "first_month": 5,
    "last_month": 2,
    "zone": "cape",
    "first_year": 2,
    "last_year": 1,
    "gears": ["trawl"],
    "metiers": ["trawl south"],
    "fleets": ["small"],
    "strategies": ["netters"],
    "populations": ["hake"],
    "compliance": 0.5,
    "condition": "step > 20",
    "rotation": ["east"],
    "rotation_years": 2,
    "max_crowding": 1.1,
    "when_crowded": "stay_in_port",
    "limits": "catch",
    "effort": "follows_tac",
    "cap_below_trigger": False,
    "stop_above_share": 0,
    "rule": "max",
    "to_zone": "cape",
    "category": "square",
    "to_strategy": "trawlers",
    "for_good": True,
    "timing": "within_month",
    "shares": {"netters": 0.9},
    "carry_over": 0.5,
    "unit": "fish",
    "sets": "effort",
    "indicator": "biomass",
    "max_change": 0.01,
    "observation_sd": 1,
    "lag_years": 1,
    "over_years": 3,
    "before": "pass",
    "after": "pass",
    "memory": {"factor": 0.5},
    "among": "cells",
    "by": "value",
    "recall": "last_year",
    "habit": 0.5,
    "concentration": 3,
    "sensitivity": 3,
}
FIELDS = [
    (kind, field)
    for kind, spec in MEASURE_KINDS.items()
    for field in spec.model_fields
    if field not in ("kind", "name", "description")
]


@pytest.mark.parametrize(("kind", "field"), FIELDS)
def test_every_field_of_every_measure_changes_some_result(kind, field):
    measure, others = dict(MEASURES[kind]), NEEDS.get(kind, ())
    value = OTHER_VALUES[field] if field in OTHER_VALUES else measure.get(field, 0) * 0.5
    if field == "response":
        value = (
            "stay_in_port"
            if MEASURE_KINDS[kind].model_fields[field].default != "stay_in_port"
            else "switch_metier"
        )
        # There must be a métier left to switch to.
        measure.setdefault("metiers", ["trawl south"])
    if field == "populations" and "populations" not in measure:
        value = ["sole"]  # every métier catches hake
    if kind == "gear_change" and field in ("populations", "category"):
        measure["gears"] = ["line", "net"]
    if (kind, field) == ("quota_effort", "populations"):
        value = ["hake"]
    if kind == "ices_rule":
        value = {"limits": "landings", "timing": "month_start"}.get(field, value)
        measure |= {"limits": "landings"} if field == "stop_above_share" else {}
        measure |= {"max_change": 0.01} if field == "cap_below_trigger" else {}
    if field == "to_zone":
        measure |= {"response": "move_to_zone", "to_zone": "south"}
    if kind == "strategy_change":  # it reaches the vessels that practise any of the métiers that it names
        measure |= {"strategies": ["trawlers", "netters"], "to_strategy": "moored"}
        value = {"metiers": ["net box"], "gears": ["line"], "zone": "farm only"}.get(field, value)
    if field == "when_crowded":
        measure |= {"max_crowding": 1.1, "metiers": ["trawl south"]}
    if field == "carry_over":
        others = ({"kind": "effort_cut", "cut": 1, "last_year": 1},)
        measure["timing"] = "within_month"
    data = bay()
    data["gears"][2]["selectivity"]["hake"] = (
        "(50 if gear_category == 'square' else 100) / (100 + gear_parameter)"
    )
    data["zones"].append({"name": "farm only", "cells": [0]})
    if kind == "strategy_change":
        data["strategies"].append({"name": "moored", "metier_share": {"line cape": 0.1}})
        if field in ("zone", "populations"):
            data["strategies"][1]["metier_share"] = {"line cape": 1}
    assert not np.allclose(
        outcome(under(data, *others, measure)),
        outcome(under(data, *others, measure | {field: value})),
        rtol=1e-6,
    )
