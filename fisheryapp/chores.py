"""What an installation must do from time to time."""

import logging
import threading
from collections.abc import Callable, Sequence

from django.conf import settings
from django.core.management import call_command
from django.db import connections

from fisheryapp.fisheries.models import Snapshot
from fisheryapp.jobs.broker import prune_messages
from fisheryapp.jobs.files import prune_orphans

SWEEP_SECONDS = settings.SILENCE_SECONDS / 4
TIDY_SECONDS = 3600

Chore = Callable[[], None]

logger = logging.getLogger(__name__)


def prune_sessions() -> None:
    call_command("clearsessions")


TIDYING: Sequence[Chore] = (prune_orphans, prune_messages, prune_sessions, Snapshot.objects.prune)


def repeat(chores: Sequence[Chore], seconds: float, stopping: threading.Event) -> None:
    """Now, and then at each interval, in a thread that no failure ends."""

    def loop() -> None:
        while True:
            for chore in chores:
                try:
                    chore()
                except Exception as error:
                    reason = " ".join(f"{type(error).__name__}: {error}".split())
                    logger.warning("%s failed, and will be tried again (%s)", chore.__name__, reason)
            connections.close_all()
            if stopping.wait(seconds):
                return

    threading.Thread(target=loop, daemon=True).start()
