import os
from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.contrib.auth.models import User
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError
from django.db.models import QuerySet
from django.utils import timezone
from kombu import Connection

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.imports.models import queue_import
from fisheryapp.jobs import attempts, broker, sweep, turns
from fisheryapp.jobs.attempt import HEARTBEAT_SECONDS
from fisheryapp.jobs.files import prune_orphans
from fisheryapp.jobs.models import Job
from fisheryapp.jobs.seats import Claim
from fisheryapp.runs.models import Run
from fisheryapp.runs.queueing import queue_run
from simengine import documents, registry
from simengine.errors import SimulationError
from simengine.examples import example
from simengine.request import RunRequest
from simengine.schema import ForcingRow
from tests.web.live import eventually, forget_queue


@pytest.fixture
def run(ann):
    """Of the model whose results are the quickest to store."""
    return queue_run(editing.create(example("two-patch"), ann), ann, RunRequest("none", years=1))


@pytest.fixture
def sent(monkeypatch):
    ids = []
    monkeypatch.setattr(Job, "send", lambda job: ids.append(job.pk))
    monkeypatch.setattr(sweep, "waiting_messages", lambda: 0)
    return ids


def fall_silent(job):
    job.stored().update(heartbeat=timezone.now() - 2 * sweep.SILENCE)


def result_files():
    return set(default_storage.listdir("results")[1]) if default_storage.exists("results") else set()


def failing_with(error):
    def fail(*arguments, **options):
        raise error

    return fail


def test_a_run_gives_the_engines_result_for_the_fishery_as_it_was(fishery, ann, work):
    request = RunRequest("zg3-4", 2, [ForcingRow(year=2, path="/fleets/fleet1/vessels", value=7)], seed=5)
    expected = registry.simulate(fishery.document(), request)
    run = queue_run(fishery, ann, request)
    editing.save_entity(fishery, "fleets", {"vessels": 1}, ann, "fleet2", partial=True)
    assert (work(run).status, run.progress, run.fishery_changed) == ("done", 1, True)
    with run.open_result() as stored:
        assert stored.equals(expected)


def test_the_message_goes_to_the_broker_on_commit(fishery, ann, settings, django_capture_on_commit_callbacks):
    before = broker.waiting_messages()
    with django_capture_on_commit_callbacks(execute=True):
        queue_run(fishery, ann, RunRequest())
        assert broker.waiting_messages() == before
    assert broker.waiting_messages() == before + 1
    forget_queue(settings.CELERY_TASK_DEFAULT_QUEUE)


def test_a_task_delivered_twice_runs_once(run, work):
    first = work(run).result.name
    assert (work(run).result.name, run.attempts) == (first, 1)


@pytest.mark.parametrize("reports_progress", [True, False])
def test_a_cancelled_run_publishes_nothing(run, work, monkeypatch, reports_progress):
    simulate, before, reached_the_end = registry.simulate, result_files(), []

    def cancelled_meanwhile(document, request, progress):
        run.cancel()
        result = simulate(document, request, progress if reports_progress else None)
        reached_the_end.append(True)
        return result

    monkeypatch.setattr(registry, "simulate", cancelled_meanwhile)
    assert (work(run).status, run.result.name, result_files()) == ("cancelled", "", before)
    assert bool(reached_the_end) != reports_progress


def test_a_formula_that_fails_blames_the_input(fishery, ann, work):
    editing.save_entity(fishery, "populations", {"births": "log(-1)"}, ann, "pop1", partial=True)
    run = work(queue_run(fishery, ann, RunRequest(years=1)))
    assert (run.status, run.failure) == ("failed", "input")
    assert "births" in run.error


def test_any_text_can_be_stored_as_an_error(run, work, monkeypatch):
    monkeypatch.setattr(registry, "simulate", failing_with(SimulationError("a\0b\udc80")))
    assert work(run).error == "a?b?"


def test_a_full_disk_is_our_failure_and_leaks_no_detail(run, work, monkeypatch):
    monkeypatch.setattr(FileSystemStorage, "save", failing_with(OSError("/secret/place is full")))
    assert (work(run).status, run.failure, run.result.name) == ("failed", "crash", "")
    assert "secret" not in run.error


