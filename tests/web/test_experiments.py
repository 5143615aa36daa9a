import csv
import io
import json
import re
from datetime import timedelta
from functools import cache
from unittest.mock import Mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fisheryapp.experiments import pieces
from fisheryapp.experiments.models import Experiment, Piece, Round
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Membership
from fisheryapp.jobs import sweep
from fisheryapp.jobs.attempts import claim, perform
from fisheryapp.jobs.models import Job
from simengine import registry, results
from simengine.experiments.outcome import rows_of
from simengine.experiments.running import run
from simengine.experiments.study import Study
from simengine.request import RunRequest

pytestmark = pytest.mark.django_db(transaction=True)

URL = "/api/v1/experiments/"
VESSELS = "/fleets/fleet1/vessels"
DESIGN = {
    "kind": "design",
    "years": 1,
    "factors": [{"path": VESSELS, "low": 0, "high": 100, "levels": 21}],
    "outputs": [{"table": "catch_weight", "name": "=catch"}],
}
SEARCH = {"kind": "closure_search", "years": 1, "max_cells": 2, "max_runs": 40, "scenario": "tac-210"}


class Queue(list):
    """The broker's messages, in order, for a test to deliver."""

    chunk_runs = 3

    def deliver(self, count=None, twice=False):
        while self and count != 0:
            kind, pk = self.pop(0)
            for _ in range(1 + twice):
                perform(kind, pk)
            count = count and count - 1


@pytest.fixture
def queue(monkeypatch):
    messages = Queue()
    monkeypatch.setattr(Job, "send", lambda job: messages.append((type(job), job.pk)))
    monkeypatch.setattr(sweep, "waiting_messages", messages.__len__)
    monkeypatch.setattr(pieces, "chunk_runs_after", lambda *timing: messages.chunk_runs)
    return messages


@pytest.fixture
def start(api, fishery, queue):
    def post(spec):
        response = api.post(URL, {"fishery": fishery.pk, "spec": spec})
        assert response.status_code == 201, response.json()
        return Experiment.objects.get(pk=response.json()["id"])

    return post


@pytest.fixture
def made(monkeypatch):
    """The sizes of the chunks that have run."""
    sizes, run_chunk = [], Study.run_chunk
    monkeypatch.setattr(Study, "run_chunk", lambda *given: sizes.append(len(given[1])) or run_chunk(*given))
    return sizes


@cache
def in_one_process(study):
    return run(study, 1, 500)


def assert_as_in_one_process(experiment):
    experiment.refresh_from_db()
    assert (experiment.status, experiment.error) == ("done", "")
    expected = in_one_process(experiment.study())
    assert experiment.outcome() == expected.summary()
    assert list(rows_of(experiment.table("runs"))) == list(rows_of(expected.tables["runs"]))
    assert experiment.runs_done == len(expected.tables["runs"])
    assert not Piece.objects.exists() and not Round.objects.exists()


def let_time_pass():
    for kind in (Experiment, Piece):
        for job in kind.objects.all():
            job.stored().update(heartbeat=job.heartbeat - timedelta(minutes=5))
    sweep.sweep()


@pytest.mark.parametrize("spec", [DESIGN, SEARCH])
def test_messages_delivered_twice_change_nothing(start, queue, made, spec):
    experiment = start(spec)
    made.clear()
    queue.deliver(twice=True)
    assert sum(made) == experiment.runs
    assert_as_in_one_process(experiment)


def test_a_single_run_waits_behind_two_chunks_at_most(start, queue, api, fishery):
    experiment = start(DESIGN)
    while queue:
        assert len(queue) <= pieces.WAITING_CHUNKS
        queue.deliver(1)
        if Experiment.objects.get().runs_done == 4:
            single = api.post("/api/v1/runs/", {"fishery": fishery.pk, "years": 1}).json()["id"]
            queue.deliver(3)
            break
    assert api.get(f"/api/v1/runs/{single}/").json()["status"] == "done"
    state = api.get(f"{URL}{experiment.pk}/").json()
    assert (state["status"], state["progress"]) == ("running", state["runs_done"] / 21)


def test_lost_workers_and_lost_messages_cost_no_run(start, queue):
    experiment = start(DESIGN)
    queue.deliver(3)
    zombie = claim(Piece, queue.pop(0)[1])  # its worker falls silent
    queue.clear()
    for _ in range(2):
        let_time_pass()
        queue.deliver(2)
    with pytest.raises(pieces.Withdrawn):  # and wakes when its chunk has been done by another
        zombie.work(zombie.attempt())
    queue.deliver()
    let_time_pass()  # lost messages are sent again once the queue is empty
    queue.deliver()
    assert_as_in_one_process(experiment)


