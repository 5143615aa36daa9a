from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self
from uuid import uuid4

from django.core.files.base import ContentFile
from django.db import models
from django.urls import reverse

import simengine
from fisheryapp.errors import Conflict
from fisheryapp.fields import CompressedJSONField
from fisheryapp.fisheries.models import Fishery, Snapshot
from fisheryapp.fisheries.models.snapshot import document_of
from fisheryapp.fisheries.models.work import WorkQuerySet
from fisheryapp.jobs.attempt import Attempt, Withdrawn
from fisheryapp.jobs.files import delete_files
from fisheryapp.jobs.models import Job, Status
from fisheryapp.runs.checkpoints import StoredCheckpoints
from fisheryapp.runs.outdated import is_outdated
from simengine import plausibility, registry
from simengine.errors import InputError
from simengine.formats.bundle import Bundle
from simengine.request import RunRequest
from simengine.schema import Document

if TYPE_CHECKING:
    import xarray as xr

MAX_SEED = 2**53 - 1  # what every JSON client reads exactly
EVENTS_LOGGED = 500  # the result file keeps them all


class RunQuerySet(WorkQuerySet["Run"]):
    def for_listing(self) -> Self:
        return self.select_related("owner", "fishery").defer("forcing", "design", "fishery__settings")


class Run(Job):
    fishery = models.ForeignKey(Fishery, models.CASCADE, related_name="runs")
    fishery_version = models.PositiveIntegerField()
    snapshot = models.ForeignKey(Snapshot, models.PROTECT)
    scenario = models.CharField(max_length=200, blank=True)
    years = models.PositiveIntegerField(null=True, blank=True)
    seed = models.BigIntegerField(default=0)
    forcing = CompressedJSONField(default=list, blank=True)
    design = CompressedJSONField(null=True, blank=True)  # {"paths": [...], "values": [run][path]}
    replicates = models.PositiveIntegerField(default=1)
    start = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="+")
    start_file = models.FileField(blank=True)  # the result that the run goes on from
    start_digest = models.CharField(max_length=64, blank=True)  # its SHA-256
    checkpoint = models.FileField(blank=True)
    engine_version = models.CharField(max_length=50)
    result = models.FileField(blank=True)
    implausible = models.BooleanField(
        null=True,
        blank=True,
        help_text="Null until it is done, and for a run by a version that did not judge.",
    )

    objects = RunQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Run {self.pk}: {self.scenario or 'no scenario'}"

    def get_absolute_url(self) -> str:
        return reverse("runs:detail", args=[self.pk])

    @property
    def fishery_changed(self) -> bool:
        return self.snapshot_id != self.fishery.snapshot_id

    @property
    def outdated(self) -> bool:
        """Whether the fishery has changed in anything that this run reads."""
        return is_outdated(self.snapshot_id, self.fishery, [self.scenario])

    @property
    def scenario_title(self) -> str:
        return self.scenario or "No scenario"

    def inputs(self) -> tuple[Any, ...]:
        asked = self.fishery_id, self.scenario, self.years, self.seed, self.forcing, self.design
        return *asked, self.replicates, self.start_digest

    def document(self) -> Document:
        """The fishery as it was when the run was queued."""
        return document_of(self.snapshot_id)

    def bundle(self, with_start: bool = True) -> Bundle:
        """Everything that decides the result."""
        start = None
        if with_start and self.start_file.name:
            with self.start_file.storage.open(self.start_file.name) as file:
                start = file.read()
        asked = self.scenario or None, self.years, self.seed, self.replicates, self.forcing, self.design
        return Bundle(self.document(), *asked, start, self.engine_version)

    def request(self) -> RunRequest:
        return self.bundle().request()

    @contextmanager
    def open_result(self) -> Iterator["xr.Dataset"]:
        """The result, read lazily: finish with it inside the block."""
        from simengine.formats import netcdf

        with self.open_result_file() as file, netcdf.open_result(file) as result:
            yield result

    def check_has_result(self) -> None:
        if self.status != Status.DONE or not self.result.name:
            raise Conflict(f"There is no result: the run's status is '{self.status}'.")

    def open_result_file(self) -> Any:
        self.check_has_result()
        return self.result.storage.open(self.result.name)

    def work(self, attempt: Attempt) -> None:
        checkpoints = StoredCheckpoints(self, self.checkpoint)
        try:
            self._simulate(replace(self.request(), checkpoints=checkpoints), attempt)
        except InputError:
            checkpoints.discard()
            raise
        finally:
            checkpoints.discard(if_status=(Status.DONE, Status.CANCELLED))

    def _simulate(self, request: RunRequest, attempt: Attempt) -> None:
        from simengine import results
        from simengine.formats import netcdf

        result = registry.simulate(self.document(), request, attempt.progress)
        implausible = plausibility.judged(self.document(), request, result)
        for line in implausible.lines("This run") if implausible else ():
            attempt.log(line, "warning")
        for note in results.notes(result):
            attempt.log(note, "warning")
        events = results.events(result)
        for event in events[:EVENTS_LOGGED]:
            attempt.log(event.text)
        if len(events) > EVENTS_LOGGED:
            attempt.log(f"{len(events) - EVENTS_LOGGED} more events are in the result file.")
        # No row names the file until it is whole, so half a result is never seen.
        storage = self.result.storage
        name = storage.save(f"results/{uuid4().hex}.nc", ContentFile(netcdf.to_bytes(result)))
        try:
            attempt.finish(
                result=name, engine_version=simengine.__version__, implausible=implausible is not None
            )
        except Withdrawn:
            storage.delete(name)
            raise


class Cross(models.Model):
    """A margin that the run did not record, worked out later and kept for the next request."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="crosses")
    margin = models.CharField(max_length=200)  # "table:dimension,dimension"
    file = models.FileField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.margin


models.signals.post_delete.connect(delete_files, Run)
models.signals.post_delete.connect(delete_files, Cross)