def test_a_lost_worker_is_replaced_and_can_no_longer_write(run, sent, work):
    lost = attempts.claim(Run, run.pk).attempt()
    sweep.sweep()
    assert sent == [], "it has not been silent for long"
    fall_silent(run)
    sweep.sweep()
    assert sent == [run.pk]
    attempts.claim(Run, run.pk)
    with pytest.raises(attempts.Withdrawn):
        lost.finish(result="late.nc")


@pytest.mark.django_db(transaction=True)
def test_a_long_step_without_progress_is_not_taken_for_lost(sent, run, monkeypatch):
    monkeypatch.setattr("fisheryapp.jobs.attempt.HEARTBEAT_SECONDS", 0.05)
    attempt = attempts.claim(Run, run.pk).attempt()
    fall_silent(run)
    with attempt.beating():
        eventually(lambda: run.stored().get().heartbeat > run.created, seconds=20)
    sweep.sweep()
    assert run.stored().get().status == "running"


def test_a_job_that_keeps_killing_its_worker_fails(run, sent):
    for _ in range(sweep.MAX_ATTEMPTS):
        assert attempts.claim(Run, run.pk)
        fall_silent(run)
        sweep.sweep()
    run.refresh_from_db()
    assert (run.status, run.failure) == ("failed", "crash")


def test_a_lost_message_is_sent_again_once_the_queue_is_empty(run, sent, monkeypatch):
    fall_silent(run)
    monkeypatch.setattr(sweep, "waiting_messages", lambda: 1)
    sweep.sweep()
    assert sent == []
    monkeypatch.setattr(sweep, "waiting_messages", lambda: 0)
    sweep.sweep()
    sweep.sweep()
    assert sent == [run.pk]


def test_a_worker_that_slept_with_its_laptop_is_not_lost(run, sent, monkeypatch):
    attempt = attempts.claim(Run, run.pk).attempt()
    fall_silent(run)
    monkeypatch.setattr(sweep, "time", SimpleNamespace(sleep=lambda seconds: attempt.progress(0.5)))
    sweep.patient_sweep()
    assert (run.stored().get().status, sent) == ("running", [])
    fall_silent(run)
    monkeypatch.setattr(sweep, "time", SimpleNamespace(sleep=(waits := []).append))
    sweep.patient_sweep()
    assert sent == [run.pk] and waits[0] > 2 * HEARTBEAT_SECONDS


def test_orderly_stops_never_use_up_a_jobs_attempts(run, sent, work):
    for _ in range(sweep.MAX_ATTEMPTS + 1):
        sweep.hand_back(Claim(Run, run.pk, attempts.claim(Run, run.pk).attempts))
    sweep.recover(Claim(Run, run.pk, attempts.claim(Run, run.pk).attempts))
    assert (work(run).status, run.attempts) == ("done", 2)
    sweep.hand_back(Claim(Run, run.pk, 2))
    assert run.stored().get().status == "done"


def test_health_sees_a_queue_that_nobody_serves_but_not_a_long_one(run, fishery, ann, client):
    def queue():
        return client.get("/health/").json()["queue"]

    assert queue() == "ok"
    run.stored().update(created=timezone.now() - 2 * sweep.SILENCE)
    assert (queue(), client.get("/health/").status_code) == ("stalled", 503)
    assert client.get("/health/?only=database,storage").status_code == 200
    assert client.get("/health/?only=databse").status_code == 400
    other = attempts.claim(Run, queue_run(fishery, ann, RunRequest()).pk)
    assert queue() == "ok"
    fall_silent(other)
    assert queue() == "stalled"


