"""Our own reference points, against closed forms and against long runs of the engine."""

import numpy as np
import pytest

from simengine import changes, documents
from simengine.conditioning.build import build_fishery
from simengine.conditioning.equilibrium import own_reference_points
from simengine.errors import InputError
from simengine.examples import example
from tests.conditioning.stocks import built, invented, yearly

M = 0.2


def fishery_of(stock, **changed):
    data = build_fishery({"x": stock}, 2020).document.given()
    data["populations"][0] |= changed
    return documents.validate(data)


def on_curve(rule, recruits_of):
    """Past years that lie exactly on a curve of SSB in kg, for recruits of age 1."""
    ssb = np.geomspace(2e5, 2e7, 12)
    recruits = np.r_[1e6, recruits_of(ssb[:-1])]
    years = list(range(2000, 2012))
    return {"rule": rule, "years": years, "recruits": recruits.tolist(), "ssb_tonnes": (ssb / 1000).tolist()}


def test_fish_that_do_not_grow_have_an_f01_and_no_fmax():
    """Y/R = F / (F + M), whose slope is a tenth of its first at F = M (√10 - 1)."""
    points = own_reference_points(fishery_of(invented(f_before_spawning=0.25, m_before_spawning=0.5)))
    f = points.f
    np.testing.assert_allclose(points.yield_per_recruit_kg, f / (f + M), rtol=1e-9)
    np.testing.assert_allclose(
        points.ssb_per_recruit_kg, np.exp(-f / 4 - M / 2) / -np.expm1(-f - M), rtol=1e-9
    )
    assert points.f01 == pytest.approx(M * (np.sqrt(10) - 1), rel=1e-4)
    assert (points.fmax, points.fmsy, points.msy_tonnes) == (None, None, None)
    assert points.unfished_ssb_tonnes == pytest.approx(1000 * np.exp(-M / 2) / -np.expm1(-M))
    assert any("no Fmax" in note for note in points.notes)


def test_fmax_is_where_the_yield_of_a_plus_group_peaks():
    """Only the plus group has weight, so Y/R = exp(-F - M) F / (F + M), which peaks at F (F + M) = M."""
    points = own_reference_points(fishery_of(invented(ages=(1, 2), catch_weights=[0, 1])))
    fmax = (np.sqrt(M**2 + 4 * M) - M) / 2
    assert (points.fmax, points.fmsy) == pytest.approx((fmax, fmax), rel=1e-5)
    assert points.msy_tonnes == pytest.approx(1000 * np.exp(-fmax - M) * fmax / (fmax + M))
    assert points.bmsy_tonnes == pytest.approx(1000 / -np.expm1(-fmax - M), rel=1e-5)


@pytest.mark.parametrize(
    ("rule", "recruits_of", "ssb_of"),
    [
        ("beverton_holt", lambda s: 2e6 * s / (4e6 + s), lambda spr: 2e6 * spr - 4e6),
        ("ricker", lambda s: 0.6 * s * np.exp(-1e-7 * s), lambda spr: np.log(0.6 * spr) / 1e-7),
        ("hockey_stick", lambda s: 1e6 * np.minimum(s / 2e6, 1), lambda spr: 1e6 * spr * (spr > 2)),
    ],
)
def test_msy_matches_each_curves_closed_form(rule, recruits_of, ssb_of):
    points = own_reference_points(fishery_of(invented(), stock_recruitment=on_curve(rule, recruits_of)))
    f = np.linspace(0, 1, 1_000_001)
    per_recruit = 1 / -np.expm1(-f - M)
    ssb = np.maximum(ssb_of(per_recruit), 0) / 1000
    landings = ssb / per_recruit * f / (f + M)
    best = landings.argmax()
    found = points.fmsy, points.msy_tonnes, points.bmsy_tonnes, points.unfished_ssb_tonnes
    assert found == pytest.approx((f[best], landings[best], ssb[best], ssb[0]), rel=1e-4)
    assert points.yield_tonnes[-1] == 0
    assert any("edge of collapse" in note for note in points.notes) == (rule == "hockey_stick")


def test_the_engine_settles_on_witchs_msy_with_outside_fishing(shared):
    fishery = changes.with_changes(
        built(shared, "WIT", 2015).document, {"/populations/WIT/other_fishing_mortality": 0.05}
    )
    points = own_reference_points(fishery)
    more = points.fmsy / points.status_quo_f
    values = {
        "/fleets/WIT fleet/vessels": 100 * more,
        "/populations/WIT/other_fishing_mortality": 0.05 * more,
        "/populations/WIT/stock_recruitment/residual_noise": 0,
    }
    tables = ["ssb_at_spawning", "landings_weight", "other_landings_weight"]
    ssb, landings, other = np.array(yearly(changes.with_changes(fishery, values), tables, 50))[:, -1] / 1000
    assert (ssb, landings + other) == pytest.approx((points.bmsy_tonnes, points.msy_tonnes), rel=1e-5)


@pytest.mark.parametrize("plus_group", [True, False])
def test_it_follows_seasons_half_year_classes_and_late_recruits(plus_group):
    data = fishery_of(invented(), plus_group=plus_group).given() | {"measures": [], "scenarios": []}
    del data["populations"][0]["stock_recruitment"]
    data["populations"][0] |= {
        "ages": [0, 0.5, 1, 1.5],
        "ageing_months": [4, 10],
        "weight_kg": "0.1 + age + month / 20",
        "landings_weight_kg": None,
        "natural_mortality": [1.5, 1, 0.8, 0.6],
        "initial_numbers": {"Stock area": [0, 0, 5e5, 0]},
        "reproduction_zones": ["Stock area"],
        "births": 1e6,
        "recruitment_gap_months": 14,
        "seasons": [
            {"name": "spring", "first_month": 3, "last_month": 3, "spawning": [1], "catchability": 2e-3}
        ],
    }
    fishery = documents.validate(data)
    points = own_reference_points(fishery)
    ssb, landings = np.array(yearly(fishery, ["ssb_at_spawning", "landings_weight"], 25))[:, -1] / 1e6
    at_status_quo = [
        np.interp(points.status_quo_f, points.f, curve)
        for curve in (points.ssb_per_recruit_kg, points.yield_per_recruit_kg)
    ]
    assert at_status_quo == pytest.approx([ssb, landings], rel=1e-3)
    assert points.yield_tonnes is None
    assert any("only values per recruit" in note for note in points.notes)


def test_a_population_that_has_none_gets_the_reason():
    for fishery, name, reason in [
        (example("mixed-2005"), "pop1", "enter or leave the region"),
        (fishery_of(invented(), catchability=0), None, "not fished"),
        (fishery_of(invented(), natural_mortality=0), None, "no natural death"),
    ]:
        with pytest.raises(InputError, match=reason):
            own_reference_points(fishery, name)