def test_a_chunk_that_keeps_killing_workers_stops_the_experiment_until_it_is_resumed(start, queue, api):
    experiment = start(DESIGN)
    queue.deliver(2)
    for _ in range(2):
        claim(Piece, queue.pop(0)[1])
        queue.deliver()
        let_time_pass()
    queue.deliver()
    state = api.get(f"{URL}{experiment.pk}/").json()
    assert (state["status"], state["failure"]) == ("failed", "crash") and "lost 2 times" in state["error"]
    assert api.post(f"{URL}{experiment.pk}/resume/").json()["status"] == "queued"
    queue.deliver()
    assert_as_in_one_process(experiment)


@pytest.mark.parametrize("delivered", [0, 1, 5, 12])
def test_a_cancelled_experiment_resumes_where_it_stopped(start, queue, api, made, delivered):
    experiment = start(SEARCH)
    made.clear()
    queue.deliver(delivered)
    assert queue
    assert api.post(f"{URL}{experiment.pk}/cancel/").json()["status"] == "cancelled"
    before = sum(made)
    queue.deliver(1)
    assert sum(made) == before
    assert api.get(f"{URL}{experiment.pk}/result/").status_code == 409
    api.post(f"{URL}{experiment.pk}/resume/")
    assert api.post(f"{URL}{experiment.pk}/resume/").status_code == 409
    queue.deliver()
    assert sum(made) == 40
    assert_as_in_one_process(experiment)


@pytest.mark.parametrize(("error", "failure"), [(MemoryError(), "input"), (KeyError("secret"), "crash")])
def test_a_chunk_that_raises_stops_its_experiment_with_a_reason(start, queue, monkeypatch, error, failure):
    experiment = start(DESIGN)
    monkeypatch.setattr(Study, "run_chunk", Mock(side_effect=error))
    queue.deliver()
    experiment.refresh_from_db()
    assert (experiment.status, experiment.failure) == ("failed", failure)
    assert experiment.error and "secret" not in experiment.error


def test_deleting_a_running_experiment_leaves_nothing(start, queue, api):
    experiment = start(DESIGN)
    queue.deliver(3)
    assert api.delete(f"{URL}{experiment.pk}/").status_code == 204
    queue.deliver()
    assert not Piece.objects.exists() and not Round.objects.exists()


def test_results_come_as_json_and_csv_in_kg_and_on_the_page_in_tonnes(
    start, queue, api, fishery, client, ann
):
    experiment = start(DESIGN)
    queue.deliver()
    page = api.get(f"{URL}{experiment.pk}/table/?name=runs&offset=12&limit=2").json()
    usual = float(results.query(registry.simulate(fishery.document(), RunRequest(years=1)), "catch_weight"))
    assert (page["count"], len(page["results"])) == (21, 2)
    assert (page["results"][0][VESSELS], page["results"][0]["=catch"]) == pytest.approx((60, usual))
    text = api.get(f"{URL}{experiment.pk}/csv/?name=runs", HTTP_ACCEPT="text/csv").getvalue()
    rows = list(csv.DictReader(io.StringIO(text.decode("utf-8-sig"))))
    assert float(rows[12]["'=catch"]) == page["results"][0]["=catch"]
    assert "Did you mean 'runs'" in api.get(f"{URL}{experiment.pk}/csv/?name=run").json()["detail"]
    assert api.get(f"{URL}{experiment.pk}/spec/").json() == DESIGN
    client.force_login(ann)
    shown = client.get(f"/experiments/{experiment.pk}/?table=responses").json()
    assert shown["headings"] == ["Scenario", "Fleet 'fleet1', vessels", "=catch (t)"]
    assert shown["rows"][12] == pytest.approx(["", 60, usual / 1000])


def test_a_parameter_is_offered_for_every_season_at_once(fishery, client, ann):
    client.force_login(ann)
    found = client.get(f"/fisheries/{fishery.pk}/experiments/parameters.json?search=pop1 catchability").json()
    words = {group["path"]: group["words"] for group in found["groups"]}
    assert (
        words["/populations/pop1/seasons/*/catchability"] == "Population 'pop1', every season, catchability"
    )


