"""An experiment is a job that others do: its pieces, which `pieces.py` hands out and carries out."""

import json
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Self

from django.db import models, transaction
from django.db.models import F
from django.db.models.functions import Substr
from django.dispatch import Signal
from django.urls import reverse
from django.utils import timezone

import simengine
from fisheryapp.errors import Conflict
from fisheryapp.fields import CompressedJSONField
from fisheryapp.fisheries.models import Fishery, Snapshot
from fisheryapp.fisheries.models.snapshot import document_of
from fisheryapp.fisheries.models.work import WorkQuerySet
from fisheryapp.jobs.attempt import Attempt
from fisheryapp.jobs.files import delete_files
from fisheryapp.jobs.models import Job, Status
from fisheryapp.runs.outdated import is_outdated
from simengine.experiments import spec as specs
from simengine.experiments.members import Members
from simengine.schema import Document

if TYPE_CHECKING:
    import pandas as pd

    from simengine.experiments.outcome import TidyRuns
    from simengine.experiments.study import Study

CACHED_STUDIES = 4

# A worker has claimed an experiment or a piece. `apps.py` connects what then happens.
claimed = Signal()


class Kind(models.TextChoices):
    REPLICATES = "replicates", "Uncertainty and risk"
    DESIGN = "design", "Response curves"
    SENSITIVITY = "sensitivity", "Sensitivity"
    CALIBRATION = "calibration", "Calibration"
    CLOSURE_SEARCH = "closure_search", "Closure search"


class ExperimentQuerySet(WorkQuerySet["Experiment"]):
    def for_listing(self) -> Self:
        return self.select_related("owner", "fishery").defer("spec", "summary", "fishery__settings")


class Experiment(Job):
    fishery = models.ForeignKey(Fishery, models.CASCADE, related_name="experiments")
    fishery_version = models.PositiveIntegerField()
    snapshot = models.ForeignKey(Snapshot, models.PROTECT)
    kind = models.CharField(max_length=20, choices=Kind)
    name = models.CharField(max_length=200, blank=True)
    spec = CompressedJSONField()
    engine_version = models.CharField(max_length=50)
    runs = models.PositiveIntegerField(default=0, help_text="The runs planned; for a search, the most.")
    runs_done = models.PositiveIntegerField(default=0)
    runs_failed = models.PositiveIntegerField(default=0)
    chunk_runs = models.PositiveIntegerField(default=1)  # the size of the next chunk
    summary = CompressedJSONField(null=True, blank=True)
    tables = models.FileField(blank=True)
    implausible = models.BooleanField(
        null=True, blank=True, help_text="Null until it is done, and for one by a version that did not judge."
    )

    objects = ExperimentQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Experiment {self.pk}: {self.name or self.get_kind_display()}"

    def get_absolute_url(self) -> str:
        return reverse("experiments:detail", args=[self.pk])

    @property
    def fishery_changed(self) -> bool:
        return self.snapshot_id != self.fishery.snapshot_id

    @property
    def outdated(self) -> bool:
        """Whether the fishery has changed in anything that its runs read."""
        scenarios = [self.spec.get("scenario"), *self.spec.get("scenarios", ())]
        # A design's or a search's own zones are used by no scenario, so there any change counts.
        if self.spec.get("closure") or self.spec.get("zones"):
            return self.fishery_changed
        return is_outdated(self.snapshot_id, self.fishery, scenarios)

    @property
    def resumable(self) -> bool:
        return self.status in (Status.CANCELLED, Status.FAILED)

    def inputs(self) -> tuple[Any, ...]:
        return self.fishery_id, self.spec

    def document(self) -> Document:
        """The fishery as it was when the experiment was queued."""
        return document_of(self.snapshot_id)

    def study(self) -> "Study[specs.Experiment]":
        return _study(self.snapshot_id, json.dumps(self.spec))

    def work(self, attempt: Attempt) -> None:
        claimed.send(Experiment, job=self, attempt=attempt)

    def check_version(self) -> None:
        """Its runs must all be by one version, even if Halieus is upgraded while it waits."""
        if self.engine_version != simengine.__version__:
            if self.runs_done:
                raise Conflict(f"Its runs so far are from Halieus {self.engine_version}. Queue it anew.")
            self.engine_version = simengine.__version__
            self.stored().update(engine_version=self.engine_version)

    def resume(self) -> None:
        """Go on from the chunks that are done."""
        self.check_version()
        stopped = self.stored().filter(status__in=(Status.CANCELLED, Status.FAILED))
        fresh = {"failure": "", "error": "", "finished": None, "heartbeat": timezone.now(), "attempts": 0}
        resumed = stopped.update(status=Status.QUEUED, **fresh)
        self.refresh_from_db()
        if not resumed:
            raise Conflict(f"There is nothing to resume: the status is '{self.status}'.")
        transaction.on_commit(self.send)

    def outcome(self) -> dict[str, Any]:
        if self.status != Status.DONE:
            raise Conflict(f"There is no result: the experiment's status is '{self.status}'.")
        return dict(self.summary)

    def table(self, name: str) -> "pd.DataFrame":
        from simengine.experiments.outcome import TIDY_RUNS, check_table_name, read_table

        check_table_name(name, self._stored_tables())
        if name == TIDY_RUNS:
            return self.tidy_runs().rows()
        with self.tables.storage.open(str(self.tables.name)) as file:
            return read_table(file, name)

    def tidy_runs(self) -> "TidyRuns":
        from simengine.experiments.outcome import TIDY_RUNS, check_table_name, read_tidy_runs

        check_table_name(TIDY_RUNS, self._stored_tables())
        outputs = getattr(specs.validate(self.spec), "outputs", [])
        with self.tables.storage.open(str(self.tables.name)) as file:
            return read_tidy_runs(file, [output.label for output in outputs])

    def _stored_tables(self) -> list[str]:
        return [table["name"] for table in self.outcome()["tables"]]


