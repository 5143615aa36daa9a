"""`halieus import` and `halieus parameters`."""

import argparse
import sys
from typing import Any

from fisheryapp.cli.console import digest, say
from fisheryapp.cli.files import check_output, read_file, write_file
from fisheryapp.cli.inputs import add_forcing_options, add_mixing, add_source, load_document, load_forcing
from simengine.errors import in_file


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "import",
        help="convert an ISIS-Fish zip to a document",
        description="Convert an ISIS-Fish zip to a document, and print what could not be carried over.",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="an ISIS-Fish region or simulation export")
    parser.add_argument("-o", "--output", metavar="DOCUMENT.json", required=True, help="the file to write")
    add_mixing(parser)
    add_forcing_options(parser)
    parser.set_defaults(handler=import_fishery)

    parser = subparsers.add_parser(
        "parameters",
        help="list the paths that forcing and designs can set",
        description="Print the paths that forcing and designs can set, as CSV.",
        allow_abbrev=False,
    )
    add_source(parser)
    parser.add_argument(
        "pattern", metavar="PATTERN", nargs="?", help="a path or its beginning; * matches one segment"
    )
    parser.set_defaults(handler=list_parameters)


def import_fishery(arguments: argparse.Namespace) -> None:
    from simengine import documents
    from simengine.formats.forcing import with_forcing
    from simengine.formats.isisfish import import_zip
    from simengine.schema import Document

    check_output(arguments.output, [arguments.file, *(arguments.forcing or ())])
    imported = import_zip(read_file(arguments.file), arguments.file, arguments.mixing)
    document: Document = imported.document
    if arguments.forcing:
        document = with_forcing(document, load_forcing(arguments, document))
    write_file(arguments.output, documents.dumps(document).encode())
    for note in imported.notes:
        print(note)
    if imported.java_rules:
        print(f"Java rules that were not carried over: {', '.join(imported.java_rules)}.")
    digest("warning", documents.warnings(document))
    say(f"Wrote {arguments.output}.")


def list_parameters(arguments: argparse.Namespace) -> None:
    from simengine.changes import parameters_matching
    from simengine.formats.tables import write_csv

    document = load_document(arguments.source, skip_java_rules=True, shown=0, mixing=arguments.mixing)
    with in_file(arguments.source):
        listed = parameters_matching(document, arguments.pattern or "")
    write_csv(sys.stdout, [("path", "value", "minimum", "maximum")])
    write_csv(sys.stdout, ((each.path, each.value, each.minimum, each.maximum) for each in listed))
