import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from fisheryapp.cli import main
from simengine import __version__, documents, examples, registry, results
from simengine.request import Margin, RunRequest

EXAMPLE = "example:mixed-2005"
RUN = ("run", EXAMPLE, "--years", 2)
ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def halieus(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        returned = main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        assert returned == status, captured.err
        return captured

    return call


@pytest.fixture(scope="module")
def fishery():
    return examples.example("mixed-2005")


@pytest.fixture
def vessels(fishery):
    return [f"/fleets/{fleet.name}/vessels" for fleet in fishery.fleets]


def rows(captured):
    return list(csv.reader(io.StringIO(captured.out)))


def python(*arguments, **options):
    return subprocess.run([sys.executable, *map(str, arguments)], cwd=ROOT, stderr=subprocess.PIPE, **options)


def test_version():
    done = python("-m", "fisheryapp.cli", "--version", stdout=subprocess.PIPE, text=True)
    assert done.stdout == f"halieus {__version__}\n"


def test_a_table_has_the_asked_columns_and_every_digit(halieus, fishery):
    header, *body = rows(halieus(*RUN, "--table", "catch_weight", "--by", "year,population"))
    request = RunRequest(years=2, margins=[Margin("catch_weight", ("population",))])
    expected = results.query(registry.simulate(fishery, request), "catch_weight", ["year", "population"])
    assert header == ["year", "population", "value"]
    assert [row[:2] for row in body] == [["1", "pop1"], ["1", "pop2"], ["2", "pop1"], ["2", "pop2"]]
    assert [float(row[2]) for row in body] == expected.values.ravel().tolist()


def test_forcing_and_designs_reach_the_run(halieus, vessels):
    Path("f.csv").write_text("Year;Month;Path;Value\n" + "".join(f"2;;{path};0,0\n" for path in vessels))
    Path("d.csv").write_text(
        "\n".join(",".join(row) for row in (vessels, "5" * len(vessels), "0" * len(vessels)))
    )
    printed = halieus(
        *RUN, "--forcing", "f.csv", "--design", "d.csv", "--table", "effort", "--by", "run,year"
    )
    assert [float(row[2]) > 0 for row in rows(printed)[1:]] == [True, False, False, False]


def test_output_holds_the_usual_margins_and_the_asked_one(halieus):
    printed = halieus(*RUN, "--table", "catch_number", "--by", "gear", "-o", "r.nc")
    with xr.open_dataset("r.nc") as result:
        assert {"biomass", "effort"} <= set(result)
        stored = results.query(result, "catch_number", ["gear"]).values.tolist()
    assert stored == [float(row[1]) for row in rows(printed)[1:]]
    assert list(Path().iterdir()) == [Path("r.nc")]


def test_a_document_gives_the_summary_of_its_example(halieus, fishery):
    Path("f.json").write_text(documents.dumps(fishery), encoding="utf-16")
    summary = halieus("run", "f.json", "--years", 2).out
    assert summary == halieus(*RUN).out
    biomass = float(rows(halieus(*RUN, "--table", "biomass", "--by", "population"))[1][1])
    assert f"{biomass:,.0f}" in summary


def test_unknown_values_are_empty_and_explained(halieus, monkeypatch):
    simulate = registry.simulate

    def unknown(*arguments):
        result = simulate(*arguments).assign_attrs(notes=json.dumps(["No prices."]))
        result["effort"][:, 0] = np.nan
        return result

    monkeypatch.setattr(registry, "simulate", unknown)
    printed = halieus(*RUN, "--table", "effort", "--by", "year")
    assert rows(printed)[1] == ["1", ""]
    assert "No prices." in printed.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "absent.json"), "absent.json: This cannot be read: No such file"),
        (("run", "bad.json"), "bad.json: line 1, column 2: This is not valid JSON"),
        (("run", "bad.zip"), "bad.zip: "),
        (("run", "example:mixed2005"), "Did you mean 'mixed-2005'?"),
        ((*RUN, "--forcing", "f.csv"), "f.csv: line 3: /fleets/ghost/vessels: "),
        ((*RUN, "--design", "d.csv"), "d.csv: /fleets/ghost/vessels: "),
        ((*RUN, "--forcing", "."), ".: This cannot be read"),
        ((*RUN, "--scenario", "ghost"), "There is no scenario 'ghost'"),
        ((*RUN, "--years", 0), "years must be from 1"),
        ((*RUN, "--table", "biomas"), "Did you mean 'biomass'?"),
        ((*RUN, "--table", "biomass", "--by", "metier"), "no dimension 'metier'"),
        ((*RUN, "--by", "year"), "--table"),
        ((*RUN, "-o", "absent/r.nc"), "absent/r.nc: The folder 'absent' does not exist"),
        (("import", "bad.zip", "-o", "bad.zip"), "also an input"),
        (("import", "bad.zip", "-o", "out.json"), "bad.zip: "),
        (("parameters", EXAMPLE, "/fleet"), "Did you mean '/fleets'?"),
        (("cells", "bad.json", "--grid", "1,2,3"), "--grid: Give six numbers"),
        (("cells", "bad.json", "--grid", "0,1,1,0,1,1"), "--grid: The region has no area"),
        (("cells", "bad.json", "--grid", "0,0,1,1,nan,1"), "--grid: /cell_width"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(halieus, arguments, message):
    files = {
        "bad.json": "{,",
        "bad.zip": "PK",
        "f.csv": "year,month,path,value\n\n1,1,/fleets/ghost/vessels,1",
        "d.csv": "/fleets/ghost/vessels\n1",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    printed = halieus(*arguments, status=2)
    assert message in printed.err
    assert not printed.out
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


@pytest.mark.parametrize("spelling", [str, str.upper])
def test_a_forced_value_out_of_range_is_found_among_the_lines_of_its_path(halieus, vessels, spelling):
    path = spelling(vessels[0])
    lines = (f"1,{month},{path},{-1 if month == 7 else 1}\n" for month in range(1, 13))
    Path("f.csv").write_text("year,month,path,value\n" + "".join(lines))
    assert f"f.csv: line 8: {path}: " in halieus(*RUN, "--forcing", "f.csv", status=2).err


def test_ctrl_c_while_writing_keeps_the_older_file(halieus, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    Path("r.nc").write_text("older")
    monkeypatch.setattr(os, "fsync", interrupt)
    halieus(*RUN, "-o", "r.nc", status=130)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"r.nc": "older"}


def test_run_never_loads_django_and_ends_quietly_on_a_closed_pipe():
    script = (
        "import sys; from fisheryapp.cli import main; status = main(sys.argv[1:]);"
        "assert not {'django', 'celery'} & set(sys.modules); sys.exit(status)"
    )
    reading, writing = os.pipe()
    os.close(reading)
    done = python("-c", script, *RUN, "--table", "biomass", stdout=writing)
    os.close(writing)
    assert done.returncode == 141, done.stderr
    assert b"Error" not in done.stderr


def test_output_is_utf8_in_any_locale(tmp_path, fishery):
    path = tmp_path / "f.json"
    path.write_bytes(documents.dumps(fishery).replace("pop1", "céteau").encode())
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = python("-m", "fisheryapp.cli", "parameters", path, stdout=subprocess.PIPE, env=environment)
    assert "/populations/céteau/".encode() in done.stdout


def test_parameters(halieus, fishery, vessels):
    header, *body = rows(halieus("parameters", EXAMPLE, "/fleets/*/vessels"))
    assert header == ["path", "value", "minimum", "maximum"]
    assert [(row[0], float(row[1])) for row in body] == [
        (path, fleet.vessels) for path, fleet in zip(vessels, fishery.fleets, strict=True)
    ]
    assert set(vessels) <= {row[0] for row in rows(halieus("parameters", EXAMPLE, "fleets"))}


def test_java_rules_are_refused_by_run_and_listed_by_import(halieus, shared):
    source = shared / "biscay/sole-2015/simulation.zip"
    refusal = halieus("run", source, status=2).err
    rules = refusal.partition("cannot be run: ")[2].partition(". Give --skip-java-rules")[0]
    assert rules
    assert rules in halieus("import", source, "-o", "sole.json").out
    assert len(documents.loads(Path("sole.json").read_bytes()).metiers) == 432


@pytest.mark.parametrize(
    ("sides", "grid", "expected"),
    [
        ((-5.75, -5.375), "-6,43,0,48,0.25,0.125", [("-5.75", "1.0"), ("-5.5", "0.5")]),
        ((179.5, -179), "178,43,-178,44,1,0.125", [("179.0", "0.5"), ("-180.0", "1.0")]),
        ((179.5, -179), "178,43,182,44,1,0.125", [("179.0", "0.5"), ("180.0", "1.0")]),
    ],
)
def test_cells(halieus, sides, grid, expected):
    west, east = sides
    ring = [[west, 43], [east, 43], [east, 43.125], [west, 43.125], [west, 43]]
    Path("z.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    body = [[longitude, "43.0", share] for longitude, share in expected]
    assert rows(halieus("cells", "z.json", "--grid", grid)) == [["lon", "lat", "cover"], *body]
