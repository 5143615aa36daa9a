"""`halieus calibrate` and `halieus experiment`."""

import argparse
import json
import math
import sys
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fisheryapp.cli.console import progress, say, say_implausible
from fisheryapp.cli.files import read_file, write_file
from fisheryapp.cli.inputs import Inputs, add_input_options, load_inputs, open_table
from simengine.errors import InputError, Problem, did_you_mean

if TYPE_CHECKING:
    from simengine.experiments.outcome import Outcome
    from simengine.experiments.spec import Experiment
    from simengine.experiments.study import Study

WORST_SHOWN = 10


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "calibrate",
        help="fit parameters to observations",
        description="Fit parameters to observations, and print the fit as a one-row design.",
        allow_abbrev=False,
    )
    add_input_options(parser)
    option = parser.add_argument_group("the fit").add_argument
    option("--observed", metavar="CSV", required=True, help="a table with dimension columns, then value")
    option("--table", metavar="NAME", required=True, help="the table that was observed, such as catch_weight")
    option("--fit", metavar="PATTERN", required=True, action="append", help="paths to fit; * is any segment")
    option("--low", metavar="X", type=float, help="the least value (default: the parameter's own limit)")
    option("--high", metavar="X", type=float, help="the greatest value (default: the parameter's own limit)")
    option("--scale", choices=("auto", "linear", "log"), default="auto", help="the scale of the search")
    option("--errors", choices=("auto", "log", "absolute"), default="auto", help="how misfit is measured")
    option("--index", action="store_true", help="the observations are only proportional to the table")
    option("--max-iterations", metavar="N", type=_positive, help="the most steps to take (default: 60)")
    _add_running_options(parser)
    parser.set_defaults(handler=calibrate)

    parser = subparsers.add_parser(
        "experiment",
        help="run replicates, a design, a sensitivity analysis, a calibration or a closure search",
        description="Run the experiment in SPEC.json, and print its main table. Options override the spec.",
        allow_abbrev=False,
    )
    add_input_options(parser)
    parser.add_argument("spec", metavar="SPEC.json", help="the experiment")
    option = parser.add_argument_group("results").add_argument
    option("--table", metavar="NAME", help="print this table of the outcome, such as runs or tidy_runs")
    option("--estimate", action="store_true", help="print the size and the likely time, and stop")
    _add_running_options(parser)
    parser.set_defaults(handler=experiment, seed=None)


