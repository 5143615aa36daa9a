"""One address for every parameter: JSON Pointer, with names in place of list positions."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from simengine.errors import InputError, Problem


@dataclass(frozen=True)
class Parameter:
    """A number that forcing, designs and rules can set. `value` is its first, if that is one number.

    It is `forced` if the fishery's own forcing sets it at some time.
    """

    path: str
    value: float | None
    minimum: float | None = None
    maximum: float | None = None
    forced: bool = False


def join(*segments: str | int) -> str:
    return "".join("/" + str(segment).replace("~", "~0").replace("/", "~1") for segment in segments)


def split(path: str) -> list[str]:
    if not path.startswith("/"):
        raise InputError(Problem(path, "A path starts with '/', as in /fleets/trawlers/vessels."))
    if "~" not in path:
        return path[1:].split("/")
    return [segment.replace("~1", "/").replace("~0", "~") for segment in path[1:].split("/")]


def matching(pattern: str, paths: Iterable[str]) -> list[str]:
    """The paths that fit `pattern`, in which a segment `*` stands for any one segment."""
    parts = ("[^/]*" if part == "*" else re.escape(part) for part in pattern.split("/"))
    expression = re.compile("/".join(parts))
    return [path for path in paths if expression.fullmatch(path)]
