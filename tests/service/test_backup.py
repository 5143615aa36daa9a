"""`halieus backup` and `restore`: from SQLite and a folder to PostgreSQL and S3, and back."""

import json
import stat
import zipfile
from urllib.error import HTTPError
from urllib.request import Request

import pytest

from simengine import documents
from simengine.examples import example
from tests.service.commands import attempts, succeed
from tests.service.installations import Worker, catches, finished_experiment, installation, queue_run, serving
from tests.service.servers import S3
from tests.web.live import DIRECT

LISTS = ("fisheries/", "runs/", "imports/", "experiments/", "zones/", "populations/", "scenarios/")


def seen_by_users(server):
    lists = {route: server.api(route)["results"] for route in LISTS}
    downloads = [f"runs/{run['id']}/result/" for run in lists["runs/"] if run["status"] == "done"]
    downloads += [f"fisheries/{fishery['id']}/document/" for fishery in lists["fisheries/"]]
    downloads += [f"experiments/{each['id']}/csv/" for each in lists["experiments/"]]
    # PostgreSQL and SQLite sort names differently.
    by_id = {route: sorted(rows, key=lambda row: row["id"]) for route, rows in lists.items()}
    for comparison in server.api("comparisons/")["results"]:
        for link in server.api(f"comparisons/{comparison['id']}/links/")["results"]:
            with DIRECT.open(link["url"]) as page:  # with no account
                by_id[link["url"].removeprefix(server.url)] = link["label"], link["expires"], page.status
    return by_id | {route: server.api(route) for route in downloads}


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewritten(source, path, **changes):
    """A copy of a backup. A change to None leaves the member out."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members(source) | changes).items():
            if content is not None:
                archive.writestr(name, content)
    return path


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """An embedded installation, what its users see, and a backup made while it served."""
    folder = tmp_path_factory.mktemp("original")
    (upload := folder / "fishery.json").write_text(documents.dumps(example("mixed-2005")))
    with serving(installation(folder)) as server:
        imported = server.api("imports/", {"name": "Baie d'Écosse 鱈 100%s"}, {"file": upload})
        fishery = server.finished(f"imports/{imported['id']}/")["fishery"]
        asked = {"fishery": fishery, "scenarios": ["none", "zg3-4"], "years": 1}
        server.finished(comparison := f"comparisons/{server.api('comparisons/', asked)['id']}/")
        server.api(f"{comparison}links/", {"label": "Comité"})
        forcing = [{"year": 2, "path": "/fleets/fleet1/vessels", "value": 1 / 3}]
        server.finished(queue_run(server, fishery=fishery, forcing=forcing))
        finished_experiment(server, fishery)
        seen = seen_by_users(server)
        server.halieus("backup", folder / "backup.zip")
    return server, seen, folder / "backup.zip"


def test_a_move_to_postgresql_and_s3_and_back(original, postgres, redis, tmp_path):
    first, seen, backup = original
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    with S3() as s3:
        s3.client().create_bucket(Bucket=s3.bucket)
        variables = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url(), **s3.variables()}
        moved = installation(tmp_path / "moved", "--no-worker", **variables)
        succeed(moved, ["restore", backup], ["backup", again := tmp_path / "again.zip"])
        with serving(moved), Worker(moved, HALIEUS_HOME=str(tmp_path / "another machine")):
            moved._token = first.token
            assert moved.password is None
            assert seen_by_users(moved) == seen
            last = seen["runs/"][-1]["id"]
            assert moved.finished(run := queue_run(moved))["id"] > last
            twin = max(each["id"] for each in seen["runs/"] if each["scenario"] == "none")
            assert catches(moved, run)[:2] == catches(moved, f"runs/{twin}/")[:2]
            assert not list(tmp_path.glob("**/files")), "web and worker share no disk"
            keys = s3.client().list_objects_v2(Bucket=s3.bucket, Prefix="halieus/results/")
            assert keys["KeyCount"] == moved.api("runs/?status=done")["count"]

            s3.stop()
            job = moved.ended(queue_run(moved))
            assert job["status"] == "failed" and "could not be read or stored" in job["error"]
            for route in (f"api/v1/{run}result/", "health/"):
                with pytest.raises(HTTPError) as refused:
                    DIRECT.open(
                        Request(f"{moved.url}/{route}", None, {"Authorization": f"Token {moved.token}"})
                    )
                assert refused.value.code == 503
            assert json.load(refused.value)["storage"] == "down"
        ((status, errors),) = attempts(moved, ["backup", tmp_path / "never.zip"])
        assert status == 2 and "S3 cannot be used" in errors and not (tmp_path / "never.zip").exists()

    succeed(installation(tmp_path / "back"), ["restore", again], ["backup", third := tmp_path / "third.zip"])
    assert members(third) | {"manifest.json": None} == members(backup) | {"manifest.json": None}


def test_nothing_is_overwritten(original):
    server, _, backup = original
    before = backup.read_bytes()
    outcomes = attempts(server, ["backup", backup], ["restore", backup])
    for (status, errors), message in zip(outcomes, ["exists already", "is not empty"], strict=True):
        assert status == 2 and message in errors
    assert backup.read_bytes() == before


def test_a_bad_backup_leaves_the_installation_empty(original, tmp_path):
    _, _, backup = original
    manifest = json.loads(members(backup)["manifest.json"])
    newer = json.dumps(manifest | {"migrations": [*manifest["migrations"], ["runs", "9999_later"]]})
    (cut := tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:5000])
    new = installation(tmp_path / "new")
    messages = {
        cut: "not a Halieus backup",
        rewritten(backup, tmp_path / "newer.zip", **{"manifest.json": newer}): "from a newer Halieus",
        rewritten(backup, tmp_path / "short.zip", **{f"files/{manifest['files'][-1]}": None}): "damaged",
    }
    outcomes = attempts(new, *(["restore", bad] for bad in messages))
    for (bad, message), (status, errors) in zip(messages.items(), outcomes, strict=True):
        assert status == 2 and errors.startswith(f"{bad}: ") and message in errors
    assert not list(new.folder.glob("home/files/*/*"))
    new.halieus("restore", backup)


def test_a_backup_from_before_a_migration_is_upgraded(original, tmp_path):
    _, _, backup = original
    manifest = json.loads(members(backup)["manifest.json"])
    manifest["migrations"] = [each for each in manifest["migrations"] if each[0] != "accounts"]
    changes = {"manifest.json": json.dumps(manifest), "tables/accounts_failedsignin.jsonl": None}
    older = rewritten(backup, tmp_path / "older.zip", **changes)
    succeed(installation(tmp_path / "new"), ["restore", older], ["manage", "migrate", "--check"])
