import codecs
import hashlib
from typing import TYPE_CHECKING, Any, Self
from uuid import uuid4

from django.contrib.auth.models import User
from django.core.files.uploadedfile import UploadedFile
from django.db import models, transaction
from django.urls import reverse

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.imports.notes import Section, sections
from fisheryapp.jobs.files import delete_files
from fisheryapp.jobs.models import Job
from simengine import documents
from simengine.schema import Document

if TYPE_CHECKING:
    from fisheryapp.jobs.attempts import Attempt


class ImportQuerySet(models.QuerySet["Import"]):
    def visible_to(self, user: User) -> Self:
        return self.all() if user.is_superuser else self.filter(owner=user)

    def controlled_by(self, user: User) -> Self:
        return self.visible_to(user)


class Import(Job):
    upload = models.FileField()
    filename = models.CharField(max_length=255)
    digest = models.CharField(max_length=64)  # SHA-256 of the upload
    name = models.CharField(max_length=200, blank=True, help_text="In place of the name in the file.")
    fishery = models.ForeignKey(Fishery, models.CASCADE, null=True, blank=True, related_name="imports")
    java_rules = models.JSONField(default=list, blank=True, help_text="The Java rules that were left out.")

    objects = ImportQuerySet.as_manager()

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("imports:detail", args=[self.pk])

    def notes(self) -> list[Section]:
        return sections(self.log)

    def inputs(self) -> tuple[Any, ...]:
        return self.digest, self.name

    def work(self, attempt: "Attempt") -> None:
        with self.upload.open() as file:
            content = file.read()
        attempt.progress(0.1)
        document, java_rules = self._read(content, attempt)
        if self.name:
            document = documents.validate(document.given() | {"name": self.name})
        attempt.progress(0.8)
        with transaction.atomic():
            fishery = editing.create(document, self.owner, f"Imported from {self.filename}")
            attempt.finish(fishery=fishery, java_rules=java_rules)

    def _read(self, content: bytes, attempt: "Attempt") -> tuple[Document, list[str]]:
        looks_like_json = content.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{")
        if looks_like_json or (self.filename.lower().endswith(".json") and not content.startswith(b"PK")):
            return documents.loads(content, self.filename), []
        from simengine.formats.isisfish import import_zip

        imported = import_zip(content, self.filename)
        for note in imported.notes:
            attempt.log(str(note), "warning")
        return imported.document, list(imported.java_rules)


models.signals.post_delete.connect(delete_files, Import)


def queue_import(upload: UploadedFile, owner: User, name: str = "", idempotency_key: str = "") -> Import:
    digest = hashlib.sha256()
    for chunk in upload.chunks():
        digest.update(chunk)
    job = Import(
        owner=owner,
        filename=upload.name or "",
        digest=digest.hexdigest(),
        name=name,
        idempotency_key=idempotency_key,
    )
    job.upload.save(f"uploads/{uuid4().hex}", upload, save=False)
    try:
        return job.enqueue()
    finally:
        if job.pk is None:
            job.upload.delete(save=False)
