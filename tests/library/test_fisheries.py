"""Loading a fishery, looking into it, and making changed copies."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import halieus
from halieus import InputError
from simengine.formats.gis import Shape, write_shapes
from tests.isisfish.builder import small_simulation_zip

pytestmark = pytest.mark.filterwarnings("ignore::halieus.HalieusWarning")
VESSELS = "/fleets/fleet1/vessels"


def modules_after(program):
    listing = f"{program}\nimport sys; print(*sys.modules)"
    root = Path(__file__).parents[2]
    done = subprocess.run(
        [sys.executable, "-c", listing], cwd=root, capture_output=True, text=True, check=True
    )
    return {name.partition(".")[0] for name in done.stdout.split()}


def test_importing_it_loads_nothing_heavy():
    heavy = {"numpy", "pandas", "xarray", "pydantic", "numba", "plotly", "scipy", "django"}
    assert not modules_after("import halieus; halieus.__all__; halieus.InputError") & heavy


def test_a_run_loads_neither_the_web_application_nor_plotly():
    loaded = modules_after("import halieus; halieus.load('example:mixed-2005').run(years=1).table('ssb')")
    assert "xarray" in loaded and not loaded & {"django", "celery", "fisheryapp", "plotly"}


def test_a_misspelt_public_name_gets_a_suggestion():
    with pytest.raises(AttributeError, match="Did you mean 'load'"):
        halieus.laod("example:mixed-2005")


@pytest.mark.parametrize("example", halieus.examples())
def test_every_example_is_the_same_from_a_file_a_dict_a_document_and_a_pickle(example, tmp_path):
    fishery = halieus.load(example)
    fishery.save(tmp_path / "été.json")
    copies = [halieus.load(source) for source in (tmp_path / "été.json", fishery.to_dict(), fishery.document)]
    for copy in (*copies, pickle.loads(pickle.dumps(fishery))):
        assert copy.to_dict() == fishery.to_dict()
    assert fishery.name in repr(fishery) and len(repr(fishery).splitlines()) < 16


@pytest.mark.parametrize("example", halieus.examples())
def test_a_value_set_by_path_is_read_back_and_the_original_keeps_its_own(example):
    fishery = halieus.load(example)
    listed = fishery.paths().query("value > 0 and value != floor(value)")
    path, value = listed.iloc[0][["path", "value"]]
    assert fishery.with_values({path: value * np.float32(0.5)})[path] == value / 2
    assert fishery.to_dict() == halieus.load(example).to_dict()


def test_an_isis_fish_zip_takes_forcing_and_mixing(tmp_path):
    (zipped := tmp_path / "simulation.zip").write_bytes(small_simulation_zip())
    forcing = tmp_path / "forcing.csv"
    forcing.write_text("Year;Month;Path;Value\n2;;/strategies/all year/inactive_days;12,5\n", "utf-16")
    fishery = halieus.load(zipped, forcing=forcing, mixing="zone", skip_java_rules=True)
    assert fishery.mixing == "zone"
    assert [(row.year, row.month, row.value) for row in fishery.forcing] == [(2, None, 12.5)]


def test_what_an_import_lost_is_told(shared):
    zipped = shared / "biscay/hake-2015/simulation.zip"
    with pytest.raises(InputError, match="Give skip_java_rules=True"):
        halieus.load(zipped)
    with pytest.warns(halieus.HalieusWarning) as caught:
        fishery = halieus.load(zipped, skip_java_rules=True)
    assert str(fishery.import_notes[0]) in str(caught[0].message)
    with pytest.warns(halieus.HalieusWarning) as caught:
        fishery.run(years=1, keep="biomass")
    assert sum("runs without Java code" in str(each.message) for each in caught) == 1


def test_what_is_looked_up_cannot_change_the_fishery(fishery):
    before = fishery.to_dict()
    fishery.populations["pop1"].zones.clear()
    fishery.document.fleets.clear()
    fishery.grid.land.append(0)
    fishery["/populations/pop1/zones"].clear()
    assert fishery.to_dict() == before
    assert "pop3" not in fishery.populations and not hasattr(fishery, "fish")


def test_numbers_formulas_lists_and_settings_change_together(fishery):
    formula = "0.1 + 0.01 * class_index"
    changed = fishery.with_values(
        {
            "/populations/*/natural_mortality": formula,
            "/strategies/*/inactive_days": np.arange(12),
            "/populations/pop1/price": 2,
            "/months": np.int64(24),
            "/name": "Changed",
            VESSELS: 7,
        }
    )
    assert [each.natural_mortality for each in changed.populations.values()] == [formula] * 2
    assert all(each.inactive_days == list(range(12)) for each in changed.strategies.values())
    assert (changed.name, changed.months, changed[VESSELS]) == ("Changed", 24, 7)
    assert changed.with_values({"/populations/pop1/price": None}).populations["pop1"].price is None


def test_a_pattern_reaches_fields_that_are_no_parameters(fishery):
    changed = fishery.with_values({"/measures/*/compliance": 0.5, "/populations/*/species": "cod"})
    assert {each.compliance for each in changed.measures.values()} == {0.5}
    assert {each.species for each in changed.populations.values()} == {"cod"}


def test_a_new_value_is_not_hidden_by_forcing_or_by_a_season(fishery):
    forced = fishery.with_forcing(
        [{"path": VESSELS, "value": 5}, {"path": "/fleets/fleet2/vessels", "value": 5}]
    )
    with pytest.warns(halieus.HalieusWarning, match=f"no longer sets {VESSELS}"):
        assert [row.path for row in forced.with_values({VESSELS: 9}).forcing] == ["/fleets/fleet2/vessels"]
    season = f"/populations/pop1/seasons/{fishery.populations['pop1'].seasons[0].name}/catchability"
    with pytest.raises(InputError, match="has its own, which would hide this"):
        fishery.with_values({season: "1e-6"}).with_values({"/populations/pop1/catchability": "2e-6"})


@given(st.integers(0, 4), st.integers(0, 3), st.sampled_from([0.25, 0.5, 1]))
def test_a_box_covers_its_share_of_a_cell(fishery, column, row, share):
    grid = fishery.grid
    west, south = grid.west + column * grid.cell_width, grid.south + row * grid.cell_height
    box = (west, south, west + share * grid.cell_width, south + grid.cell_height)
    zone = fishery.with_zone("box", area=box).zones["box"]
    assert zone.cells == [row * 5 + column] and (zone.cover or [1]) == pytest.approx([share])


def test_an_area_is_the_same_as_a_box_a_polygon_geojson_and_a_file(fishery, tmp_path):
    grid = fishery.grid
    bounds = (grid.west, grid.south, grid.west + 2 * grid.cell_width, grid.south + grid.cell_height)
    polygon = shapely.box(*bounds)
    (file := tmp_path / "area.zip").write_bytes(write_shapes([Shape("box", polygon)], "shapefile"))
    for area in (np.array(bounds), polygon, json.loads(shapely.to_geojson(polygon)), file):
        assert fishery.with_zone("box", area=area).zones["box"].cells == [0, 1]


def test_an_entity_of_the_same_name_is_replaced_with_a_warning(fishery):
    with pytest.warns(halieus.HalieusWarning, match="already a 'zg3-4'"):
        changed = fishery.with_scenario("zg3-4", overrides={VESSELS: 1})
    assert list(changed.scenarios) == list(fishery.scenarios)
    assert changed.scenarios["zg3-4"].given() == {"name": "zg3-4", "overrides": {VESSELS: 1}}


def test_users_text_stays_text(fishery):
    name = "<img src=x onerror=alert(1)>"
    changed = fishery.with_values({"/name": name}).with_scenario(name, "zg3-4")
    comparison = changed.compare(None, name, years=1)
    outcome = changed.experiment("replicates", name=name, replicates=2, years=1, outputs="ssb", workers=1)
    for shown in (changed, comparison, comparison[name], outcome):
        assert "<img" not in shown._repr_html_() and "&lt;img" in shown._repr_html_()
    for figure in (comparison.plot("biomass"), comparison.map("effort")):
        texts = [figure.layout.title.text, *(trace.name or "" for trace in figure.data)]
        assert "<img" not in "".join(texts) and "&lt;img" in "".join(texts)


MISTAKES = [
    (lambda f: halieus.load("mixed-2005"), "Did you mean 'example:mixed-2005'"),
    (lambda f: halieus.load("example:mixed2005"), "Did you mean 'mixed-2005'"),
    (lambda f: halieus.load(None), "path of a file"),
    (lambda f: halieus.load("example:shadys", mixing="cell"), "Only a mixed fishery"),
    (lambda f: halieus.load({"model": "mixd"}), "Did you mean 'mixed'"),
    (lambda f: halieus.load("example:shadys").with_zone("a", area=(0, 0, 1, 1)), "has no zones"),
    (lambda f: halieus.Fishery("example:shadys"), "halieus.load"),
    (lambda f: f.populatons, "Did you mean 'populations'"),
    (lambda f: f.populations["pop11"], "Did you mean 'pop1'"),
    (lambda f: f["/fleets/fleet1/vesels"], "Did you mean 'vessels'"),
    (lambda f: f.paths("/fleet"), "Did you mean '/fleets'"),
    (lambda f: setattr(f, "months", 3), "with_values"),
    (lambda f: f.with_values({"/fleets/fleet1/vesels": 3}), "Did you mean '.*vessels'"),
    (lambda f: f.with_values({"/fleets/fleet1/vesels": "3"}), "Did you mean 'vessels'"),
    (lambda f: f.with_values({"fleets/fleet1/vessels": 3}), "starts with '/'"),
    (lambda f: f.with_values({VESSELS: -1}), VESSELS),
    (lambda f: f.with_values({VESSELS: np.nan}), VESSELS),
    (lambda f: f.with_values([1]), "is a dict"),
    (lambda f: f.with_measure("q", "tacc"), "Did you mean 'tac'"),
    (lambda f: f.with_measure("q", "tac", populations="pop1", amont=1), "Did you mean 'amount'"),
    (lambda f: f.with_scenario("s", "zg34"), "Did you mean 'zg3-4'"),
    (lambda f: f.with_zone("z"), "either its cells or an area"),
    (lambda f: f.with_zone("z", area=(100, 80, 101, 81)), "touches no cell"),
    (lambda f: f.with_zone("z", area=(1, 2)), "a box"),
    (lambda f: f.with_forcing({"yaer": 2, "path": VESSELS, "value": 1}), "Did you mean 'year'"),
    (lambda f: f.save(Path("no such folder/f.json")), "cannot be written"),
    (lambda f: f.run(senario="none"), "Did you mean 'scenario'"),
    (lambda f: f.run(10), "'scenario' is a name"),
    (lambda f: f.run(years=2.5), "whole number"),
    (lambda f: f.run(years=True), "whole number"),
    (lambda f: f.run(replicates=0), "replicates must be from 1"),
    (lambda f: f.run(forcing={"path": "/fleets/fleet3/vessels", "value": 1}), "forcing: /fleets/fleet3"),
    (lambda f: f.run(forcing=3), "'forcing' is a file"),
    (lambda f: f.run(design={"vessels": [1]}), "columns are paths"),
    (lambda f: f.run(design={VESSELS: [1, 2], "/fleets/fleet2/vessels": [1]}), "differ in length"),
    (lambda f: f.run(design=pd.DataFrame({VESSELS: [1, None]})), "Run 2 of the design needs a number"),
    (lambda f: f.run(design=pd.DataFrame({VESSELS: [1], "/months": [None]})), "/months: Run 1"),
    (lambda f: f.run(design=pd.DataFrame([[1, 2]], columns=[VESSELS] * 2)), "given twice"),
    (lambda f: f.run(design=[]), "no rows"),
    (lambda f: f.run(keep="biomas"), "Did you mean 'biomass'"),
    (lambda f: f.run(reading={"decimals": ","}), "Did you mean 'decimal'"),
    (lambda f: f.run(years=1).table("biomas"), "Did you mean 'biomass'"),
    (lambda f: f.run(years=1).table("biomass", by="yeer"), "Did you mean 'year'"),
    (lambda f: f.run(years=1).table("biomass", where={"population": "Pop1"}), "Did you mean 'pop1'"),
    (lambda f: f.run(years=1).table("biomass", where="pop1"), "is a dict"),
    (lambda f: f.run(years=1).plot("biomass", by="zone,population"), "one dimension"),
    (lambda f: f.compare("none"), "two or more"),
    (lambda f: f.compare("none", "zg34"), "Did you mean 'zg3-4'"),
    (lambda f: halieus.compare(f, f), "results of run"),
    (lambda f: f.experiment("replicate"), "Did you mean 'replicates'"),
    (lambda f: f.experiment("replicates", output="ssb"), "Did you mean 'outputs'"),
    (lambda f: f.experiment("calibration", fit=VESSELS, observed="catch.csv"), "which table"),
    (lambda f: halieus.open_result(__file__), "not a NetCDF"),
]


@pytest.mark.parametrize(("mistake", "answer"), MISTAKES, ids=[answer for _, answer in MISTAKES])
def test_a_mistake_gets_an_input_error_that_helps(fishery, mistake, answer):
    with pytest.raises(InputError, match=answer):
        mistake(fishery)
