"""A long run's state, kept in storage so that the next attempt resumes on any worker."""

from typing import Any
from uuid import uuid4

from django.core.files.base import ContentFile
from django.db.models import QuerySet
from django.db.models.fields.files import FieldFile

from fisheryapp.jobs.attempt import Withdrawn
from fisheryapp.jobs.models import Job, Status


class StoredCheckpoints:
    def __init__(self, run: Job, checkpoint: FieldFile) -> None:
        self._row: QuerySet[Any] = run.stored()
        self._claim: QuerySet[Any] = self._row.filter(status=Status.RUNNING, attempts=run.attempts)
        self._storage = checkpoint.storage
        self._name = checkpoint.name or ""

    def load(self) -> bytes | None:
        if not self._name or not self._storage.exists(self._name):
            return None
        with self._storage.open(self._name) as file:
            return bytes(file.read())

    def save(self, state: bytes) -> None:
        """The row moves from one whole file to the next, so a crash leaves one of them."""
        name = self._storage.save(f"checkpoints/{uuid4().hex}", ContentFile(state))
        if not self._claim.update(checkpoint=name):
            self._storage.delete(name)
            raise Withdrawn
        if self._name:
            self._storage.delete(self._name)
        self._name = name

    def discard(self, if_status: tuple[Status, ...] = tuple(Status)) -> None:
        if self._name and self._row.filter(status__in=if_status, checkpoint=self._name).update(checkpoint=""):
            self._storage.delete(self._name)
