import html
import logging
import re

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from fisheryapp.accounts import invitations
from fisheryapp.accounts.models import Invitation

NEWCOMER = {"username": "zoé", "password1": "a long sea voyage", "password2": "a long sea voyage"}


@pytest.fixture
def sharing(client, ann, fishery):
    client.force_login(ann)
    return lambda **data: client.post(f"/fisheries/{fishery.pk}/sharing/", data, follow=True)


@pytest.fixture
def link(sharing):
    page = sharing(**{"invite": "", "link-role": "editor", "link-invitee": "Zoé"})
    return html.unescape(re.search(r'id="link"[^>]* value="([^"]+)"', page.text)[1])


def as_user(user):
    client = Client()
    client.force_login(user)
    return client


def roles(fishery):
    return dict(fishery.memberships.values_list("user__username", "role"))


def test_a_newcomer_makes_an_account_and_joins_once(link, fishery, client, caplog, mailoutbox):
    caplog.set_level(logging.DEBUG, "fisheryapp")
    key, guest = link.partition("key=")[2], Client()
    assert key not in str(list(Invitation.objects.values()))
    assert key not in client.get(f"/fisheries/{fishery.pk}/sharing/").text
    assert "ann invites you" in guest.get(link).text
    answer = guest.post(link, NEWCOMER | {"is_superuser": "on", "role": "owner"})
    assert answer.url == fishery.get_absolute_url() and guest.get("/accounts/").status_code == 200
    assert roles(fishery) == {"zoé": "editor"} and not User.objects.get(username="zoé").is_superuser
    assert Client().post(link, NEWCOMER | {"username": "second"}).status_code == 410
    assert User.objects.count() == 2 and key not in caplog.text and not mailoutbox


@pytest.mark.parametrize("change", [{"username": "ANN"}, {"password1": "1234", "password2": "1234"}])
def test_a_mistake_in_the_form_does_not_use_the_link_up(link, change):
    assert 'role="alert"' in Client().post(link, NEWCOMER | change).text
    assert Client().post(link, NEWCOMER).status_code == 302


@pytest.mark.parametrize(("before", "after"), [(None, "editor"), ("viewer", "editor"), ("owner", "owner")])
def test_a_user_joins_and_never_loses_a_role(link, fishery, bob, before, after):
    if before:
        fishery.memberships.create(user=bob, role=before)
    as_user(bob).post(link)
    assert roles(fishery) == {"bob": after}
    assert Invitation.objects.exists() == (before == "owner")


@pytest.mark.parametrize("cause", ["expired", "withdrawn", "inviter closed", "inviter demoted", "cut short"])
def test_a_dead_link_makes_no_account_and_tells_nothing(link, sharing, fishery, bob, cause):
    {
        "expired": lambda: Invitation.objects.update(expiry=timezone.now()),
        "withdrawn": lambda: sharing(withdraw=Invitation.objects.get().pk),
        "inviter closed": lambda: User.objects.filter(username="ann").update(is_active=False),
        "inviter demoted": lambda: type(fishery).objects.update(owner=bob),
        "cut short": lambda: None,
    }[cause]()
    answer = Client().post(link[:-1] if cause == "cut short" else link, NEWCOMER)
    assert answer.status_code == 410 and fishery.name not in answer.text
    assert User.objects.count() == 2 and not roles(fishery)


def test_of_two_who_come_at_once_only_one_gets_in(link, fishery, monkeypatch):
    seen = invitations.still_open(Invitation.objects.all())
    monkeypatch.setattr(invitations, "still_open", lambda _: seen)
    answers = [Client().post(link, NEWCOMER | {"username": name}).status_code for name in ("one", "two")]
    assert answers == [302, 410] and not User.objects.filter(username="two").exists()


def test_only_an_owner_invites_withdraws_or_sees_links(link, fishery, bob):
    fishery.memberships.create(user=bob, role="editor")
    editor, address = as_user(bob), f"/fisheries/{fishery.pk}/sharing/"
    for data in ({"invite": "", "link-role": "owner"}, {"withdraw": Invitation.objects.get().pk}):
        assert editor.post(address, data).status_code == 403
    assert "Zoé" not in editor.get(address).text and Invitation.objects.count() == 1


def test_with_sign_up_closed_a_link_serves_only_those_with_accounts(link, fishery, bob, settings):
    settings.CLOSED_SIGN_UP = True
    assert "ask an administrator" in Client().post(link, NEWCOMER).text
    as_user(bob).post(link)
    assert roles(fishery) == {"bob": "editor"} and User.objects.count() == 2
