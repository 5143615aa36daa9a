"""What each release stored still opens, and what it offered is still there."""

import json
import shutil
import sqlite3
import subprocess
import sys
import zlib
from contextlib import closing

import pytest
import xarray as xr
from numpy.testing import assert_allclose

from fisheryapp.cli import main
from simengine import __version__, documents, registry, results
from simengine.formats.netcdf import open_result
from simengine.request import RunRequest
from tests.compatibility.interfaces import INTERFACES, breaks
from tests.compatibility.record import RELEASES
from tests.service.installations import ROOT, installation, serving
from tests.service.servers import Postgres


@pytest.fixture(params=sorted(RELEASES.iterdir()), ids=lambda folder: folder.name)
def release(request):
    return request.param


def holds(now, then):
    """Equal, but for fields added since, and for addresses, whose port differs."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then or str(then).startswith("http://127.0.0.1:")


@pytest.mark.parametrize("source", ["home.zip", "backup.zip"])
def test_its_database_and_its_backup_open_whole(release, source, tmp_path):
    server = installation(tmp_path, "--no-worker")
    if source == "home.zip":
        shutil.unpack_archive(release / source, tmp_path / "home")
    else:
        server.halieus("restore", release / source)
    with serving(server):
        for route, then in json.loads((release / "answers.json").read_text()).items():
            assert holds(server.api(route), then), route


def test_its_database_upgrades_whole_on_postgresql(tmp_path):
    """The first release's, which has the most migrations to go through."""
    release = min(RELEASES.iterdir())
    with Postgres() as postgres:
        server = installation(tmp_path, "--no-worker", DATABASE_URL=postgres.new_database())
        shutil.unpack_archive(release / "home.zip", tmp_path / "home")
        old = (tmp_path / "home/halieus.sqlite3").rename(tmp_path / "released.sqlite3")
        command = [sys.executable, "-m", "tests.compatibility.onto_postgresql", old]
        subprocess.run(command, env=server.environment, cwd=ROOT, check=True)
        with serving(server):
            for route, then in json.loads((release / "answers.json").read_text()).items():
                assert holds(server.api(route), then), route


def test_its_document_opens_whole(release):
    text = (release / "document.json").read_text()
    assert documents.loads(text).given() == json.loads(text)


def test_its_result_opens_and_its_bundle_runs_again(release, tmp_path, capsys):
    """The bundle has every kind of measure at once, and docs/upgrading.md says why that now differs."""
    assert main(["run", str(release / "bundle.zip"), "-o", str(tmp_path / "again.nc")]) == 0
    assert (f"from Halieus {release.name};" in capsys.readouterr().err) == (release.name != __version__)
    with open_result(release / "result.nc") as then, open_result(tmp_path / "again.nc") as now:
        assert results.events(then)
        for margin in results.margins(then):
            before, after = (results.query(each, margin.table, ["time", *margin.by]) for each in (then, now))
            xr.testing.assert_equal(before.coords.to_dataset(), after.coords.to_dataset())
            if release.name == __version__:
                assert_allclose(after, before, rtol=1e-7, atol=1e-6)


def test_its_run_without_measures_repeats(release, tmp_path):
    shutil.unpack_archive(release / "home.zip", tmp_path)
    with closing(sqlite3.connect(next(tmp_path.glob("*.sqlite3")))) as database:
        runs = database.execute(
            "SELECT content, scenario, years, seed, result FROM runs_run "
            "JOIN fisheries_snapshot ON digest = snapshot_id WHERE scenario = 'none' AND status = 'done'"
        ).fetchall()
    assert runs
    for content, scenario, years, seed, file in runs:
        request = RunRequest(scenario or None, years, seed=seed)
        now = registry.simulate(documents.loads(zlib.decompress(content)), request)
        with open_result(next(tmp_path.rglob(file))) as then:
            for margin in results.margins(then):
                if margin.table != "fishing_mortality":  # an empty class now counts at its rate
                    before, after = (
                        results.query(each, margin.table, ["time", *margin.by]) for each in (then, now)
                    )
                    assert_allclose(after, before, rtol=1e-7, atol=1e-6, err_msg=f"{scenario}: {margin}")


@pytest.mark.parametrize("name", INTERFACES)
def test_its_interfaces_are_unbroken(release, name):
    released = set((release / f"{name}.txt").read_text().splitlines())
    assert breaks(released, set(INTERFACES[name]())) == []


def test_a_break_is_noticed_and_an_addition_is_not():
    released = {"run", "run --seed VALUE", "run argument 1 required"}
    assert breaks(released, released | {"run --new", "plot", "plot argument 1 required"}) == []
    assert breaks(released, released - {"run --seed VALUE"}) == ["run --seed VALUE"]
    assert breaks(released, released | {"run --key VALUE required"}) == ["run --key VALUE required"]
