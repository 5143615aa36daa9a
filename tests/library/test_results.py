"""Runs, comparisons and experiments through the library give the engine's numbers, and its warnings."""

import io
import json
import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import halieus
from fisheryapp.cli import main
from halieus import InputError
from simengine import registry, results
from simengine.request import Margin, RunRequest
from tests.compatibility.record import RELEASES

pytestmark = pytest.mark.filterwarnings("ignore::halieus.HalieusWarning")
VESSELS = "/fleets/fleet1/vessels"
FLEET1 = {"fleet": "fleet1"}


@pytest.fixture(scope="module")
def noisy(fishery):
    return fishery.with_values({"/populations/*/recruitment_sd": 0.5})


@pytest.fixture(scope="module")
def overfished(fishery):
    return fishery.with_values({"/fleets/*/vessels": 60_000})


@contextmanager
def told():
    """What a program with Python's usual filter is shown."""
    with warnings.catch_warnings(record=True, action="default") as caught:
        yield caught


def test_a_table_is_what_the_command_line_prints(noisy, tmp_path, capsys):
    noisy.save(file := tmp_path / "noisy.json")
    options = "--scenario zg3-4 --years 3 --replicates 3 --table biomass --by population,year"
    assert main(["run", str(file), *options.split()]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out)).query("population == 'pop1'")
    result = halieus.load(file).run(scenario="zg3-4", years=np.int64(3), replicates=3.0)
    table = result.table("biomass", by="year", where={"population": "pop1"})
    assert list(table) == ["year", "value"] and table["year"].tolist() == [1, 2, 3]
    assert table["value"].tolist() == pytest.approx(printed["value"].tolist(), rel=1e-12)
    assert result.table("biomass", by="run")["value"].nunique() == 3


@pytest.mark.parametrize("example", halieus.examples())
def test_every_model_runs_compares_plots_and_reopens(example, tmp_path):
    fishery = halieus.load(example).with_scenario("the same")
    comparison = fishery.compare(None, "the same", years=1)
    result = comparison[None]
    result.save(tmp_path / "result.nc")
    reopened = halieus.open_result(tmp_path / "result.nc")
    assert reopened.dataset.equals(result.dataset) and repr(reopened) == repr(result)
    assert set(comparison.summary["change"].dropna()) == {0}
    direct = registry.simulate(fishery.document, RunRequest(years=1))
    for margin in results.margins(direct):
        by = ["year", *margin.by]
        expected = results.query(direct, margin.table, by)
        np.testing.assert_array_equal(reopened.array(margin.table, by), expected)
        assert list(comparison.table(margin.table, by)) == ["scenario", *by, "value"]
    for figure in (result.plot(result.tables.index[0], by="time"), *comparison.charts().values()):
        assert json.loads(figure.to_json())["data"]


def test_a_split_that_was_not_recorded_is_worked_out_under_the_same_random_numbers(noisy, tmp_path):
    result = noisy.run("zg3-4", years=2, replicates=2, seed=4, design={VESSELS: [30, 60]})
    by = ("population", "class", "metier", "cell")
    assert not any(set(by) <= set(each.by) for each in results.margins(result.dataset, "catch_weight"))
    result.save(tmp_path / "result.nc")
    for source in (result, halieus.open_result(tmp_path / "result.nc")):
        totals = source.table("catch_weight", ["run", *by]).groupby("run")["value"].sum()
        assert totals.tolist() == pytest.approx(result.table("catch_weight", "run")["value"].tolist())


def test_keeping_little_changes_no_answer(fishery):
    lean, usual = fishery.run(years=2, keep={"ssb": "population"}), fishery.run(years=2)
    assert lean.dataset.nbytes < usual.dataset.nbytes / 2
    assert Margin("ssb", ("population",)) in results.margins(lean.dataset)
    assert repr(lean).splitlines()[:3] == repr(usual).splitlines()[:3]
    pd.testing.assert_frame_equal(lean.table("effort", "metier"), usual.table("effort", "metier"))


def test_one_population_has_only_its_own_classes(fishery):
    result = fishery.run(years=1)
    for name, population in fishery.populations.items():
        assert len(result.table("abundance", "class", {"population": name})) == population.class_count


def test_changing_an_answer_does_not_change_the_result(fishery):
    result = fishery.run(years=1)
    by = ["run", "time", *result.dataset["biomass"].dims[2:]]
    before = result.table("biomass")
    result.array("biomass", by).values[:] = 0
    result.dataset["biomass"].values[:] = 0
    pd.testing.assert_frame_equal(result.table("biomass"), before)


