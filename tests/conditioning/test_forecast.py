"""Catch options, against ICES's published table and the catch equation."""

import numpy as np
import pandas as pd
import pytest

from simengine import changes, documents
from simengine.conditioning.build import build_fishery
from simengine.conditioning.forecast import forecast, usual_options
from simengine.errors import InputError
from simengine.examples import example
from tests.conditioning.stocks import built, invented, yearly

COLUMNS = ["Fbar (2019)", "Catch (2019)", "SSB (2019)", "SSB (2020)"]
TURBOT_OPTIONS = [
    *("catch=0", "catch=4952", "catch=5694.8", "catch=4209.2"),
    *("f=0.43", "f=0.48", "f=0.25", "f=fmsy", "f=flim", "f=0.32"),
    *("ssb=2974", "ssb=4215", "ssb=6387"),
]


def as_array(table):
    return [[row.f, row.catch, row.ssb, row.ssb_next] for row in table.rows]


def dab(**changed):
    """4,000 t of fish that weigh 1 kg, with F 0.3 and M 0.2, and a million recruits."""
    fishery = build_fishery({"dab": invented(points={"blim": 1e6, "msy_btrigger": 5e6, "fmsy": 0.4})}, 2020)
    data = fishery.document.given()
    data["populations"][0] |= changed
    return documents.validate(data)


def test_turbots_options_and_range_of_f_are_as_published(shared):
    options, f_range = (
        pd.read_csv(shared / f"north-sea/turbot/expected-{name}.csv") for name in ("options", "f-range")
    )
    aims = [*TURBOT_OPTIONS, *(f"f={f:.1f}" for f in f_range["Fbar (2019)"])]
    table = forecast(built(shared, "TUR", 2018).document, "f=0.32", aims)
    np.testing.assert_allclose(as_array(table), pd.concat([options, f_range])[COLUMNS], rtol=1e-5, atol=1e-9)
    assert (table.interim.catch, table.interim.ssb_next) == pytest.approx((3489.627, 10435.645), abs=1e-3)
    assert table.years == (2018, 2019, 2020)


@pytest.mark.parametrize("outside", [0, 0.3, "0.1 if zone == 'Stock area' else 9"])
def test_every_aim_follows_the_catch_equation_with_outside_fishing_and_discards(outside):
    fishery = dab(other_fishing_mortality=outside, discard_share=0.25)
    table = forecast(
        fishery, "f=0.5", ["f=0.2", "fsq=1.5", "catch=700", "landings=600", "ssb=3000", "advice"]
    )
    ssb = 4000 * np.exp(-0.7) + 1000
    for row in table.rows:
        catch = ssb * row.f / (row.f + 0.2) * (1 - np.exp(-row.f - 0.2))
        assert (row.catch, row.landings, row.discards) == pytest.approx((catch, 0.75 * catch, 0.25 * catch))
        assert (row.ssb, row.ssb_next) == pytest.approx((ssb, ssb * np.exp(-row.f - 0.2) + 1000))
    f, multiple, catch, landings, left, advice = table.rows
    assert table.status_quo_f == pytest.approx(0.3 + (0.1 if isinstance(outside, str) else outside))
    assert (f.f, multiple.f, advice.f) == pytest.approx((0.2, 1.5 * table.status_quo_f, 0.4 * ssb / 5000))
    assert (catch.catch, landings.landings, left.ssb_next) == pytest.approx((700, 600, 3000))


def test_a_stock_with_only_outside_fishing_has_a_forecast():
    data = dab(other_fishing_mortality=0.3, catchability=0).given()
    kept = {key: data[key] for key in ("model", "name", "grid", "zones", "populations")}
    assert as_array(forecast(documents.validate(kept), "catch=500", ["f=0.1"])) == [
        pytest.approx(as_array(forecast(dab(), "catch=500", ["f=0.1"]))[0])
    ]


