"""A closure starts with a limit on crowding wherever it is made, and quotas can be read from a result."""

import pytest
from django.urls import reverse

from fisheryapp.fisheries import editing
from fisheryapp.runs.queueing import queue_run
from simengine.documents import validate
from simengine.request import RunRequest
from tests.engine.fisheries import under
from tests.engine.test_quota_effort import MIN, tac, two_stocks
from tests.web.test_zones import CLOSURE, at


@pytest.mark.parametrize(
    ("given", "limit"), [({}, 2), ({"max_crowding": 3}, 3), ({"max_crowding": None}, None)]
)
def test_a_closure_added_through_the_api_starts_with_a_limit(api, fishery, given, limit):
    closure = {"fishery": fishery.pk, "name": "new", "kind": "closure", "zone": "zg1", **given}
    assert api.post("/api/v1/measures/", closure, format="json").json().get("max_crowding") == limit


def test_a_stored_closure_gains_no_limit_by_being_edited(api, fishery):
    row = fishery.measure_set.filter(kind="closure").first()
    assert (
        "max_crowding"
        not in api.patch(f"/api/v1/measures/{row.pk}/", {"last_month": 5}, format="json").json()
    )


@pytest.mark.parametrize(
    ("given", "limit"), [({}, 2), ({"max_crowding": "1.5"}, 1.5), ({"max_crowding": ""}, None)]
)
def test_a_drawn_closure_starts_with_a_limit(client, ann, fishery, given, limit):
    client.force_login(ann)
    client.post(at(fishery, "closure/"), CLOSURE | given)
    assert fishery.measure_set.get(name="Box").given().get("max_crowding") == limit


def test_the_form_of_a_new_closure_starts_with_a_limit(client, ann, fishery):
    client.force_login(ann)
    assert (
        '"max_crowding":2'
        in client.get(reverse("editor:new", args=[fishery.pk, "measures"]), {"kind": "closure"}).text
    )


def test_a_run_gives_its_quotas_and_choke_stocks(api, ann, work):
    fishery = editing.create(validate(under(two_stocks(), tac("cod", 900), tac("ling", 1200), MIN)), ann)
    managed, free = (work(queue_run(fishery, ann, RunRequest(name))) for name in ("managed", None))
    (use,) = api.get(f"/api/v1/runs/{managed.pk}/quotas/").json()["results"]
    assert [each["allowed"] for each in use["quotas"]] == [[pytest.approx(0.9)], [pytest.approx(1.2)]]
    assert use["quotas"][0]["uptake"] == [pytest.approx(1, rel=1e-5)]
    assert use["chokes"] == [{"strategy": "only", "populations": [["cod"]], "shares": [1]}]
    (finding,) = api.get(f"/api/v1/runs/{managed.pk}/summary/").json()["scenarios"]
    assert finding["remarks"] == ["'m1': The TAC was never reached, so it stopped nobody."]
    assert "m0 under managed (t)" in api.get(f"/api/v1/runs/{managed.pk}/report/").content.decode()
    assert api.get(f"/api/v1/runs/{free.pk}/quotas/").json() == {"results": []}
