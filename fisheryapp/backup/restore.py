"""Filling an empty installation from a backup of this release or an earlier one."""

import hashlib
import json
import zipfile
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.core.exceptions import SuspiciousFileOperation, ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from fisheryapp.backup.tables import FORMAT, MANIFEST, Migration, member_name, models_at, read_rows
from fisheryapp.backup.write import Contents
from simengine.errors import InputError

# `migrate` fills these by itself, so their rows are nobody's work. Those that refer come first.
GENERATED_TABLES = ("auth_permission", "django_content_type")
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, ValidationError)


def restore(path: Path) -> Contents:
    """All the rows and files arrive, or none."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            migrations = [(app, name) for app, name in manifest["migrations"]]
            _make_tables(migrations, manifest)
            rows = _fill(archive, migrations, manifest["files"])
    except InputError as error:
        raise InputError(error.problems, str(path)) from None
    except OSError as error:
        raise InputError(f"It cannot be restored: {error}.", str(path)) from None
    except (*DAMAGE, DataError, IntegrityError, SuspiciousFileOperation) as error:
        raise InputError(f"This is not a Halieus backup, or it is damaged ({error}).", str(path)) from None
    call_command("migrate", interactive=False, verbosity=0)
    return Contents(rows, manifest["files"], [])


def _make_tables(migrations: list[Migration], manifest: dict[str, Any]) -> None:
    """As they were when the backup was made. Later migrations then treat its rows as in any upgrade."""
    executor = MigrationExecutor(connection)
    if manifest["format"] > FORMAT or not set(migrations) <= set(executor.loader.graph.nodes):
        raise InputError(f"This backup is from a newer Halieus, {manifest['halieus']}. Upgrade first.")
    applied = [key for key in executor.loader.applied_migrations if key in executor.loader.graph.nodes]
    advice = "Set HALIEUS_HOME or DATABASE_URL to a new one."
    for model in models_at(applied) if applied else ():
        if model._meta.db_table not in GENERATED_TABLES and model._base_manager.exists():
            raise InputError(f"This installation is not empty, and nothing in it was changed. {advice}")
    if not set(applied) <= set(migrations):
        raise InputError(f"This installation's tables are newer than the backup's. {advice}")
    graph = executor.loader.graph
    last_of_app = [
        key
        for key in migrations
        if not any(
            child.key in migrations and child.key[0] == key[0] for child in graph.node_map[key].children
        )
    ]
    executor.migrate([key for key in last_of_app if key not in applied])


def _fill(archive: zipfile.ZipFile, migrations: list[Migration], files: list[str]) -> int:
    models, rows = models_at(migrations), 0
    # Both databases check references only as the transaction ends, so the tables' order is free.
    with ExitStack() as undo:
        with transaction.atomic(), connection.cursor() as cursor:
            for table in GENERATED_TABLES:
                cursor.execute(f"DELETE FROM {table}")
            for model in models:
                with archive.open(member_name(model)) as member:
                    rows += read_rows(model, member)
            for statement in connection.ops.sequence_reset_sql(no_style(), models):
                cursor.execute(statement)
            for name in files:
                _restore_file(archive, name, undo)
        undo.pop_all()
    return rows


def _restore_file(archive: zipfile.ZipFile, name: str, undo: ExitStack) -> None:
    with archive.open(f"files/{name}") as member:
        if not default_storage.exists(name):
            undo.callback(default_storage.delete, name)
            default_storage.save(name, File(member))
            return
        # The same folder may serve the new database.
        with default_storage.open(name) as present:
            if _digest(present) != _digest(member):
                raise InputError(f"The file store has another file called {name}. Nothing was changed.")


def _digest(file: Any) -> bytes:
    digest = hashlib.sha256()
    while chunk := file.read(2**20):
        digest.update(chunk)
    return digest.digest()
