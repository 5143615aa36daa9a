"""The `halieus` command. Each module here registers a group of commands, and imports lazily."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from fisheryapp.cli.console import announce_compiling
from simengine import __version__
from simengine.errors import InputError

COMMAND_MODULES = (
    "service",
    "accounts",
    "backup",
    "simulation",
    "experiments",
    "fisheries",
    "advice",
    "cells",
    "reproduce",
)

BAD_INPUT = 2
# As a shell reports a process that a signal ended: 128 + SIGINT, and 128 + SIGPIPE.
INTERRUPTED = 130
BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    announce_compiling()
    try:
        arguments = _parser().parse_args(argv)
        status = arguments.handler(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except MemoryError:
        print("There is not enough memory. Ask for fewer runs, years or dimensions.", file=sys.stderr)
        return 1
    return status or 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="halieus", description="Simulate a mixed fishery under management policies."
    )
    parser.add_argument("--version", action="version", version=f"halieus {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMAND_MODULES:
        import_module(f"{__name__}.{name}").register(subparsers)
    return parser
