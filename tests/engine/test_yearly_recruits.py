"""Recruits at the first age: a series, a mean, past years, or a fitted curve."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from simengine.documents import validate, warnings
from simengine.errors import InputError
from simengine.mixed.biology.stock_recruit import fitted
from simengine.mixed.editing.renaming import rename
from simengine.request import Design
from simengine.schema import ForcingRow
from tests.engine.fisheries import assessed, bay, table

YEARS = list(range(2000, 2016))
SSB_TONNES = np.array([0.3, 2, 0.7, 3, 1.2, 0.4, 2.6, 1.7, 0.9, 3.4, 0.5, 1.4, 2.2, 0.8, 1.1, 1.6])
CURVES = {
    "beverton_holt": (lambda kg: 900 * kg / (800 + kg), [900, 800]),
    "ricker": (lambda kg: 1.1 * kg * np.exp(-kg / 1500), [1.1, 1 / 1500]),
    "hockey_stick": (lambda kg: 600 * np.minimum(kg / 1300, 1), [600, 1300]),
}
SCATTERED = 500 * np.exp(np.random.default_rng(0).normal(0, 0.4, len(YEARS)))


def with_rule(rule, recruits=SCATTERED, ages=(1, 2, 3, 4), **options):
    past = {"rule": rule, "years": YEARS, "recruits": list(recruits), "ssb_tonnes": SSB_TONNES.tolist()}
    return assessed(recruits=None, ages=list(ages), stock_recruitment=past | options) | {"start_year": 2013}


def fit_of(data):
    return fitted(validate(data).populations[0])


def test_the_mean_is_geometric_and_year_1_is_the_initial_first_class():
    mean = np.exp(np.log(SCATTERED[10:]).mean())
    data = with_rule("mean", from_year=2010)
    assert_allclose(table(data, "recruits", "year"), [500, *[mean] * 5])
    assert_allclose(table(data, "fishable_abundance", "year", "class")[:, 0], [500, *[mean] * 5])
    assert not [each for each in warnings(validate(data)) if "recruit" in each.message]


def test_a_series_gives_its_years_and_then_its_mean():
    mean = np.exp(np.log(SCATTERED).mean())
    assert_allclose(table(with_rule("series"), "recruits", "year"), [500, *SCATTERED[14:], *[mean] * 3])


def test_resampled_years_are_past_ones_and_all_of_them_come_up():
    drawn = table(with_rule("resampled"), "recruits", "run", "year", replicates=np.arange(60))[:, 1:]
    assert set(drawn.ravel()) == set(SCATTERED)


@pytest.mark.parametrize("lag", [0, 1, 3])
@pytest.mark.parametrize("rule", CURVES)
def test_a_curve_is_found_again_and_follows_the_parents(rule, lag):
    curve, parameters = CURVES[rule]
    data = with_rule(rule, curve(1000 * np.roll(SSB_TONNES, lag)), np.arange(4.0) + lag)
    assert_allclose(list(fit_of(data).parameters.values()), parameters, rtol=1e-6)
    ssb = [*1000 * SSB_TONNES[:13], *table(data, "ssb_at_spawning", "year")]
    assert_allclose(table(data, "recruits", "year")[1:], curve(np.array(ssb[14 - lag : 19 - lag])), rtol=1e-6)


def test_residual_noise_is_that_of_the_past_and_forcing_has_none():
    data, logs = with_rule("mean", residual_noise=True), np.log(SCATTERED)
    forcing = [ForcingRow(year=2016, path="/populations/cod/recruits", value=123)]
    drawn = table(data, "recruits", "run", "year", replicates=np.arange(2000), forcing=forcing)
    assert_allclose(np.log(drawn[:, 2]).std(), logs.std(ddof=1), rtol=0.05)
    assert_allclose(np.log(drawn[:, 2]).mean(), logs.mean(), atol=0.03)
    deviations = logs - logs.mean()
    lagged = deviations[1:] @ deviations[:-1] / (deviations @ deviations)
    assert_allclose(np.corrcoef(np.log(drawn[:, 4:].T))[0, 1], lagged, atol=0.06)
    assert (drawn[:, 3] == 123).all()
    quiet = Design(("/populations/cod/stock_recruitment/residual_noise",), np.zeros((1, 1)))
    assert_array_equal(
        table(data, "recruits", "year", design=quiet), table(with_rule("mean"), "recruits", "year")
    )


def test_a_year_of_given_recruits_takes_the_place_of_births():
    usual = table(bay(), "recruits", "year", "population")[:, 0]
    forcing = [ForcingRow(year=2, path="/populations/hake/recruits", value=7)]
    given = table(bay(), "recruits", "year", "population", forcing=forcing)[:, 0]
    assert_allclose(given[:2], [usual[0], 7])
    assert given[2] > 1000


def test_fixed_recruits_say_that_they_have_no_noise():
    assert any("noise" in each.message for each in warnings(validate(assessed(recruitment_sd=0.4))))


def test_the_recruitment_spread_has_a_path():
    data = bay()
    data["populations"][0]["recruitment_spread"] = [0.5, 0.5]
    design = Design(("/populations/hake/recruitment_spread/1",), np.array([[0.5], [0.1]]))
    march, april = table(data, "recruits", "time", "run", "population", design=design)[2:4, :, 0]
    assert_allclose(april / march, [1, 0.2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ssb_tonnes": []}, "ssb_tonnes: There are 0 values for 16 years"),
        ({"from_year": 2014}, "A curve needs 3 years with recruits and their parents' SSB, and has 2"),
        ({"years": [2000] * 16}, "The year '2000' is there 16 times"),
    ],
)
def test_a_past_that_cannot_be_fitted_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        validate(with_rule("ricker", **options))


def test_observations_follow_a_renamed_population_and_must_name_one():
    series = {"population": "cod", "table": "recruits", "years": [1], "values": [5]}
    fishery = validate(assessed() | {"observations": [series]})
    assert rename(fishery, "populations", "cod", "torsk").observations[0].population == "torsk"
    with pytest.raises(InputError, match="There is no population 'cot'"):
        validate(assessed() | {"observations": [series | {"population": "cot"}]})