def test_the_form_starts_in_the_first_scenario_without_measures(fishery, client, ann):
    with editing.edit(fishery, ann, "Reorder") as draft:
        draft.data["scenarios"].reverse()
    client.force_login(ann)
    for kind, chosen in (("sensitivity", "selected"), ("replicates", "checked")):
        page = client.get(f"/fisheries/{fishery.pk}/experiments/new/{kind}/").text
        assert re.findall(rf'value="([^"]*)" {chosen}>', page) == ["none"]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (SEARCH, "scenario tac-210"),
        (DESIGN, "no scenario"),
        (DESIGN | {"scenarios": [None, "zg1"]}, "scenarios: No scenario, zg1"),
    ],
)
def test_the_page_names_the_scenarios_that_ran(start, client, ann, spec, words):
    client.force_login(ann)
    assert f"· {words}" in client.get(start(spec).get_absolute_url()).text


def test_an_estimate_checks_and_sizes_but_queues_nothing(api, fishery, queue):
    spec = DESIGN | {"replicates": 1000, "scenarios": ["none", "zg1"]}
    size = api.post(f"{URL}estimate/", {"fishery": fishery.pk, "spec": spec}).json()
    assert (size["runs"], size["outputs"], size["at_most"]) == (42_000, 1, False) and size["seconds"] > 0
    for route in ("", "estimate/"):
        for wrong, message in [
            ({"replicates": 10_000}, "the limit is 200,000"),
            ({"outputs": [{"table": "ssb", "where": {"zone": ["zp9"]}}]}, "no zone 'zp9'"),
            ({"kind": ["design"]}, "kind is one of"),
        ]:
            refused = api.post(URL + route, {"fishery": fishery.pk, "spec": DESIGN | wrong})
            assert refused.status_code == 400 and message in refused.json()["detail"]
    assert not Experiment.objects.exists() and not queue


def test_a_repeated_request_queues_once(api, fishery, queue):
    asked = {"fishery": fishery.pk, "spec": DESIGN}
    first, again = (api.post(URL, asked, HTTP_IDEMPOTENCY_KEY="k").json()["id"] for _ in range(2))
    assert first == again and len(queue) == 1


@pytest.mark.parametrize("overridden", [False, True])
def test_a_fit_is_applied_and_undone(api, fishery, ann, queue, overridden):
    queue.chunk_runs = 500
    editing.save_entity(
        fishery, "scenarios", {"name": "now", "overrides": {VESSELS: 5} if overridden else {}}, ann
    )
    before = fishery.document()
    spec = {"kind": "calibration", "years": 1, "scenario": "now", "fit": [{"path": VESSELS}]}
    body = {
        "fishery": fishery.pk,
        "spec": json.dumps(spec | {"observed": [{"table": "days_at_sea"}]}),
        "observed_files": SimpleUploadedFile("days.csv", b"Fleet;Value\nfleet1;7200,0\n"),
    }
    url = f"{URL}{api.post(URL, body, format='multipart').json()['id']}/"
    queue.deliver()
    assert api.post(f"{url}undo/").status_code == 409
    assert api.post(f"{url}apply/").json()["version"] == fishery.version + 1
    fishery.refresh_from_db()
    fitted = fishery.document().scenarios[-1].overrides.get(VESSELS, fishery.document().fleets[0].vessels)
    assert fitted == pytest.approx(7200 / (12 * 4 * 5))  # four trips of five days a month
    assert api.post(f"{url}undo/").status_code == 200
    fishery.refresh_from_db()
    assert fishery.document() == before


def test_a_saved_design_runs_as_it_did_in_the_search(start, queue, api, fishery):
    queue.chunk_runs = 500
    url = f"{URL}{start(SEARCH | {'years': 2}).pk}/"
    queue.deliver()
    best = api.get(f"{url}table/").json()["results"][-1]
    assert api.post(f"{url}scenario/", {"design": best["design"], "name": "best"}).status_code == 201
    fishery.refresh_from_db()
    result = registry.simulate(fishery.document(), RunRequest("best", 2))
    assert float(results.query(result, "biomass")) == pytest.approx(best["biomass"], rel=1e-10)
    for asked in ({"design": best["design"], "name": "best"}, {"design": 41, "name": "other"}):
        assert api.post(f"{url}scenario/", asked).status_code == 400


