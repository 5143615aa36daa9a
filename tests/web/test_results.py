"""Comparisons, and what a stored run can be asked."""

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fisheryapp.compare.models import Comparison
from fisheryapp.compare.queueing import compare_runs, queue_comparison
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.jobs.attempt import Withdrawn
from fisheryapp.runs import cases
from fisheryapp.runs.checkpoints import StoredCheckpoints
from fisheryapp.runs.models import Run
from fisheryapp.runs.queueing import queue_run
from simengine import registry, results
from simengine.errors import InputError
from simengine.examples import example
from simengine.models.aggregations import simulate as aggregations
from simengine.models.common import with_values
from simengine.request import Margin, RunRequest

V1 = "/api/v1/"


@pytest.fixture(autouse=True)
def signed_in(client, ann):
    client.force_login(ann)


@pytest.fixture
def patches(ann):
    """For tests in which any result will do, as this model's are the quickest to store and to open."""
    return editing.create(example("two-patch"), ann)


@pytest.fixture
def finish(work):
    def all_of(comparison):
        for entry in comparison.entries.all():
            work(entry.run)
        return comparison

    return all_of


def runs_of(comparison):
    return [entry.run_id for entry in comparison.entries.all()]


def test_finished_runs_are_reused_only_for_the_same_inputs(client, fishery, ann, finish):
    first = finish(queue_comparison(fishery, ann, [None, "zg3-4"], 1))
    second = queue_comparison(fishery, ann, ["zg3-4", None, "zg1"], 1)
    assert runs_of(second)[:2] == runs_of(first)[::-1]
    assert not {*runs_of(queue_comparison(fishery, ann, [None, "zg3-4"], 1, seed=1))} & {*runs_of(first)}
    with pytest.raises(InputError, match="no scenario 'zg9'"):
        queue_comparison(fishery, ann, ["zg2", "zg9"])
    assert Run.objects.count() == 5

    editing.save_entity(fishery, "fleets", {"vessels": 1}, ann, "fleet2", partial=True)
    third = finish(queue_comparison(fishery, ann, [None, "zg3-4"], 1))
    ticked = {"runs": [runs_of(third)[0], runs_of(first)[0]]}
    page = client.post(f"/fisheries/{fishery.pk}/compare/runs/", ticked, follow=True)
    assert page.text.count("Its inputs have changed since") == 1
    (difference,) = page.context["summary"].scenarios[1].differences
    assert "fleet2" in difference and "vessels" in difference


def test_a_comparison_has_a_page_in_every_state(client, api, patches, work):
    asked = {"baseline": "none", "scenarios": ["reserve", "control-rule"], "years": 1}
    page = client.post(f"/fisheries/{patches.pk}/compare/", asked).url
    route = f"{V1}comparisons/{Comparison.objects.get().pk}/"
    assert "Waiting its turn" in client.get(page).text
    assert api.get(f"{route}summary/").status_code == 409
    baseline, second, _ = Run.objects.order_by("pk")
    work(baseline)
    work(second)
    assert api.get(route).json()["progress"] == pytest.approx(2 / 3)
    shown = client.post(f"{page}cancel/", follow=True)
    assert "was cancelled" in shown.text and shown.context["contents"]["scenarios"] == ["none", "reserve"]
    second.stored().update(status="failed", failure="input", error="<b>births</b>")
    text = client.get(page).text
    assert "only the baseline has a result" in text and "&lt;b&gt;births" in text
    baseline.delete()
    assert "the baseline has no result" in client.get(page).text
    assert [entry["status"] for entry in api.get(route).json()["entries"]] == [
        "deleted",
        "failed",
        "cancelled",
    ]


def test_a_lost_result_and_an_empty_forcing_file_are_explained(client, fishery, ann, work):
    run = work(queue_run(fishery, ann, RunRequest(years=1)))
    default_storage.delete(run.result.name)
    assert "cannot be read" in client.get(run.get_absolute_url()).text
    for content in (b"", b"year,month,path,value\n"):
        upload = {"forcing": SimpleUploadedFile("effort.csv", content)}
        assert "effort.csv has no rows" in client.post(f"/fisheries/{fishery.pk}/runs/new/", upload).text


def test_only_those_who_see_the_runs_see_or_use_them(
    client, api_as, patches, ann, bob, django_user_model, finish
):
    comparison = finish(queue_comparison(patches, ann, ["none", "reserve"], 1))
    run, api = runs_of(comparison)[0], api_as(bob)
    client.force_login(bob)
    routes = [f"comparisons/{comparison.pk}/{each}" for each in ("", "summary/", "report/")] + [
        f"runs/{run}/bundle/"
    ]

    def answers():
        pages = [client.get(comparison.get_absolute_url()), *(api.get(V1 + route) for route in routes)]
        return {page.status_code for page in pages}

    assert answers() == {404}
    assert api.post(f"{V1}comparisons/", {"runs": runs_of(comparison)}).status_code == 400
    assert "Latest comparison" not in client.get("/").text
    Fishery.objects.update(example="two-patch")
    patches.refresh_from_db()
    assert answers() == {200}
    assert api.delete(f"{V1}comparisons/{comparison.pk}/").status_code == 403
    own = finish(queue_comparison(patches, bob, ["none", "control-rule"], 1))
    assert runs_of(own)[0] == run
    assert list(Comparison.objects.visible_to(django_user_model.objects.create_user("cat"))) == [comparison]
    # Everyone sees the owner's comparisons, so Bob's runs must stay out of them.
    assert runs_of(queue_comparison(patches, ann, ["none", "control-rule"], 1))[1] != runs_of(own)[1]
    with pytest.raises(InputError, match="your own runs"):
        compare_runs([entry.run for entry in own.entries.all()], ann)


