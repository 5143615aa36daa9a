"""The list, check, history and sharing pages."""

import pytest

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery, Membership
from fisheryapp.zones.closures import save_closure
from fisheryapp.zones.sketch import Sketch
from simengine import examples


@pytest.fixture(autouse=True)
def signed_in(client, ann):
    client.force_login(ann)


def test_errors_and_warnings_link_to_their_fields(client, api, fishery, ann):
    row = editing.save_entity(fishery, "populations", {"initial_numbers": None}, ann, "pop2", partial=True)
    page = client.get(f"/fisheries/{fishery.pk}/check/")
    assert "1 error to mend" in page.text and page.text.count("pop2/initial_numbers") == 1
    link = f"/fisheries/{fishery.pk}/edit/at/?path=/populations/pop2/price"
    assert link in page.text and f"/populations/{row.pk}/" in client.get(link).url
    (error,) = api.get(f"/api/v1/fisheries/{fishery.pk}/errors/").json()["results"]
    assert error["place"] == "/populations/pop2/initial_numbers"


def test_a_restore_that_would_undo_an_unseen_edit_is_refused(client, api, fishery, ann):
    first = fishery.snapshot_id
    editing.save_entity(fishery, "fleets", {"name": "<i>boats</i>"}, ann, "fleet1", partial=True)
    history = f"/fisheries/{fishery.pk}/history/"
    assert "renamed to &#x27;&lt;i&gt;boats" in client.get(f"{history}2/").text
    assert "just changed" in client.post(f"{history}1/restore/", {"version": 1}, follow=True).text
    latest, earliest = (
        f"/api/v1/revisions/{each['id']}/" for each in api.get("/api/v1/revisions/").json()["results"]
    )
    assert [each["after"] for each in api.get(f"{latest}differences/").json()["results"]] == ["<i>boats</i>"]
    assert api.post(f"{earliest}restore/?version=1").status_code == 409
    assert api.post(f"{earliest}restore/?version=2").json()["version"] == 3
    assert Fishery.objects.get().snapshot_id == first


@pytest.mark.parametrize(("role", "edits", "owns"), [("viewer", 0, 0), ("editor", 1, 0), ("owner", 1, 1)])
def test_a_role_given_on_the_page_holds_everywhere(client, api_as, fishery, bob, role, edits, owns):
    home, revision = fishery.get_absolute_url(), f"/api/v1/revisions/{fishery.revisions.get().pk}/"
    assert api_as(bob).get(revision).status_code == 404
    client.post(f"{home}sharing/", {"user": " Bob ", "role": role})
    client.force_login(bob)
    assert {client.get(home + page).status_code for page in ("sharing/", "history/1/", "check/")} == {200}
    assert api_as(bob).post(f"{revision}restore/").status_code == (200 if edits else 403)
    assert client.post(f"{home}history/1/restore/").status_code == (302 if edits else 403)
    deleting = client.get(f"{home}delete/")
    assert deleting.status_code == (200 if owns else 403)
    assert ("Delete this fishery for good?" if owns else "Only an owner can delete") in deleting.text
    client.post(f"{home}sharing/", {"user": "bob", "role": role, "remove": ""})
    assert client.get(home).status_code == (404 if owns else 200)


@pytest.mark.parametrize(
    ("name", "message"), [("nobody", "Nobody has"), ("ann", "owns this fishery already")]
)
def test_sharing_needs_another_user(client, fishery, name, message):
    assert message in client.post(f"/fisheries/{fishery.pk}/sharing/", {"user": name, "role": "viewer"}).text
    assert not Membership.objects.exists()


def test_a_fishery_is_found_and_deleted_with_its_comparisons(client, fishery, ann):
    other = editing.create(examples.example("two-patch"), ann)
    assert list(client.get("/", {"search": "NURSERY tac"}).context["page"]) == [fishery]
    choices = {"name": "Box", "sketch": Sketch(painted=[(10, 1)]), "years": 1, "baseline": "", "gears": []}
    save_closure(fishery, ann, choices | {"first_month": 1, "last_month": 2, "response": "spread"}, True)
    assert "2 runs" in client.get(f"/fisheries/{fishery.pk}/delete/").text
    client.post(f"/fisheries/{fishery.pk}/delete/")
    assert list(Fishery.objects.all()) == [other]


@pytest.mark.parametrize("name", examples.NAMES)
def test_every_example_says_what_is_published_and_passes_its_check(client, ann, name):
    home = editing.create(examples.example(name), ann).get_absolute_url()
    labels = [label.split()[0].rstrip(",") for label, _ in client.get(home).context["provenance"]]
    assert {"Published", "Assumed"} <= set(labels)
    assert "There are no errors" in client.get(f"{home}check/").text
