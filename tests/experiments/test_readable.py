import pytest

from simengine.experiments import spec
from simengine.experiments.readable import Readable, parameter_words

X = "/parameters/x"
WORDS = "Parameters for 'x'"


@pytest.fixture
def shown(pond, conduct):
    def of(formula, **data):
        outcome, readable = conduct(pond(formula), **data), Readable(pond(formula), spec.validate(data))
        tables = {name: readable.table(name, table) for name, table in outcome.tables.items()}
        return readable.summary(outcome.summary(), [f"/parameters/{name}" for name in "xyz"]), tables

    return of


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("/fleets/*/vessels (multiplier)", "Every fleet, vessels (multiplier)"),
        (
            "/populations/cod/catchability/2 (multiplier)",
            "Population 'cod', catchability, class 2 (multiplier)",
        ),
        ("/populations/*/catchability/*", "Every population, catchability, every class"),
    ],
)
def test_paths_become_words(path, words):
    assert parameter_words(path) == words


def test_a_curve_and_its_peak_are_in_tonnes_and_counts_are_not(shown):
    outputs = [{"table": "biomass", "limit": 3500}, {"table": "abundance", "by": ["year"]}]
    summary, tables = shown(
        "1000 * x * (4 - x)", kind="design", factors=[{"path": X, "values": [1, 2, 3]}], outputs=outputs,
        msy="biomass",
    )  # fmt: skip
    assert tables["responses"].to_dict("list") == {
        "Scenario": [""] * 3,
        WORDS: [1, 2, 3],
        "Biomass (t)": [3, 4, 3],
        "Biomass, risk": [1, 0, 1],
        "Biomass, risk error": [0, 0, 0],
        "Abundance (year 1) (fish)": [1, 1, 1],
    }
    weights, counts = summary["charts"]
    assert (weights["x_label"], weights["y_label"]) == (WORDS, "Biomass (t)")
    assert [chart["series"][0]["y"] for chart in (weights, counts)] == [[3, 4, 3], [1, 1, 1]]
    figures = {figure["label"]: figure["value"] for figure in summary["key_figures"]}
    assert figures["No scenario: MSY, as biomass (t)"] == 4 and figures[f"No scenario: {WORDS} at MSY"] == 2


def test_each_row_of_statistics_is_in_the_unit_of_its_output(shown):
    outputs = [{"table": "biomass", "name": "mean", "limit": 2.5e6}, {"table": "abundance"}]
    summary, tables = shown("2000", kind="replicates", replicates=2, outputs=outputs)
    assert tables["summary"][["Result", "Replicates", "Mean", "95% quantile"]].to_numpy().tolist() == [
        ["mean (t)", 2, 2, 2],
        ["Abundance (fish)", 2, 1, 1],
    ]
    assert tables["risks"][["Limit (t)", "Risk"]].to_numpy().tolist() == [[2500, 1]]
    assert summary["key_figures"][0]["label"] == "No scenario: risk of mean below 2,500 t"
    weights, _, risks = (chart["series"][0] for chart in summary["charts"])
    assert (weights["low"], weights["y"], weights["high"], risks["y"]) == ([2], [2], [2], [1])


@pytest.mark.parametrize(
    ("method", "heading", "value"), [("morris", "Mean effect (t)", 6), ("sobol", "Total", 1)]
)
def test_effects_are_in_tonnes_and_shares_are_not(shown, method, heading, value):
    asked = {
        "method": method,
        "factors": [{"path": X, "low": 1, "high": 3}],
        "outputs": [{"table": "biomass"}],
    }
    summary, tables = shown("3000 * x", kind="sensitivity", samples=128, **asked)
    assert tables["indices"].loc[0, ["Parameter", heading]].tolist() == [
        WORDS,
        pytest.approx(value, rel=0.05),
    ]
    series = summary["charts"][0]["series"][0]
    assert (series["names"], series["y"]) == ([WORDS], pytest.approx([value], rel=0.05))


def test_an_index_keeps_its_own_scale(shown):
    rows = [{"value": 6000}] * 2
    observed = [{"table": "biomass", "rows": rows}, {"table": "biomass", "rows": rows, "index": True}]
    summary, tables = shown("x * y", kind="calibration", fit=[{"path": "/parameters/*"}], observed=observed)
    assert tables["fit"]["Observed"].tolist() == [6, 6, 6000, 6000]
    drawn = [(chart["y_label"], chart["series"][0]["y"]) for chart in summary["charts"]]
    assert drawn == [("Biomass (t)", [6, 6]), ("Index", [6000, 6000])]
    assert f"The data cannot identify: {WORDS}; Parameters for 'y'." in summary["notes"]


def test_years_are_of_the_calendar_where_there_is_one(pond, conduct):
    fishery = pond("1").model_copy(update={"start_year": 2015})
    data = {
        "kind": "replicates",
        "replicates": 2,
        "years": 2,
        "outputs": [{"table": "biomass", "by": ["year"]}],
    }
    outcome, readable = conduct(fishery, **data), Readable(fishery, spec.validate(data))
    assert readable.summary(outcome.summary())["charts"][0]["series"][0]["x"] == [2015, 2016]
    assert readable.table("summary", outcome.tables["summary"])["Year"].tolist() == [2015, 2016]
    assert "Biomass (2016) (t)" in readable.table("runs", outcome.tables["runs"]).columns
    assert outcome.tables["summary"]["year"].tolist() == [1, 2]
