from django.db import models


class FailedSignIn(models.Model):
    """Kept in the database, so that every web process counts the same attempts."""

    username = models.CharField(max_length=150)
    address = models.CharField(max_length=64)
    at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return f"{self.username} from {self.address}"
