from django.conf import settings
from django.db import models
from django.utils import timezone
from knox.models import AuthToken


class FailedSignIn(models.Model):
    """Kept in the database, so that every web process counts the same attempts."""

    username = models.CharField(max_length=150)
    address = models.CharField(max_length=64)
    at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return f"{self.username} from {self.address}"


class Token(AuthToken):
    """An API token with a name. Knox keeps its SHA-512, its first characters and its expiry."""

    name = models.CharField(max_length=100)

    class Meta:
        ordering = ["-created"]
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return self.expiry is not None and self.expiry <= timezone.now()


class Invitation(models.Model):
    """A link that gives one person a role in a fishery. It is deleted as it is used."""

    digest = models.CharField(max_length=128, unique=True)  # of the link's key
    fishery = models.ForeignKey("fisheries.Fishery", models.CASCADE, related_name="invitations")
    role = models.CharField(max_length=10)
    invitee = models.CharField(max_length=100, blank=True)  # a reminder for the owners
    inviter = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    expiry = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.invitee or 'Someone'} as {self.role}"


class Identity(models.Model):
    """Who a user is to an OpenID Connect provider. Names and addresses can change hands; a subject cannot."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        verbose_name_plural = "identities"
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_user_per_identity")]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"


class FileSize(models.Model):
    """The size of a stored file, which never changes. Asking S3 for each at every request would be slow."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    size = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["owner", "name"], name="one_size_per_file")]

    def __str__(self) -> str:
        return self.name
