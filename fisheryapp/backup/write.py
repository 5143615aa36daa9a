"""Making a backup, while the installation goes on serving."""

import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from fisheryapp.backup.tables import FORMAT, MANIFEST, member_name, models_at, write_rows
from fisheryapp.jobs.files import named_files
from simengine import __version__
from simengine.errors import InputError

TRIES = 3


@dataclass(frozen=True)
class Contents:
    rows: int
    files: list[str]
    missing: list[str]  # named by a row, but not in the storage


def back_up(path: Path) -> Contents:
    """The file appears whole or not at all, and only its owner can read it."""
    if path.exists():
        raise InputError("This file exists already. Choose another name.", str(path))
    loader = MigrationLoader(connection)
    migrations = sorted(key for key in loader.applied_migrations if key in loader.graph.nodes)
    if not migrations:
        raise InputError("There is nothing to back up. Check HALIEUS_HOME and DATABASE_URL.")
    if set(loader.applied_migrations) - set(loader.disk_migrations):
        raise InputError("This database is from a newer Halieus. Back it up with that one.")
    try:
        for _ in range(TRIES):
            with tempfile.TemporaryDirectory(dir=path.parent, prefix=".halieus-backup-") as folder:
                draft = Path(folder) / "draft.zip"
                draft.touch(0o600)
                with draft.open("wb") as file:
                    contents = _write(file, migrations)
                    file.flush()
                    os.fsync(file.fileno())
                # A file that went with its row while we copied would leave a row without its file.
                if not contents.missing or set(contents.missing) <= named_files(models_at(migrations)):
                    draft.rename(path)
                    return contents
    except OSError as error:
        raise InputError(f"The backup cannot be made: {error}.", str(path)) from None
    raise InputError(f"Results were deleted during each of {TRIES} tries. Try again at a quieter time.")


def _write(file: IO[bytes], migrations: list[tuple[str, str]]) -> Contents:
    models, rows, files, missing = models_at(migrations), 0, [], []
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with _one_moment():
            for model in models:
                with archive.open(member_name(model), "w", force_zip64=True) as member:
                    rows += write_rows(model, member)
            names = named_files(models)
        archive.compression = zipfile.ZIP_STORED  # results and uploads are compressed already
        for name in sorted(names):
            try:
                stored = default_storage.open(name)
            except FileNotFoundError:
                missing.append(name)
                continue
            with stored, archive.open(f"files/{name}", "w", force_zip64=True) as member:
                shutil.copyfileobj(stored, member)
            files.append(name)
        manifest = {"format": FORMAT, "halieus": __version__, "created": timezone.now().isoformat()}
        archive.writestr(MANIFEST, json.dumps(manifest | {"migrations": migrations, "files": files}))
    return Contents(rows, files, missing)


@contextmanager
def _one_moment() -> Iterator[None]:
    """Every query inside sees the database as the first one did, and no writer has to wait."""
    database: Any = connection
    database.ensure_connection()
    if database.vendor == "sqlite":
        usual, database.transaction_mode = database.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            database.transaction_mode = usual
    else:
        with transaction.atomic(), database.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
