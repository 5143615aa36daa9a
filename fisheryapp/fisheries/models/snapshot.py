"""Frozen documents, shared by the history and by runs."""

import threading
import zlib
from collections import OrderedDict
from datetime import timedelta
from functools import lru_cache

from django.db import models
from django.utils import timezone

from fisheryapp.fisheries.models.packing import Packed, pack
from simengine import documents
from simengine.errors import Problem
from simengine.schema import Document

CACHED_DOCUMENTS = 8


# The last few documents that this process has frozen or read, by digest. It cannot go stale, as a digest
# names one content.
_recent: OrderedDict[str, tuple[Document, Packed | None]] = OrderedDict()
_recent_lock = threading.Lock()


def _remember(digest: str, document: Document, packed: Packed | None) -> None:
    with _recent_lock:
        _recent[digest] = document, packed
        _recent.move_to_end(digest)
        while len(_recent) > CACHED_DOCUMENTS:
            _recent.popitem(last=False)


class SnapshotManager(models.Manager["Snapshot"]):
    def freeze(self, document: Document, revises: str = "") -> str:
        """Store a document unless it is there already, and give its digest. It may share parts with the one
        that it `revises`."""
        packed = pack(document, _recent.get(revises, (None, None))[1])
        snapshot = Snapshot(digest=packed.digest, content=packed.content)
        self.bulk_create(
            [snapshot], update_conflicts=True, unique_fields=["digest"], update_fields=["frozen"]
        )
        if revises:
            _remember(packed.digest, document, packed)
        return packed.digest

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


def document_of(digest: str) -> Document:
    """It is shared: change only what `given()` returns."""
    document, packed = _recent.get(digest) or (documents.reopen(stored_json(digest)), None)
    _remember(digest, document, packed)
    return document


@lru_cache(CACHED_DOCUMENTS)
def warnings_of(digest: str) -> tuple[Problem, ...]:
    return tuple(documents.warnings(document_of(digest)))
