import pytest
from django.contrib.auth.models import User

from fisheryapp.accounts import invitations, tokens
from fisheryapp.accounts.models import Invitation, Token
from fisheryapp.accounts.removal import remove_user
from fisheryapp.cli import accounts, main
from fisheryapp.compare.queueing import queue_comparison
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.runs.models import Run
from simengine.errors import InputError
from simengine.examples import example


def queued(api, fishery):
    answer = api.post("/api/v1/runs/", {"fishery": fishery.pk, "years": 1}, headers={"Idempotency-Key": "k"})
    return Run.objects.get(pk=answer.json()["id"])


def test_colleagues_keep_the_fishery_its_history_and_its_results(
    ann, bob, api, api_as, fishery, work, admin_client, admin_user
):
    fishery.memberships.create(user=bob, role="viewer")
    run, _ = work(queued(api, fishery)), queued(api_as(admin_user), fishery)
    comparison = queue_comparison(fishery, ann, ["none", "zg3-4"])
    spec = {"kind": "replicates", "replicates": 2, "outputs": [{"table": "biomass"}]}
    experiment = api.post("/api/v1/experiments/", {"fishery": fishery.pk, "spec": spec}).json()
    tokens.issue(ann, "R"), invitations.invite(fishery, ann, "owner")
    routes = [f"runs/{run.pk}/table/?name=biomass", f"fisheries/{fishery.pk}/document/"]
    before = [api_as(bob).get(f"/api/v1/{route}").json() for route in routes]

    page = admin_client.get(f"/admin/auth/user/{ann.pk}/delete/").url
    assert "whoever takes over" in admin_client.get(page).text
    assert admin_client.post(page, {"heir": admin_user.pk}).status_code == 302

    assert not User.objects.filter(username="ann").exists()
    assert not Token.objects.exists() and not Invitation.objects.exists()
    assert [api_as(bob).get(f"/api/v1/{route}").json() for route in routes] == before
    for route in (f"comparisons/{comparison.pk}/", f"experiments/{experiment['id']}/", "revisions/"):
        assert api_as(bob).get(f"/api/v1/{route}").status_code == 200
    assert Fishery.objects.get().owner == admin_user and fishery.memberships.get().role == "viewer"


def test_another_owner_comes_before_the_heir(ann, bob, api, fishery, admin_user, monkeypatch, capsys):
    fishery.memberships.create(user=bob, role="owner")
    run = queued(api, fishery)
    monkeypatch.setattr(accounts, "start_with_database", lambda: None)
    assert main(["remove-user", "ann", "--to", "admin"]) == 0
    assert "now belongs to bob" in capsys.readouterr().err
    assert Run.objects.get(pk=run.pk).owner == bob and not fishery.memberships.exists()


def test_private_runs_on_an_example_are_not_shown_to_everybody(ann, bob, api, api_as, admin_user):
    public = editing.create(example("mixed-2005"), admin_user)
    Fishery.objects.update(example="mixed-2005")
    queued(api, public)
    shown = queued(api_as(admin_user), public)
    remove_user(ann, admin_user)
    assert list(Run.objects.visible_to(bob)) == [shown]
    remove_user(admin_user, User.objects.create_superuser("next"))
    assert list(Run.objects.visible_to(bob)) == [shown]


def test_a_refused_removal_changes_nothing(ann, bob, fishery, admin_user):
    bob.is_active = False
    for user, heir, message in ((ann, ann, "another"), (ann, bob, "active"), (admin_user, ann, "last admin")):
        with pytest.raises(InputError, match=message):
            remove_user(user, heir)
    assert User.objects.count() == 3 and Fishery.objects.get().owner == ann
