"""`halieus backup` and `halieus restore`."""

import argparse
from pathlib import Path
from typing import Any

from fisheryapp.cli.console import digest, say
from fisheryapp.cli.service import start_with_database


def register(subparsers: Any) -> None:
    for name, purpose, handler in (
        ("backup", "save the database and the stored files as one zip file", _backup),
        ("restore", "fill an empty installation from a backup", _restore),
    ):
        command = subparsers.add_parser(name, help=purpose)
        command.add_argument("file", type=Path, metavar="FILE")
        command.set_defaults(handler=handler)


def _backup(options: argparse.Namespace) -> int:
    start_with_database()
    from fisheryapp.backup.write import back_up

    contents = back_up(options.file)
    digest("warning", [f"The stored file {name} is missing." for name in contents.missing])
    say(f"Saved {contents.rows:,} rows and {len(contents.files):,} files in {options.file}.")
    return 0


def _restore(options: argparse.Namespace) -> int:
    start_with_database()
    from fisheryapp.backup.restore import restore

    contents = restore(options.file)
    say(f"Restored {contents.rows:,} rows and {len(contents.files):,} files.")
    return 0
