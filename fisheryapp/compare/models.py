from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.models.work import WorkQuerySet
from fisheryapp.jobs.models import ACTIVE, Status
from fisheryapp.runs.models import Run

DELETED = "deleted"


class ComparisonQuerySet(WorkQuerySet["Comparison"]):
    def for_listing(self) -> Self:
        runs = models.Prefetch("entries__run", Run.objects.for_listing())
        return self.select_related("owner", "fishery").defer("fishery__settings").prefetch_related(runs)


class Comparison(models.Model):
    fishery = models.ForeignKey(Fishery, models.CASCADE, related_name="comparisons")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created = models.DateTimeField(default=timezone.now)

    objects = ComparisonQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        baseline, *others = [entry.name for entry in self.entries.all()] or [""]
        named = ", ".join(others) if len(others) <= 3 else f"{len(others)} scenarios"
        return f"{named} against {baseline}"

    def get_absolute_url(self) -> str:
        return reverse("compare:detail", args=[self.pk])

    def named_runs(self) -> list[tuple[str, Run]]:
        """Those with a result, the baseline first; or nothing, if the baseline has no result."""
        entries = list(self.entries.all())
        if not entries or entries[0].status != Status.DONE:
            return []
        return [(entry.name, entry.run) for entry in entries if entry.run and entry.status == Status.DONE]

    @property
    def status(self) -> str:
        """It is done once every run has ended, if the baseline and another have results."""
        states = {entry.status for entry in self.entries.all()}
        if states & set(ACTIVE):
            return Status.QUEUED if states == {Status.QUEUED} else Status.RUNNING
        if len(self.named_runs()) > 1:
            return Status.DONE
        return Status.CANCELLED if states <= {Status.DONE, Status.CANCELLED} else Status.FAILED

    @property
    def implausible(self) -> bool | None:
        """As its baseline's run says."""
        named = self.named_runs()
        return named[0][1].implausible if named else None

    @property
    def active(self) -> bool:
        return self.status in ACTIVE

    @property
    def progress(self) -> float:
        done = [entry.run.progress if entry.run and entry.run.active else 1.0 for entry in self.entries.all()]
        return sum(done) / max(len(done), 1)


class Entry(models.Model):
    """One column of a comparison. The first is the baseline."""

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="entries")
    position = models.PositiveSmallIntegerField()
    name = models.CharField(max_length=250)
    # The entry outlives its run, so that deleting the baseline cannot promote another.
    run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["comparison", "position"], name="one_entry_per_place")]

    def __str__(self) -> str:
        return self.name

    @property
    def status(self) -> str:
        return self.run.status if self.run else DELETED
