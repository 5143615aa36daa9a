"""`halieus run`."""

import argparse
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fisheryapp.cli.console import digest, progress, say, say_implausible
from fisheryapp.cli.files import check_output, read_file, write_file
from fisheryapp.cli.inputs import Inputs, add_input_options, lines_shown, load_inputs
from simengine.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from simengine.request import Margin, RunRequest
    from simengine.results import Event

CHECKPOINT_MARK = b"Halieus checkpoint\n"


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "run",
        help="simulate a fishery",
        description="Simulate a fishery. Without --table or -o, print a summary.",
        allow_abbrev=False,
    )
    add_input_options(parser)
    option = parser.add_argument
    option("--replicates", metavar="N", type=int, help="runs with different random numbers (default: 1)")
    option("--start-from", metavar="RESULT.nc", help="go on from the end of this result, if the model can")
    option("--checkpoint", metavar="FILE", help="keep a long run's state here, and resume from it")
    option = parser.add_argument_group("results").add_argument
    option("--table", metavar="NAME", help="print this table as CSV, such as catch_weight or biomass")
    option("--by", metavar="DIM,...", default="", help="the table's dimensions, such as population,year")
    option("-o", "--output", metavar="RESULT.nc", help="write the result as NetCDF")
    parser.set_defaults(handler=run)


def run(arguments: argparse.Namespace) -> None:
    from fisheryapp.cli.summary import print_summary
    from simengine import plausibility, registry, results
    from simengine.formats import netcdf

    by = [dimension.strip() for dimension in arguments.by.split(",") if dimension.strip()]
    if by and arguments.table is None:
        raise InputError("--by splits a table: name one with --table.")
    read = (arguments.source, *(arguments.forcing or ()), arguments.design, arguments.start_from)
    if arguments.output is not None:
        check_output(arguments.output, read)
    checkpoint = None if arguments.checkpoint is None else CheckpointFile(arguments.checkpoint, read)
    if checkpoint and arguments.output and checkpoint.path.resolve() == Path(arguments.output).resolve():
        raise InputError("The checkpoint and the result need different files.", arguments.output)
    inputs = load_inputs(arguments)
    margins = _margins(inputs, arguments.table, by, arguments.output)
    request = replace(
        _request(inputs, arguments), margins=_with_judged(inputs, margins), checkpoints=checkpoint
    )
    with inputs.naming_files(), progress("Simulating") as report:
        result = registry.simulate(inputs.document, request, report)
    if implausible := plausibility.judged(inputs.document, request, result):
        say_implausible(implausible.lines("This run"))
    digest("event", [_event_text(event) for event in results.events(result)], shown=lines_shown(arguments))
    said = {warning.message for warning in inputs.warnings_shown}
    digest("note", [note for note in results.notes(result) if note not in said], shown=None)
    if arguments.output is not None:
        write_file(arguments.output, netcdf.to_bytes(result))
        say(f"Wrote {arguments.output}.")
    if arguments.table is not None:
        _print_table(result, arguments.table, by)
    elif arguments.output is None:
        print_summary(result, margins or [], implausible is not None)
    if checkpoint:
        checkpoint.discard()


class CheckpointFile:
    def __init__(self, name: str, inputs: Iterable[str | None]) -> None:
        check_output(name, inputs)
        self.path = Path(name)
        self._state = read_file(name) if self.path.is_file() else b""
        if (self._state and not self._state.startswith(CHECKPOINT_MARK)) or (
            self.path.exists() and not self.path.is_file()
        ):
            raise InputError("This is not a checkpoint, and would be overwritten. Name a new file.", name)
        self._is_ours = False

    def load(self) -> bytes | None:
        self._is_ours = True  # a model that keeps no checkpoints never asks
        return self._state.removeprefix(CHECKPOINT_MARK) or None

    def save(self, state: bytes) -> None:
        write_file(str(self.path), CHECKPOINT_MARK + state)
        self._is_ours = True

    def discard(self) -> None:
        if self._is_ours:
            self.path.unlink(missing_ok=True)


def _request(inputs: Inputs, arguments: argparse.Namespace) -> "RunRequest":
    from simengine.formats.bundle import replicated, starting_from

    bundle, count = inputs.bundle, arguments.replicates
    request = replicated(inputs.request, (bundle.replicates if bundle else 1) if count is None else count)
    if arguments.start_from is not None:
        return starting_from(request, read_file(arguments.start_from), arguments.start_from)
    return starting_from(request, bundle.start if bundle else None, inputs.source)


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
    return usual if _holds(inputs, usual, wanted) else [*usual, wanted]


def _with_judged(inputs: Inputs, margins: "list[Margin] | None") -> "list[Margin] | None":
    """With what it takes to tell whether the run is plausible. The usual margins have that already."""
    if margins is None or inputs.model.judge is None:
        return margins
    return [*margins, *(each for each in inputs.model.judge.margins if not _holds(inputs, margins, each))]


def _holds(inputs: Inputs, margins: "list[Margin]", wanted: "Margin") -> bool:
    finer = any(margin.table == wanted.table and set(wanted.by) <= set(margin.by) for margin in margins)
    return wanted in margins or (finer and inputs.model.tables[wanted.table].additive)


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
