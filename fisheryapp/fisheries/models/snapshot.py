"""Frozen documents, shared by the history and by runs."""

import hashlib
import json
import zlib
from datetime import timedelta
from functools import lru_cache

from django.db import models
from django.utils import timezone

from simengine import documents
from simengine.errors import Problem
from simengine.schema import Document

CACHED_DOCUMENTS = 8


class SnapshotManager(models.Manager["Snapshot"]):
    def freeze(self, document: Document) -> str:
        """Store a document unless it is there already, and give its digest."""
        content = json.dumps(document.given(), separators=(",", ":")).encode()
        snapshot = Snapshot(digest=hashlib.sha256(content).hexdigest(), content=zlib.compress(content))
        self.bulk_create(
            [snapshot], update_conflicts=True, unique_fields=["digest"], update_fields=["frozen"]
        )
        return snapshot.digest

    def prune(self) -> None:
        """Delete those that nothing refers to. Recent ones may be about to be referred to."""
        unused = self.filter(frozen__lt=timezone.now() - timedelta(hours=1))
        for relation in Snapshot._meta.related_objects:
            unused = unused.filter(**{f"{relation.name}__isnull": True})
        unused.only("digest").delete()


class Snapshot(models.Model):
    digest = models.CharField(primary_key=True, max_length=64)  # SHA-256 of the JSON
    content = models.BinaryField()  # the JSON, compressed with zlib
    frozen = models.DateTimeField(default=timezone.now)

    objects = SnapshotManager()

    def __str__(self) -> str:
        return self.digest[:12]


def stored_json(digest: str) -> bytes:
    return zlib.decompress(Snapshot.objects.get(pk=digest).content)


@lru_cache(CACHED_DOCUMENTS)
def document_of(digest: str) -> Document:
    """The cache cannot go stale, as a digest names one content. Change only what `given()` returns."""
    return documents.loads(stored_json(digest))


@lru_cache(CACHED_DOCUMENTS)
def warnings_of(digest: str) -> tuple[Problem, ...]:
    return tuple(documents.warnings(document_of(digest)))
