import csv
import io
import json

import pytest

from fisheryapp.cli import main

SOURCE = "example:mixed-2005"
FIT = ["--table", "catch_weight", "--fit", "/populations/pop1/catchability/*", "--years", "1"]
RUN = ["run", SOURCE, "--years", "1", "--table", "catch_weight", "--by", "population,class"]


@pytest.fixture
def halieus(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        code, said = main(arguments), capsys.readouterr()
        assert code == status, said.err
        return said

    return call


def values(text, column="value"):
    return [float(row[column]) for row in csv.DictReader(io.StringIO(text))]


def test_the_printed_fit_runs_as_a_design_and_gives_the_observations(halieus):
    observed = "Population;Class;Value\nPOP1;1;12000000,5\npop1;2;300000\n"
    fixed = "/fleets/fleet1/vessels\n20\n"
    said = halieus(
        "calibrate", SOURCE, *FIT, "--observed", "seen", "--design", "fixed", seen=observed, fixed=fixed
    )
    assert "No observation depends on: /populations/pop1/catchability/0." in said.err
    again = halieus(*RUN, "--design", "fit", fit=said.out)
    assert values(again.out)[1:3] == pytest.approx([12000000.5, 300000], rel=1e-8)


@pytest.mark.parametrize(
    ("observed", "flags", "message"),
    [
        ("year,value\n2015,1\n", [], "seen: catch_weight (year 2015): The runs have no year '2015'"),
        ("clas,value\n1,1\n", [], "seen: The table 'catch_weight' has no dimension 'clas'"),
        ("class,value\n1,many\n", [], "seen: line 2"),
        ("value\n1\n", ["--fit", "/fleet/*/vessels"], "Did you mean 'fleets'"),
        ("value\n1\n", ["--low", "2", "--high", "1"], "low end must be below"),
    ],
)
def test_bad_input_to_calibrate_names_its_place(halieus, observed, flags, message):
    said = halieus("calibrate", SOURCE, *FIT, "--observed", "seen", *flags, status=2, seen=observed)
    assert message in said.err and said.out == ""


def test_an_experiment_prints_its_table_and_keeps_the_rest(halieus, tmp_path):
    spec = json.dumps({"kind": "design", "method": "table", "years": 9, "outputs": [{"table": "effort"}]})
    design = "/fleets/fleet1/vessels,/fleets/fleet2/vessels\n0,0\n60,50\n120,100\n"
    command = ["experiment", SOURCE, "spec", "--design", "design", "--years", "1"]
    size = json.loads(halieus(*command, "--estimate", spec=spec, design=design).out)
    assert (size["runs"], size["outputs"]) == (3, 1)
    usual = values(halieus("run", SOURCE, "--years", "1", "--table", "effort").out)[0]
    said = halieus(*command, "-o", "out")
    assert values(said.out, "effort") == pytest.approx([0, usual, 2 * usual])
    assert values((tmp_path / "out/runs.csv").read_text("utf-8-sig"), "effort") == values(said.out, "effort")
    assert halieus(*command, "-o", "out").out == said.out
    assert values(halieus(*command[:-1], "2", "-o", "out").out, "effort")[1] == pytest.approx(2 * usual)
    assert "spec: line 1, column 2" in halieus(*command, status=2, spec="{kind").err
