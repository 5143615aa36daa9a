import re
from itertools import cycle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from simengine import documents, registry, results
from simengine.errors import InputError
from simengine.experiments.replicates import risk_below
from simengine.request import RunRequest

BIOMASS = [{"table": "biomass"}]
X, Y, Z = (f"/parameters/{name}" for name in "xyz")


@pytest.mark.parametrize(
    ("drawn", "law"),
    [
        ({"distribution": "lognormal", "sd": 0.5}, stats.lognorm(0.5)),
        ({"distribution": "normal", "centre": 2, "sd": 1, "low": 1}, stats.truncnorm(-1, np.inf, 2, 1)),
        ({"distribution": "uniform", "low": 1, "high": 3}, stats.uniform(1, 2)),
        ({"distribution": "log_uniform", "low": 0.1, "high": 10}, stats.loguniform(0.1, 10)),
        ({"distribution": "triangular", "low": 0, "high": 4}, stats.triang(0.25, 0, 4)),
    ],
)
def test_quantiles_and_risk_follow_the_distribution(pond, conduct, drawn, law):
    outputs = [{"table": "biomass", "limit": law.ppf(0.2)}]
    outcome = conduct(
        pond("x"), kind="replicates", replicates=4000, uncertain=[{"path": X, **drawn}], outputs=outputs
    )
    summary, risk = outcome.tables["summary"].iloc[0], outcome.tables["risks"].iloc[0]
    assert law.cdf([summary.q5, summary.q50, summary.q95]) == pytest.approx([0.05, 0.5, 0.95], abs=0.025)
    assert risk.risk_error == pytest.approx((0.2 * 0.8 / 4000) ** 0.5, rel=0.06)
    assert risk.risk == pytest.approx(0.2, abs=3 * risk.risk_error)


def test_a_risk_seen_in_every_replicate_is_not_shown_as_certain(pond, conduct):
    uncertain = [{"path": X, "distribution": "uniform", "low": 1, "high": 2}]
    outputs = [{"table": "biomass", "limit": 3}]
    outcome = conduct(pond("x"), kind="replicates", replicates=12, uncertain=uncertain, outputs=outputs)
    # Wilson's lower bound for 12 of 12 is 12 / (12 + 1.96²).
    assert "100.0% (95% interval: 75.8% to 100.0%)" in [figure.value for figure in outcome.key_figures]


@given(st.integers(1, 300), st.floats(0, 1))
def test_the_interval_of_a_risk_is_wilsons(count, share):
    below = round(share * count)
    found = risk_below(np.arange(count, dtype=float), np.array(below - 0.5), axis=0)
    expected = stats.binomtest(below, count).proportion_ci(method="wilson")
    assert (found["risk_low"], found["risk_high"]) == pytest.approx(tuple(expected), abs=1e-12)


def test_scenarios_share_their_draws(pond, conduct):
    uncertain = [{"path": X, "distribution": "lognormal", "sd": 1}]
    outcome = conduct(
        pond("x + y"), kind="replicates", scenarios=["plain", "heavy"], uncertain=uncertain, outputs=BIOMASS
    )
    paired = outcome.tables["differences"].iloc[0]
    assert (paired.difference, paired.difference_error, paired.share_higher) == pytest.approx((2, 0, 1))


def test_draws_keep_to_the_parameters_own_limits(two_stocks, conduct):
    path = "/measures/zg1/compliance"
    uncertain = [{"path": path, "distribution": "normal", "sd": 2, "relative": True}]
    runs = conduct(two_stocks, kind="replicates", years=1, uncertain=uncertain, outputs=BIOMASS).tables[
        "runs"
    ]
    assert runs[f"{path} (multiplier)"].between(0, 1, inclusive="neither").all()


def test_outputs_are_what_a_query_of_the_same_replicates_gives(two_stocks, conduct):
    outputs = [
        {"table": "catch_weight", "by": ["population", "class"], "first_year": 2},
        {"table": "ssb", "where": {"population": ["pop2"]}, "over_years": "minimum", "name": "lowest"},
    ]
    values = {"/populations/*/recruitment_sd": 0.6}
    runs = conduct(
        two_stocks, kind="replicates", replicates=5, years=4, seed=3, values=values, outputs=outputs
    ).tables["runs"]
    noisy = registry.model_named("mixed").with_values(
        two_stocks, {f"/populations/pop{n}/recruitment_sd": 0.6 for n in (1, 2)}
    )
    result = registry.simulate(noisy, RunRequest(years=4, seed=3, replicates=range(5)))
    catch = results.query(result, "catch_weight", ["run", "population", "class"], {"year": [2, 3, 4]})
    lowest = results.query(result, "ssb", ["run", "year"], {"population": ["pop2"]}).min("year")
    assert runs["catch_weight (pop2, class 1)"].tolist() == pytest.approx(catch[:, 1, 1].values)
    assert runs["lowest"].tolist() == pytest.approx(lowest.values)
    assert runs["catch_weight (pop2, class 1)"].nunique() == 5
    assert "catch_weight (pop1, class 3)" not in runs


