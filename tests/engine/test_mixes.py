"""What holds for every mix of measures, on seeded random fisheries."""

import random
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from simengine.request import Design, Margin
from simengine.results import notes, query
from tests.engine.fisheries import DAYS, run, under
from tests.engine.random_policies import (
    FIELDS,
    FLEETS,
    METIERS,
    STOCKS,
    STRATEGIES,
    random_measure,
    random_policy,
)
from tests.engine.reference import reference_run

FISHERS = ("metier", "strategy", "fleet")
BY = {
    "days_at_sea": FISHERS,
    "abundance": ("population",),
    "effort": ("cell", *FISHERS),
    "quota": ("measure", "strategy"),
    **{
        f"{fate}_{unit}": ("population", *FISHERS)
        for fate in ("catch", "landings")
        for unit in ("weight", "number")
    },
    "discards_weight": ("population", *FISHERS),
}
SET_VALUES = ("gear_change", "strategy_change")
SEEDS = range(3 * len(FIELDS))


def is_quota(measure):
    return measure["kind"] in ("tac", "ices_rule") or (
        measure["kind"] == "harvest_rule" and "sets" not in measure
    )


def tables(fishery, measures, **request):
    """Each table [run, month, *BY[table]], from a run that converged."""
    names = [name for name in BY if name != "quota" or any(map(is_quota, measures))]
    result = run(under(fishery, *measures), margins=[Margin(name, BY[name]) for name in names], **request)
    assert not [note for note in notes(result) if "converge" in note]
    return {name: query(result, name, ["run", "time", *BY[name]]).values for name in names}


@cache
def case(seed):
    fishery, measures = random_policy(seed)
    return fishery, measures, tables(fishery, measures)


def assert_same(found, expected, rtol):
    for name in set(expected) - {"quota"}:
        assert_allclose(
            found[name], expected[name], rtol=rtol, atol=rtol * expected[name].max() + 1e-6, err_msg=name
        )


def scope(measure):
    """[month, métier, strategy, fleet]: whom the measure names, and when."""
    first, last = measure.get("first_month", 1), measure.get("last_month", 12)
    masks = [(np.arange(1, 25) - first) % 12 <= (last - first) % 12]
    for field, names in (("metiers", METIERS), ("strategies", STRATEGIES), ("fleets", FLEETS)):
        masks.append(np.isin(names, measure.get(field, names)))
    if "gears" in measure:
        masks[1] &= np.isin(["trawl", "net"] * 2, measure["gears"])
    return np.einsum("t,m,s,f->tmsf", *masks)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_engine_agrees_with_the_reference(seed):
    fishery, measures, found = case(seed)
    summed = {
        "days_at_sea": found["days_at_sea"][0].sum(axis=3),
        "abundance": found["abundance"][0],
        **{name: found[name][0].sum(axis=(2, 4)) for name in ("catch_weight", "landings_weight")},
    }
    planned = any(each["kind"] == "quota_effort" for each in measures)
    assert_same(summed, reference_run(under(fishery, *measures)), rtol=2e-5 if planned else 1e-7)


