import pytest

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery, Membership
from fisheryapp.runs.models import Run
from fisheryapp.runs.queueing import queue_run
from simengine.request import RunRequest

V1 = "/api/v1/"


@pytest.mark.parametrize(
    ("role", "sees", "edits", "owns"),
    [(None, 0, 0, 0), ("viewer", 1, 0, 0), ("editor", 1, 1, 0), ("owner", 1, 1, 1)],
)
def test_a_role_means_the_same_in_pages_admin_and_api(
    fishery, ann, bob, api_as, client, role, sees, edits, owns
):
    if role:
        Membership.objects.create(fishery=fishery, user=bob, role=role)
    run, fleet, api = queue_run(fishery, ann, RunRequest()), fishery.fleet_set.first(), api_as(bob)
    client.force_login(bob)
    admin_page = f"/admin/fisheries/fleet/{fleet.pk}/change/"

    def assert_allowed(allowed, *responses):
        assert [response.status_code < 300 for response in responses] == [bool(allowed)] * len(responses)

    pages = [
        f"/fisheries/{fishery.pk}/{page}"
        for page in ("", "runs/", "runs/new/", "zones.json", "document.json")
    ]
    pages += [run.get_absolute_url(), admin_page, f"/admin/fisheries/fishery/{fishery.pk}/change/"]
    routes = [f"fisheries/{fishery.pk}/document/", f"fleets/{fleet.pk}/", f"runs/{run.pk}/document/"]
    assert_allowed(
        sees,
        *map(client.get, [*pages, f"/admin/runs/run/{run.pk}/change/"]),
        *(api.get(V1 + route) for route in routes),
        api.post(f"{V1}runs/", {"fishery": fishery.pk}),
        api.post(f"{V1}fisheries/", {"copy_of": fishery.pk}),
    )
    client.post(admin_page, {"name": fleet.name, "vessels": 77})
    assert fishery.fleet_set.filter(vessels=77).count() == edits
    assert_allowed(
        edits,
        api.patch(f"{V1}fleets/{fleet.pk}/", {"vessels": 1}),
        api.post(f"{V1}zones/", {"fishery": fishery.pk, "name": "new"}),
        api.put(f"{V1}fisheries/{fishery.pk}/document/", fishery.document().given()),
        api.delete(f"{V1}scenarios/{fishery.scenario_set.first().pk}/"),
        api.post(f"{V1}runs/{run.pk}/cancel/"),
    )
    assert_allowed(
        owns,
        client.get(f"/admin/fisheries/fishery/{fishery.pk}/delete/"),
        api.post(f"{V1}memberships/", {"fishery": fishery.pk, "user": "bob", "role": "owner"}),
        api.delete(f"{V1}fisheries/{fishery.pk}/"),
    )


def test_ids_in_a_body_cannot_reach_another_fishery(fishery, bob, api_as, client):
    own = editing.copy(fishery.document(), bob)
    moved = api_as(bob).patch(f"{V1}zones/{own.zone_set.first().pk}/", {"fishery": fishery.pk})
    assert moved.status_code == 400
    client.force_login(bob)
    client.post(
        "/admin/fisheries/metier/add/", {"fishery": own.pk, "name": "x", "gear": fishery.gear_set.first().pk}
    )
    client.post("/admin/fisheries/zone/add/", {"fishery": fishery.pk, "name": "x"})
    assert set(Fishery.objects.values_list("version", flat=True)) == {1}


def test_everyone_runs_an_example_without_seeing_the_runs_of_others(fishery, ann, bob, django_user_model):
    Fishery.objects.update(example="mixed-2005")
    cat = django_user_model.objects.create_user("cat")
    published, own, _ = (queue_run(fishery, user, RunRequest()) for user in (ann, bob, cat))
    assert list(Fishery.objects.visible_to(bob)) == [fishery] and not fishery.is_editable_by(bob)
    assert set(Run.objects.visible_to(bob)) == {published, own}
    assert set(Run.objects.controlled_by(bob)) == {own}


def test_a_stranger_is_sent_to_sign_in(client, fishery):
    for page in ("/", fishery.get_absolute_url(), "/imports/new/", "/maps/coastline/"):
        assert client.get(page).url.startswith("/accounts/sign-in/")
