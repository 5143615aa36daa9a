"""What a calibration says of how well its parameters are known, and the observations that it takes."""

import numpy as np
import pytest
from scipy.stats import linregress

from simengine import documents, registry, results
from simengine.errors import InputError
from simengine.experiments.observations import observed_rows
from simengine.formats.inputs import read_observed
from simengine.request import RunRequest

Q, M = "/populations/fish/catchability/0", "/populations/fish/natural_mortality/0"


def cohort(ages=(1,), **changes):
    fish = {"name": "fish", "ages": ages, "weight_kg": 1, "natural_mortality": 0.2, "catchability": 1e-4}
    season = {"name": "all", "zones": ["sea"], "target_factor": {"fish": 1}}
    return documents.validate(
        {
            "model": "mixed",
            "name": "One cohort",
            "months": 96,
            "grid": {"west": 0, "south": 0, "east": 1, "north": 1, "cell_width": 1, "cell_height": 1},
            "parameters": {"x": 1, "y": 1},
            "zones": [{"name": "sea", "cells": [0]}],
            "populations": [fish | {"zones": ["sea"], "initial_numbers": {"sea": 1e6}} | changes],
            "gears": [{"name": "net", "selectivity": {"fish": 1}}],
            "metiers": [{"name": "netting", "gear": "net", "seasons": [season]}],
            "fleets": [{"name": "boats", "vessels": 5}],
            "strategies": [{"name": "all", "fleet_share": {"boats": 1}, "metier_share": {"netting": 1}}],
        }
    )


def decline(seed):
    """Years 1 to 8, and the logs of noisy observations of a cohort."""
    years = np.arange(1, 9)
    return years, np.log(5e5) - 0.35 * years + np.random.default_rng(seed).normal(0, 0.15, len(years))


def series(table, years, logs, **options):
    rows = [
        {"at": {"year": int(year)}, "value": value} for year, value in zip(years, np.exp(logs), strict=True)
    ]
    return [{"table": table, "rows": rows, **options}]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("scale", ["log", "linear"])
def test_standard_errors_and_correlation_are_those_of_a_regression(conduct, seed, scale):
    """Unfished, log biomass at the end of year t is log x - M t."""
    years, logs = decline(seed)
    line = linregress(years, logs)
    outcome = conduct(
        cohort(catchability=0, weight_kg='parameter("x")'), kind="calibration",
        fit=[{"path": "/parameters/x", "scale": "log", "low": 0}, {"path": M, "scale": scale}],
        observed=series("biomass", years, logs),
    )  # fmt: skip
    weight = np.exp(line.intercept) / 1e6
    parameters = outcome.tables["parameters"]
    assert parameters["value"].tolist() == pytest.approx([weight, -line.slope], rel=1e-4)
    expected = [weight * line.intercept_stderr, line.stderr]
    assert parameters["standard_error"].tolist() == pytest.approx(expected, rel=1e-4)
    correlation = years.mean() / np.sqrt((years**2).mean())
    assert outcome.tables["correlations"].values.tolist() == [
        ["/parameters/x", M, pytest.approx(correlation, 1e-4)]
    ]


def test_the_factor_of_an_index_takes_a_degree_of_freedom(conduct):
    years, logs = decline(0)
    observed = series("biomass", years, logs, index=True)
    outcome = conduct(cohort(catchability=0), kind="calibration", fit=[{"path": M}], observed=observed)
    assert outcome.tables["parameters"]["standard_error"][0] == pytest.approx(
        linregress(years, logs).stderr, 1e-4
    )
    assert "correlations" not in outcome.tables


def test_an_exact_fit_has_no_standard_error_and_says_so(conduct):
    outcome = conduct(cohort(), kind="calibration", fit=[{"path": M}], observed=series("biomass", [1], [13]))
    assert outcome.tables["parameters"]["standard_error"].isna().all()
    assert any("no standard errors" in note for note in outcome.notes)


@pytest.mark.parametrize(
    ("catchability", "mortality", "bounds"),
    [(1e-4, 0.2, {}), (1e-5, 1e-4, {}), (1e-4, 0.01, {"high": 0.01})]
    + [(tiny, mortality, {}) for tiny in (1e-7, 1e-9, 1e-11) for mortality in (0.3, 0.35)],
)
def test_an_index_fixes_only_the_sum_of_f_and_m(conduct, catchability, mortality, bounds):
    outcome = conduct(
        cohort(catchability=catchability, natural_mortality=mortality), kind="calibration",
        fit=[{"path": Q}, {"path": M, **bounds}], observed=series("catch_weight", *decline(1), index=True),
    )  # fmt: skip
    parameters = outcome.tables["parameters"]
    assert parameters["status"][0] == "not identified"
    assert parameters["status"][1] in ("not identified", *(["at upper bound"] if bounds else []))
    assert parameters["standard_error"].isna().all()


def test_the_one_cohort_that_was_called_fitted(conduct, shared):
    folder = shared / "faults/calibration"
    rows = observed_rows(read_observed((folder / "one-cohort.csv").read_bytes()))
    outcome = conduct(
        documents.loads((folder / "one-cohort.json").read_bytes()), kind="calibration",
        fit=[{"path": path.replace("fish", "A")} for path in (Q, M)],
        observed=[{"table": "catch_weight", "rows": rows, "index": True}],
    )  # fmt: skip
    assert outcome.tables["parameters"]["status"].tolist() == ["not identified"] * 2


def fitted_vessels(conduct, document, text):
    observed = [{"table": "catch_weight", "rows": observed_rows(read_observed(text))}]
    outcome = conduct(
        document, kind="calibration", years=1, fit=[{"path": "/fleets/boats/vessels"}], observed=observed
    )
    return outcome.fit["/fleets/boats/vessels"]


@pytest.mark.parametrize(
    "text",
    [
        "age,value\n2,{1}\n1,{0}",
        "Âge,Value,Remarks\n3+,{2},from logbooks\n1,{0},",
        "population,age,value,data source\nFISH,+gp,{2},7\nfish,2,NA,\nfish,1,,lost",
        "age,class,value\n2,1,{1}",
    ],
)
def test_observations_by_age_with_remarks_and_gaps(conduct, text):
    document = cohort(ages=[1, 2, 3], plus_group=True, weight_kg=[1, 2, 4])
    catches = results.query(
        registry.simulate(document, RunRequest(years=1)), "catch_weight", ["class"]
    ).values
    lost = registry.model_named("mixed").with_values(document, {"/fleets/boats/vessels": 1})
    assert fitted_vessels(conduct, lost, text.format(*catches)) == pytest.approx(5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,value\n0,5", "no age '0'. Its ages are 1, 2, 3"),
        ("age,value\n2+,5", "its plus group is 3"),
        ("age,class,value\n1,1,5", "Age 1 is class 0"),
        ("age,value\n1,NA", "nothing was observed"),
        ("species,value\nfish,5", "no dimension 'species'"),
    ],
)
def test_observations_that_fit_no_class_are_refused(conduct, text, message):
    with pytest.raises(InputError, match=message):
        fitted_vessels(conduct, cohort(ages=[1, 2, 3], plus_group=True), text)
