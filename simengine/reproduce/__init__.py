"""Recompute the papers' results, and set each beside the published one."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module

from simengine.errors import InputError
from simengine.examples import STARTER, module_name

# The source of expected numbers where a paper gives only curves.
TRIAL = "Trial implementation, not published"


@dataclass(frozen=True)
class Comparison:
    """`known_gap` says why we do not expect this result to hold; a miss without one is a fault of ours."""

    source: str
    what: str
    published: str
    ours: str
    tolerance: str
    holds: bool
    known_gap: str = ""

    @property
    def verdict(self) -> str:
        if self.holds:
            return "reproduced"
        return f"not reproduced: {self.known_gap}" if self.known_gap else "NOT REPRODUCED"


def within(
    source: str, what: str, published: float, ours: float, tolerance: float, known_gap: str = ""
) -> Comparison:
    """A number against the published one, to an absolute tolerance."""
    digits = max(4, len(f"{published:.10g}".strip("-0.").replace(".", "")))
    holds = bool(abs(ours - published) <= tolerance)
    return Comparison(
        source, what, f"{published:.10g}", f"{ours:.{digits}g}", f"±{tolerance:.3g}", holds, known_gap
    )


def claim(source: str, what: str, holds: bool, ours: str, known_gap: str = "") -> Comparison:
    """A statement of the paper, with the figures that bear it out or do not."""
    return Comparison(source, what, "true", ours, "as stated", bool(holds), known_gap)


def comparisons(example: str, full: bool = False) -> Iterator[Comparison]:
    """Each paper's example has a module here with `comparisons(full)`. Without `full` it takes seconds."""
    if example == STARTER:
        raise InputError(f"The example '{STARTER}' is invented, so it has no published results to reproduce.")
    yield from import_module(f"{__name__}.{module_name(example)}").comparisons(full)