@pytest.mark.parametrize("seed", [2, 3, 5, 7, 12, 19])
def test_mean_catch_rates_stand_in_well_for_a_stock_that_thins_within_the_month(seed):
    fishery, measures, found = case(seed)
    thinning = reference_run(under(fishery, *measures), thinning=True)
    assert_allclose(
        found["catch_weight"].sum(axis=(0, 1, 3, 4, 5)), thinning["catch_weight"].sum(axis=(0, 2)), 0.005
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_the_list_does_not_matter(seed):
    fishery, measures, found = case(seed)
    shuffled = random.Random(seed).sample(measures, len(measures))
    for others in (measures[::-1], shuffled):
        # These set the same values, so among themselves they keep their order.
        ordered = (each for each in measures if each["kind"] in SET_VALUES)
        others = [next(ordered) if each["kind"] in SET_VALUES else each for each in others]
        planned = any(each["kind"] == "quota_effort" for each in measures)
        assert_same(tables(fishery, others), found, rtol=1e-5 if planned else 1e-7)


def yearly(values):
    return values.reshape(2, 12, *values.shape[1:]).sum(axis=1)


def check_quota(position, measures, found):
    quota = measures[position]
    fate = "catch" if quota.get("limits") == "catch" else "landings"
    if quota["timing"] == "month_start" or (
        fate == "catch" and any(each.get("rule") == "max" for each in measures)
    ):
        return
    stocks = np.isin(STOCKS, quota["populations"])
    counted = found[f"{fate}_{'number' if 'unit' in quota else 'weight'}"][0][:, stocks].sum(axis=1) * scope(
        quota
    )
    used = yearly(counted.sum(axis=(1, 3)))  # [year, strategy]
    if quota["kind"] != "tac":
        among_quotas = sum(map(is_quota, measures[:position]))
        assert (used <= found["quota"][0, 11::12, among_quotas] * (1 + 1e-12)).all()
        return
    amount = (
        quota["amount"] * (1 if "unit" in quota else 1000) * np.array([1, 1 + quota.get("carry_over", 0)])
    )
    shares = quota.get("shares", {})
    for name, share in shares.items():
        assert (used[:, STRATEGIES.index(name)] <= share * amount).all()
    assert (
        used[:, ~np.isin(STRATEGIES, list(shares))].sum(axis=1) <= (1 - sum(shares.values())) * amount
    ).all()


@pytest.mark.parametrize("seed", range(6 * len(FIELDS)))
def test_every_fully_obeyed_limit_holds_at_once(seed):
    fishery, measures = random_policy(seed)
    measures = [each | {"compliance": 1} for each in measures]
    found = tables(fishery, measures)
    usual = tables(fishery, [each for each in measures if each["kind"] in ("custom", "strategy_change")])[
        "days_at_sea"
    ][0]
    inactive = np.array([each["inactive_days"] for each in fishery["strategies"]])
    per_vessel = (np.tile(DAYS, 2)[:, None] - inactive)[:, :, None]  # [month, strategy, 1]
    vessels, slack = usual.sum(axis=1) / per_vessel, 1 + 1e-9
    assert (
        found["days_at_sea"][0].sum(axis=1) <= vessels * np.tile(DAYS, 2)[:, None, None] * slack
    ).all() or any(each.get("sets") == "effort" for each in measures)
    for position, measure in enumerate(measures):
        days, kind = found["days_at_sea"][0] * scope(measure), measure["kind"]
        if is_quota(measure):
            check_quota(position, measures, found)
        elif kind == "closure":
            closed = next(each["cells"] for each in fishery["zones"] if each["name"] == measure["zone"])
            assert not (found["effort"][0][:, closed] * scope(measure)[:, None]).any()
        elif kind == "gear_ban":
            assert not days.any()
        elif kind == "effort_cap":
            assert (yearly(days.sum(axis=(1, 2, 3))) <= measure["days_per_year"] * slack).all()
        elif kind == "days_at_sea":
            assert (days.sum(axis=1) <= measure["days_per_month"] * vessels * slack).all()
        elif kind == "licences":
            assert ((days.sum(axis=1) / per_vessel).sum(axis=(1, 2)) <= measure["vessels"] * slack).all()
        elif kind == "effort_cut":
            cut = measure["cut"] * np.minimum(np.repeat([1, 2], 12) / measure["over_years"], 1)
            allowed = (usual * scope(measure)).sum(axis=1) * (1 - cut)[:, None, None]
            assert (days.sum(axis=1) <= allowed * slack).all()
        elif kind == "landing_obligation":
            stocks = np.isin(STOCKS, measure["populations"] or STOCKS)
            assert not (found["discards_weight"][0][:, stocks] * scope(measure)[:, None]).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_under_a_landing_obligation_nothing_is_discarded(seed):
    fishery, measures = random_policy(seed)
    obligation = {"kind": "landing_obligation", "response": ("stay_in_port", "switch_metier")[seed % 2]}
    tac = {"kind": "tac", "populations": [STOCKS[seed % 3]], "amount": 20, "timing": "within_month"}
    found = tables(fishery, [*measures[:4], tac, obligation])
    assert not found["discards_weight"].any()
    assert found["landings_weight"][0, :12, seed % 3].sum() <= 20_000


@pytest.mark.parametrize("seed", SEEDS)
def test_a_stock_with_quota_left_is_not_discarded(seed):
    fishery, measures = random_policy(seed)
    rng = random.Random(seed)
    others = [each for each in measures if not is_quota(each) and each["kind"] != "minimum_size"][:3]
    quotas = [
        {"kind": "tac", "populations": [stock], "amount": rng.uniform(20, 200), "timing": "within_month"}
        for stock in STOCKS
    ]
    found = tables(fishery, [*quotas, *others])
    landed = found["landings_weight"][0].sum(axis=(2, 3, 4)).reshape(2, 12, 3).cumsum(axis=1).reshape(24, 3)
    has_quota_left = landed < np.array([each["amount"] for each in quotas]) * 1000 * (1 - 2e-6)
    assert has_quota_left.any()
    assert not found["discards_weight"][0][has_quota_left].any()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_measure_that_never_binds_changes_nothing(seed):
    """Each limit is only just above what the run uses without it."""
    fishery, measures, found = case(seed)
    rng = random.Random(seed)
    days, stock = found["days_at_sea"][0], rng.randrange(3)
    inactive = np.array([each["inactive_days"] for each in fishery["strategies"]])
    vessels_at_work = days.sum(axis=(1, 3)) / (np.tile(DAYS, 2)[:, None] - inactive)
    fishery = fishery | {"zones": [*fishery["zones"], {"name": "nowhere", "cells": []}]}
    idle = [
        {"kind": "effort_cap", "days_per_year": yearly(days.sum(axis=(1, 2, 3))).max() * 1.001 + 1e-6},
        {"kind": "licences", "vessels": vessels_at_work.sum(axis=1).max() * 1.001 + 1e-6},
        {"kind": "days_at_sea", "days_per_month": 50},
        {"kind": "closure", "zone": "nowhere", "max_crowding": 1},
        {"kind": "minimum_size", "populations": list(STOCKS), "length": 10},
        {"kind": "threshold", "threshold": 0, "among": rng.choice(["cells", "metiers"])},
    ]
    if not any(each["kind"] == "quota_effort" for each in measures):  # which would follow any quota
        landed = yearly(found["landings_weight"][0, :, stock].sum(axis=(1, 2, 3))).max()
        tac = {"kind": "tac", "populations": [STOCKS[stock]], "timing": "within_month", "unit": "kg"}
        idle += [tac | {"amount": landed * 1.001 + 1e-6}, {"kind": "effort_cut", "cut": 0}][
            : 1 + _no_rise(measures)
        ]
    for each in idle:
        if each["kind"] in ("effort_cap", "licences", "days_at_sea", "tac"):
            each["response"] = rng.choice(["stay_in_port", "switch_metier"])
    mixed = list(measures)
    for each in idle:
        mixed.insert(rng.randint(0, len(mixed)), each)
    planned = any(each["kind"] == "quota_effort" for each in measures)
    assert_same(tables(fishery, mixed), found, rtol=1e-5 if planned else 1e-7)


def _no_rise(measures):
    """A cut of 0 still binds against a rule that raises effort."""
    return not any(each.get("sets") == "effort" for each in measures)


@pytest.mark.parametrize("seed", SEEDS)
def test_free_choice_moves_time_at_sea_and_loses_none_to_what_is_closed(seed):
    rng = random.Random(seed)
    fishery, _ = random_policy(seed)
    closing = [random_measure(rng, kind) for kind in rng.choices(["closure", "gear_ban", "effort_cut"], k=3)]
    choices = [random_measure(rng, kind) for kind in ("gravity", "logit")]
    alone, steered = (tables(fishery, each)["days_at_sea"] for each in (closing, choices + closing))
    assert_allclose(steered.sum(axis=2), alone.sum(axis=2), rtol=1e-10)
    assert not steered[alone == 0].any()


@pytest.mark.parametrize("seed", range(len(FIELDS)))
def test_a_run_gives_the_same_bits_in_any_batch(seed):
    fishery, measures = random_policy(seed)
    paths = ("/fleets/small/vessels", "/measures/m0/compliance", "/measures/m1/first_month")
    values = np.array([[9, 1, 1], [1, 0, 1], [20, 0.5, 4]], dtype=float)
    together = tables(fishery, measures, design=Design(paths, values))
    for row in range(len(values)):
        alone = tables(fishery, measures, design=Design(paths, values[row : row + 1]))
        for name in alone:
            assert_array_equal(together[name][row], alone[name][0], err_msg=name)