def test_users_take_turns_and_each_ones_jobs_keep_their_order(fishery, ann, bob, monkeypatch):
    monkeypatch.setattr(turns, "_last_served", {})
    cy = User.objects.create_user("cy")
    anns, bobs, cys = (
        [queue_run(fishery, user, RunRequest()).pk for _ in range(3)] for user in (ann, bob, cy)
    )

    def start_next():
        job = turns.next_job()
        turns.note_served(job.owner_id)
        return attempts.claim(job.kind, job.job_id)

    long_run = start_next()
    assert long_run.pk == anns[0]
    assert turns.next_newcomer([]).job_id == bobs[0] and turns.next_newcomer([bob.pk, cy.pk]) is None
    order = []
    while turns.next_job():
        (job := start_next()).attempt().finish()
        order.append(job.pk)
    assert order == [bobs[0], cys[0], bobs[1], cys[1], bobs[2], cys[2], *anns[1:]]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("stored", [False, True])
def test_a_connection_lost_as_a_run_is_published_loses_nothing(sent, run, work, monkeypatch, stored):
    update, cuts = QuerySet.update, [OperationalError("server closed the connection")]

    def cut_once(rows, **fields):
        if fields.get("status") == "done" and cuts:
            if stored:
                update(rows, **fields)
            raise cuts.pop()
        return update(rows, **fields)

    monkeypatch.setattr(QuerySet, "update", cut_once)
    assert (work(run).status, run.attempts, cuts) == ("done", 1, [])
    assert default_storage.exists(run.result.name)


def test_only_old_files_that_no_row_names_are_pruned(run, work, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    names = {kind: f"results/{uuid4().hex}.nc" for kind in ("old", "new")} | {"foreign": "results/notes.txt"}
    for name in names.values():
        default_storage.save(name, ContentFile(b"x"))
    names["named"] = work(run).result.name
    for kind in ("old", "foreign", "named"):
        os.utime(tmp_path / names[kind], (0, 0))

    def kept():
        prune_orphans()
        return {kind for kind, name in names.items() if default_storage.exists(name)}

    another_database = default_storage.save("databases/another", ContentFile(b""))
    assert kept() == set(names)
    default_storage.delete(another_database)
    assert kept() == {"new", "foreign", "named"}


def test_delivered_messages_leave_the_sqlite_queue(settings, tmp_path, monkeypatch):
    path = tmp_path / "queue.sqlite3"
    settings.CELERY_BROKER_URL = f"{broker.SQLITE}{path}"
    monkeypatch.setattr(broker, "waiting_messages", lambda: 0)
    with Connection(settings.CELERY_BROKER_URL) as connection, connection.SimpleQueue("q") as queue:
        for number in range(5):
            queue.put([number, "x" * 100_000])
        for _ in range(4):
            queue.get_nowait().ack()
        size = path.stat().st_size
        broker.prune_messages()
        assert path.stat().st_size < size / 3
        assert queue.get_nowait().payload[0] == 4


def test_deleting_a_fishery_deletes_its_results(run, work, django_capture_on_commit_callbacks):
    name = work(run).result.name
    assert default_storage.exists(name)
    with django_capture_on_commit_callbacks(execute=True):
        run.fishery.delete()
    assert not default_storage.exists(name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_document_imports(fishery, bob, work, encoding):
    upload = SimpleUploadedFile("mine.JSON", documents.dumps(fishery.document()).encode(encoding))
    job = work(queue_import(upload, bob))
    assert (job.fishery.owner, job.fishery.snapshot_id) == (bob, fishery.snapshot_id)


@pytest.mark.parametrize(
    "content", [b"PK\x03\x04 cut short", b"{not json", b'{"model": "mixed"}', b"a,b\n1,2"]
)
def test_a_bad_upload_names_the_file_and_stores_no_fishery(ann, work, content):
    job = work(queue_import(SimpleUploadedFile("region.zip", content), ann))
    assert (job.status, job.failure, Fishery.objects.count()) == ("failed", "input", 0)
    assert job.error.startswith("region.zip: ")


def test_java_rules_are_said_to_be_left_out(ann, shared, work, client):
    upload = SimpleUploadedFile("sole.zip", next(shared.glob("biscay/sole*/simulation.zip")).read_bytes())
    job = work(queue_import(upload, ann))
    client.force_login(ann)
    for page in (job, job.fishery):
        text = client.get(page.get_absolute_url()).text
        assert "Java rules were left out" in text and job.java_rules[0] in text
    assert "Add a forcing file" in text
