"""A fishery, the people who share it, and its history."""

from typing import Self

from django.conf import settings as django_settings
from django.contrib.auth.models import User
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from fisheryapp.deleting import DeletedWhole
from fisheryapp.fields import ExactJSONField
from fisheryapp.fisheries.models.snapshot import Snapshot, document_of, warnings_of
from simengine.errors import Problem
from simengine.schema import Document


class Role(models.TextChoices):
    VIEWER = "viewer"
    EDITOR = "editor"
    OWNER = "owner"


class FisheryQuerySet(models.QuerySet["Fishery"]):
    """The one statement of who may do what. Superusers may do everything."""

    def visible_to(self, user: User) -> Self:
        """To read, copy and run."""
        return self.shared_with(user) | self.filter(example__isnull=False)

    def shared_with(self, user: User) -> Self:
        """Those in which the user has any role, which leaves out the examples that everyone sees."""
        return self._with_role(user, *Role)

    def editable_by(self, user: User) -> Self:
        return self._with_role(user, Role.EDITOR, Role.OWNER)

    def owned_by(self, user: User) -> Self:
        """To share and delete."""
        return self._with_role(user, Role.OWNER)

    def _with_role(self, user: User, *roles: Role) -> Self:
        if user.is_superuser:
            return self.all()
        memberships = Membership.objects.filter(user=user, role__in=roles)
        return self.filter(Q(owner=user) | Q(pk__in=memberships.values("fishery")))


class Fishery(DeletedWhole):
    name = models.CharField(max_length=200)
    description = models.TextField(null=True, blank=True)
    model = models.CharField(max_length=50, editable=False)
    settings = ExactJSONField(
        default=dict, blank=True, help_text="The fields of the document that are not kept as rows, as JSON."
    )
    owner = models.ForeignKey(django_settings.AUTH_USER_MODEL, models.PROTECT, related_name="fisheries")
    example = models.CharField(max_length=50, null=True, unique=True, editable=False)
    version = models.PositiveIntegerField(default=0, editable=False)
    # The version at which name, description or settings last changed.
    settings_version = models.PositiveIntegerField(default=0, editable=False)
    # What the rows say, written in the same transaction: readers need no lock and no query per table.
    snapshot = models.ForeignKey(Snapshot, models.PROTECT, editable=False)
    created = models.DateTimeField(default=timezone.now, editable=False)
    modified = models.DateTimeField(default=timezone.now, editable=False)

    objects = FisheryQuerySet.as_manager()

    class Meta:
        ordering = ["name", "id"]
        verbose_name_plural = "fisheries"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("fisheries:overview", args=[self.pk])

    def document(self) -> Document:
        return document_of(self.snapshot_id)

    def warnings(self) -> tuple[Problem, ...]:
        return warnings_of(self.snapshot_id)

    def is_editable_by(self, user: User) -> bool:
        return Fishery.objects.editable_by(user).filter(pk=self.pk).exists()

    def is_owned_by(self, user: User) -> bool:
        return Fishery.objects.owned_by(user).filter(pk=self.pk).exists()


class Membership(models.Model):
    fishery = models.ForeignKey(Fishery, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(django_settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role, default=Role.VIEWER)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["fishery", "user"], name="one_role_per_user")]

    def __str__(self) -> str:
        return f"{self.user} as {self.role}"


class Revision(models.Model):
    """The fishery as one edit left it. To restore it, pass `document()` to `editing.replace`."""

    fishery = models.ForeignKey(Fishery, models.CASCADE, related_name="revisions")
    version = models.PositiveIntegerField()
    author = models.ForeignKey(django_settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created = models.DateTimeField(default=timezone.now)
    summary = models.TextField()
    snapshot = models.ForeignKey(Snapshot, models.PROTECT)

    class Meta:
        ordering = ["-version"]
        constraints = [
            models.UniqueConstraint(fields=["fishery", "version"], name="one_revision_per_version")
        ]

    def __str__(self) -> str:
        return f"{self.version}: {self.summary}"

    def document(self) -> Document:
        return document_of(self.snapshot_id)