@pytest.mark.parametrize("m", [0.2, "0.1 + 1e-9 * past('fishable_biomass', step, 'pop1')"])
def test_the_status_quo_of_a_spatial_fishery_is_its_own_run_and_other_aims_are_met(m):
    fishery = changes.with_changes(example("mixed-2005"), {"/populations/pop2/other_fishing_mortality": 0.05})
    fishery = changes.with_changes(fishery, {"/populations/pop2/natural_mortality": m})
    tables = ["fishing_mortality", "catch_weight", "other_catch_weight", "ssb_at_spawning"]
    f, catch, other, ssb = yearly(fishery, tables, 3, population="pop2")
    tonnes = float(catch[1] + other[1]) / 1000
    same, halved, none = forecast(fishery, None, [f"f={f[1]}", f"catch={tonnes / 2}", "f=0"], "pop2").rows
    assert (same.catch, same.ssb, same.ssb_next) == pytest.approx((tonnes, ssb[1] / 1000, ssb[2] / 1000))
    assert halved.catch == pytest.approx(tonnes / 2)
    assert none.catch == 0
    assert same.ssb_next < halved.ssb_next < none.ssb_next


@pytest.mark.parametrize("rule", [{"residual_noise": True}, {"rule": "resampled"}])
def test_a_forecast_has_no_noise(rule):
    past = {"years": [2018, 2019, 2020], "recruits": [5e5, 2e6, 1e6], **rule}
    noisy = forecast(dab(stock_recruitment=past, recruitment_sd=0.5), None, ["f=0.2"])
    assert as_array(noisy)[0] == pytest.approx(as_array(forecast(dab(), None, ["f=0.2"]))[0])
    assert "no noise" in noisy.notes[0]


def test_the_usual_table_leaves_out_what_cannot_be_reached_and_says_why():
    fishery = dab()
    table = forecast(fishery, None, usual_options(fishery))
    labels = [row.option for row in table.rows]
    assert labels[:3] == ["ICES advice rule", "F = Fmsy", "F = 0"]
    assert "Next year's SSB = MSY Btrigger" not in labels
    assert any(note.startswith("Next year's SSB = MSY Btrigger: This cannot be") for note in table.notes)
    assert [each.aim for each in usual_options(example("mixed-2005"), "pop1")] == ["f", "fsq", "fsq", "fsq"]


@pytest.mark.parametrize(
    ("interim", "option", "message"),
    [
        (None, "ssb=9000", "ssb=9000: This cannot be reached: with no fishing in 2021, SSB in 2022 is 3,805"),
        (None, "ssb=10", "with an F of 10 in 2021, SSB in 2022 is 1,000"),
        (None, "catch=5000", "F up to 10 gives catch of at most 3,358"),
        (None, "f=11", "the highest F that is tried in 2021 is 10"),
        ("catch=1e9", "f=0", "interim catch=1e9: This cannot be reached"),
        (None, "cach=5", "Did you mean 'catch'"),
        (None, "0.3", "is not an option"),
        *((None, f"f={value}", "needs a number from 0 up") for value in ("-1", "nan", "inf", "0,3")),
        (None, "f=flim", "needs Flim, which is not among dab's reference points"),
    ],
)
def test_a_bad_aim_is_refused_with_its_reason(interim, option, message):
    with pytest.raises(InputError, match=message):
        forecast(dab(), interim, [option])


def test_an_absurd_status_quo_is_called_so():
    assert "not plausible" in forecast(dab(catchability=0.01), None, ["f=0.2"]).notes[0]


def test_it_needs_one_fished_population_of_a_mixed_fishery():
    for fishery, name, message in [
        (example("mixed-2005"), None, "Say which population, of pop1, pop2"),
        (dab(), "dabs", "Did you mean 'dab'"),
        (dab(catchability=0), None, "not fished in 2020"),
        (example("two-patch"), None, "needs a mixed fishery"),
    ]:
        with pytest.raises(InputError, match=message):
            forecast(fishery, None, ["f=0.1"], name)
