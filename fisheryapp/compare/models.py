import secrets
from dataclasses import asdict
from typing import Any, Self

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.urls import reverse
from django.utils import timezone

import simengine
from fisheryapp.deleting import DeletedWhole
from fisheryapp.fields import CompressedJSONField
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.models.work import WorkQuerySet
from fisheryapp.jobs.attempt import Attempt
from fisheryapp.jobs.models import ACTIVE, Job, Status
from fisheryapp.runs.models import Run
from simengine.errors import InputError

DELETED = "deleted"
MAX_TITLE, MAX_COMMENTARY = 150, 2500  # what a brief has room for
USUAL_LINK_DAYS, MAX_LINK_DAYS = 30, 365


class ComparisonQuerySet(WorkQuerySet["Comparison"]):
    def for_listing(self) -> Self:
        runs = models.Prefetch("entries__run", Run.objects.for_listing())
        return self.select_related("owner", "fishery").defer("fishery__settings").prefetch_related(runs)


class Comparison(DeletedWhole):
    fishery = models.ForeignKey(Fishery, models.CASCADE, related_name="comparisons")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created = models.DateTimeField(default=timezone.now)
    title = models.CharField(max_length=MAX_TITLE, blank=True, default="")
    commentary = models.TextField(blank=True, default="")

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

    def is_shareable_by(self, user: User) -> bool:
        """An owner of the fishery decides what outsiders see. An example has no secrets to keep."""
        if self.fishery.example and self.owner_id == user.pk:
            return True
        return (
            self.fishery.is_owned_by(user) and Comparison.objects.visible_to(user).filter(pk=self.pk).exists()
        )

    def checks_seen_by(self, user: User) -> models.QuerySet["SurenessCheck"]:
        """The newest first. On an example, strangers do not see one another's."""
        return (
            self.checks.filter(owner__in=[user.pk, self.owner_id])
            if self.fishery.example
            else self.checks.all()
        )

    @property
    def outdated(self) -> bool:
        return any(entry.run.outdated for entry in self.entries.all() if entry.run)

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


class SurenessCheck(Job):
    """A comparison made again under chance and under other assumptions."""

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="checks")
    recruitment_sd = models.FloatField(null=True, blank=True)  # for the populations that have no noise
    replicates = models.PositiveIntegerField()
    outcome = CompressedJSONField(null=True, blank=True)

    def __str__(self) -> str:
        return f"How sure is comparison {self.comparison_id}?"

    def get_absolute_url(self) -> str:
        return reverse("compare:sureness", args=[self.comparison_id])

    def inputs(self) -> tuple[Any, ...]:
        return self.comparison_id, self.recruitment_sd, self.replicates

    def work(self, attempt: Attempt) -> None:
        from fisheryapp.runs.cases import opened
        from simengine.comparison.sureness.check import how_sure

        if self.comparison.status != Status.DONE:
            raise InputError("A run of the comparison has been deleted. Compare the scenarios again.")
        with opened(self.comparison.named_runs()) as cases:
            if any(case.engine_version != simengine.__version__ for case in cases):
                raise InputError("Halieus has been upgraded since these runs. Compare the scenarios again.")
            for case in cases:
                case.inputs = case.run.bundle()  # with the result that it goes on from
            outcome = how_sure(cases, self.recruitment_sd, self.replicates, attempt.progress)
        attempt.finish(outcome=asdict(outcome))


def new_token() -> str:
    return secrets.token_urlsafe(24)


class ShareLinkQuerySet(models.QuerySet["ShareLink"]):
    def live(self) -> Self:
        return self.filter(revoked=None, expires__gt=timezone.now())


class ShareLink(models.Model):
    """Whoever has its address can read one comparison's answer and brief, with no account."""

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="links")
    creator = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    token = models.CharField(max_length=64, unique=True, default=new_token, editable=False)
    label = models.CharField(max_length=100, blank=True)
    created = models.DateTimeField(default=timezone.now)
    expires = models.DateTimeField()
    revoked = models.DateTimeField(null=True, blank=True)

    objects = ShareLinkQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.label or f"Link {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("compare:shared", args=[self.token])

    @property
    def is_live(self) -> bool:
        """It also dies if its creator could no longer make it."""
        in_time = self.revoked is None and self.expires > timezone.now()
        return in_time and self.creator.is_active and self.comparison.is_shareable_by(self.creator)

    def revoke(self) -> None:
        ShareLink.objects.filter(pk=self.pk, revoked=None).update(revoked=timezone.now())
