"""The examples in docs/api.md, run as written against a real server."""

import csv
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from simengine import results
from simengine.examples import example
from simengine.formats.netcdf import open_result
from simengine.registry import simulate
from simengine.request import RunRequest
from simengine.schema import ForcingRow
from tests.conftest import require_r_packages, unavailable

PAGE = Path(__file__).resolve().parents[2] / "docs/api.md"
EXAMPLES = {"bash": 1, "python": 1, "r": 2}


@pytest.fixture(scope="module")
def engine():
    return {name: simulate(example("mixed-2005"), RunRequest(name, 3)) for name in ("none", "zg3-4")}


@pytest.fixture
def printed_by(server, tmp_path):
    def run(language, command, needs=(), position=0, **variables):
        for program in (command[0], *needs):
            if not shutil.which(program):
                unavailable(f"{program} is not on PATH")
        found = re.findall(rf"```{language}\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
        assert len(found) == EXAMPLES[language], "Each example needs its test."
        code = found[position]
        (tmp_path / "example").write_text(code, encoding="utf-8")
        variables |= {"API": f"{server.url}/api/v1", "TOKEN": server.token, "no_proxy": "127.0.0.1"}
        done = subprocess.run(
            [*command, "example"], env=os.environ | variables, cwd=tmp_path, capture_output=True, timeout=300
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.decode("utf-8-sig")

    return run


def test_curl(printed_by, engine, tmp_path):
    rows = csv.DictReader(io.StringIO(printed_by("bash", ["bash", "-e"], needs=["curl", "jq"])))
    expected = results.query(engine["zg3-4"], "catch_weight", ["year", "population"])
    assert [float(row["value"]) for row in rows] == expected.values.ravel().tolist()
    with open_result(tmp_path / "result.nc") as stored:
        assert stored.equals(engine["zg3-4"])


def test_python(printed_by, engine):
    sentences, *rows = printed_by("python", [sys.executable]).splitlines()
    assert sentences.startswith("In year 3, by biomass, pop1 is")
    assert [row.split() for row in rows] == [
        [name, str(year), str(value)]
        for name, result in engine.items()
        for year, value in enumerate(
            results.query(result, "biomass", ["year"], {"population": ["pop1"]}).values, 1
        )
    ]


def test_r_changes_a_fishery_and_queues_a_run(printed_by):
    require_r_packages("curl", "jsonlite")
    rows = csv.DictReader(io.StringIO(printed_by("r", ["Rscript"])))
    halved = RunRequest("zg3-4", 3, [ForcingRow(path="/fleets/fleet1/vessels", value=30)])
    expected = results.query(simulate(example("mixed-2005"), halved), "catch_weight", ["year", "population"])
    assert [float(row["value"]) for row in rows] == pytest.approx(expected.values.ravel().tolist(), rel=1e-9)


def test_r(printed_by, engine, server):
    fishery = server.api("fisheries/?example=mixed-2005")["results"][0]["id"]
    comparison = server.api("comparisons/", {"fishery": fishery, "scenarios": list(engine), "years": 3})["id"]
    server.finished(f"comparisons/{comparison}/")
    rows = csv.DictReader(io.StringIO(printed_by("r", ["Rscript"], position=1, COMPARISON=str(comparison))))
    assert {row["scenario"]: float(row["value"]) for row in rows} == pytest.approx(
        {name: float(results.query(result, "landings_weight")) for name, result in engine.items()}
    )