def _add_running_options(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument_group("running").add_argument
    option("-o", "--output", metavar="FOLDER", help="write every table there, and resume from what it holds")
    option("--workers", metavar="N", type=_positive, help="chunks at a time (default: one for each core)")
    option(
        "--chunk-runs", metavar="N", type=_positive, help="runs in a chunk (default: a few seconds' worth)"
    )


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1")
    return int(text)


def calibrate(arguments: argparse.Namespace) -> None:
    from simengine.experiments import spec
    from simengine.experiments.kinds import study_of
    from simengine.experiments.observations import UnmatchedObservation, observed_rows
    from simengine.experiments.observed_ages import result_dimensions
    from simengine.formats.inputs import read_observed
    from simengine.formats.tables import write_csv
    from simengine.tables import margin_for

    with open_table(arguments.observed, arguments) as sheet, _blaming(arguments.observed):
        rows = observed_rows(read_observed(sheet))
    inputs = load_inputs(arguments)
    table = inputs.model.tables.get(arguments.table)
    margin_for(inputs.model.tables, arguments.table, table.needs if table else ())
    with _blaming(arguments.observed):
        margin_for(inputs.model.tables, arguments.table, result_dimensions(rows[0]["at"]))
    bounds = {"low": arguments.low, "high": arguments.high, "scale": arguments.scale}
    data = {
        "kind": "calibration",
        "fit": [{"path": pattern, **bounds} for pattern in arguments.fit],
        "observed": [{"table": arguments.table, "rows": rows, "index": arguments.index}],
        "errors": arguments.errors,
        **({"max_iterations": arguments.max_iterations} if arguments.max_iterations else {}),
    }
    asked = _with_options(spec.validate(data), inputs, arguments)
    with inputs.naming_files(), _blaming(arguments.observed, UnmatchedObservation):
        outcome = _run(study_of(inputs.document, asked), arguments, "Calibrating")
    _say_precision(outcome)
    _say_worst(outcome)
    fitted = outcome.tables["parameters"]
    values = dict(zip(fitted["path"], fitted["value"], strict=True))
    design = {path: value for path, value in asked.values.items() if path not in values} | values
    write_csv(sys.stdout, [design.keys(), design.values()])


def _say_precision(outcome: "Outcome") -> None:
    for row in outcome.tables["parameters"].to_dict("records"):
        error = "" if math.isnan(row["standard_error"]) else f", standard error {row['standard_error']:.3g}"
        say(f"{row['status']}: {row['path']} = {row['value']:.6g}{error}")
    if (pairs := outcome.tables.get("correlations")) is not None:
        for row in pairs.head(WORST_SHOWN).to_dict("records"):
            say(f"correlation: {row['path']} and {row['other_path']}: {row['correlation']:.3f}")
        if len(pairs) > WORST_SHOWN:
            say(f"correlation: ... and {len(pairs) - WORST_SHOWN} weaker; -o FOLDER writes them all")


def _say_worst(outcome: "Outcome") -> None:
    fit = outcome.tables["fit"]
    misses = fit["error"].abs().where(fit["observed"] != 0, (fit["fitted"] != 0) * 1.0)
    worst = fit.loc[misses[misses > 1e-4].sort_values(ascending=False).index]
    for row in worst.head(WORST_SHOWN).to_dict("records"):
        place = ", ".join(f"{name} {row[name]}" for name in fit.columns[1:-3]) or row["output"]
        say(f"misfit: {place}: observed {row['observed']:.6g}, fitted {row['fitted']:.6g}")
    if len(worst) > WORST_SHOWN:
        say(f"misfit: ... and {len(worst) - WORST_SHOWN} more beyond 0.01%")


def experiment(arguments: argparse.Namespace) -> None:
    from dataclasses import asdict

    from simengine.experiments import spec
    from simengine.experiments.kinds import study_of
    from simengine.experiments.outcome import rows_of, table_names
    from simengine.experiments.pacing import estimate
    from simengine.formats.tables import write_csv

    inputs = load_inputs(argparse.Namespace(**vars(arguments) | {"seed": arguments.seed or 0}))
    with _blaming(arguments.spec):
        data = spec.parse(read_file(arguments.spec))
        design = inputs.request.design
        if design and isinstance(data, dict) and data.get("method") == "table":
            data["table"] = {"paths": list(design.paths), "rows": design.values.tolist()}
            arguments.design = None
        study = study_of(inputs.document, _with_options(spec.validate(data), inputs, arguments))
        if arguments.estimate:
            print(json.dumps(asdict(estimate(study))))
            return
    if arguments.table is not None and arguments.table not in (names := table_names(study.tables)):
        hint = did_you_mean(arguments.table, names) or f" There are: {', '.join(names)}."
        raise InputError(f"This kind of experiment has no table '{arguments.table}'.{hint}")
    with _blaming(arguments.spec):
        outcome = _run(study, arguments, "Running")
    name = arguments.table or next(iter(outcome.tables))
    if name not in table_names(outcome.tables):
        say(f"note: The table '{name}' has no rows.")
        return
    table = outcome.table(name)
    write_csv(sys.stdout, [table.columns])
    write_csv(sys.stdout, rows_of(table))


def _with_options(asked: "Experiment", inputs: Inputs, arguments: argparse.Namespace) -> "Experiment":
    from simengine.experiments import spec

    request = inputs.request
    data = asked.given() | {"forcing": [row.given() for row in (*asked.forcing, *request.forcing)]}
    data |= {name: value for name in ("years", "seed") if (value := getattr(arguments, name)) is not None}
    if request.scenario is not None:
        several = isinstance(asked, spec.Ensemble)
        data |= {"scenarios": [request.scenario]} if several else {"scenario": request.scenario}
    if arguments.design is not None and request.design is not None:
        if request.runs > 1:
            message = (
                f"Here a design sets the values that all runs share, so give one row, not {request.runs}."
            )
            raise InputError(message, arguments.design)
        data["values"] = asked.values | dict(zip(request.design.paths, request.design.values[0], strict=True))
    return spec.validate(data)


def _run(study: "Study[Experiment]", arguments: argparse.Namespace, label: str) -> "Outcome":
    from simengine.experiments.outcome import rows_of
    from simengine.experiments.running import run
    from simengine.formats.tables import to_csv

    saved = _SavedChunks(Path(arguments.output, "chunks")) if arguments.output is not None else None
    with progress(label) as report:
        outcome = run(study, arguments.workers, arguments.chunk_runs, report, saved, processes=True)
    if outcome.implausible:
        say_implausible(outcome.implausible.lines("The baseline"))
    for caution in outcome.cautions:
        say(f"caution: {caution}")
    for figure in outcome.key_figures:
        value = f"{figure.value:.6g}" if isinstance(figure.value, float) else figure.value
        say(f"{figure.label}: {value}{figure.unit}")
    for note in outcome.notes:
        say(f"note: {note}")
    if arguments.output is not None:
        for name, table in outcome.tables.items():
            write_file(str(Path(arguments.output, f"{name}.csv")), to_csv([table.columns, *rows_of(table)]))
        write_file(str(Path(arguments.output, "outcome.json")), json.dumps(outcome.summary()).encode())
        say(f"Wrote {', '.join(outcome.tables)} to {arguments.output}.")
    return outcome


@contextmanager
def _blaming(file: str, kind: type[InputError] = InputError) -> Iterator[None]:
    try:
        yield
    except kind as error:
        raise InputError(error.problems, error.source or file) from None


class _SavedChunks(MutableMapping[str, bytes]):
    """A file for each chunk, which appears whole or not at all."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            problem = Problem("", f"This folder cannot be made: {error.strerror}.")
            raise InputError(problem, str(folder.parent)) from None

    def __getitem__(self, key: str) -> bytes:
        return read_file(str(self._folder / f"{key}.npz"))

    def __setitem__(self, key: str, content: bytes) -> None:
        write_file(str(self._folder / f"{key}.npz"), content)

    def __delitem__(self, key: str) -> None:
        (self._folder / f"{key}.npz").unlink()

    def __iter__(self) -> Iterator[str]:
        return iter([file.stem for file in self._folder.glob("*.npz")])

    def __len__(self) -> int:
        return len(list(iter(self)))