def test_every_form_of_forcing_halves_the_effort_of_its_year(fishery, tmp_path):
    row = {"year": 2, "path": VESSELS, "value": np.float32(30)}
    frame = pd.DataFrame([row | {"month": np.nan, "year": 2.0}])
    frame.to_csv(file := tmp_path / "forcing.csv", sep=";", decimal=",")
    columns = {"year": np.array([2]), "path": VESSELS, "value": [30]}
    forms = (
        row,
        [row],
        columns,
        frame,
        frame.set_index("year"),
        frame.rename(columns=str.title),
        file,
        [file],
    )
    runs = [fishery.run(years=3, forcing=form, keep={"effort": "fleet"}) for form in forms]
    runs += [fishery.with_forcing(frame).run(years=3), fishery.with_scenario("s", forcing=file).run("s", 3)]
    for result in runs:
        effort = result.array("effort", "year", FLEET1).values
        assert effort / effort[0] == pytest.approx([1, 0.5, 1])


def test_every_form_of_design_scales_effort_with_vessels(fishery, tmp_path):
    frame = pd.DataFrame({"run": [1, 2], VESSELS: [60, 15]})
    frame.to_csv(file := tmp_path / "design.csv")
    for form in (
        frame,
        frame.set_index("run"),
        {VESSELS: np.array([60, 15])},
        frame.to_dict("records"),
        file,
    ):
        effort = fishery.run(years=1, design=form).array("effort", "run", FLEET1).values
        assert effort / effort[0] == pytest.approx([1, 0.25])


def test_forcing_that_turns_out_empty_is_told(fishery, tmp_path):
    empty = pd.DataFrame(columns=["year", "month", "path", "value"])
    empty.to_csv(tmp_path / "empty.csv", index=False)
    for form in (empty, tmp_path / "empty.csv"):
        with pytest.warns(halieus.HalieusWarning, match="has no rows"):
            fishery.run(years=1, forcing=form)


def test_a_faulty_row_is_found_in_its_file(fishery, tmp_path):
    (file := tmp_path / "forcing.csv").write_text(f"year,month,path,value\n1,,{VESSELS},1\n2,,{VESSELS},-1\n")
    with pytest.raises(InputError, match=r"forcing\.csv: line 3"):
        fishery.run(years=2, forcing=file)


def test_an_added_zone_measure_and_scenario_act_together(fishery):
    closed = (
        fishery.with_zone("everywhere", cells=np.arange(fishery.grid.size))
        .with_measure("shut", "closure", zone="everywhere", first_year=2, response="stay_in_port")
        .with_scenario("shut", measures="shut")
    )
    comparison = closed.compare([None, "shut"], years=2)
    catch = comparison.array("catch_weight", "year")
    assert catch.sel(scenario="shut").values.tolist() == [catch.values[0, 0], 0]
    lost = comparison.map("catch_weight").data[0].z
    assert np.nansum(lost) == pytest.approx(-catch.values[0, 1] / 1000)
    assert comparison.table("effort", "scenario", {"scenario": "shut", "year": 2.0}).values.tolist() == [
        ["shut", 0]
    ]


def test_figures_show_the_tables_in_tonnes(noisy):
    result = noisy.run(years=3, replicates=4)
    line, band = result.plot("biomass", where={"population": "pop1"}).data
    runs = result.array("biomass", "run,year", {"population": "pop1"}).values / 1000
    assert line.y == pytest.approx(runs.mean(axis=0))
    assert band.y[:3] == pytest.approx(np.quantile(runs, 0.05, axis=0))
    heat, by_cell = result.map("effort").data[0], result.table("effort", "cell")
    cell, most = by_cell.loc[by_cell["value"].idxmax()]
    assert heat.z[divmod(int(cell), 5)] == most


def test_a_bundle_repeats_its_run_and_lends_its_inputs(noisy, tmp_path):
    result = noisy.run("zg3-4", 2, 2, seed=7, forcing={"path": VESSELS, "value": 20})
    result.save(tmp_path / "run.zip")
    again = halieus.load(tmp_path / "run.zip")
    assert again.run().dataset.equals(result.dataset)
    assert again.run(years=1).dataset.sizes["time"] == 12
    outcome = again.experiment("replicates", replicates=2, outputs="biomass", workers=1)
    expected = result.table("biomass", "run")["value"].tolist()
    assert outcome.table("runs")["biomass"].tolist() == pytest.approx(expected)


def test_a_run_goes_on_from_a_result_or_its_file(tmp_path):
    fishery = halieus.load("example:aggregations")
    (first := fishery.run(years=1)).save(tmp_path / "first.nc")
    following = fishery.run(years=1, start=first).dataset
    assert following.equals(fishery.run(years=1, start=tmp_path / "first.nc").dataset)
    assert not following.equals(first.dataset)


