"""Who may see and control the work done on a fishery: its runs, comparisons and experiments."""

from typing import Self, TypeVar

from django.contrib.auth.models import User
from django.db import models
from django.db.models import F, Q

from fisheryapp.fisheries.models.fishery import Fishery

Work = TypeVar("Work", bound=models.Model)


class WorkQuerySet(models.QuerySet[Work]):
    """For a model with a `fishery` and an `owner`."""

    def visible_to(self, user: User) -> Self:
        """All of a shared fishery's. Of an example's: one's own, and those of the example's owner."""
        on_example = Q(fishery__example__isnull=False) & (Q(owner=user) | Q(owner=F("fishery__owner")))
        return self.filter(Q(fishery__in=Fishery.objects.shared_with(user)) | on_example)

    def controlled_by(self, user: User) -> Self:
        """To cancel, resume and delete."""
        return self.visible_to(user).filter(Q(owner=user) | Q(fishery__in=Fishery.objects.editable_by(user)))
