import io
import json
import zipfile

import pytest

from fisheryapp.cli import main
from fisheryapp.cli.simulation import CheckpointFile
from simengine import registry, results
from simengine.errors import InputError
from simengine.examples import example
from simengine.formats.bundle import MANIFEST, Bundle, read_bundle, write_bundle
from simengine.models.aggregations import simulate as aggregations
from simengine.models.common import with_values

DESIGN = {"paths": ["/fishing/quota"], "values": [[1.0], [9.0]]}


@pytest.fixture
def halieus(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        assert main(["run", *map(str, arguments)]) == status
        said = capsys.readouterr()
        return said.err if status else [float(line.split(",")[-1]) for line in said.out.splitlines()[1:]]

    return run


def rezipped(bundle, **changes):
    original, buffer = zipfile.ZipFile(io.BytesIO(write_bundle(bundle))), io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in original.namelist():
            content = original.read(name)
            archive.writestr(
                f"run/{name}", json.dumps(json.loads(content) | changes) if name == MANIFEST else content
            )
    return buffer.getvalue()


def test_a_bundle_repeats_its_run_and_options_replace_its_inputs(halieus, tmp_path):
    forcing = [{"year": 2, "path": "/movement/migration", "value": 0.1}]
    bundle = Bundle(example("two-patch"), "reserve", 4, 7, 3, forcing, DESIGN)
    (tmp_path / "run.zip").write_bytes(rezipped(bundle))
    request = bundle.request()
    assert (request.replicates, request.design.values.ravel().tolist()) == ([0, 1, 2] * 2, [1] * 3 + [9] * 3)
    expected = results.query(
        registry.simulate(bundle.document, request), "abundance", ["run"]
    ).values.tolist()
    table = ("--table", "abundance", "--by", "run")
    assert halieus("run.zip", *table) == expected and len(set(expected)) == 6
    assert halieus("run.zip", "--replicates", 1, *table) == expected[::3]
    assert halieus("run.zip", "--seed", 0, *table) != expected
    assert "from 1 to 10,000" in halieus("run.zip", "--replicates", 0, status=2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bundle_version": 2}, "newer Halieus"),
        ({"seed": -1}, "halieus-run.json: /seed"),
        ({"design": DESIGN | {"values": [[1, 2]]}}, "one value for each path"),
        ({"has_start": True}, "no 'start.nc'"),
    ],
)
def test_a_faulty_bundle_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=f"^run.zip: .*{message}"):
        read_bundle(rezipped(Bundle(example("two-patch")), **changes), "run.zip")


def test_a_run_goes_on_from_a_result_and_resumes_from_a_checkpoint(halieus, tmp_path, monkeypatch):
    small = with_values(example("aggregations"), {"/rows": 20})
    (tmp_path / "small.zip").write_bytes(write_bundle(Bundle(small, years=4)))
    table = ("--table", "abundance", "--by", "year")
    whole = halieus("small.zip", "--years", 8, *table)
    halieus("small.zip", "-o", "first.nc")
    assert halieus("small.zip", "--start-from", "first.nc", *table) == whole[4:]
    assert "small.zip: This is not a NetCDF" in halieus("small.zip", "--start-from", "small.zip", status=2)
    assert "not a checkpoint" in halieus("small.zip", "--checkpoint", "first.nc", status=2)

    monkeypatch.setattr(aggregations, "CHECKPOINT_YEARS", 3)
    save, saves = CheckpointFile.save, []

    def save_and_stop_once(file, state):
        save(file, state)
        saves.append(state)
        if len(saves) == 1:
            raise InputError("Stopped.")

    monkeypatch.setattr(CheckpointFile, "save", save_and_stop_once)
    resumable = ("small.zip", "--years", 8, "--checkpoint", "state", *table)
    halieus(*resumable, status=2)
    assert halieus(*resumable) == whole
    assert len(saves) == 2 and not (tmp_path / "state").exists()
