"""Jobs' files in Django's storage."""

import hashlib
import logging
import re
from collections.abc import Iterable
from datetime import timedelta
from functools import partial
from typing import Any

from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import FileField, Model
from django.dispatch import Signal
from django.utils import timezone

# A younger file may be about to get its row.
ORPHAN_AGE = timedelta(days=1)
# Holds one empty file for each database that has used this storage.
DATABASES_FOLDER = "databases"
_OUR_NAME = re.compile(r"[0-9a-f]{32}(\.\w+)?")

# Sent with `name`. A deleted file keeps its room until whoever has it open closes it.
file_deleted = Signal()

logger = logging.getLogger(__name__)


def delete_files(sender: Any, instance: Any, **details: Any) -> None:
    """A `post_delete` receiver. The files go only once the row's deletion is certain."""
    for field in instance._meta.fields:
        if isinstance(field, FileField) and (name := getattr(instance, field.name).name):
            transaction.on_commit(partial(_delete, name))


def _delete(name: str) -> None:
    try:
        default_storage.delete(name)
    except OSError as error:
        logger.warning("%s is left for the tidying: %s", name, error)
    file_deleted.send(None, name=name)


def named_files(models: Iterable[type[Model]]) -> set[str]:
    """The stored files that rows of these models name."""
    return {
        name
        for model in models
        for field in model._meta.fields
        if isinstance(field, FileField)
        for name in model._base_manager.values_list(field.name, flat=True).order_by()
        if name
    }


def prune_orphans() -> None:
    """Delete the files that no row names, which a worker leaves if it dies while it stores a result."""
    if not _is_ours_alone():
        logger.warning(
            "Another database has used this file store, so no unused file is deleted. "
            "If that database is no longer needed, empty the store's folder '%s'.",
            DATABASES_FOLDER,
        )
        return
    named, newest = named_files(apps.get_models()), timezone.now() - ORPHAN_AGE
    for folder in set(default_storage.listdir("")[0]) - {DATABASES_FOLDER}:
        for file in filter(_OUR_NAME.fullmatch, default_storage.listdir(folder)[1]):
            name = f"{folder}/{file}"
            if name not in named and default_storage.get_modified_time(name) < newest:
                default_storage.delete(name)
                logger.info("Deleted %s, which nothing refers to", name)


def _is_ours_alone() -> bool:
    """With a mistaken DATABASE_URL, every result of the real database would look like an orphan."""
    born = MigrationRecorder(connection).migration_qs.earliest("pk").applied
    identity = hashlib.sha256(f"{connection.settings_dict['NAME']} {born}".encode()).hexdigest()[:16]
    if not default_storage.exists(marker := f"{DATABASES_FOLDER}/{identity}"):
        default_storage.save(marker, ContentFile(b""))
    return all(name.startswith(identity) for name in default_storage.listdir(DATABASES_FOLDER)[1])
