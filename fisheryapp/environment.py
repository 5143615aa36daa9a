"""Reading settings from environment variables."""

import math
import os
import zoneinfo
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any
from urllib.parse import parse_qsl, urlencode

import dj_database_url

from simengine.errors import InputError


def listed(variable: str) -> list[str]:
    return os.environ.get(variable, "").replace(",", " ").split()


def positive(variable: str, default: float) -> float:
    text = os.environ.get(variable, "").strip()
    try:
        value = float(text) if text else default
    except ValueError:
        value = math.nan
    if not 0 < value <= 1_000_000:
        raise InputError(f"{variable} must be a number above 0 and at most 1000000, not '{text}'.")
    return value


def switch(variable: str) -> bool:
    """A misspelt value must not quietly leave a protection off."""
    text = os.environ.get(variable, "").strip()
    if text.lower() in ("1", "true", "yes", "on"):
        return True
    if text.lower() in ("", "0", "false", "no", "off"):
        return False
    raise InputError(f"{variable} must be 1 or 0, not '{text}'.")


def time_zone(variable: str) -> str:
    name = os.environ.get(variable, "").strip() or "UTC"
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"{variable} must be a time zone such as Europe/Paris, not '{name}'.") from None
    return name


def networks(variable: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(text, strict=False) for text in listed(variable)]
    except ValueError:
        raise InputError(
            f"{variable} must be addresses or networks, such as 127.0.0.1,10.0.0.0/24, "
            f"not '{os.environ[variable]}'."
        ) from None


# Those below never repeat the value, which may hold a password.


def database(variable: str) -> dict[str, Any] | None:
    if not (url := os.environ.get(variable)):
        return None
    try:
        return dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
    except ValueError:
        raise InputError(
            f"{variable} must be a URL such as postgresql://USER:PASSWORD@HOST/NAME, with any "
            "/, ? or # in the password percent-encoded."
        ) from None


def redis_url(variable: str) -> str:
    """Celery would take a bare host name for a RabbitMQ server, and wait for it for ever."""
    url = os.environ.get(variable, "")
    if url and "://" not in url:
        raise InputError(f"{variable} must be a URL such as redis://HOST:6379/0.")
    return _verified(url, variable) if url.lower().startswith("rediss://") else url


def _verified(url: str, variable: str) -> str:
    """Kombu checks no certificate unless it is told to, in words that it knows."""
    address, _, query = url.partition("?")
    options = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"} | dict(parse_qsl(query))
    level = options["ssl_cert_reqs"].lower().removeprefix("cert_")
    if level not in ("required", "optional", "none"):
        raise InputError(f"{variable} must be given ssl_cert_reqs=required or ssl_cert_reqs=none.")
    if level == "none":
        options["ssl_check_hostname"] = "false"
    return f"{address}?{urlencode(options | {'ssl_cert_reqs': level})}"
