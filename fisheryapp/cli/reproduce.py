"""`halieus reproduce`."""

import argparse
from typing import Any

from fisheryapp.cli.console import working

HEADINGS = ("source", "result", "published", "ours", "tolerance", "verdict")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "reproduce",
        help="recompute the papers' results",
        description="Recompute the published results, and print each beside ours. The exit status is 1 if "
        "one that should reproduce does not.",
    )
    parser.add_argument("example", metavar="EXAMPLE", nargs="?", help="such as mixed-2005 (default: all)")
    parser.add_argument("--full", action="store_true", help="add the long runs, which take minutes")
    parser.set_defaults(handler=reproduce)


def reproduce(arguments: argparse.Namespace) -> int:
    from simengine import examples
    from simengine.reproduce import TRIAL, comparisons

    surprises = 0
    for name in [arguments.example.removeprefix("example:")] if arguments.example else examples.FROM_PAPERS:
        with working(f"Reproducing {name}"):
            found = list(comparisons(name, arguments.full))
        rows = [HEADINGS, *((c.source, c.what, c.published, c.ours, c.tolerance, c.verdict) for c in found)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        published, trial = (
            [each.holds for each in found if (each.source == TRIAL) == is_trial] for is_trial in (False, True)
        )
        besides = f", and {sum(trial)} of {len(trial)} from a trial implementation" if trial else ""
        print(f"{name}: {sum(published)} of {len(published)} published results reproduced{besides}")
        for row in rows:
            print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())
        print(flush=True)
        surprises += sum(not (each.holds or each.known_gap) for each in found)
    return 1 if surprises else 0