def test_a_result_without_its_inputs_says_what_it_cannot_do(fishery, tmp_path):
    assert main(["run", "example:mixed-2005", "--years", "1", "-o", str(file := tmp_path / "r.nc")]) == 0
    with pytest.warns(halieus.HalieusWarning, match="whether the run is plausible was not checked"):
        bare = halieus.open_result(file)
    own = fishery.run(years=1)
    pd.testing.assert_frame_equal(bare.table("biomass", "population"), own.table("biomass", "population"))
    assert bare.plot("biomass").data and "was not checked" in repr(bare)
    for refused in (
        lambda: bare.table("catch_weight", "class,metier,cell"),
        lambda: halieus.compare(own, bare),
        lambda: bare.map("effort"),
    ):
        with pytest.raises(InputError, match="inputs"):
            refused()
    xr.Dataset({"depth": ("x", [1.0])}).to_netcdf(file, engine="h5netcdf")
    with pytest.raises(InputError, match="not the whole result"):
        halieus.open_result(file)


@pytest.mark.parametrize(
    "file",
    sorted(file for file in RELEASES.glob("*/*.nc") if file.parent.name != halieus.__version__),
    ids=lambda file: file.parent.name,
)
def test_an_earlier_releases_result_opens_and_says_whose_it_is(file):
    with pytest.warns(halieus.HalieusWarning, match="keep their numbers"):
        result = halieus.open_result(file)
    with xr.open_dataset(file) as stored:
        assert result.table("catch_weight")["value"].item() == pytest.approx(
            stored["catch_weight"].sum().item()
        )


def test_an_implausible_baseline_is_told_every_time_and_everywhere(overfished, tmp_path):
    with told() as caught:
        for _ in range(2):
            result = overfished.run(years=2, keep="effort")
        result.save(tmp_path / "result.nc")
        reopened = halieus.open_result(tmp_path / "result.nc")
        comparison = overfished.compare("none", "zg3-4", years=2)
        outcome = overfished.experiment("replicates", replicates=2, years=2, outputs="ssb", workers=1)
    alarms = [each for each in caught if each.category is halieus.ImplausibleWarning]
    assert [str(each.message).partition(" is not plausible")[0] for each in alarms] == [
        *["This run"] * 3,
        *("The baseline", "The scenario 'zg3-4'", "The baseline"),
    ]
    assert {each.filename for each in alarms} == {__file__}
    for shown in (result, reopened, comparison, outcome):
        assert shown.implausible.signs[0] in repr(shown) and "is not plausible" in shown._repr_html_()
    assert "nothing can be concluded" in comparison.findings["zg3-4"][0]
    assert "warning" in comparison.summary
    assert "Not plausible" in result.plot("biomass").layout.title.subtitle.text


def test_notes_and_unlike_sides_are_told(fishery):
    with told() as caught:
        usual = fishery.run(years=1)
    assert usual.notes and set(usual.notes) <= {str(each.message) for each in caught}
    assert not any(each.category is halieus.ImplausibleWarning for each in caught)
    forced = fishery.run(years=1, forcing={"path": VESSELS, "value": 1})
    with pytest.warns(halieus.HalieusWarning, match="differ in their forcing"):
        comparison = halieus.compare(usual, forced)
    assert comparison.table("ssb")["scenario"].tolist() == ["No scenario (1)", "No scenario (2)"]


@pytest.mark.parametrize("example", ["example:mixed-2005", "example:two-patch", "example:hake-reserve"])
def test_an_experiments_design_gives_what_a_runs_design_does(example):
    fishery = halieus.load(example)
    path, value = fishery.paths().query("value > 0 and value != floor(value)").iloc[0][["path", "value"]]
    design, table = pd.DataFrame({path: [value, value * 0.9]}), fishery.tables.index[0]
    outcome = fishery.experiment("design", design=design, years=2, outputs={"table": table, "by": "year"})
    expected = fishery.run(years=2, design=design).table(table, "run,year")
    pd.testing.assert_frame_equal(outcome.table("tidy_runs")[list(expected)], expected)
    assert all(figure.data for figure in outcome.charts().values())


def test_a_calibration_from_files_recovers_the_truth(fishery, tmp_path):
    seen = fishery.with_values({VESSELS: 45}).run(years=2).table("catch_weight", "population,year")
    seen.to_csv(tmp_path / "seen.csv", index=False)
    (tmp_path / "spec.json").write_text(json.dumps({"kind": "calibration", "fit": {"path": VESSELS}}))
    observed = {"table": "catch_weight", "rows": tmp_path / "seen.csv"}
    outcome = fishery.experiment(tmp_path / "spec.json", years=2, observed=observed, workers=1)
    assert fishery.with_values(outcome.fit)[VESSELS] == pytest.approx(45, rel=1e-5)
    with pytest.raises(InputError, match="no table 'tidy_runs'"):
        outcome.table("tidy_runs")


def test_why_a_measure_did_little_is_told_in_a_comparison(fishery):
    loose = fishery.with_measure("loose", "tac", populations="pop1", amount=1e9).with_scenario("s", "loose")
    (remark,) = (note for note in loose.run("s", years=1).notes if note.startswith("'loose'"))
    with told() as caught:
        comparison = loose.compare(None, "s", years=1)
    assert f"In s, {remark}" in comparison.notes and f"In s, {remark}" in [
        str(each.message) for each in caught
    ]
