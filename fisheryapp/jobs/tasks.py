"""The one Celery task, which workers import, and the turn that a process takes for each message."""

import logging
import os
import time
from collections.abc import Callable

from fisheryapp.jobs.attempt import OUTAGE
from fisheryapp.jobs.attempts import perform
from fisheryapp.jobs.broker import TASK, app
from fisheryapp.jobs.caps import has_grown, time_cap
from fisheryapp.jobs.seats import Seat
from fisheryapp.jobs.turns import Waiting, next_job, note_served

OUTAGE_SECONDS = 2  # a pause, or a short outage would use up every waiting message

logger = logging.getLogger(__name__)

seat = Seat()  # this process's; a worker puts a shared one here


@app.task(name=TASK)
def perform_task(kind: str, job_id: int) -> None:
    """Each queued job sends one message, and each message starts one job: not always the one it names."""
    take_turn(next_job)


def take_turn(choose: Callable[[], Waiting | None]) -> None:
    """Do the job that `choose` gives, or its next if another process is quicker."""
    try:
        while not seat.closing and (job := choose()):
            with time_cap():
                claimed = perform(job.kind, job.job_id, seat.hold)
            seat.clear()
            if claimed:
                note_served(job.owner_id)
                if has_grown():
                    os._exit(0)  # the worker starts a fresh process
                return
    except OUTAGE as error:
        reason = " ".join(str(error).split())
        logger.warning("Jobs wait for the sweep: the database does not answer (%s)", reason)
        time.sleep(OUTAGE_SECONDS)
    finally:
        seat.clear()
