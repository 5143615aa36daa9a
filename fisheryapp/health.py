"""The route that load balancers and Docker ask."""

import logging

from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, JsonResponse

from fisheryapp.jobs.broker import waiting_messages

logger = logging.getLogger(__name__)


def _ask_database() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    states = {}
    for name, ask in (("database", _ask_database), ("queue", waiting_messages)):
        try:
            ask()
            states[name] = "ok"
        except Exception as error:
            logger.warning("The %s does not answer: %s", name, error)
            states[name] = "down"
    return JsonResponse(states, status=503 if "down" in states.values() else 200)
