"""A fishery from whatever names it, and a run's inputs with the files that they came from.

The command line and the library both load through here. Heavy modules are imported only when needed.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from simengine.errors import InputError, Problem, in_file
from simengine.files import read_file

if TYPE_CHECKING:
    from simengine.formats.bundle import Bundle
    from simengine.formats.forcing import Forcing
    from simengine.formats.forcing.files import Origin
    from simengine.registry import Model
    from simengine.request import RunRequest
    from simengine.schema import Document

EXAMPLE_PREFIX = "example:"


@dataclass(frozen=True)
class Source:
    """`bundle` is the run that the fishery came in, if any. `notes` say what an import left out."""

    document: "Document"
    bundle: "Bundle | None" = None
    notes: Sequence[Problem] = ()


def read_source(
    name: str,
    mixing: str | None = None,
    skip_java_rules: bool = False,
    how_to_skip: str = "--skip-java-rules",
) -> Source:
    """A document, an ISIS-Fish zip, a run's bundle, or `example:NAME`.

    A zip with Java rules is refused unless they are skipped; the message says to give `how_to_skip`.
    """
    source = _read(name, mixing, skip_java_rules, how_to_skip)
    if mixing is None:
        return source
    from simengine.mixed.spec import with_mixing

    with in_file(name):
        return replace(source, document=with_mixing(source.document, mixing))


def _read(name: str, mixing: str | None, skip_java_rules: bool, how_to_skip: str) -> Source:
    from simengine import documents, examples

    if name.startswith(EXAMPLE_PREFIX):
        return Source(examples.example(name.removeprefix(EXAMPLE_PREFIX)))
    content = read_file(name)
    if not content.startswith(b"PK") and not name.lower().endswith(".zip"):
        return Source(documents.loads(content, name))

    from simengine.formats.bundle import is_bundle, read_bundle

    if is_bundle(content):
        bundle = read_bundle(content, name)
        return Source(bundle.document, bundle)

    from simengine.formats.isisfish import import_zip

    imported = import_zip(content, name, mixing)
    if imported.java_rules and not skip_java_rules:
        raise InputError(
            f"This simulation lists Java rules, which cannot be run: {', '.join(imported.java_rules)}. "
            f"Give {how_to_skip} to run without them.",
            name,
        )
    return Source(imported.document, notes=imported.notes)


@dataclass(frozen=True)
class Inputs:
    """What to simulate, and where it came from. `forcing` is what was read from files for the request."""

    source: str
    document: "Document"
    model: "Model"
    request: "RunRequest"
    forcing: "Forcing"
    design_file: str | None
    bundle: "Bundle | None" = None
    warnings_shown: Sequence[Problem] = ()

    @contextmanager
    def naming_files(self) -> Iterator[None]:
        """The engine knows only paths; this adds the file, and the line, that each came from."""
        try:
            yield
        except InputError as error:
            if error.source:
                raise
            raise type(error)(map(self._located, error.problems)) from None

    def _located(self, problem: Problem) -> Problem:
        origin = " and ".join(self._origins(problem.place)) or self.source
        return Problem(f"{origin}: {problem.place}" if problem.place else origin, problem.message)

    def _origins(self, path: str) -> list[str]:
        """The places that set a path: those with a value out of range if there are any, else all."""
        rows = zip(self.forcing.origins, self.forcing.rows, strict=True)
        forced = [(origin, row.value) for origin, row in rows if row.path == path]
        design = self.request.design
        designed = (
            design.values[:, design.paths.index(path)].tolist() if design and path in design.paths else []
        )
        lines, in_design = [origin for origin, _ in forced], len(designed) > 0
        if len(lines) + in_design > 1:
            low, high = self._range_of(path)
            wrong = [origin for origin, value in forced if not low <= value <= high]
            wrong_design = any(not low <= value <= high for value in designed)
            if wrong or wrong_design:
                lines, in_design = wrong, wrong_design
        origins = [_first_of(lines)] if lines else []
        return origins + [self.design_file or self.source] * in_design

    def _range_of(self, path: str) -> tuple[float, float]:
        from simengine.formats.tables.labels import folded

        if path in self._ranges:
            return self._ranges[path]
        wanted = folded(path)
        return next(
            (bounds for known, bounds in self._ranges.items() if folded(known) == wanted), (-inf, inf)
        )

    @cached_property
    def _ranges(self) -> dict[str, tuple[float, float]]:
        try:
            parameters = self.model.parameters(self.document)
        except InputError:
            return {}
        return {
            each.path: (
                -inf if each.minimum is None else each.minimum,
                inf if each.maximum is None else each.maximum,
            )
            for each in parameters
        }


def _first_of(origins: "list[Origin]") -> str:
    (file, line), *others = origins
    if line is None:
        return file
    return f"{file}: line {line} (and {len(others)} more)" if others else f"{file}: line {line}"
