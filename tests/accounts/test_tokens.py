import json
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
from django.test import Client
from django.utils import timezone

from fisheryapp.accounts import tokens
from fisheryapp.accounts.models import Token
from fisheryapp.cli import accounts, main
from tests.service.installations import installation

FIRST_RELEASE = Path(__file__).parents[1] / "compatibility/releases/0.1.0"
OLD_KEY = "0123456789abcdef" * 2 + "01234567"


def answer_to(key):
    return Client().get("/api/v1/runs/", headers={"Authorization": f"Token {key}"})


def works(key):
    return answer_to(key).status_code == 200


@pytest.fixture
def token(ann, capsys, monkeypatch):
    """`halieus token ann ...`, on the tests' database."""
    monkeypatch.setattr(accounts, "start_with_database", lambda: None)

    def call(*options, status=0):
        code, printed = main(["token", "ann", *options]), capsys.readouterr()
        assert code == status, printed.err
        return printed.err if status else printed.out.strip()

    return call


def test_every_token_that_the_command_printed_stays_valid_until_revoked(token):
    keys = [token() for _ in range(30)]
    assert len(set(keys)) == 30 and all(map(works, keys))
    stored = str(list(Token.objects.values()))
    assert not any(key in stored for key in keys)
    renewed = token("--renew")
    assert works(renewed) and not any(map(works, keys))
    assert token("--revoke") == "" and not works(renewed)


def test_a_name_limits_renewing_and_revoking(token):
    laptop, nightly = token("--name", "laptop"), token("--name", "nightly")
    again = token("--name", "nightly", "--renew")
    assert [works(key) for key in (laptop, nightly, again)] == [True, False, True]
    assert "Did you mean 'laptop'" in token("--name", "lpatop", "--revoke", status=2)
    token("--name", "laptop", "--revoke")
    assert works(again) and not works(laptop)


@pytest.mark.parametrize("option", ["--days=0", "--days=-1", "--days=99999999999", "--name=" + "x" * 101])
def test_a_bad_option_revokes_nothing(token, option):
    key = token()
    assert option.partition("=")[0] in token(option, "--renew", status=2)
    assert works(key)


def test_an_expired_token_says_so(token, monkeypatch):
    key, lasting, now = token("--days", "2"), token(), timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(days=1))
    assert works(key)
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(days=2, minutes=1))
    assert answer_to(key).status_code == 401 and "expired on" in answer_to(key).json()["detail"]
    assert works(lasting)


def test_nothing_that_the_database_holds_and_no_garbled_key_is_a_token(token):
    key, stored = token(), Token.objects.get()
    for wrong in (stored.digest, stored.token_key, key[:-1], key + "0", "é" * 40, "a\0b", "", "a b"):
        assert answer_to(wrong).status_code == 401


def test_the_page_makes_named_tokens_and_revokes_only_ones_own(ann, bob, client):
    def press(**data):
        return client.post("/accounts/token/", data, follow=True).text

    bobs = tokens.issue(bob, "his")
    client.force_login(ann)
    first, second = (
        re.search(r'value="([0-9a-f]{40})"', press(action="make", name=name, days=days))[1]
        for name, days in (("<b>R</b>", 30), ("", ""))
    )
    page = client.get("/accounts/token/").text
    assert "&lt;b&gt;R" in page and "Expires on" in page and "Never expires" in page and second not in page
    assert "greater than or equal to 1" in press(action="renew", days=0)
    for key in (first, bobs):
        press(action="revoke", token_key=key[:15])
    assert [works(key) for key in (first, second, bobs)] == [False, True, True]


def test_an_administrator_revokes_a_token_in_the_admin(ann, admin_client):
    key, address = tokens.issue(ann, "laptop"), f"/admin/auth/user/{ann.pk}/change/"
    page = admin_client.get(address)
    assert "laptop" in page.text and key not in page.text
    data = {"username": "ann", "is_active": "on", "date_joined_0": "2020-01-01", "date_joined_1": "12:00"}
    for inline in page.context["inline_admin_formsets"]:
        for form in (inline.formset.management_form, *inline.formset.forms):
            data |= {field.html_name: field.value() for field in form if field.value() is not None}
        data |= {form.add_prefix("DELETE"): "on" for form in inline.formset.forms}
    assert admin_client.post(address, data).status_code == 302
    assert not works(key)


ASKING = """
from django.core.management import call_command
from django.test import Client
call_command("migrate", verbosity=0)
for key in {keys}:
    print(Client(HTTP_HOST="localhost").get("/api/v1/runs/", HTTP_AUTHORIZATION="Token " + key).status_code)
"""


def statuses(server, *keys):
    return server.halieus("manage", "shell", "-v0", "-c", ASKING.format(keys=keys)).split()


def test_a_token_in_a_database_of_the_first_release_is_hashed_and_goes_on_working(tmp_path):
    server = installation(tmp_path)
    shutil.unpack_archive(FIRST_RELEASE / "home.zip", tmp_path / "home")
    with closing(sqlite3.connect(tmp_path / "home/halieus.sqlite3")) as database, database:
        database.execute("INSERT INTO authtoken_token VALUES (?, '2026-01-02 03:04:05', 1)", [OLD_KEY])
    assert server.token == OLD_KEY, "the command works before the upgrade too"
    assert statuses(server, OLD_KEY, OLD_KEY[:-1] + "0") == ["200", "401"]
    assert not any(OLD_KEY.encode() in file.read_bytes() for file in tmp_path.glob("home/halieus.sqlite3*"))


def test_a_token_in_a_backup_of_the_first_release_works_and_is_backed_up_as_a_hash(tmp_path):
    with (
        zipfile.ZipFile(FIRST_RELEASE / "backup.zip") as old,
        zipfile.ZipFile(tmp_path / "a.zip", "w") as new,
    ):
        for name in old.namelist():
            content = old.read(name)
            if name == "tables/authtoken_token.jsonl":
                row = {"key": OLD_KEY, "created": "2026-01-02 03:04:05+00:00", "user_id": 1}
                content += json.dumps([row[column] for column in json.loads(content)]).encode() + b"\n"
            new.writestr(name, content)
    first, second = installation(tmp_path / "first"), installation(tmp_path / "second")
    first.halieus("restore", tmp_path / "a.zip")
    first.halieus("backup", tmp_path / "b.zip")
    with zipfile.ZipFile(tmp_path / "b.zip") as again:
        assert not any(OLD_KEY.encode() in again.read(name) for name in again.namelist())
        assert {f"tables/accounts_{name}.jsonl" for name in ("invitation", "identity")} < set(
            again.namelist()
        )
    second.halieus("restore", tmp_path / "b.zip")
    assert statuses(second, OLD_KEY) == ["200"]
