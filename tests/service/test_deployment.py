"""What an institute's set-up brings: proxies, other servers, probes, TLS and read-only folders."""

import gzip
import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import closing
from http.client import HTTPConnection
from ipaddress import ip_network
from wsgiref.simple_server import make_server

import pytest
import waitress
from django.contrib.auth.models import User
from django.templatetags.static import static
from django.test import Client
from kombu import Connection
from kombu.exceptions import OperationalError

from fisheryapp.accounts import lockout
from fisheryapp.environment import networks, redis_url
from fisheryapp.proxies import client_address
from simengine.errors import InputError
from tests.service.installations import ROOT, installation
from tests.service.servers import LOOPBACK, Redis, free_port, program


@pytest.mark.parametrize(
    ("proxies", "https", "peer", "forwarded", "client"),
    [
        ("", False, "127.0.0.1", "192.0.2.1", "127.0.0.1"),
        ("", True, "10.0.0.1", "192.0.2.9, 192.0.2.1", "192.0.2.1"),
        ("10.0.0.0/24", True, "192.0.2.7", "192.0.2.1", "192.0.2.7"),
        ("10.0.0.0/24", False, "10.0.0.1", "192.0.2.9, 192.0.2.1:5123,10.0.0.2", "192.0.2.1"),
        ("10.0.0.1", False, "::ffff:10.0.0.1", "[2001:db8::1]:443", "2001:db8::1"),
        ("10.0.0.1", False, "10.0.0.1", "192.0.2.9, unknown", "10.0.0.1"),
        ("10.0.0.1", False, "10.0.0.1", "", "10.0.0.1"),
        ("127.0.0.1", False, "", "192.0.2.1", "192.0.2.1"),
    ],
)
def test_only_a_proxy_can_say_who_the_client_is(
    settings, rf, monkeypatch, proxies, https, peer, forwarded, client
):
    monkeypatch.setenv("HALIEUS_X", proxies)
    settings.TRUSTED_PROXIES, settings.BEHIND_HTTPS_PROXY = networks("HALIEUS_X"), https
    request = rf.get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)
    assert client_address(lambda request: request.META["REMOTE_ADDR"])(request) == client


def test_behind_a_plain_proxy_one_clients_failures_lock_out_no_other(db, settings):
    def signs_in(password, address):
        form = {"username": "ann", "password": password}
        return Client(HTTP_X_FORWARDED_FOR=address).post("/accounts/sign-in/", form).status_code == 302

    settings.TRUSTED_PROXIES = [ip_network(LOOPBACK)]
    User.objects.create_user("ann", password="right")
    for number in range(lockout.FAILURES_PER_NAME):
        assert not signs_in("wrong", f"198.51.100.{number}, 192.0.2.1")
    assert not signs_in("right", "192.0.2.1") and signs_in("right", "192.0.2.2")


def test_a_probe_by_address_gets_health_and_nothing_else(db, client):
    assert client.get("/health/", headers={"Host": "10.1.2.3:8000"}).status_code == 200
    assert client.get("/accounts/sign-in/", headers={"Host": "10.1.2.3:8000"}).status_code == 400


def serve_under_other_servers():
    """The program of the test below: it prints what each server answers for each X-Forwarded-Proto."""
    from fisheryapp.wsgi import application

    plain, by_default = (
        make_server(LOOPBACK, 0, application),
        waitress.create_server(application, host=LOOPBACK, port=0),
    )
    for serve in (plain.serve_forever, by_default.run):
        threading.Thread(target=serve, daemon=True).start()
    for port, scheme in (
        (plain.server_port, "https"),
        (plain.server_port, "http"),
        (by_default.effective_port, "https"),
    ):
        with closing(HTTPConnection(LOOPBACK, int(port))) as connection:
            connection.request("GET", "/static/halieus/plot.js", headers={"X-Forwarded-Proto": scheme})
            print(connection.getresponse().status)


def test_https_under_another_wsgi_server_redirects_only_plain_requests(tmp_path):
    code = f"import fisheryapp.wsgi, {__name__} as this; this.serve_under_other_servers()"
    environment = installation(tmp_path, HALIEUS_HTTPS="1").environment
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, cwd=ROOT, capture_output=True, text=True
    )
    assert done.stdout.split() == ["200", "301", "200"], done.stderr


def test_libraries_are_compressed_and_cached_for_good_but_our_modules_are_not(client):
    address = static("plotly/plotly.min.js")
    plain, packed = client.get(address), client.get(address, headers={"Accept-Encoding": "gzip, br"})
    script = plain.getvalue()
    assert gzip.decompress(packed.content) == script and int(packed["Content-Length"]) < len(script) / 3
    assert (packed["Content-Encoding"], packed["Content-Type"]) == ("gzip", plain["Content-Type"])
    for answer in (plain, packed):
        assert "immutable" in answer["Cache-Control"] and answer["Vary"] == "Accept-Encoding"
    assert client.get(address, headers={"If-None-Match": packed["ETag"]}).status_code == 304
    for other in (re.sub("v=.*", "v=older", address), static("halieus/plot.js")):
        assert client.head(other)["Cache-Control"] == "max-age=60, public"


class TlsRedis(Redis):
    """Its certificate is its own, for the name localhost."""

    def __init__(self):
        super().__init__()
        self.tls_port, self.certificate = free_port(), self.folder / "certificate.pem"
        made = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -keyout key.pem"
        named = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
        command = [program("openssl"), *made.split(), *named, "-out", self.certificate]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)

    def command(self):
        files = ["--tls-cert-file", self.certificate, "--tls-key-file", self.folder / "key.pem"]
        return [*super().command(), "--tls-port", str(self.tls_port), "--tls-auth-clients", "no", *files]


def test_rediss_checks_the_certificate_and_its_name(monkeypatch):
    def connect(host, query=""):
        monkeypatch.setenv("HALIEUS_X", f"rediss://{host}:{redis.tls_port}/0{query}")
        with Connection(redis_url("HALIEUS_X")) as connection:
            return connection.ensure_connection(max_retries=0).connected

    with TlsRedis() as redis:
        trusting = f"?ssl_ca_certs={redis.certificate}"
        assert connect("localhost", trusting) and connect(LOOPBACK, "?ssl_cert_reqs=CERT_NONE")
        for refused in (["localhost"], [LOOPBACK, trusting]):
            with pytest.raises(OperationalError, match="certificate verify failed"):
                connect(*refused)
        with pytest.raises(InputError, match="ssl_cert_reqs=required"):
            connect("localhost", "?ssl_cert_reqs=requried")


@pytest.mark.parametrize("has_data_folder", [True, False])
def test_kernels_load_from_a_read_only_installation_with_no_home(tmp_path, has_data_folder):
    """Root may write anywhere, so a file stands in the way of each folder."""
    package = shutil.copytree(
        ROOT / "simengine", tmp_path / "site/simengine", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in {each.parent for each in package.rglob("*.py")}:
        (folder / "__pycache__").touch()
    (tmp_path / "file").touch()
    (scratch := tmp_path / "scratch").mkdir()
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path / "file/home"), "TMPDIR": str(scratch)}
    environment |= {"HALIEUS_HOME": str(tmp_path / "data")} if has_data_folder else {}
    first = "" if has_data_folder else "import numba; "
    code = f"{first}from simengine.mixed.runtime.native import np, of_run; print(of_run(np.arange(3), 2))"
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, cwd=package.parent, capture_output=True, text=True
    )
    assert done.stdout == "2\n", done.stderr
    assert bool(list(tmp_path.glob("data/kernels/*/*.nbi"))) == has_data_folder
    assert not list(scratch.iterdir())
