"""What every kind of job has. A subclass adds its inputs and outputs, and defines `work`."""

import logging
from datetime import timedelta
from typing import Any, Self

from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import User
from django.db import IntegrityError, models, transaction
from django.utils import timezone

from fisheryapp import disk
from fisheryapp.deleting import DeletedWhole
from fisheryapp.errors import Conflict, TooManyJobs
from fisheryapp.fields import ExactJSONField
from fisheryapp.jobs.attempt import Attempt
from fisheryapp.jobs.broker import send
from fisheryapp.jobs.states import Failure, Status
from fisheryapp.storage import DiskFull

logger = logging.getLogger(__name__)


ACTIVE = (Status.QUEUED, Status.RUNNING)


class Job(DeletedWhole):
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    progress = models.FloatField(default=0.0, help_text="The share of the work done, from 0 to 1.")
    failure = models.CharField(max_length=10, choices=Failure, blank=True)
    error = models.TextField(blank=True)
    log = ExactJSONField(default=list, blank=True)  # [{"level": "info" or "warning", "text": ...}]
    created = models.DateTimeField(default=timezone.now)
    started = models.DateTimeField(null=True, blank=True)
    finished = models.DateTimeField(null=True, blank=True)
    # While queued, when its message was last sent. While running, when its worker was last heard.
    heartbeat = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    idempotency_key = models.CharField(max_length=200, blank=True)

    class Meta:
        abstract = True
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["owner", "idempotency_key"],
                condition=~models.Q(idempotency_key=""),
                name="%(app_label)s_%(class)s_once_per_key",
            )
        ]

    def work(self, attempt: Attempt) -> None:
        """Do the job, and end with `attempt.finish`. An InputError blames the input; any other, us."""
        raise NotImplementedError

    def inputs(self) -> tuple[Any, ...]:
        """What a repeated request must share with the first to count as the same."""
        raise NotImplementedError

    @property
    def active(self) -> bool:
        return self.status in ACTIVE

    def stored(self) -> models.QuerySet[Self]:
        """This job's row. State changes through conditional updates of it, as workers write too."""
        return type(self)._default_manager.filter(pk=self.pk)

    def attempt(self) -> Attempt:
        """The try of the worker that has just claimed it."""
        return Attempt(self.stored().filter(attempts=self.attempts), self.log)

    def earlier(self) -> Self | None:
        """The job that was already queued under this one's idempotency key."""
        if not self.idempotency_key:
            return None
        jobs = type(self)._default_manager
        first = jobs.filter(owner=self.owner, idempotency_key=self.idempotency_key).first()
        if first and first.inputs() != self.inputs():
            raise Conflict("This idempotency key was already used for a different request.")
        return first

    def enqueue(self) -> Self:
        """Store the job, and tell the workers on commit. A repeated request gives the first job back."""
        if not disk.has_room(settings.HALIEUS_HOME):
            raise DiskFull
        try:
            with transaction.atomic():
                self._check_room()
                self.save()
        except (IntegrityError, TooManyJobs):
            self.pk = None  # it has one if only the commit failed
            if first := self.earlier():
                return first
            raise
        transaction.on_commit(self.send)
        return self

    def _check_room(self) -> None:
        # The lock on the owner makes requests that arrive together count one another.
        list(User.objects.select_for_update(no_key=True).filter(pk=self.owner_id).values("pk"))
        active = type(self)._default_manager.filter(owner=self.owner_id, status__in=ACTIVE).count()
        if active >= settings.MAX_ACTIVE_JOBS:
            raise TooManyJobs(
                f"You have {active:,} {self._meta.verbose_name_plural} queued or running, and the limit is "
                f"{settings.MAX_ACTIVE_JOBS:,}. Wait for some to end, or cancel some."
            )

    def send(self) -> None:
        try:
            send(self._meta.label, self.pk)
        except Exception as error:
            logger.warning(
                "%s %s waits for the sweep: the queue is down (%s)", self._meta.label, self.pk, error
            )

    def cancel(self) -> None:
        """A running job stops at its next report of progress, and publishes nothing."""
        self.stored().filter(status__in=ACTIVE).update(status=Status.CANCELLED, finished=timezone.now())
        self.refresh_from_db()
        if self.status != Status.CANCELLED:
            raise Conflict(f"It is too late to cancel: the status is '{self.status}'.")


def job_kinds() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def worked_on(kind: type[Job]) -> models.QuerySet[Job]:
    """The jobs whose heartbeat is a worker's. One that others do, as an experiment, has it far ahead."""
    started = kind._default_manager.filter(started__isnull=False).exclude(status=Status.QUEUED)
    return started.filter(heartbeat__lt=timezone.now() + timedelta(days=365))