def test_a_cross_is_worked_out_once_from_the_frozen_inputs_and_within_bounds(
    api, fishery, ann, work, monkeypatch
):
    run = work(queue_run(fishery, ann, RunRequest("tac-210", 2)))
    by = ("class", "cell", "fleet")
    engine = registry.simulate(
        fishery.document(), RunRequest("tac-210", 2, margins=[Margin("catch_number", by)])
    )
    expected = results.query(engine, "catch_number", by).values.ravel().tolist()
    editing.save_entity(fishery, "fleets", {"vessels": 1}, ann, "fleet2", partial=True)
    route = f"{V1}runs/{run.pk}/table/?name=catch_number&by="
    for _ in ("worked out", "kept, when no more could be"):
        assert [row["value"] for row in api.get(route + ",".join(by)).json()["results"]] == expected
        monkeypatch.setattr(cases, "MAX_CROSS_SECONDS", 0)
    assert "takes too long" in api.get(route + "gear").json()["detail"]
    monkeypatch.setattr(cases, "MAX_CROSS_VALUES", 10)
    assert "too large" in api.get(route + "gear").json()["detail"]
    Run.objects.update(engine_version="0.0")
    assert "another version" in api.get(route + "gear").json()["detail"]


def test_a_run_without_a_scenario_answers_to_the_name_that_it_gives(api, fishery, ann, work):
    route = f"{V1}runs/{work(queue_run(fishery, ann, RunRequest(years=1))).pk}/"
    (name,) = api.get(f"{route}contents/").json()["scenarios"]
    assert api.get(f"{route}map/", {"name": "biomass", "scenario": name}).json()["units"] == "t"


def test_senseless_questions_get_a_message(api, fishery, ann, finish):
    route = f"{V1}comparisons/{finish(queue_comparison(fishery, ann, ['none', 'zg1'], 1)).pk}/"
    for question, message in {
        "series/": "Name a table",
        "series/?name=biomass&name=effort": "units differ",
        "series/?name=biomass&x=cell": "runs along",
        "series/?name=biomass&x=class&split=class": "twice",
        "series/?name=biomass&largest=x": "/largest",
        "series/?name=biomass&scenario=zg": "Did you mean 'zg1'",
        "series/?name=fishing_mortality": "split it by that too",
        "map/?name=biomass&year=2": "no year '2'",
        "map/?name=profit": "no dimension 'cell'",
        "map-scale/?name=biomass&per=cell": "a frame for each",
        "export/?name=biomass&as=geojson": "split by cell",
        "export/?name=biomass&as=pdf": "no format",
        "table/?name=biomass&by=time,year": "not by both",
        "film/?film=0": "0 films",
    }.items():
        answer = api.get(route + question)
        assert answer.status_code == 400 and message in answer.json()["detail"], question


def test_lists_take_no_more_queries_for_more_comparisons(client, fishery, ann):
    counts = []
    for names in (["none", "zg1"], ["none", "zg2", "zg3-2", "zg3-3"]):
        queue_comparison(fishery, ann, names, 1)
        with CaptureQueriesContext(connection) as captured:
            for page in ("/", f"/fisheries/{fishery.pk}/compare/", f"{V1}comparisons/"):
                assert client.get(page).status_code == 200
        counts.append(len(captured))
    assert counts[0] == counts[1]


def test_a_run_that_went_on_from_another_resumes_and_is_repeated_from_its_bundle(
    api, api_as, ann, bob, fishery, work, monkeypatch
):
    small = editing.create(with_values(example("aggregations"), {"/rows": 20}), ann)
    first = work(queue_run(small, ann, RunRequest(years=4, seed=2), replicates=2))
    asked = {"fishery": small.pk, "years": 4, "seed": 2, "replicates": 2, "start": first.pk}
    assert "cannot start from" in api.post(f"{V1}runs/", asked | {"fishery": fishery.pk}).json()["detail"]
    theirs = editing.copy(small.document(), bob)
    assert "/start" in api_as(bob).post(f"{V1}runs/", asked | {"fishery": theirs.pk}).json()["detail"]
    run = Run.objects.get(pk=api.post(f"{V1}runs/", asked).json()["id"])
    first.delete()

    monkeypatch.setattr(aggregations, "CHECKPOINT_YEARS", 5)  # of 8 in all: a fresh start would save again
    save, saved = StoredCheckpoints.save, []

    def save_and_lose_the_worker(checkpoints, state):
        save(checkpoints, state)
        saved.append(Run.objects.get(pk=run.pk).checkpoint.name)
        run.stored().update(status="queued")
        raise Withdrawn

    with monkeypatch.context() as patch:
        patch.setattr(StoredCheckpoints, "save", save_and_lose_the_worker)
        assert (work(run).status, work(run).status, len(saved)) == ("queued", "done", 1)
    assert not run.checkpoint and not default_storage.exists(saved[0])

    bundle = SimpleUploadedFile("run.zip", api.get(f"{V1}runs/{run.pk}/bundle/").content)
    again = api_as(bob).post(f"{V1}runs/repeat/", {"file": bundle}, format="multipart").json()
    whole = registry.simulate(small.document(), RunRequest(years=8, seed=2, replicates=[0, 1]))
    for each in (run, work(Run.objects.get(pk=again["id"], fishery__owner=bob))):
        with each.open_result() as stored:
            assert (stored["abundance"].values == whole["abundance"].values[:, 4:]).all()