def test_a_factorial_design_is_crossed_with_scenarios(pond, conduct):
    factors = [
        {"path": X, "low": 1, "high": 100, "levels": 3, "scale": "log"},
        {"path": Y, "values": [1, 2], "relative": True},
    ]
    outcome = conduct(
        pond("x * y"), kind="design", scenarios=[None, "heavy"], factors=factors, outputs=BIOMASS
    )
    plain = [1, 2, 10, 20, 100, 200]
    assert outcome.tables["responses"]["biomass"].tolist() == pytest.approx([*plain, *(3 * y for y in plain)])
    assert outcome.charts[0].series[0].y == pytest.approx([1.5, 15, 150])


@pytest.mark.parametrize("method", ["latin_hypercube", "sobol"])
def test_samples_fill_every_slice_of_every_range(pond, conduct, method):
    factors = [{"path": "/parameters/*", "low": 0, "high": 16}]
    outcome = conduct(pond("x"), kind="design", method=method, samples=16, factors=factors, outputs=BIOMASS)
    for path in (X, Y, Z):
        assert sorted(outcome.tables["runs"][path].astype(int)) == list(range(16))


def test_a_failing_member_is_recorded_and_the_rest_go_on(pond, conduct):
    table = {"paths": [X], "rows": [[1], [-1], [3], [4], [-5]]}
    outcome = conduct(pond("x"), kind="design", method="table", table=table, outputs=BIOMASS)
    assert outcome.tables["runs"]["biomass"].fillna(0).tolist() == [1, 0, 3, 4, 0]
    assert outcome.tables["failures"]["run"].tolist() == [2, 5]
    assert "weight_kg" in outcome.tables["failures"]["error"][0]
    with pytest.raises(InputError, match="Every run failed.*weight_kg"):
        conduct(pond("x - 10"), kind="design", method="table", table=table, outputs=BIOMASS)


def test_msy_is_the_peak_of_foxs_curve_in_each_scenario(pond, conduct):
    factors = [{"path": X, "low": 0, "high": 2.3, "levels": 8}]
    outcome = conduct(
        pond("x * exp(-x * y)"), kind="design", scenarios=["plain", "heavy"], factors=factors,
        outputs=BIOMASS, msy="biomass",
    )  # fmt: skip
    assert outcome.tables["msy"][X].tolist() == pytest.approx([1, 1 / 3], abs=1e-3)
    assert outcome.tables["msy"]["biomass"].tolist() == pytest.approx([1 / np.e, 1 / 3 / np.e], rel=1e-5)
    short = [{"path": X, "low": 0, "high": 0.5}]
    notes = conduct(pond("x * exp(-x)"), kind="design", factors=short, outputs=BIOMASS, msy="biomass").notes
    assert "end of the range" in notes[0]


def test_a_growing_closure_ends_as_the_plain_closure_of_its_zone(two_stocks, conduct):
    closure = {"zone": "zg3-4", "steps": 4, "last_month": 4}
    curve = conduct(two_stocks, kind="design", years=3, closure=closure, outputs=BIOMASS).tables["responses"]
    plain = [registry.simulate(two_stocks, RunRequest(name, 3)) for name in ("none", "zg3-4")]
    assert curve["cells closed"].tolist() == [0, 1, 2, 3, 4]
    assert curve["biomass"][[0, 4]].tolist() == pytest.approx(
        [float(results.query(result, "biomass")) for result in plain], rel=1e-12
    )


def test_sobol_indices_match_the_ishigami_function(pond, conduct):
    document = pond("20 + sin(x) + 7 * sin(y) ** 2 + 0.1 * z ** 4 * sin(x)")
    factors = [{"path": "/parameters/*", "low": -np.pi, "high": np.pi}]
    indices = conduct(
        document, kind="sensitivity", method="sobol", samples=4096, factors=factors, outputs=BIOMASS
    ).tables["indices"]
    of_x, of_y, of_xz = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    variance = of_x + of_y + of_xz
    for name, parts in (("first_order", [of_x, of_y, 0]), ("total", [of_x + of_xz, of_y, of_xz])):
        misses = abs(indices[name] - np.array(parts) / variance)
        assert (misses < 0.02).all() and (misses < indices[f"{name}_margin"]).all()