def test_strangers_see_nothing_and_viewers_change_nothing(start, queue, api_as, bob, fishery, client):
    queue.chunk_runs = 500
    experiment = start(SEARCH)
    queue.deliver()
    url, guest = f"{URL}{experiment.pk}/", api_as(bob)
    client.force_login(bob)
    reading = [f"{url}{route}" for route in ("", "spec/", "result/", "table/", "csv/")]
    pages = [f"/experiments/{experiment.pk}/{query}" for query in ("", "?table=front")]
    pages.append(f"/fisheries/{fishery.pk}/experiments/parameters.json")
    assert {client.get(each).status_code for each in reading + pages} == {404}
    assert guest.post(f"{URL}estimate/", {"fishery": fishery.pk, "spec": DESIGN}).status_code == 400
    Membership.objects.create(fishery=fishery, user=bob)
    admin = ["/admin/experiments/experiment/", f"/admin/experiments/experiment/{experiment.pk}/change/"]
    assert {client.get(each).status_code for each in reading + pages + admin} == {200}
    for route in ("cancel/", "resume/", "apply/", "undo/", "scenario/"):
        assert guest.post(url + route, {"design": 2, "name": "mine"}).status_code == 403
    assert client.post(f"/experiments/{experiment.pk}/apply/").status_code == 403


def test_pages_need_no_more_queries_for_more_entities(start, fishery, ann, client):
    client.force_login(ann)
    base = f"/fisheries/{fishery.pk}/experiments/"

    def queries():
        fishery.document()
        with CaptureQueriesContext(connection) as asked:
            for url in (base, f"{base}new/design/", f"{base}new/closure_search/", URL):
                assert client.get(url).status_code == 200
        return len(asked)

    experiment = start(DESIGN)
    few = queries()
    with editing.edit(fishery, ann, "More") as draft:
        draft.data["zones"] += [{"name": f"zone {n}", "cells": [n]} for n in range(20)]
        draft.data["scenarios"] += [{"name": f"scenario {n}"} for n in range(20)]
    for _ in range(10):
        experiment.pk, experiment.created = None, timezone.now()
        experiment.save()
    assert queries() == few


def test_tidy_runs_are_the_runs_with_one_number_in_a_row(api, start, queue):
    outputs = [{"table": "catch_weight", "by": ["year", "population"]}, {"table": "ssb", "name": "=ssb"}]
    experiment = start(DESIGN | {"years": 2, "outputs": outputs})
    queue.deliver()
    route = f"{URL}{experiment.pk}/"
    wide = api.get(f"{route}table/?name=runs").json()["results"]
    tidy = api.get(f"{route}table/?name=tidy_runs").json()
    assert tidy["columns"] == [
        "run",
        "scenario",
        "replicate",
        VESSELS,
        "output",
        "year",
        "population",
        "value",
    ]
    assert tidy["count"] == len(tidy["results"]) == 21 * 5
    for row in tidy["results"]:
        heading = f"catch_weight (year {row['year']}, {row['population']})" if row["year"] else "=ssb"
        assert (row["value"], row[VESSELS]) == (wide[row["run"] - 1][heading], wide[row["run"] - 1][VESSELS])
    assert api.get(f"{route}table/?name=tidy_runs&offset=103").json()["results"] == tidy["results"][103:]
    assert api.get(f"{route}table/?name=tidy_runs&offset=999").json()["results"] == []
    text = b"".join(api.get(f"{route}csv/?name=tidy_runs").streaming_content).decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [float(row["value"]) for row in rows] == [row["value"] for row in tidy["results"]]
    assert [rows[4][name] for name in ("output", "year")] == ["'=ssb", ""]


def test_a_spec_as_r_writes_it_keeps_its_forcing_beside_a_file(api, fishery, queue):
    own = {"year": 1, "month": {}, "path": "/fleets/fleet2/vessels", "value": 5}
    spec = {"kind": "replicates", "replicates": 2, "values": [], "outputs": {"table": "ssb"}, "forcing": own}
    file = SimpleUploadedFile("forcing.csv", f"year,month,path,value\n2,,{VESSELS},7\n".encode())
    body = {"fishery": fishery.pk, "spec": json.dumps(spec), "forcing_file": file}
    stored = api.get(f"{URL}{api.post(URL, body, format='multipart').json()['id']}/spec/").json()
    assert [row["value"] for row in stored["forcing"]] == [5, 7]
    assert stored["outputs"] == [{"table": "ssb"}]


def test_a_search_shows_its_front_while_it_works(api, client, ann, start, queue):
    client.force_login(ann)
    experiment = start(SEARCH)
    route = f"{URL}{experiment.pk}/"
    assert api.get(f"{route}so-far/").json() == {"chart": None}
    while not (chart := api.get(f"{route}so-far/").json()["chart"]):
        queue.deliver(1)
    assert api.get(route).json()["status"] == "running" and api.get(f"{route}result/").status_code == 409
    assert 'id="so-far"' in client.get(experiment.get_absolute_url()).text
    queue.deliver()
    (*_, early), (*_, last) = (each["series"] for each in (chart, api.get(f"{route}so-far/").json()["chart"]))
    assert early["name"] == "The front" and max(early["x"]) <= max(last["x"])
