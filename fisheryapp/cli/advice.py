"""`halieus build` and `halieus forecast`."""

import argparse
import json
import sys
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from fisheryapp.cli.console import digest, say, working
from fisheryapp.cli.files import read_file, write_file
from fisheryapp.cli.inputs import add_source, load_document
from fisheryapp.cli.landings import add_landings_options, build_with_landings, check_build_options
from simengine.errors import InputError, Problem, did_you_mean, in_file

if TYPE_CHECKING:
    from simengine.formats.assessments import Assessment


def register(subparsers: Any) -> None:
    _register_build(subparsers)
    _register_forecast(subparsers)


def _register_build(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "build",
        help="build a fishery from stock assessments, and from landings by place",
        description="Build a fishery from stock assessments, and print what had to be assumed.",
        allow_abbrev=False,
    )
    option = parser.add_argument

    def by_stock(flag: str, metavar: str, text: str, required: bool = False) -> None:
        option(flag, metavar=metavar, help=text, action="extend", nargs="+", default=[], required=required)

    by_stock("--stock", "CODE=PATH", "a population's name, and its assessment's file, folder or zip", True)
    option(
        "--year", metavar="YEAR", type=int, required=True, help="the calendar year that is the run's year 1"
    )
    by_stock("--fbar", "CODE=2-6", "the ages of mean F, where the files do not say")
    by_stock("--select", "CODE=iter:1", "one iter, area, season or unit of an FLR file that has several")
    by_stock("--corrections", "CODE=FILE.json", "what files hold and in which units, where that is misread")
    option(
        "--recruitment",
        metavar="RULE",
        help="mean, series, resampled, beverton_holt, ricker or hockey_stick (default: as the files allow)",
    )
    option("--name", metavar="NAME", help="the fishery's name")
    option("-o", "--output", metavar="DOCUMENT.json", required=True, help="the file to write")
    add_landings_options(parser)
    parser.set_defaults(handler=build)


def _register_forecast(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "forecast",
        help="print a table of catch options",
        description="Print each option's F, catch and SSB in year 2, and SSB in year 3, as CSV in tonnes. "
        "An aim is f=0.3, fsq=1.2 (times status quo F), catch=5000, landings=4000, ssb=9000 (a year later) "
        "or advice (the ICES rule).",
        allow_abbrev=False,
    )
    add_source(parser)
    option = parser.add_argument
    option("--interim", metavar="AIM", help="what happens in year 1 (default: the status quo)")
    option(
        "--option",
        metavar="AIM",
        action="extend",
        nargs="+",
        help="an aim for year 2; may be repeated (default: those of ICES advice)",
    )
    option("--population", metavar="NAME", help="which one, if the fishery has several")
    parser.set_defaults(handler=print_forecast)


def build(arguments: argparse.Namespace) -> None:
    from simengine import documents
    from simengine.conditioning.build import build_fishery

    check_build_options(
        arguments, [each.partition("=")[2] for each in arguments.stock + arguments.corrections]
    )
    stocks = read_stocks(arguments)
    with working("Building"):
        if arguments.landings is None:
            built = build_fishery(
                stocks, arguments.year, name=arguments.name, recruitment=arguments.recruitment
            )
        else:
            built = build_with_landings(arguments, stocks)
    write_file(arguments.output, documents.dumps(built.document).encode())
    for note in built.notes:
        print(note)
    digest("warning", documents.warnings(built.document))
    say(f"Wrote {arguments.output}.")


def read_stocks(arguments: argparse.Namespace) -> dict[str, "Assessment"]:
    from simengine.conditioning.reading import read_stock
    from simengine.formats.assessments import files_at, inspect_assessment

    paths = _by_stock("--stock", arguments.stock, "COD=cod.zip")
    ages = _by_stock("--fbar", arguments.fbar, "COD=2-4", paths, once=True)
    chosen = _by_stock("--select", arguments.select, "COD=iter:1", paths)
    files = _by_stock("--corrections", arguments.corrections, "COD=cod.json", paths, once=True)
    stocks = {}
    for code, own_paths in paths.items():
        corrections = _corrections(files[code][0]) if code in files else {}
        if code in chosen:
            corrections["select"] = dict(map(_choice, chosen[code]))
        mean_f_ages = ages[code][0] if code in ages else None
        contents = files_at(*own_paths)
        try:
            stocks[code] = read_stock(code, contents, arguments.year, corrections, mean_f_ages)
        except InputError as error:
            choices = inspect_assessment(contents).choices
            if not (open_ones := [split for split in choices if split not in corrections.get("select", {})]):
                raise
            wanted = " ".join(f"{code}={split}:{choices[split][0]}" for split in open_ones)
            raise InputError(
                [*error.problems, Problem("", f"For example: --select {wanted}")], error.source
            ) from None
    return stocks


def _by_stock(
    flag: str, given: list[str], example: str, codes: Collection[str] | None = None, once: bool = False
) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for each in given:
        code, _, value = each.partition("=")
        if not (code := code.strip()) or not value:
            raise InputError(f"'{each}' needs a stock's name and a value, as in {example}.", flag)
        if codes is not None and code not in codes:
            hint = did_you_mean(code, codes) or f" There are: {', '.join(codes)}."
            raise InputError(f"No --stock is named '{code}'.{hint}", flag)
        if once and code in values:
            raise InputError(f"It is given twice for {code}.", flag)
        values.setdefault(code, []).append(value)
    return values


def _choice(given: str) -> tuple[str, str]:
    split, _, level = given.partition(":")
    if not level:
        raise InputError(f"'{given}' needs what to choose by and the choice, as in iter:1.", "--select")
    return split, level


def _corrections(name: str) -> dict[str, Any]:
    from simengine.documents import json_errors

    content = read_file(name)
    with in_file(name), json_errors():
        if not isinstance(corrections := json.loads(content), dict):
            raise InputError('Corrections are a JSON object, such as {"plus_group": false}.')
    return corrections


def print_forecast(arguments: argparse.Namespace) -> None:
    from simengine.conditioning.forecast import forecast, usual_options
    from simengine.formats.tables import write_csv
    from simengine.plausibility import harmful_warnings
    from simengine.request import RunRequest

    fishery = load_document(arguments.source, skip_java_rules=True, mixing=arguments.mixing)
    with in_file(arguments.source), working("Forecasting"):
        options = arguments.option or usual_options(fishery, arguments.population)
        table = forecast(fishery, arguments.interim, options, arguments.population)
    digest("warning", harmful_warnings(fishery, RunRequest(years=3)), arguments.source)
    say(table.interim_in_words)
    digest("note", table.notes, shown=None)
    write_csv(sys.stdout, [("option", "f", "catch", "ssb", "ssb_next")])
    write_csv(sys.stdout, ((row.option, row.f, row.catch, row.ssb, row.ssb_next) for row in table.rows))
