"""Signing in through a real OpenID Connect provider, which these tests run on loopback."""

import html
import re
import threading
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import flask
import oidc_provider_mock
import pytest
import requests
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.test import Client
from joserfc.jwk import RSAKey
from werkzeug.serving import make_server

from fisheryapp.accounts.configuration import oidc_provider

ZOE = {"email": "zoe@example.org", "email_verified": True, "preferred_username": "zoe"}


@pytest.fixture(scope="module")
def running():
    """The provider. What is in `faults`, by path, is answered in its place."""
    app, faults = oidc_provider_mock.app(require_nonce=True), {}
    app.before_request(lambda: faults.get(flask.request.path))
    server = make_server("127.0.0.1", 0, app, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    yield f"http://127.0.0.1:{server.server_port}", faults
    server.shutdown()


@pytest.fixture
def faults(running):
    yield running[1]
    running[1].clear()


@pytest.fixture(autouse=True)
def issuer(running, db, settings, monkeypatch):
    for name, value in {"ISSUER": running[0], "CLIENT_ID": "halieus", "CLIENT_SECRET": "secret"}.items():
        monkeypatch.setenv(f"HALIEUS_OIDC_{name}", value)
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # for the provider, which has no certificate
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    settings.OIDC_PROVIDER = oidc_provider()
    return running[0]


@pytest.fixture
def way_back(issuer):
    """Signs in at the provider, and gives the address to which it sends the browser."""

    def visit(client, subject="z-1", claims=ZOE, start="/accounts/oidc/", change=str, **form):
        requests.put(f"{issuer}/users/{subject}", json=claims).raise_for_status()
        there = client.get(start).url
        assert there.startswith(issuer) and parse_qs(urlsplit(there).query)["code_challenge"]
        return requests.post(change(there), {"sub": subject, **form}, allow_redirects=False).headers[
            "Location"
        ]

    return visit


@pytest.fixture
def name_after(way_back):
    def sign_in(*arguments, **options):
        client = Client()
        client.get(way_back(client, *arguments, **options))
        return get_user(client).username

    return sign_in


def test_the_first_sign_in_makes_an_account_which_the_subject_finds_again(client, way_back, name_after):
    page = client.get("/accounts/sign-in/?next=/accounts/token/").text
    start = re.search(r'href="([^"]+)">Continue with your institute', page)[1]
    assert client.get(way_back(client, start=start)).url == "/accounts/token/"
    user = get_user(client)
    assert (user.username, user.email, user.has_usable_password()) == ("zoe", ZOE["email"], False)
    assert name_after(claims={"email": "married@example.org"}) == "zoe"
    User.objects.update(is_active=False)
    assert name_after() == "" and User.objects.count() == 1


def test_the_same_name_or_address_does_not_give_anothers_account(name_after):
    User.objects.create_superuser("Zoe", ZOE["email"])
    assert name_after() == "zoe2" and name_after("z-2") == "zoe3"
    assert name_after("z-3", {"name": "no address"}) == "user"
    assert User.objects.filter(is_staff=True).count() == 1


def test_a_user_links_their_account_only_by_their_own_button(ann, bob, client, way_back, name_after):
    def link(user):
        client.force_login(user)
        start = html.unescape(re.search(r'href="([^"]+)">Link this', client.get("/accounts/").text)[1])
        return client.get(way_back(client, start=start), follow=True).text

    client.force_login(ann)
    client.get(way_back(client, "other", start="/accounts/oidc/?link=guess"))
    assert not ann.identities.exists()
    assert "You can now sign in" in link(ann) and name_after() == "ann"
    assert "already belongs" in link(bob) and name_after() == "ann"


def test_domains_limit_who_gets_an_account(name_after, settings):
    settings.OIDC_PROVIDER = replace(settings.OIDC_PROVIDER, domains=("example.org",))
    for change in ({"email": "zoe@notexample.org"}, {"email_verified": False}, {"email_verified": "false"}):
        assert name_after(claims=ZOE | change) == ""
    assert name_after() == "zoe"


def test_an_answer_serves_once_and_only_in_the_browser_that_asked(client, way_back):
    back, other = way_back(client, start="/accounts/oidc/?next=//elsewhere.example.org/"), Client()
    assert "did not work" in other.get(back, follow=True).text and not get_user(other).username
    assert client.get(back).url == "/"
    client.post("/accounts/sign-out/")
    assert "did not work" in client.get(back, follow=True).text and not get_user(client).username


def test_a_refusal_or_a_token_for_another_request_signs_nobody_in(name_after):
    assert name_after(action="deny") == ""
    assert name_after(change=lambda address: address.replace("nonce=", "nonce=x")) == ""
    assert not User.objects.exists()


def test_a_token_that_the_providers_key_did_not_sign_is_refused(issuer, name_after, faults):
    (key,) = requests.get(f"{issuer}/jwks").json()["keys"]
    faults["/jwks"] = {"keys": [key | RSAKey.generate_key(2048).as_dict(private=False)]}
    assert name_after() == ""


@pytest.mark.parametrize("answer", [("down", 503), "<html>", {}])
def test_a_broken_provider_gives_a_message(client, way_back, faults, answer):
    back = way_back(client)
    faults["/oauth2/token"] = answer
    assert "did not work" in client.get(back, follow=True).text
    faults["/.well-known/openid-configuration"] = answer
    assert "did not work" in client.get("/accounts/oidc/", follow=True).text
