"""The limits on a document that comes in to the server. What is stored already is not held to them."""

import json
from collections.abc import Mapping
from typing import Any

from django.conf import settings

from fisheryapp.fisheries.models import ROWS
from simengine import documents, paths
from simengine.errors import InputError, Problem, in_file
from simengine.formats import bundle
from simengine.schema import Document

# Each entity is a row, and on SQLite nobody else can write while a fishery's rows are written.
MAX_ZONES = 20_000
MAX_OF_OTHER_KINDS = 5_000


def check_counts(data: Any, stored: Mapping[str, int] | None = None) -> None:
    """Counts the entities in data not yet validated. A fishery may keep as many as it has `stored`."""
    if not isinstance(data, Mapping):
        return
    for collection, row_type in ROWS.items():
        entities = data.get(collection)
        count = len(entities) if isinstance(entities, list) else 0
        limit = MAX_ZONES if collection == "zones" else MAX_OF_OTHER_KINDS
        if count > max(limit, (stored or {}).get(collection, 0)):
            message = f"This makes {count:,} {row_type._meta.verbose_name_plural}; the limit is {limit:,}."
            raise InputError(Problem(paths.join(collection), message))


def validate(data: Any) -> Document:
    check_counts(data)
    return documents.validate(data)


def loads(content: bytes, source: str = "") -> Document:
    with in_file(source), documents.json_errors():
        return validate(json.loads(content))


def read_bundle(content: bytes, source: str = "") -> bundle.Bundle:
    """Each member has the limit of the request that would bring it alone."""
    return bundle.read_bundle(
        content,
        source,
        max_json_bytes=settings.DATA_UPLOAD_MAX_MEMORY_SIZE,
        max_start_bytes=settings.MAX_UPLOAD_BYTES,
        load_document=loads,
    )
