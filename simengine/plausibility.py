"""Whether a run can be believed and, if not, why. It reads result tables, so it serves for stored runs."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from simengine import documents, registry
from simengine.errors import Harm, InputError, Problem
from simengine.request import Design, Progress, RunRequest
from simengine.schema import Document

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Implausibility:
    """`signs` say what is past belief. Each of `causes` has the path at which to mend it."""

    signs: list[str]
    causes: list[Problem]

    def lines(self, subject: str) -> list[str]:
        """As plain text, for a log or a terminal. `subject` is such as "This run"."""
        causes = [f"Likely cause: {cause}" for cause in self.causes]
        return [f"{subject} is not plausible. {' '.join(self.signs)}", *causes]


def judged(document: Document, request: RunRequest, result: "xr.Dataset") -> Implausibility | None:
    """None if the result is plausible. It must hold the margins of the model's judge, or finer ones."""
    judge = registry.model_named(document.model).judge
    request = typical(request)
    if judge is None or not (signs := judge.signs(document, request, result)):
        return None
    return Implausibility(signs, judge.causes(document, request))


def tried(document: Document, request: RunRequest, progress: Progress | None = None) -> Implausibility | None:
    """Make one run, only to judge it. A run that fails has its own message, and is not judged here."""
    if (judge := registry.model_named(document.model).judge) is None:
        return None
    request = replace(typical(request), margins=judge.margins)
    try:
        return judged(document, request, registry.simulate(document, request, progress))
    except InputError:
        return None


def typical(request: RunRequest) -> RunRequest:
    """One run that stands for all of the request's: a design's median values, and the first replicate."""
    design = request.design
    if design is not None:
        middle = np.quantile(design.values, 0.5, axis=0, method="lower", keepdims=True)
        design = Design(design.paths, middle, design.multipliers)
    return replace(request, design=design, replicates=None)


def harmful_warnings(document: Document, request: RunRequest) -> list[Problem]:
    """The warnings that should stand beside a run's results."""
    return one_of_each_kind(each for each in documents.warnings(document, request) if each.harm == Harm.HIGH)


def one_of_each_kind(warnings: Iterable[Problem]) -> list[Problem]:
    """The first warning about each field, which counts those about the same field of other entities."""
    by_field = defaultdict(list)
    for warning in warnings:
        segments = warning.place.split("/")
        by_field[*segments[1:2], *segments[3:4]].append(warning)
    return [
        replace(first, message=f"{first.message} ({len(others)} more like it.)") if others else first
        for first, *others in by_field.values()
    ]
