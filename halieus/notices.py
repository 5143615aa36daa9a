"""What a user must know about a fishery or a result, told through Python's warnings."""

import inspect
import warnings
from collections.abc import Sequence

SHOWN = 5


class HalieusWarning(UserWarning):
    """Something to know before relying on a fishery or a result: an odd input, an assumption, a loss.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     result = halieus.load("example:mixed-2005").run(years=1)
        >>> any("No price is given" in str(each.message) for each in caught)
        True
    """


class ImplausibleWarning(HalieusWarning):
    """A run cannot be believed. Unlike other warnings, it is repeated each time that it applies.

    Example:
        >>> import warnings
        >>> overfished = halieus.load("example:mixed-2005").with_values({"/fleets/*/vessels": 60_000})
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", halieus.ImplausibleWarning)
        ...     overfished.run(years=2)
        Traceback (most recent call last):
        halieus.notices.ImplausibleWarning: This run is not plausible. ...
    """


def warn(message: object, category: type[HalieusWarning] = HalieusWarning) -> None:
    """Warn at the line of the user's program that led here."""
    frame = inspect.currentframe()
    assert frame is not None
    while frame.f_back and frame.f_globals.get("__package__") == "halieus":
        frame = frame.f_back
    scope = frame.f_globals
    already_shown = None if category is ImplausibleWarning else scope.setdefault("__warningregistry__", {})
    module = scope.get("__name__", "<unknown>")
    warnings.warn_explicit(
        str(message), category, frame.f_code.co_filename, frame.f_lineno, module, already_shown
    )


def warn_of_first(items: Sequence[object], where_all_are: str) -> None:
    """One warning with the first few items, and a count of the others."""
    if items:
        rest = [f"... and {len(items) - SHOWN} more, in {where_all_are}."] if len(items) > SHOWN else []
        warn("\n".join([*map(str, items[:SHOWN]), *rest]))


def warn_implausible(lines: Sequence[str]) -> None:
    warn("\n".join(lines), ImplausibleWarning)
