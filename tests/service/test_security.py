"""Sign-in, tokens, secrets and headers."""

import logging
import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from fisheryapp.accounts import lockout
from fisheryapp.accounts.models import FailedSignIn
from fisheryapp.environment import database, networks, positive, redis_url, switch, time_zone
from fisheryapp.home import secret_key
from simengine.errors import InputError
from tests.service.installations import installation

SIGN_IN_PAGES = ["/accounts/sign-in/", "/admin/login/"]


@pytest.fixture
def ann(db):
    return User.objects.create_user("ann", password="right", is_staff=True)


def signs_in(password, route="/accounts/sign-in/", username="ann", address="127.0.0.1"):
    answer = Client(REMOTE_ADDR=address).post(route, {"username": username, "password": password})
    return answer.status_code == 302


@pytest.mark.parametrize("route", SIGN_IN_PAGES)
def test_wrong_passwords_close_both_sign_in_pages_for_a_while_to_that_address(ann, route):
    for _ in range(lockout.FAILURES_PER_NAME):
        assert not signs_in("wrong", route)
    for page in SIGN_IN_PAGES:
        assert (
            "Too many failed attempts" in Client().post(page, {"username": "ann", "password": "right"}).text
        )
    assert signs_in("right", route, address="127.0.0.2")
    FailedSignIn.objects.update(at=timezone.now() - timedelta(minutes=lockout.WINDOW_MINUTES + 1))
    assert signs_in("right")


def test_an_address_that_tries_many_names_gets_fewer_tries_but_shuts_nobody_else_out(ann, monkeypatch):
    """Behind a plain proxy, that address is everybody's."""
    monkeypatch.setattr(lockout, "FAILURES_PER_ADDRESS", 3)
    for number in range(10):
        assert not signs_in("wrong", username=f"user{number}")
    assert not signs_in("wrong") and signs_in("right")
    for _ in range(lockout.FAILURES_PER_NAME_IF_MANY):
        assert not signs_in("wrong")
    assert not signs_in("right")


def test_a_browser_that_has_signed_in_before_has_its_own_count_for_that_name_alone(ann, client):
    def enters(password, username="ann"):
        answer = client.post("/accounts/sign-in/", {"username": username, "password": password})
        client.post("/accounts/sign-out/")
        return answer.status_code == 302

    User.objects.create_user("bob", password="right")
    assert enters("right")
    for name in ("ann", "bob") * lockout.FAILURES_PER_NAME:
        assert not signs_in("wrong", username=name)
    assert enters("right") and not signs_in("right") and not enters("right", "bob")
    for _ in range(lockout.FAILURES_PER_NAME):
        assert not enters("wrong")
    assert not enters("right")


def test_a_token_is_made_shown_once_replaced_and_revoked(ann, client, caplog):
    def shown(page):
        assert "no-store" in page["Cache-Control"]
        return re.findall(r'value="([0-9a-f]{40})"', page.text)

    def works(key):
        return Client().get("/api/v1/runs/", headers={"Authorization": f"Token {key}"}).status_code == 200

    def press(action):
        return shown(client.post("/accounts/token/", {"action": action}, follow=True))

    caplog.set_level(logging.DEBUG, "fisheryapp")
    assert client.get("/accounts/token/").status_code == 302
    client.force_login(ann)
    (first,) = press("renew")
    assert works(first) and not shown(client.get("/accounts/token/"))
    assert re.search(r"GET '/api/v1/runs/' 200 in \d+ ms, user 'ann'", caplog.text)
    (second,) = press("renew")
    assert works(second) and not works(first)
    User.objects.update(is_active=False)
    assert not works(second)
    User.objects.update(is_active=True)
    assert not press("revoke") and not works(second)
    assert first not in caplog.text and second not in caplog.text


def test_each_installation_has_a_secret_of_its_own(tmp_path_factory):
    one, other = (tmp_path_factory.mktemp("home") for _ in range(2))
    assert secret_key(one) == secret_key(one) != secret_key(other)
    assert (one / "secret-key").stat().st_mode & 0o077 == 0


def test_djangos_deployment_checks_are_clean_behind_a_proxy(tmp_path):
    production = installation(tmp_path, HALIEUS_HTTPS="1", HALIEUS_HOSTS="fish.example.org")
    assert "no issues (0 silenced)" in production.halieus(
        "manage", "check", "--deploy", "--fail-level=WARNING"
    )


@pytest.mark.parametrize("route", ["/accounts/sign-in/", "/admin/login/", "/api/v1/runs/", "/nowhere/"])
def test_every_kind_of_answer_forbids_inline_and_foreign_scripts(db, client, route):
    policy = dict(rule.split(" ", 1) for rule in client.get(route)["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == "'self'" and "script-src" not in policy
    assert policy["frame-ancestors"] == "'none'"


def test_an_unknown_host_name_is_told_what_to_set(db, client):
    answer = client.get("/api/v1/runs/", headers={"Host": "fish.example.org"})
    assert answer.status_code == 400 and "HALIEUS_HOSTS" in answer.json()["detail"]


@pytest.mark.parametrize("text", ["ture", "-1", "nan", "1e99", "2 GB"])
def test_a_mistyped_setting_is_refused_by_name(monkeypatch, text):
    monkeypatch.setenv("HALIEUS_X", text)
    for read in (networks, switch, time_zone, database, redis_url, lambda name: positive(name, 1)):
        with pytest.raises(InputError, match="HALIEUS_X must be"):
            read("HALIEUS_X")


def test_a_mistyped_database_url_is_refused_without_showing_its_password(monkeypatch):
    monkeypatch.setenv("HALIEUS_X", "postgresql://ann:open/sesame@localhost/halieus")
    with pytest.raises(InputError, match="percent-encoded") as refusal:
        database("HALIEUS_X")
    assert "sesame" not in str(refusal.value)
