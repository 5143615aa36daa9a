"""The states of a job, and why one fails."""

from django.db import models


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Failure(models.TextChoices):
    INPUT = "input", "The input needs mending"
    CRASH = "crash", "Halieus failed"
