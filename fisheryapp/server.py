"""`halieus serve`: the web server, with a worker beside it and the sweep."""

import signal
import socket
import threading
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from fisheryapp import exports
from fisheryapp.chores import SWEEP_SECONDS, TIDY_SECONDS, TIDYING, repeat
from fisheryapp.disk import reserve_room
from fisheryapp.jobs.sweep import patient_sweep
from fisheryapp.jobs.worker import ChildWorker
from fisheryapp.startup import prepare
from simengine.errors import InputError

THREADS = 8 + exports.PLACES
CONNECTIONS = 500  # a browser keeps 6 open

announce = partial(print, flush=True)


def serve(host: str, port: int, worker_processes: int, spares: int = 0) -> None:
    """Serve until Ctrl-C or SIGTERM."""
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as cleanup:
        # The port comes first, so that a clash cannot bury the password that is shown only once.
        listener = cleanup.enter_context(_listen(host, port))
        prepare(announce)
        stopping = threading.Event()
        cleanup.callback(stopping.set)
        if worker_processes:
            worker = ChildWorker(worker_processes, spares)
            cleanup.callback(worker.stop)
            worker.keep_alive()
            repeat([worker.keep_alive], SWEEP_SECONDS, stopping)
        repeat([reserve_room, patient_sweep], SWEEP_SECONDS, stopping)
        repeat(TIDYING, TIDY_SECONDS, stopping)
        server = waitress.create_server(get_wsgi_application(), sockets=[listener], **_waitress_options())
        address = f"[{host}]" if ":" in host else host
        announce(f"Halieus is at http://{address}:{listener.getsockname()[1]}/ (Ctrl-C stops it)")
        server.run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error}. Try another --port.") from None


def _waitress_options() -> dict[str, Any]:
    # Waitress refuses with a bare page, so it leaves the uploads that are nearly small enough to us.
    options: dict[str, Any] = {"threads": THREADS, "max_request_body_size": 2 * settings.MAX_UPLOAD_BYTES}
    options |= {"connection_limit": CONNECTIONS, "asyncore_use_poll": True}
    return options | {"clear_untrusted_proxy_headers": False}  # `proxies` decides whom to believe
