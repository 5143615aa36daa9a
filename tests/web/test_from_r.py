"""Request bodies as R's jsonlite writes them."""

import pytest

from fisheryapp.runs.models import Run

pytestmark = pytest.mark.django_db
ROW = {"year": 1, "path": "/fleets/fleet1/vessels", "value": 30}


def test_a_run_takes_one_row_of_forcing_and_nulls(api, fishery):
    body = {"fishery": fishery.pk, "scenario": {}, "years": 1, "seed": {}, "forcing": ROW | {"month": {}}}
    response = api.post("/api/v1/runs/", body)
    assert response.status_code == 201, response.json()
    run = Run.objects.get(pk=response.json()["id"])
    assert (list(run.forcing), run.seed, run.scenario) == ([ROW], 0, "")


def test_a_comparison_takes_null_as_a_scenario(api, fishery):
    body = {"fishery": fishery.pk, "scenarios": [{}, "zg3-4"], "years": 1, "forcing": {}}
    response = api.post("/api/v1/comparisons/", body)
    assert response.status_code == 201, response.json()
    assert [entry["name"] for entry in response.json()["entries"]] == ["No scenario", "zg3-4"]


def test_an_entity_is_stored_and_given_back_with_its_lists(api, fishery):
    quota = {"name": "q", "kind": "tac", "populations": "pop2", "amount": 1e5, "shares": [], "zone": {}}
    response = api.post("/api/v1/measures/", {"fishery": fishery.pk, "version": {}, **quota})
    assert response.status_code == 201, response.json()
    stored = api.get(f"/api/v1/measures/{response.json()['id']}/").json()
    assert (stored["populations"], stored.get("zone")) == (["pop2"], None)
