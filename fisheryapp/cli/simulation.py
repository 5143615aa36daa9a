"""`halieus run`."""

import argparse
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fisheryapp.cli.console import digest, progress, say
from fisheryapp.cli.files import check_output, write_file
from fisheryapp.cli.inputs import Inputs, add_input_options, lines_shown, load_inputs
from simengine.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from simengine.request import Margin
    from simengine.results import Event


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "run",
        help="simulate a fishery",
        description="Simulate a fishery. Without --table or -o, print a summary.",
        allow_abbrev=False,
    )
    add_input_options(parser)
    option = parser.add_argument_group("results").add_argument
    option("--table", metavar="NAME", help="print this table as CSV, such as catch_weight or biomass")
    option("--by", metavar="DIM,...", default="", help="the table's dimensions, such as population,year")
    option("-o", "--output", metavar="RESULT.nc", help="write the result as NetCDF")
    parser.set_defaults(handler=run)


def run(arguments: argparse.Namespace) -> None:
    from fisheryapp.cli.summary import print_summary
    from simengine import registry, results
    from simengine.formats import netcdf

    by = [dimension.strip() for dimension in arguments.by.split(",") if dimension.strip()]
    if by and arguments.table is None:
        raise InputError("--by splits a table: name one with --table.")
    if arguments.output is not None:
        check_output(arguments.output, (arguments.source, arguments.forcing, arguments.design))
    inputs = load_inputs(arguments)
    request = replace(inputs.request, margins=_margins(inputs, arguments.table, by, arguments.output))
    with inputs.naming_files(), progress("Simulating") as report:
        result = registry.simulate(inputs.document, request, report)
    digest("event", [_event_text(event) for event in results.events(result)], shown=lines_shown(arguments))
    digest("note", results.notes(result), shown=None)
    if arguments.output is not None:
        write_file(arguments.output, netcdf.to_bytes(result))
        say(f"Wrote {arguments.output}.")
    if arguments.table is not None:
        _print_table(result, arguments.table, by)
    elif arguments.output is None:
        print_summary(result)


def _margins(inputs: Inputs, table: str | None, by: list[str], output: str | None) -> "list[Margin] | None":
    """No more than the command will use, as recording is much of a run's cost."""
    from fisheryapp.cli.summary import summary_margins
    from simengine.tables import margin_for

    if table is None:
        return summary_margins(inputs.model.tables) if output is None else None
    if "time" in by and {"year", "month"} & set(by):
        raise InputError("Split by 'time', or by 'year' and 'month', but not by both.")
    wanted = margin_for(inputs.model.tables, table, by)
    if output is None:
        return [wanted]
    usual = list(inputs.model.usual_margins(inputs.document))
    additive = inputs.model.tables[table].additive
    finer = any(margin.table == table and set(wanted.by) <= set(margin.by) for margin in usual)
    return usual if wanted in usual or (additive and finer) else [*usual, wanted]


def _print_table(result: "xr.Dataset", table: str, by: list[str]) -> None:
    from simengine import results
    from simengine.formats.tables import write_csv

    rows = results.tidy(result, results.query(result, table, by))[[*by, "value"]]
    write_csv(sys.stdout, [rows.columns])
    write_csv(sys.stdout, rows.itertuples(index=False, name=None))
    if unknown := int(rows["value"].isna().sum()):
        say(f"note: {unknown} of {len(rows)} values are unknown, and were left empty.")


def _event_text(event: "Event") -> str:
    runs = "" if event.runs is None else f" (in {len(event.runs)} of the runs)"
    return event.text + runs
