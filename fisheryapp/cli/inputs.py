"""The options that say what to simulate, shared by every command that runs a fishery."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from fisheryapp.cli.console import DIGEST_LINES, digest
from fisheryapp.cli.files import read_file
from simengine.errors import InputError, Problem

if TYPE_CHECKING:
    from simengine.formats.bundle import Bundle
    from simengine.formats.tables import Sheet
    from simengine.registry import Model
    from simengine.request import RunRequest
    from simengine.schema import Document

EXAMPLE_PREFIX = "example:"


@dataclass(frozen=True)
class Inputs:
    """What the input options name. `forcing_lines` has the line of each of the request's forcing rows."""

    source: str
    document: "Document"
    model: "Model"
    request: "RunRequest"
    forcing_file: str | None
    forcing_lines: list[int]
    design_file: str | None
    bundle: "Bundle | None" = None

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
        rows = zip(self.forcing_lines, self.request.forcing, strict=False)  # a bundle's rows have no lines
        forced = {line: row.value for line, row in rows if row.path == path}
        design = self.request.design
        designed = (
            design.values[:, design.paths.index(path)].tolist() if design and path in design.paths else []
        )
        lines, in_design = list(forced), len(designed) > 0
        if len(lines) + in_design > 1:
            low, high = self._range_of(path)
            wrong = [line for line in lines if not low <= forced[line] <= high]
            wrong_design = any(not low <= value <= high for value in designed)
            if wrong or wrong_design:
                lines, in_design = wrong, wrong_design
        origins = [f"{self.forcing_file}: {_lines(lines)}"] if lines else []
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


def add_source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="SOURCE", help="a document, an ISIS-Fish zip, a run's bundle, or example:NAME"
    )


def add_input_options(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    option = parser.add_argument
    option("--scenario", metavar="NAME", help="one of the fishery's scenarios (default: none)")
    option("--years", metavar="N", type=int, help="length of the run (default: the fishery's own)")
    option("--forcing", metavar="CSV", help="a table with the columns year, month, path and value")
    option("--design", metavar="CSV", help="a table with a column for each path and a row for each run")
    option("--seed", metavar="N", type=int, help="seed of the random numbers (default: 0)")
    option("--skip-java-rules", action="store_true", help="run an ISIS-Fish zip without its Java rules")
    option("--all-warnings", action="store_true", help="print every warning and event, not the first few")
    option = parser.add_argument_group("for tables that are ambiguous").add_argument
    option("--decimal", metavar="MARK", choices=(".", ","), help="the decimal mark: . or ,")
    option("--separator", metavar="CHARACTER", help="the column separator, or 'tab'")
    option("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    option("--worksheet", metavar="NAME", help="the worksheet of an xlsx workbook")


def lines_shown(arguments: argparse.Namespace) -> int | None:
    return None if arguments.all_warnings else DIGEST_LINES


def load_document(source: str, skip_java_rules: bool, shown: int | None = DIGEST_LINES) -> "Document":
    return _load_source(source, skip_java_rules, shown)[0]


def _load_source(source: str, skip_java_rules: bool, shown: int | None) -> "tuple[Document, Bundle | None]":
    from simengine import documents, examples

    if source.startswith(EXAMPLE_PREFIX):
        return examples.example(source.removeprefix(EXAMPLE_PREFIX)), None
    content = read_file(source)
    if not content.startswith(b"PK") and not source.lower().endswith(".zip"):
        return documents.loads(content, source), None

    from simengine.formats.bundle import is_bundle, read_bundle

    if is_bundle(content):
        bundle = read_bundle(content, source)
        if warning := bundle.version_warning():
            digest("warning", [warning], source)
        return bundle.document, bundle

    from simengine.formats.isisfish import import_zip

    imported = import_zip(content, source)
    if imported.java_rules and not skip_java_rules:
        raise InputError(
            f"This simulation lists Java rules, which cannot be run: {', '.join(imported.java_rules)}. "
            "Give --skip-java-rules to run without them.",
            source,
        )
    if shown != 0:
        digest("note", imported.notes, source, shown)
    return imported.document, None


@contextmanager
def open_table(name: str, arguments: argparse.Namespace) -> Iterator["Sheet"]:
    """The table in a file, read as the options say. Its reader's warnings are printed afterwards."""
    from simengine.formats.tables import TableOptions, read_sheet

    separator = "\t" if arguments.separator in ("tab", r"\t") else arguments.separator
    options = TableOptions(arguments.decimal, separator, arguments.encoding, arguments.worksheet)
    sheet = read_sheet(read_file(name), name, options)
    yield sheet
    digest("warning", sheet.warnings, name, lines_shown(arguments))


def load_inputs(arguments: argparse.Namespace) -> Inputs:
    from simengine.formats.inputs import read_design, read_forcing_with_lines
    from simengine.registry import model_named
    from simengine.request import RunRequest

    forcing, design = [], None
    if arguments.forcing is not None:
        with open_table(arguments.forcing, arguments) as sheet:
            forcing = read_forcing_with_lines(sheet)
    if arguments.design is not None:
        with open_table(arguments.design, arguments) as sheet:
            design = read_design(sheet)
    document, bundle = _load_source(arguments.source, arguments.skip_java_rules, lines_shown(arguments))
    # A bundle's own inputs hold wherever no option replaces them.
    usual = bundle.plain_request() if bundle else RunRequest()
    request = RunRequest(
        usual.scenario if arguments.scenario is None else arguments.scenario,
        usual.years if arguments.years is None else arguments.years,
        usual.forcing if arguments.forcing is None else [row for _, row in forcing],
        design or usual.design,
        usual.seed if arguments.seed is None else arguments.seed,
    )
    model = model_named(document.model)
    digest("warning", model.warnings(document), arguments.source, lines_shown(arguments))
    lines = [line for line, _ in forcing]
    return Inputs(
        arguments.source, document, model, request, arguments.forcing, lines, arguments.design, bundle
    )


def _lines(numbers: list[int]) -> str:
    first, *others = numbers
    return f"line {first} (and {len(others)} more)" if others else f"line {first}"
