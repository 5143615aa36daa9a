"""Reading settings from environment variables."""

import math
import os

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