@lru_cache(CACHED_STUDIES)
def _study(digest: str, spec: str) -> "Study[specs.Experiment]":
    from simengine.experiments.kinds import study_of

    return study_of(document_of(digest), specs.validate(json.loads(spec)))


class Round(models.Model):
    """Runs that do not depend on one another. Chunks are cut from it as they are needed."""

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="rounds")
    runs = models.PositiveIntegerField()
    handed_out = models.PositiveIntegerField(default=0)
    row_bytes = models.PositiveIntegerField()
    members = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.runs} runs of experiment {self.experiment_id}"


class Piece(Job):
    """A chunk of a round's runs; or, without a round, the step that plans the next or concludes."""

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="pieces")
    round = models.ForeignKey(Round, models.CASCADE, null=True, related_name="chunks")
    first = models.PositiveIntegerField(default=0)
    runs = models.PositiveIntegerField(default=0)
    answers = models.BinaryField(null=True)

    def __str__(self) -> str:
        return f"Piece {self.pk} of experiment {self.experiment_id}"

    def members(self) -> Members:
        """Only this chunk's bytes leave the database."""
        width = F("row_bytes")
        part = Substr("members", width * self.first + 1, width * self.runs, output_field=models.BinaryField())
        content = Round.objects.filter(chunks=self).values_list(part, flat=True).get()
        return Members.from_bytes(bytes(content), self.runs)

    def work(self, attempt: Attempt) -> None:
        claimed.send(Piece, job=self, attempt=attempt)


def _stop_pieces(sender: Any, instance: Experiment, **details: Any) -> None:
    """Workers may have added rows since Django listed those to delete. Take the lock, and clear them too."""
    instance.stored().update(status=Status.CANCELLED)
    instance.rounds.all().delete()


models.signals.pre_delete.connect(_stop_pieces, Experiment)
models.signals.post_delete.connect(delete_files, Experiment)
