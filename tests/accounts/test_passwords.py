import email
import re
import socketserver
import threading

import pytest
from django.test import Client

from fisheryapp.accounts import lockout
from fisheryapp.accounts.configuration import mail_settings, oidc_provider
from simengine.errors import InputError

NEW = {"new_password1": "a long sea voyage", "new_password2": "a long sea voyage"}


class Mailbox(socketserver.StreamRequestHandler):
    """As much of SMTP as it takes to receive a message."""

    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                content = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.received.append(email.message_from_bytes(content))
            self.wfile.write(b"250 done\r\n")


@pytest.fixture
def received(settings, monkeypatch):
    with socketserver.TCPServer(("127.0.0.1", 0), Mailbox) as server:
        server.received = []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("HALIEUS_SMTP_URL", f"smtp://127.0.0.1:{server.server_address[1]}")
        monkeypatch.setenv("HALIEUS_MAIL_FROM", "halieus@example.org")
        for name, value in mail_settings().items():
            setattr(settings, name, value)
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        yield server.received
        server.shutdown()


def test_without_mail_no_reset_is_offered(db, client):
    assert "Forgot" not in client.get("/accounts/sign-in/").text
    assert client.post("/accounts/reset/", {"email": "ann@example.org"}).status_code == 404


def test_a_user_who_is_locked_out_resets_their_password_by_mail(ann, client, received):
    client.force_login(ann)
    assert "not your password" in client.post("/accounts/", {"email": "x@example.org", "password": "x"}).text
    client.post("/accounts/", {"email": "ann@example.org", "password": "ann's password"})
    guest = Client()
    for _ in range(lockout.FAILURES_PER_NAME):
        assert "Forgot" in guest.post("/accounts/sign-in/", {"username": "ann", "password": "wrong"}).text
    for address in ("x@example.org", "Ann@example.org", "ann@example.org"):
        assert "on its way" in guest.post("/accounts/reset/", {"email": address}, follow=True).text
    (mail,) = received
    assert (mail["To"], mail["From"]) == ("ann@example.org", "halieus@example.org")
    link = re.search(r"http://\S+", mail.get_payload(decode=True).decode())[0]
    assert guest.post(guest.get(link).url, NEW).status_code == 302
    signing_in = guest.post("/accounts/sign-in/", {"username": "ann", "password": NEW["new_password1"]})
    assert signing_in.status_code == 302
    assert "does not work" in Client().get(link, follow=True).text
    assert client.get("/accounts/").status_code == 302, "other sessions end"


def test_a_mail_address_is_read_whole(monkeypatch):
    monkeypatch.setenv("HALIEUS_SMTP_URL", "smtp+tls://ann%40example.org:open%2Fsesame@mail.example.org")
    monkeypatch.setenv("HALIEUS_MAIL_FROM", "halieus@example.org")
    names = ("HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS", "USE_SSL")
    read = [mail_settings()[f"EMAIL_{name}"] for name in names]
    assert read == ["mail.example.org", 587, "ann@example.org", "open/sesame", True, False]


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("SMTP_URL", "mail.example.org", "must be a URL"),
        ("SMTP_URL", "smtps://ann:sesame/x@mail.example.org", "percent-encoded"),
        ("SMTP_URL", "smtp://ann:sesame@mail.example.org", "in clear"),
        ("SMTP_URL", "smtp://mail.example.org", "HALIEUS_MAIL_FROM must be set"),
        ("OIDC_ISSUER", "http://id.example.org", "https://"),
        ("OIDC_ISSUER", "https://id.example.org", "HALIEUS_OIDC_CLIENT_ID must be set"),
    ],
)
def test_a_mistaken_setting_is_refused_by_name(monkeypatch, variable, value, message):
    monkeypatch.setenv(f"HALIEUS_{variable}", value)
    with pytest.raises(InputError, match=message) as refusal:
        mail_settings(), oidc_provider()
    assert "sesame" not in str(refusal.value)
