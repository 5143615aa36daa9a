"""The options of `halieus build` that make a fishery spatial."""

import argparse
import json
import re
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from fisheryapp.cli.files import check_output, read_file, write_file
from fisheryapp.cli.inputs import add_table_options, table_options
from simengine.errors import InputError, in_file

if TYPE_CHECKING:
    from simengine.conditioning.build import Built
    from simengine.formats.assessments import Assessment

# By option, the choice that it sets.
_AS_GIVEN = {"pool_below": "pool_below", "weight_unit": "weight_unit", "effort_unit": "effort_unit"}
_COLUMN_LISTS = {"fleet_by": "fleet_columns", "metier_by": "metier_columns"}
_MATCHES = {"species": "species", "match": "matches"}
_TABLE_OPTIONS = ("decimal", "separator", "encoding", "worksheet")


def add_landings_options(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument_group("for a mixed fishery on a map").add_argument
    option("--landings", metavar="CSV", help="landings by species and ICES rectangle, c-square or position")
    option("--effort", metavar="FILE", help="effort by place: a table or a GIS file")
    option("--fleet-by", metavar="COLUMN,...", help="the columns that make a fleet")
    option("--metier-by", metavar="COLUMN,...", help="the columns that make a métier")
    option("--pool-below", metavar="SHARE", type=float, help="pool what lands less of every stock (0.01)")
    option("--species", metavar="CODE=NAME,...", action="append", help="a stock's names in the landings")
    option("--match", metavar="NAME=GEAR,...", action="append", help="the gears of a name in --effort")
    option("--weight-unit", choices=("tonnes", "kg"), help="the unit of the landings")
    option("--effort-unit", choices=("hours", "days", "relative"), help="the unit of the effort")
    option("--choices", metavar="FILE.json", help="these and further choices, as a report's 'choices'")
    option("--report", metavar="FILE.json", help="write what was left out, pooled and fitted")
    add_table_options(parser)


def check_build_options(arguments: argparse.Namespace, other_inputs: list[str]) -> None:
    """Refuses, before the work, options that would do nothing and outputs that cannot be written."""
    options = ("effort", "choices", "report", *_AS_GIVEN, *_COLUMN_LISTS, *_MATCHES, *_TABLE_OPTIONS)
    given = [name for name in options if getattr(arguments, name) is not None]
    if given and arguments.landings is None:
        raise InputError("This goes with --landings, which is not given.", f"--{given[0].replace('_', '-')}")
    inputs = [*other_inputs, arguments.landings, arguments.effort, arguments.choices]
    check_output(arguments.output, inputs)
    if arguments.report == arguments.output:
        raise InputError("This is the document's name too. Give another.", "--report")
    if arguments.report:
        check_output(arguments.report, inputs)


def build_with_landings(arguments: argparse.Namespace, stocks: Mapping[str, "Assessment"]) -> "Built":
    from simengine.conditioning.landings import build_from_landings, read_tables

    landings = arguments.landings, read_file(arguments.landings)
    effort = None if arguments.effort is None else (arguments.effort, read_file(arguments.effort))
    choices = _choices(arguments)
    built = build_from_landings(
        stocks,
        arguments.year,
        read_tables(landings, effort, table_options(arguments)),
        choices,
        name=arguments.name,
        recruitment=arguments.recruitment,
    )
    if arguments.report:
        report = asdict(built.report) | {"notes": built.notes}
        write_file(arguments.report, json.dumps(report, ensure_ascii=False, indent=1).encode())
    return built


def _choices(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options come on top of the file's choices."""
    from simengine.conditioning.landings.choices import choices_from
    from simengine.documents import json_errors

    choices: dict[str, Any] = {}
    if arguments.choices:
        content = read_file(arguments.choices)
        with in_file(arguments.choices), json_errors():
            choices = choices_from(json.loads(content)).given()
    for option, value in vars(arguments).items():
        if value is None:
            continue
        if option in _AS_GIVEN:
            choices[_AS_GIVEN[option]] = value
        elif option in _COLUMN_LISTS:
            choices[_COLUMN_LISTS[option]] = _names(value)
        elif option in _MATCHES:
            choices[_MATCHES[option]] = choices.get(_MATCHES[option], {}) | _matches(f"--{option}", value)
    return choices


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _matches(flag: str, given: list[str]) -> dict[str, list[str]]:
    matches: dict[str, list[str]] = {}
    for each in given:
        # A métier's name may hold ">=".
        if not (parts := re.fullmatch(r"(.+?)(?<![<>])=(.*)", each)):
            raise InputError(f"'{each}' needs a name and its matches, as in OTTER=OTB,OTT or COD=Cod.", flag)
        matches.setdefault(parts[1].strip(), []).extend(_names(parts[2]))
    return matches
