"""Whose turn it is. A message only says that a job waits: the database says which one is next."""

import time
from collections import Counter
from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, Min

from fisheryapp.jobs.models import Job, Status, job_kinds, worked_on

_last_served: dict[int, float] = {}  # by this process, for each owner


class Waiting(NamedTuple):
    """One owner's oldest queued job of one kind."""

    kind: type[Job]
    job_id: int
    owner_id: int
    created: datetime


def next_job() -> Waiting | None:
    """The oldest job of the owner who has the fewest running. Owners who tie take turns."""
    return _fairest(_waiting(), _running())


def next_newcomer(served: Collection[int]) -> Waiting | None:
    """The same, among the owners who have nothing running and are not `served`."""
    waiting = [job for job in _waiting() if job.owner_id not in served]
    running = _running() if waiting else Counter()
    return _fairest([job for job in waiting if not running[job.owner_id]], running)


def note_served(owner_id: int) -> None:
    _last_served[owner_id] = time.monotonic()


def _fairest(waiting: list[Waiting], running: Counter[int]) -> Waiting | None:
    def place(job: Waiting) -> tuple[int, float, datetime]:
        return running[job.owner_id], _last_served.get(job.owner_id, float("-inf")), job.created

    return min(waiting, key=place, default=None)


def _waiting() -> list[Waiting]:
    return [
        Waiting(kind, row["first"], row["owner"], row["since"])
        for kind in job_kinds()
        for row in kind._default_manager.filter(status=Status.QUEUED)
        .values("owner")
        .annotate(first=Min("pk"), since=Min("created"))
    ]


def _running() -> Counter[int]:
    running: Counter[int] = Counter()
    for kind in job_kinds():
        by_owner = worked_on(kind).filter(status=Status.RUNNING).values_list("owner").annotate(Count("pk"))
        running.update(dict(by_owner))
    return running
