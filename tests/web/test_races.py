"""Deletions that meet other requests, each at its worst moment; and exports that meet pages."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.files.storage import default_storage
from django.db import connection
from django.db.models.deletion import Collector
from openpyxl import load_workbook

from fisheryapp import exports
from fisheryapp.compare.models import Comparison, Entry
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.jobs.models import Job
from fisheryapp.runs import open_results
from fisheryapp.runs.cases import opened
from fisheryapp.runs.models import Run
from fisheryapp.runs.queueing import queue_run
from simengine.comparison.export import Extract
from simengine.examples import example
from simengine.request import RunRequest
from tests.web.live import eventually


@pytest.fixture
def fishery(ann, monkeypatch):
    monkeypatch.setattr(Job, "send", lambda job: None)
    return editing.create(example("two-patch"), ann)


@pytest.fixture
def run(fishery, ann):
    return queue_run(fishery, ann, RunRequest("none", years=2))


def on_another_connection(action):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(action).result()
        pool.submit(lambda: connection.close()).result()


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(
    ("route", "data"), [("runs", {"years": 1}), ("comparisons", {"scenarios": [None, "none"], "years": 1})]
)
def test_work_is_queued_on_a_fishery_that_has_just_gone(fishery, api, monkeypatch, route, data):
    document = Fishery.document

    def read_and_lose(self):
        monkeypatch.setattr(Fishery, "document", document)
        on_another_connection(fishery.delete)
        return document(self)

    monkeypatch.setattr(Fishery, "document", read_and_lose)
    answer = api.post(f"/api/v1/{route}/", {"fishery": fishery.pk} | data)
    assert (answer.status_code, answer.json()["code"], Run.objects.count()) == (409, "conflict", 0)


@pytest.mark.django_db(transaction=True)
def test_a_row_arrives_after_a_deletion_has_listed_what_it_takes(fishery, run, ann, api, monkeypatch):
    comparison = Comparison.objects.create(fishery=fishery, owner=ann)
    delete = Collector.delete

    def too_late(collector):
        monkeypatch.setattr(Collector, "delete", delete)
        Run.objects.create(owner=ann, fishery=fishery, fishery_version=1, snapshot_id=run.snapshot_id)
        Entry.objects.create(comparison=comparison, position=0, name="late", run=run)
        return delete(collector)

    monkeypatch.setattr(Collector, "delete", too_late)
    assert api.delete(f"/api/v1/fisheries/{fishery.pk}/").status_code == 204
    assert not Fishery.objects.exists() and not Run.objects.exists()


def test_a_result_published_just_before_its_run_is_deleted_goes_too(
    run, work, django_capture_on_commit_callbacks
):
    as_the_request_read_it, name = run.stored().get(), work(run).result.name
    with django_capture_on_commit_callbacks(execute=True):
        as_the_request_read_it.delete()
    assert not default_storage.exists(name)


@pytest.mark.parametrize("deleted", ["while idle", "while read", "by another process"])
def test_a_deleted_result_is_closed(run, work, monkeypatch, django_capture_on_commit_callbacks, deleted):
    def delete():
        with django_capture_on_commit_callbacks(execute=True):
            run.fishery.delete()

    file = work(run).open_result_file()
    monkeypatch.setattr(run, "open_result_file", lambda: file)
    monkeypatch.setattr(open_results, "CHECK_SECONDS", 0.05)
    monkeypatch.setattr(open_results, "_check", None)
    with open_results.borrowed(run):
        if deleted == "while read":
            delete()
        assert not file.closed
    if deleted == "while idle":
        assert not file.closed
        delete()
    if deleted == "by another process":
        default_storage.delete(run.result.name)
        eventually(lambda: file.closed)
    assert file.closed


@pytest.mark.parametrize("route", ["result", "summary"])
def test_a_result_that_goes_under_a_request_is_not_found(run, work, api, route):
    default_storage.delete(work(run).result.name)
    assert api.get(f"/api/v1/runs/{run.pk}/{route}/").status_code == 404


@pytest.fixture
def done(fishery, run, work):
    work(run)
    with opened([("none", run)]) as cases:
        name = next(iter(cases[0].result.data_vars))
        table = cases[0].result[name].attrs.get("table", name)
        yield (
            f"/api/v1/runs/{run.pk}/export/?name={table}&by=year",
            Extract.of(cases, table, ["year"], {}, False),
        )


def test_a_large_export_is_written_by_another_process_and_is_the_same(done, api, monkeypatch):
    def cells(content):
        return list(load_workbook(io.BytesIO(content)).active.values)

    route, extract = done
    monkeypatch.setattr(exports, "LARGE_ROWS", 0)
    monkeypatch.setattr(exports, "_write", None)  # so that this process cannot
    assert api.get(f"{route}&as=csv").content == extract.write("csv")
    assert cells(api.get(f"{route}&as=xlsx").content) == cells(extract.write("xlsx"))


def test_large_exports_take_turns_and_leave_threads_for_the_rest(done, api, monkeypatch):
    route, _ = done
    release, writing = threading.Event(), []

    def export():
        with exports.turn(exports.LARGE_ROWS):
            writing.append(True)
            release.wait()

    with ThreadPoolExecutor(exports.PLACES) as pool:
        try:
            for _ in range(exports.PLACES):
                pool.submit(export)
            eventually(lambda: exports._places._value == 0 and len(writing) >= exports.AT_ONCE)
            assert len(writing) == exports.AT_ONCE
            assert api.get(route).status_code == 200, "a small one"
            monkeypatch.setattr(exports, "LARGE_ROWS", 1)
            refused = api.get(route)
            assert (refused.status_code, refused["Retry-After"]) == (429, "1")
        finally:
            release.set()
    assert len(writing) == exports.PLACES and api.get(route).status_code == 200
