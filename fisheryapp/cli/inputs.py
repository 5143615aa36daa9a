"""The options that say what to simulate, shared by every command that runs a fishery."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fisheryapp.cli.console import DIGEST_LINES, digest
from fisheryapp.cli.files import read_file
from simengine.errors import InputError
from simengine.sources import EXAMPLE_PREFIX as EXAMPLE_PREFIX
from simengine.sources import Inputs, read_source

if TYPE_CHECKING:
    from simengine.formats.bundle import Bundle
    from simengine.formats.forcing import Forcing
    from simengine.formats.tables import Sheet, TableOptions
    from simengine.schema import Document


def add_source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="SOURCE", help="a document, an ISIS-Fish zip, a run's bundle, or example:NAME"
    )
    add_mixing(parser)


def add_mixing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--mixing",
        choices=("cell", "zone"),
        help="whether fishing meets the fish of its cells or of whole zones; a region export does not say",
    )


def add_input_options(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    option = parser.add_argument
    option("--scenario", metavar="NAME", help="one of the fishery's scenarios (default: none)")
    option("--years", metavar="N", type=int, help="length of the run (default: the fishery's own)")
    add_forcing_options(parser)
    option("--design", metavar="CSV", help="a table with a column for each path and a row for each run")
    option("--seed", metavar="N", type=int, help="seed of the random numbers (default: 0)")
    option("--skip-java-rules", action="store_true", help="run an ISIS-Fish zip without its Java rules")
    option("--all-warnings", action="store_true", help="print every warning and event, not the first few")


def add_forcing_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--forcing",
        metavar="FILE",
        action="append",
        help="a table of year, month, path and value, an ISIS-Fish matrix, or a zip of them; may be repeated",
    )
    option = parser.add_argument_group("for ISIS-Fish matrices that are ambiguous").add_argument
    option("--matrix-holds", metavar="WHAT", help="inactive_days, vessels, fleet_share or metier_share")
    option("--matrix-steps", metavar="UNIT", help="what an axis of plain numbers counts: years or months")
    option("--first-year", metavar="YEAR", type=int, help="the calendar year that is year 1 of a run")
    add_table_options(parser)


def add_table_options(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument_group("for tables that are ambiguous").add_argument
    option("--decimal", metavar="MARK", choices=(".", ","), help="the decimal mark: . or ,")
    option("--separator", metavar="CHARACTER", help="the column separator, or 'tab'")
    option("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    option("--worksheet", metavar="NAME", help="the worksheet of an xlsx workbook")


def lines_shown(arguments: argparse.Namespace) -> int | None:
    return None if arguments.all_warnings else DIGEST_LINES


def load_document(
    source: str, skip_java_rules: bool, shown: int | None = DIGEST_LINES, mixing: str | None = None
) -> "Document":
    return _load_source(source, skip_java_rules, shown, mixing)[0]


def _load_source(
    name: str, skip_java_rules: bool, shown: int | None, mixing: str | None
) -> "tuple[Document, Bundle | None]":
    source = read_source(name, mixing, skip_java_rules)
    if source.bundle and (warning := source.bundle.version_warning()):
        digest("warning", [warning], name)
    if shown != 0:
        digest("note", source.notes, name, shown)
    return source.document, source.bundle


@contextmanager
def open_table(name: str, arguments: argparse.Namespace) -> Iterator["Sheet"]:
    """The table in a file, read as the options say. Its reader's warnings are printed afterwards."""
    from simengine.formats.tables import read_sheet

    sheet = read_sheet(read_file(name), name, table_options(arguments))
    yield sheet
    digest("warning", sheet.warnings, name, lines_shown(arguments))


def table_options(arguments: argparse.Namespace) -> "TableOptions":
    from simengine.formats.tables import TableOptions

    separator = "\t" if arguments.separator in ("tab", r"\t") else arguments.separator
    return TableOptions(arguments.decimal, separator, arguments.encoding, arguments.worksheet)


def load_forcing(arguments: argparse.Namespace, document: "Document") -> "Forcing":
    from simengine.formats.forcing import MatrixOptions, read_forcing_files

    files = [(name, read_file(name)) for name in arguments.forcing or ()]
    options = MatrixOptions(arguments.matrix_holds, arguments.matrix_steps, arguments.first_year)
    forcing = read_forcing_files(files, document, options, table_options(arguments))
    digest("warning", forcing.notes, shown=None)
    return forcing


def load_inputs(arguments: argparse.Namespace) -> Inputs:
    from simengine import documents, plausibility
    from simengine.formats.inputs import read_design
    from simengine.registry import model_named
    from simengine.request import RunRequest

    design, shown = None, lines_shown(arguments)
    if arguments.design is not None:
        with open_table(arguments.design, arguments) as sheet:
            design = read_design(sheet)
    document, bundle = _load_source(arguments.source, arguments.skip_java_rules, shown, arguments.mixing)
    forcing = load_forcing(arguments, document)
    # A bundle's own inputs hold wherever no option replaces them.
    usual = bundle.plain_request() if bundle else RunRequest()
    request = RunRequest(
        usual.scenario if arguments.scenario is None else arguments.scenario,
        usual.years if arguments.years is None else arguments.years,
        usual.forcing if arguments.forcing is None else forcing.rows,
        design or usual.design,
        usual.seed if arguments.seed is None else arguments.seed,
    )
    try:
        warnings = documents.warnings(document, plausibility.typical(request))
    except InputError:  # the command itself refuses the request, and names the file and the line
        warnings = []
    digest("warning", warnings, arguments.source, shown)
    model = model_named(document.model)
    return Inputs(
        arguments.source, document, model, request, forcing, arguments.design, bundle, warnings[:shown]
    )
