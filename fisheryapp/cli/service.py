"""The commands that need Django: serve, worker and manage. Each loads it only when called."""

import argparse
import os
from pathlib import Path
from typing import Any

from simengine.errors import InputError

DEFAULT_PORT = 8000


def register(subparsers: Any) -> None:
    serve = subparsers.add_parser("serve", help="start the web application and a worker")
    serve.add_argument(
        "--port", type=int, default=DEFAULT_PORT, help="default: %(default)s; 0 takes a free one"
    )
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    serve.add_argument("--no-worker", action="store_true", help="leave the jobs to `halieus worker`")
    serve.set_defaults(handler=_serve)

    worker = subparsers.add_parser("worker", help="do queued runs, imports and experiments")
    worker.add_argument("--parent", type=int, help=argparse.SUPPRESS)
    worker.add_argument(
        "--pulse", type=Path, metavar="FILE", help="touch this file every 5 s while the queue is reachable"
    )
    worker.add_argument(
        "--grace",
        type=float,
        default=60,
        metavar="SECONDS",
        help="on SIGTERM, how long jobs may go on before they are handed back (default: %(default)s)",
    )
    worker.set_defaults(handler=_worker)
    for command in (serve, worker):
        command.add_argument(
            "--processes", type=int, default=2, metavar="N", help="jobs at a time (default: %(default)s)"
        )
        command.add_argument(
            "--spares",
            type=int,
            default=2,
            metavar="N",
            help="further jobs at a time, for users who have none running (default: %(default)s)",
        )

    manage = subparsers.add_parser("manage", help="run a Django command, such as changepassword")
    manage.add_argument("arguments", nargs=argparse.REMAINDER)
    manage.set_defaults(handler=_manage)


def _start_django() -> None:
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "fisheryapp.settings"
    try:
        django.setup()
    except OSError as error:
        raise InputError(f"The data folder cannot be used ({error}). Set HALIEUS_HOME to another.") from None


def start_with_database() -> None:
    from django.db import OperationalError, connection

    _start_django()
    from fisheryapp.disk import make_room

    make_room()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise InputError(f"The database cannot be reached: {str(error).strip()}") from None


def _processes(options: argparse.Namespace) -> int:
    if options.processes < 1:
        raise InputError(f"--processes must be 1 or more, not {options.processes}.")
    if options.spares < 0:
        raise InputError(f"--spares must be 0 or more, not {options.spares}.")
    return int(options.processes)


def _serve(options: argparse.Namespace) -> int:
    processes = 0 if options.no_worker else _processes(options)
    start_with_database()
    from fisheryapp.server import serve

    serve(options.host, options.port, processes, options.spares)
    return 0


def _worker(options: argparse.Namespace) -> int:
    processes = _processes(options)
    if not 0 <= options.grace <= 1_000_000:
        raise InputError(f"--grace must be from 0 to 1000000 seconds, not {options.grace:g}.")
    if options.pulse and not os.access(options.pulse.parent, os.W_OK):
        raise InputError(f"--pulse: the folder {options.pulse.parent} cannot be written to.")
    # Jobs run side by side already, and each thread's buffers would count against a job's memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _start_django()
    from fisheryapp.jobs.worker import work

    return work(processes, options.parent, options.pulse, options.spares, options.grace)


def _manage(options: argparse.Namespace) -> int:
    _start_django()
    from django.core.management import execute_from_command_line

    execute_from_command_line(["halieus manage", *options.arguments])
    return 0
