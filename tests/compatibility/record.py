"""Record what this version stores and offers: `python -m tests.compatibility.record`.

Run it once for each release. A folder, once recorded, is never changed.
"""

import json
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import django

from simengine import __version__, documents
from tests.compatibility.interfaces import INTERFACES
from tests.engine.fisheries import bay, under
from tests.engine.test_policy_properties import MEASURES
from tests.service.installations import finished_experiment, installation, serving

RELEASES = Path(__file__).parent / "releases"


def document():
    data = under(bay() | {"months": 14}, *MEASURES.values())
    data["scenarios"] += [{"name": "none", "overrides": {"/fleets/small/vessels": 21}}]
    return documents.validate(data)


def fill(server, folder):
    """Store one of everything, and give the routes that show it."""
    (folder / "document.json").write_text(documents.dumps(document()))
    imported = server.api("imports/", {}, {"file": folder / "document.json"})
    fishery = server.finished(f"imports/{imported['id']}/")["fishery"]
    zone = server.api("zones/", {"fishery": fishery, "name": "Île", "cells": [1]})
    forcing = [{"month": 2, "path": "/fleets/large/vessels", "value": 1 / 3}]
    run = (
        f"runs/{server.api('runs/', {'fishery': fishery, 'scenario': 'managed', 'forcing': forcing})['id']}/"
    )
    server.finished(run)
    (folder / "result.nc").write_bytes(server.api(f"{run}result/"))
    (folder / "bundle.zip").write_bytes(server.api(f"{run}bundle/"))
    compared = server.api("comparisons/", {"fishery": fishery, "scenarios": ["none", "managed"]})
    comparison = f"comparisons/{compared['id']}/"
    server.finished(comparison)
    experiment = f"experiments/{finished_experiment(server, fishery)['id']}/"
    examples = [each["id"] for each in server.api("fisheries/")["results"] if each["example"]]
    return [
        *(f"fisheries/{each}/document/" for each in (fishery, *examples)),
        f"zones/{zone['id']}/",
        f"revisions/?fishery={fishery}",
        run,
        f"{run}document/",
        f"{run}table/?name=landings_weight&by=population,year",
        f"{comparison}table/?name=biomass&by=population",
        f"{experiment}spec/",
        f"{experiment}table/",
    ]


def without_secrets(home):
    with closing(sqlite3.connect(home / "halieus.sqlite3", isolation_level=None)) as database:
        database.executescript(
            "DELETE FROM accounts_token; DELETE FROM knox_authtoken; "
            "UPDATE auth_user SET password = '!'; VACUUM;"
        )
    for path in home.iterdir():
        if path.is_file() and path.name != "halieus.sqlite3":
            path.unlink()


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.web.settings"
    django.setup()
    folder = RELEASES / __version__
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        with serving(installation(Path(scratch))) as server:
            answers = {route: server.api(route) for route in fill(server, folder)}
        (folder / "answers.json").write_text(json.dumps(answers, ensure_ascii=False) + "\n")
        without_secrets(Path(scratch, "home"))
        server.halieus("backup", folder / "backup.zip")
        without_secrets(Path(scratch, "home"))
        shutil.make_archive(str(folder / "home"), "zip", Path(scratch, "home"))
    for name, lines in INTERFACES.items():
        (folder / f"{name}.txt").write_text("\n".join(sorted(set(lines()))) + "\n")


if __name__ == "__main__":
    main()
