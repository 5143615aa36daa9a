"""The figures, sentences, lines and maps, against the engine's own queries and closed forms."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from simengine import documents, results
from simengine.comparison import drawing, maps, series, words
from simengine.comparison.cases import Case
from simengine.comparison.export import Extract
from simengine.comparison.figures import Period, figure_of
from simengine.comparison.settings import axes, input_differences
from simengine.comparison.summary import summarise
from simengine.errors import InputError
from simengine.examples import example
from simengine.formats.bundle import Bundle
from simengine.mixed.indicators import final_over_initial, with_over_without

PERIODS = [Period("short", "", 1, 2), Period("long", "", 3, 4), Period("whole", "", 1, 4)]


def cases_of(document, *names, **inputs):
    return [Case(name, Bundle(document, name, **inputs)) for name in names]


def changed(change):
    data = example("mixed-2005").given()
    change(data)
    return documents.validate(data)


@pytest.fixture(scope="module")
def cases():
    return cases_of(example("mixed-2005"), "none", "zg3-4", "tac-210")


def test_changes_and_recovery_have_their_closed_forms():
    figure = figure_of(np.array([5.0, 12, 9, 21]), np.full(4, 10.0), PERIODS)
    assert figure.changes == pytest.approx({"short": -0.15, "long": 0.5, "whole": 0.175})
    assert (figure.recovery_year, words.recovery(figure)) == (4, "after 3 years")
    assert figure_of(np.array([11.0, 11, 11, 9]), np.full(4, 10.0), PERIODS).recovery_year is None
    smaller_loss = figure_of(np.full(4, -5.0), np.full(4, -10.0), PERIODS)
    assert smaller_loss.changes["long"] == 0.5


@given(st.lists(st.sampled_from([0.0, 1e-9, 3.0, -2.0, 1e12, np.nan]), min_size=8, max_size=8))
def test_any_figure_can_be_put_in_words_and_drawn(numbers):
    own, usual = np.array(numbers).reshape(2, 4)
    figure, baseline = figure_of(own, usual, PERIODS), figure_of(usual, usual, PERIODS)
    said = words.change(figure, baseline, "whole")
    assert (said == "unknown") == bool(np.isnan(numbers).any())
    assert "nan" not in said and "inf" not in said
    json.dumps(vars(figure), allow_nan=False)
    y = [None if np.isnan(each) else each for each in own]
    (stroke,) = drawing.draw("", "", [drawing.Curve("", [1, 2, 3, 4], y)]).strokes
    assert stroke.path.count(",") == np.isfinite(own).sum()


def test_the_summary_is_the_engines(cases):
    summary = summarise(cases)
    rows = {(row.subject, row.table): row for row in summary.rows}
    late = {"year": [8, 9, 10], "population": ["pop1"]}
    none, closed = (float(results.query(case.result, "biomass", ["year"], late).mean()) for case in cases[:2])
    assert rows["pop1", "biomass"].figures[1].values["long"] == pytest.approx(closed / 1000)
    assert f"pop1 is {closed / none:.3g} times as high" in summary.scenarios[1].sentences[0]
    assert {figure.values["long"] for figure in rows["fleet1", "profit"].figures} == {None}
    assert ["pop2" in "".join(each.collapses) for each in summary.scenarios] == [True, True, False]
    for ratios in summary.ratios:
        for index, case in enumerate(cases):
            own = final_over_initial(case.result, ratios.table).sel(population=ratios.subject)
            other = with_over_without(case.result, cases[0].result, ratios.table).sel(
                population=ratios.subject
            )
            ours = ratios.final_over_initial[index], ratios.with_over_without[index]
            assert ours == pytest.approx((float(own), float(other)))


def test_where_profit_is_unknown_the_revenue_of_priced_stocks_is_shown():
    document = changed(lambda data: data["populations"][0].update(price=2))
    cases = cases_of(document, "none", "zg3-4", years=2)
    summary = summarise(cases)
    row = next(row for row in summary.rows if (row.subject, row.table) == ("All fleets", "priced_revenue"))
    landed = results.query(cases[1].result, "landings_weight", where={"population": ["pop1"], "year": [2]})
    assert (row.title, row.units) == ("Revenue of priced populations", "EUR")
    assert row.figures[1].values["long"] == pytest.approx(2 * float(landed))
    assert "By revenue of priced populations" in summary.scenarios[1].sentences[-1]
    plot = series.plot(cases[:1], series.View(["revenue"], split="population"))
    assert plot.lines[1].y == [None, None] and "no price" in plot.notes[0]


def test_scenarios_are_ranged_along_the_one_number_in_which_they_differ():
    document = example("mixed-2005")
    names = [each.name for each in document.scenarios]
    found = {
        axis.title: (
            [(names[index], axis.values[index]) for index in axis.line],
            [names[i] for i in axis.points],
        )
        for axis in axes(cases_of(document, *names))
    }
    assert found["Closed area (cells)"] == ([(f"zg3-{n}", n) for n in (2, 3, 4, 5)], ["zg3-3-permanent"])
    assert found["TAC, amount (tonnes)"][0] == [(f"tac-{kt}", 1000 * kt) for kt in (100, 210, 240, 500)]
    fewer = {"name": "fewer", "overrides": {"/fleets/fleet1/vessels": 30}}
    (axis,) = axes(cases_of(changed(lambda data: data["scenarios"].append(fewer)), "none", "fewer"))
    assert (axis.values, axis.line) == ([60, 30], [1, 0])


def test_the_inputs_that_differ_are_named(cases):
    (other,) = cases_of(changed(lambda data: data["fleets"][0].update(vessels=7)), "tac-100", years=2, seed=3)
    said = " ".join(input_differences(cases[1], other))
    for part in (
        "Adds the measure tac-210",
        "Drops the measure zg3-4",
        "100,000",
        "Seed: 3",
        "Years: 2",
        "fleet1",
    ):
        assert part in said
    assert summarise([cases[0], other]).periods[-1].last_year == 2


def test_the_largest_lines_and_the_other_add_up_to_the_total(cases):
    plot = series.plot(cases[:1], series.View(["effort"], split="cell", largest=3))
    assert [line.label for line in plot.lines][3:] == ["Other (17)"]
    by_cell = results.query(cases[0].result, "effort", ["cell"]).values
    assert [sum(line.y) for line in plot.lines[:3]] == pytest.approx(sorted(by_cell)[:-4:-1])
    total = results.query(cases[0].result, "effort", ["year"]).values
    assert np.sum([line.y for line in plot.lines], axis=0) == pytest.approx(total)


def test_structure_marks_and_bands(cases):
    plot = series.plot(cases[:1], series.View(["abundance"], "length", "population", {"year": [1]}))
    assert [line.x for line in plot.lines] == [[5, 20, 30], [10, 30, 50, 90]]
    with pytest.raises(InputError, match="choose one, or split"):
        series.plot(cases[:1], series.View(["abundance"], "age"))
    marks = series.plot(cases[1:2], series.View(["biomass"], "time", where={"year": [3]})).marks
    assert [(mark.x, mark.measure) for mark in marks] == [(2 + 1 / 12, "zg3-4")]

    (case,) = cases_of(example("two-patch"), "reserve", years=5, replicates=21)
    (line,) = series.plot([case], series.View(["abundance"])).lines
    last = np.sort(results.query(case.result, "abundance", ["run"]).values)
    assert (line.low[-1], line.y[-1], line.high[-1]) == pytest.approx((last[1], last.mean(), last[19]))


def test_a_mean_is_worked_out_again_rather_than_added_up():
    document = changed(lambda data: [stock.update(price=1) for stock in data["populations"]])
    (case,) = cases_of(document, "none", years=1)
    assert float(case.query("profit_per_vessel")) == pytest.approx(float(case.query("profit")) / 110)


def test_a_difference_map_with_its_closures_and_scale(cases):
    view = maps.MapView(cases[1], "effort", "time", {}, against=cases[0])
    shown = maps.frames(view, 2)
    own, usual = (results.query(each.result, "effort", ["time", "cell"]).values for each in cases[1::-1])
    assert np.array([frame["values"] for frame in shown["frames"]]) == pytest.approx((own - usual)[12:24])
    assert [len(frame["closed"]) for frame in shown["frames"]] == [1] * 4 + [0] * 8
    january = dict(zip(shown["cells"], shown["frames"][0]["values"], strict=True))
    assert {cell for cell in january if january[cell] < 0} == set(shown["frames"][0]["closed"][0]["cells"])
    assert maps.scale(view) == pytest.approx({"low": (own - usual).min(), "high": (own - usual).max()})


def test_every_export_holds_the_engines_numbers_and_keeps_text_as_text():
    data = json.loads(json.dumps(example("mixed-2005").given()).replace("pop1", "=1+1"))
    data["grid"] |= {"west": 177.5, "east": -177.5}
    cases = cases_of(documents.validate(data), "none", "zg3-4", years=1)
    extract = Extract.of(cases, "catch_weight", ["population", "cell"], {}, named=True)
    expected = np.ravel(
        [results.query(each.result, "catch_weight", ["population", "cell"]) for each in cases]
    )

    table = pd.read_csv(io.BytesIO(extract.write("csv")), converters={"value": float})
    assert list(table) == ["scenario", "population", "cell", "value", "units"]
    assert (table["value"] == expected).all() and table["population"][0] == "'=1+1"
    _, *rows = openpyxl.load_workbook(io.BytesIO(extract.write("xlsx"))).active.rows
    assert [row[3].value for row in rows] == expected.tolist()
    assert (rows[0][1].value, rows[0][1].data_type) == ("=1+1", "s")
    with xr.open_dataset(io.BytesIO(extract.write("netcdf"))) as stored:
        assert (stored["catch_weight"].values.ravel() == expected).all()
        assert stored["catch_weight"].units == "kg" and list(stored["scenario"]) == ["none", "zg3-4"]
    features = json.loads(extract.write("geojson"))["features"]
    assert [each["properties"]["value"] for each in features] == expected.tolist()
    shapes = [shapely.geometry.shape(each["geometry"]) for each in features[:5]]
    assert [shape.bounds[0] for shape in shapes] == [177.5, 178.5, -180, -179.5, -178.5]
    assert [shape.area for shape in shapes] == [1] * 5
