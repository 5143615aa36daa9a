"""The route that load balancers, monitors and Docker ask."""

import logging
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.files.storage import default_storage
from django.db import Error as DatabaseFailure
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse

from fisheryapp import disk
from fisheryapp.api.errors import error_response
from fisheryapp.jobs.broker import waiting_messages
from fisheryapp.jobs.sweep import is_stalled
from fisheryapp.security import View
from fisheryapp.storage import is_disk_full

logger = logging.getLogger(__name__)


def _database() -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return "ok"


def _queue() -> str:
    waiting_messages()
    with suppress(DatabaseFailure):  # which is not the queue's
        if is_stalled():
            return "stalled"
    return "ok"


def _storage() -> str:
    default_storage.check()  # type: ignore[attr-defined]
    return "ok" if disk.has_room(settings.HALIEUS_HOME) else "full"


PARTS: dict[str, Callable[[], str]] = {"database": _database, "queue": _queue, "storage": _storage}


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    names = [name for name in request.GET.get("only", "").split(",") if name] or list(PARTS)
    if not set(names) <= set(PARTS):
        return error_response(400, "invalid", f"`only` takes any of {', '.join(PARTS)}, with commas between.")
    states = {}
    for name in dict.fromkeys(names):
        try:
            states[name] = PARTS[name]()
        except Exception as error:
            logger.warning("The %s cannot be used: %s", name, error)
            states[name] = "full" if is_disk_full(error) else "down"
    return JsonResponse(states, status=200 if set(states.values()) == {"ok"} else 503)


def by_any_name(get_response: View) -> View:
    """Probes ask by address, so this answers them before the host's name is checked."""

    def middleware(request: HttpRequest) -> HttpResponse:
        return health(request) if request.path_info == "/health/" else get_response(request)

    return middleware
