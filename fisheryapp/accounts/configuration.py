"""Reading the settings of mail and OpenID Connect. No error repeats a value, which may hold a password."""

import os
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote, urlsplit

from fisheryapp.environment import listed
from simengine.errors import InputError

LOOPBACK = ("127.0.0.1", "localhost", "::1")
SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
TIMEOUT_SECONDS = 10


@dataclass(frozen=True)
class Provider:
    """An OpenID Connect provider. With `domains`, only verified addresses in them get new accounts."""

    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    name: str = "your institute"
    domains: tuple[str, ...] = ()


def mail_settings() -> dict[str, Any]:
    """Django's settings for mail. EMAIL_HOST is empty where none is set up."""
    if not (text := os.environ.get("HALIEUS_SMTP_URL", "").strip()):
        return {"EMAIL_HOST": ""}
    try:
        url = urlsplit(text)
        port = url.port or SMTP_PORTS.get(url.scheme)
    except ValueError:
        url = urlsplit("")
    if url.scheme not in SMTP_PORTS or not url.hostname or url.path.strip("/") or url.query or url.fragment:
        raise InputError(
            "HALIEUS_SMTP_URL must be a URL such as smtp+tls://USER:PASSWORD@HOST:587, with any "
            "/, ? or # in the password percent-encoded. It can also start with smtp:// or smtps://."
        )
    if url.password and url.scheme == "smtp" and url.hostname not in LOOPBACK:
        raise InputError("HALIEUS_SMTP_URL would send its password in clear. Use smtp+tls:// or smtps://.")
    return {
        "EMAIL_HOST": url.hostname,
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": unquote(url.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(url.password or ""),
        "EMAIL_USE_TLS": url.scheme == "smtp+tls",
        "EMAIL_USE_SSL": url.scheme == "smtps",
        "EMAIL_TIMEOUT": TIMEOUT_SECONDS,
        "DEFAULT_FROM_EMAIL": _needed("HALIEUS_MAIL_FROM", by="HALIEUS_SMTP_URL"),
    }


def oidc_provider() -> Provider | None:
    if not (issuer := os.environ.get("HALIEUS_OIDC_ISSUER", "").strip().rstrip("/")):
        return None
    try:
        url = urlsplit(issuer)
    except ValueError:
        url = urlsplit("")
    if not (url.hostname and (url.scheme == "https" or (url.scheme == "http" and url.hostname in LOOPBACK))):
        raise InputError("HALIEUS_OIDC_ISSUER must be a URL that starts with https://.")
    return Provider(
        issuer,
        _needed("HALIEUS_OIDC_CLIENT_ID", by="HALIEUS_OIDC_ISSUER"),
        _needed("HALIEUS_OIDC_CLIENT_SECRET", by="HALIEUS_OIDC_ISSUER"),
        os.environ.get("HALIEUS_OIDC_NAME", "").strip() or Provider.name,
        tuple(domain.lower().lstrip("@") for domain in listed("HALIEUS_OIDC_DOMAINS")),
    )


def _needed(variable: str, by: str) -> str:
    if not (value := os.environ.get(variable, "").strip()):
        raise InputError(f"{variable} must be set, as {by} is.")
    return value