def test_morris_effects_of_a_plane_are_its_slopes_even_when_some_runs_fail(pond, conduct):
    factors = [{"path": "/parameters/*", "low": 0, "high": 2}]
    outcome = conduct(pond("1 + 3 * x - y"), kind="sensitivity", factors=factors, outputs=BIOMASS)
    assert outcome.tables["indices"]["mu"].tolist() == pytest.approx([6, -2, 0])
    assert outcome.tables["indices"]["mu_star"].tolist() == pytest.approx([6, 2, 0])
    assert len(outcome.tables["failures"]) > 0


def test_a_ranking_says_what_it_shows_and_how_much_it_leaves_out(pond, conduct, monkeypatch):
    monkeypatch.setattr("simengine.experiments.sensitivity.FACTORS_DRAWN", 2)
    factors = [{"path": "/parameters/*", "low": 0, "high": 2}]
    (chart,) = conduct(pond("1 + x + y"), kind="sensitivity", factors=factors, outputs=BIOMASS).charts
    assert "mean absolute change" in chart.caption and "the 2 that matter most, of 3" in chart.caption


VESSELS = {"path": "/fleets/fleet1/vessels", "low": 0, "high": 9}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kind": "desing"}, "Did you mean 'design'"),
        ({"factor": []}, "Did you mean 'factors'"),
        ({"scenarios": ["zg33"]}, "no scenario 'zg33'"),
        ({"factors": [VESSELS | {"path": "/fleets/*/vesels"}]}, "Did you mean 'vessels'"),
        ({"factors": [VESSELS | {"path": "/fleets/fleet/vessels", "relative": True}]}, "no 'fleet' in"),
        ({"factors": [VESSELS | {"low": -1}]}, "-1 is too low"),
        ({"factors": [VESSELS | {"scale": "log"}]}, "above 0"),
        ({"factors": [VESSELS, VESSELS]}, "given twice"),
        ({"factors": [VESSELS | {"path": "/fleets/*/vessels", "levels": 1000}]}, "1,000,000 runs"),
        ({"outputs": [{"table": "biomass", "where": {"population": ["pop"]}}]}, "no population 'pop'"),
        ({"outputs": [{"table": "biomass", "last_year": 2}]}, "runs end in year 1"),
        ({"outputs": [{"table": "fishing_mortality"}]}, "cannot be added up"),
        ({"outputs": BIOMASS * 2}, "name 'biomass' is taken"),
        ({"outputs": [{"table": "biomass", "by": ["population"]}], "msy": "biomass"}, "one number"),
    ],
)
def test_bad_specs_get_a_reason(two_stocks, conduct, changes, message):
    sound = {"kind": "design", "years": 1, "factors": [VESSELS], "outputs": BIOMASS}
    with pytest.raises(InputError, match=message):
        conduct(two_stocks, **sound | changes)


def test_a_multiplier_of_what_differs_by_season_is_led_to_the_seasons(two_stocks, conduct):
    def with_catchability(*values):
        data = two_stocks.given()
        for season, value in zip(data["populations"][0]["seasons"], cycle(values)):
            season["catchability"] = value
        return documents.validate(data)

    def doubling(path):
        factors = [{"path": path, "values": [2], "relative": True, "together": True}]
        seasonal = with_catchability(1e-6, 3e-6)
        return conduct(seasonal, kind="design", years=1, factors=factors, outputs=BIOMASS).tables["runs"]

    in_seasons = "/populations/pop1/seasons/*/catchability"
    with pytest.raises(InputError, match=re.escape(f"({in_seasons})")):
        doubling("/populations/pop1/catchability")
    doubled = registry.simulate(with_catchability(2e-6, 6e-6), RunRequest(years=1))
    assert doubling(in_seasons)["biomass"][0] == pytest.approx(float(results.query(doubled, "biomass")))


def test_a_multiplier_scales_each_class_of_a_parameter(two_stocks, conduct):
    factors = [{"path": "/populations/pop1/weight_kg", "values": [2], "relative": True}]
    runs = conduct(two_stocks, kind="design", years=1, factors=factors, outputs=BIOMASS).tables["runs"]
    data = two_stocks.given()
    data["populations"][0]["weight_kg"] = [0.2, 1.0, 1.6]
    doubled = registry.simulate(documents.validate(data), RunRequest(years=1))
    assert runs["biomass"][0] == pytest.approx(float(results.query(doubled, "biomass")))
