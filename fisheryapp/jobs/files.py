"""A job's files in Django's storage."""

from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import FileField


def delete_files(sender: Any, instance: Any, **details: Any) -> None:
    """A `post_delete` receiver. The files go only once the row's deletion is certain."""
    for field in instance._meta.fields:
        if isinstance(field, FileField) and (name := getattr(instance, field.name).name):
            transaction.on_commit(partial(field.storage.delete, name), robust=True)
