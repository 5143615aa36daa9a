"""One stock's uploaded files: what they hold, and whether they are really several stocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from simengine.conditioning.populations import starting_years
from simengine.errors import InputError, Problem
from simengine.formats.assessments import Assessment, Inspection, inspect_assessment
from simengine.formats.assessments.assessment import ESSENTIAL
from simengine.formats.assessments.corrections import covers
from simengine.spelling import composed

# Files that hold these are a stock of their own. Catch weights go by two names, so they are not asked for.
_WHOLE_STOCK = frozenset(ESSENTIAL) - {"catch_weights"}


@dataclass(frozen=True)
class UploadedStock:
    """`key` is the stock's name in the request, and `name` the population's."""

    key: str
    name: str
    files: Mapping[str, bytes]
    corrections: Mapping[str, Any]

    @cached_property
    def inspection(self) -> Inspection:
        """Unlike a bare inspection, it counts as errors what would keep a fishery from being built."""
        inspection = inspect_assessment(self.files, self.corrections)
        if assessment := inspection.assessment:
            try:
                assessment.require()
                if not starting_years(assessment):
                    raise InputError("In no year are numbers, F, M, weights and maturity known at every age.")
            except InputError as error:
                inspection.errors.append(InputError(error.problems))
        return inspection

    @property
    def starting_years(self) -> list[int]:
        return [] if self.inspection.errors else starting_years(self.assessment())

    def assessment(self) -> Assessment:
        found = self.inspection
        if found.errors or found.assessment is None:
            raise InputError(self._named(problem) for problem in found.problems)
        return found.assessment

    def to_json(self) -> dict[str, Any]:
        own = {"key": self.key, "name": self.name, "starting_years": self.starting_years}
        return own | self.inspection.to_json() | {"parts": self._parts() if self.inspection.errors else []}

    def _named(self, problem: Problem) -> Problem:
        return replace(problem, place=": ".join(filter(None, (self.name, problem.place))))

    def _parts(self) -> list[dict[str, Any]]:
        """The stocks among the files, if several: each one's uploads, and what to ignore in them."""
        quantities: dict[str, set[str | None]] = {}
        for finding in self.inspection.findings:
            quantities.setdefault(finding.file, set()).add(finding.quantity)
        holders = {str(place) for file in quantities for place in (file, *PurePosixPath(file).parents)}
        unclaimed, parts = set(quantities), []
        for holder in sorted(holders, key=lambda name: (-len(PurePosixPath(name).parts), name)):
            own = {file for file in unclaimed if holder == "." or covers(holder, file)}
            if {quantity for file in own for quantity in quantities[file]} >= _WHOLE_STOCK:
                unclaimed -= own
                uploads = [name for name in self.files if any(covers(name, file) for file in own)]
                inside = {file for file in quantities if any(covers(name, file) for name in uploads)}
                parts.append(
                    {
                        "name": PurePosixPath(holder).stem,
                        "uploads": [list(self.files).index(name) for name in uploads],
                        "ignore": sorted(inside - own),
                    }
                )
        return parts if len(parts) > 1 else []


def by_name(uploads: Sequence[Any]) -> dict[str, bytes]:
    """Uploads lose their folders, so a second file of one name is put in the folder "2", and so on."""
    files: dict[str, bytes] = {}
    for upload in uploads:
        name, copy = composed(upload.name), 1
        while (place := f"{copy}/{name}" if copy > 1 else name) in files:
            copy += 1
        files[place] = upload.read()
    return files
