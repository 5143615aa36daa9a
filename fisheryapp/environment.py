"""Reading settings from environment variables."""

import math
import os
import zoneinfo
from typing import Any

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


# The two below never repeat the value, which may hold a password.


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
    return url
