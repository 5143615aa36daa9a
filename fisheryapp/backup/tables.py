"""Rows as lines of JSON that are the same for every database."""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterable
from itertools import islice
from typing import IO, Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, Field, JSONField, Model

FORMAT = 1
MANIFEST = "manifest.json"
ROWS_AT_ONCE = 50  # a row may hold megabytes
# Sessions are signed with the secret key, which a backup does not hold.
LEFT_OUT = ("sessions.Session",)

Migration = tuple[str, str]


def models_at(migrations: Iterable[Migration]) -> list[type[Model]]:
    """The tables as they are after these migrations, whatever this release's own models say."""
    state = MigrationLoader(None).project_state(list(migrations))
    return [
        model
        for model in state.apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy and model._meta.label not in LEFT_OUT
    ]


def member_name(model: type[Model]) -> str:
    return f"tables/{model._meta.db_table}.jsonl"


def _fields(model: type[Model]) -> dict[str, Field]:
    return {str(field.column): field for field in model._meta.local_fields if field.concrete}


def write_rows(model: type[Model], file: IO[bytes]) -> int:
    fields, count = _fields(model), 0
    file.write(_line(list(fields)))
    rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in fields.values()))
    for row in rows.iterator(ROWS_AT_ONCE):
        file.write(_line(row))
        count += 1
    return count


def _line(values: Any) -> bytes:
    def as_text(value: Any) -> str:
        return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)

    return json.dumps(values, default=as_text, separators=(",", ":")).encode() + b"\n"


def read_rows(model: type[Model], file: IO[bytes]) -> int:
    """In plain SQL, as saving models would send signals and renew their dates."""
    columns, count, quote = json.loads(file.readline()), 0, connection.ops.quote_name
    fields = [_fields(model)[column] for column in columns]
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) VALUES "
    one_row = f"({', '.join(['%s'] * len(fields))})"
    with connection.cursor() as cursor:
        while lines := list(islice(file, ROWS_AT_ONCE)):
            values = [_stored(*pair) for line in lines for pair in zip(fields, json.loads(line), strict=True)]
            cursor.execute(insert + ", ".join([one_row] * len(lines)), values)
            count += len(lines)
    return count


def _stored(field: Field, value: Any) -> Any:
    if value is None:
        return None
    if isinstance(field, BinaryField):
        value = b64decode(value)
    elif not isinstance(field, JSONField):
        value = field.to_python(value)
    return field.get_db_prep_save(value, connection)
