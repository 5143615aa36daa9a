"""The limits that docs/limits.md states."""

import json
import os
import pkgutil
import re
import subprocess
import sys

import pytest
from django.contrib.auth.models import User
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from fisheryapp.fisheries import editing
from fisheryapp.runs.models import Run
from simengine.examples import example
from simengine.mixed.checks import limits
from tests.service.installations import ROOT
from tests.service.refusals import CASES

UNITS = {"": 1, "MB": 2**20, "GB": 2**30, "billion bytes": 10**9, "hours": 3600}


@pytest.fixture
def ann(db):
    return User.objects.create_user("ann")


@pytest.fixture
def api(ann):
    client = APIClient()
    client.force_authenticate(ann)
    return client


def test_the_documented_limits_are_those_of_the_code():
    rows = [
        line
        for line in (ROOT / "docs/limits.md").read_text().splitlines()
        if re.search(r"`\w+\.[\w.]+` \|$", line)
    ]
    assert len(rows) > 25
    for row in rows:
        number, unit, constant = re.search(r"\| ([\d,]+) ?([\w ]*?) \| `([\w.]+)` \|$", row).groups()
        assert int(number.replace(",", "")) * UNITS[unit] == pkgutil.resolve_name(constant), row


def test_refusals_need_little_memory_and_time():
    done = subprocess.run(
        [sys.executable, "-m", "tests.service.refusals"],
        cwd=ROOT,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    messages = {name: message for name, message, _ in map(json.loads, done.stdout.splitlines())}
    assert {name: messages[name] for name, (_, part) in CASES.items() if part not in messages[name]} == {}


def test_biscay_is_far_below_the_size_limits(biscay, monkeypatch):
    for name in ("MAX_ROWS", "MAX_NUMBERS", "MAX_STEPS", "MAX_PIECES"):
        monkeypatch.setattr(limits, name, getattr(limits, name) // 50)
    assert limits.size_errors(biscay) == []


def test_a_large_request_is_refused_unread(api, ann, client, settings):
    class Unread:
        def read(self, *arguments):
            raise AssertionError("the body was read")

        readline = read

    def claiming(sender, route, kind, size):
        return sender.generic("POST", route, b"x", kind, CONTENT_LENGTH=str(size), **{"wsgi.input": Unread()})

    upload = "multipart/form-data; boundary=b", settings.MAX_UPLOAD_BYTES + 1
    for kind, size in (upload, ("application/json", settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)):
        answer = claiming(api, "/api/v1/runs/", kind, size)
        assert (answer.status_code, answer.json()["code"]) == (413, "too_large")
    client.force_login(ann)
    page = claiming(client, "/imports/new/", *upload)
    assert page.status_code == 413 and "An upload can hold at most 200 MB." in page.text


def test_a_flood_of_unknown_fields_gets_a_short_answer(api):
    answer = api.post("/api/v1/runs/", {f"field{number}": 1 for number in range(50_000)})
    assert (answer.status_code, len(answer.json()["errors"])) == (400, 20)


def test_a_user_can_queue_only_so_many_jobs(api, ann, settings):
    settings.MAX_ACTIVE_JOBS = 2
    fishery = editing.create(example("mixed-2005"), ann, example="mixed-2005")

    def queue(key):
        return api.post("/api/v1/runs/", {"fishery": fishery.pk}, headers={"Idempotency-Key": key})

    first, _, refused = map(queue, "abc")
    assert (refused.status_code, refused.json()["code"]) == (429, "too_many_jobs")
    assert queue("a").json()["id"] == first.json()["id"], "a repeat is no new job"
    Run.objects.first().cancel()
    assert [queue(key).status_code for key in "de"] == [201, 429]
    api.force_authenticate(User.objects.create_user("bob"))
    assert queue("f").status_code == 201


def test_an_upload_past_the_limit_is_told_so_and_leaves_no_file(ann, client, settings, tmp_path):
    settings.MAX_ACTIVE_JOBS, settings.MEDIA_ROOT = 1, tmp_path
    client.force_login(ann)
    _, page = [client.post("/imports/new/", {"file": SimpleUploadedFile("a.json", b"{}")}) for _ in range(2)]
    assert "Wait for some to end" in page.text
    assert len(default_storage.listdir("uploads")[1]) == 1
