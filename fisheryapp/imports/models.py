import codecs
import hashlib
import io
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, Self
from uuid import uuid4
from zipfile import ZipFile

from django.contrib.auth.models import User
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import UploadedFile
from django.db import models, transaction
from django.urls import reverse

from fisheryapp.fisheries import editing, incoming
from fisheryapp.fisheries.models import Fishery
from fisheryapp.imports.notes import Section, sections
from fisheryapp.jobs.files import delete_files
from fisheryapp.jobs.models import Job
from simengine import documents
from simengine.formats.forcing import MatrixOptions, read_forcing_files, with_forcing
from simengine.mixed.spec import with_mixing
from simengine.schema import Document

if TYPE_CHECKING:
    from fisheryapp.jobs.attempt import Attempt


class ImportQuerySet(models.QuerySet["Import"]):
    def visible_to(self, user: User) -> Self:
        return self.all() if user.is_superuser else self.filter(owner=user)

    def controlled_by(self, user: User) -> Self:
        return self.visible_to(user)


class Import(Job):
    upload = models.FileField()
    filename = models.CharField(max_length=255)
    digest = models.CharField(max_length=64)  # SHA-256 of the upload and its forcing files
    name = models.CharField(max_length=200, blank=True, help_text="In place of the name in the file.")
    fishery = models.ForeignKey(Fishery, models.CASCADE, null=True, blank=True, related_name="imports")
    java_rules = models.JSONField(default=list, blank=True, help_text="The Java rules that were left out.")
    mixing = models.CharField(max_length=10, blank=True, help_text="In place of the file's, or of a guess.")
    forcing = models.FileField(blank=True)  # a zip of the forcing files, each in a folder of its own
    matrix_options = models.JSONField(default=dict, blank=True)

    objects = ImportQuerySet.as_manager()

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("imports:detail", args=[self.pk])

    def notes(self) -> list[Section]:
        return sections(self.log)

    def inputs(self) -> tuple[Any, ...]:
        return self.digest, self.name, self.mixing, self.matrix_options

    def work(self, attempt: "Attempt") -> None:
        with self.upload.open() as file:
            content = file.read()
        attempt.progress(0.1)
        document, java_rules = self._read(content, attempt)
        document = self._forced(with_mixing(document, self.mixing or None), attempt)
        if self.name:
            document = documents.validate(document.given() | {"name": self.name})
        attempt.progress(0.8)
        with transaction.atomic():
            fishery = editing.create(document, self.owner, f"Imported from {self.filename}")
            attempt.finish(fishery=fishery, java_rules=java_rules)

    def _read(self, content: bytes, attempt: "Attempt") -> tuple[Document, list[str]]:
        looks_like_json = content.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{")
        if looks_like_json or (self.filename.lower().endswith(".json") and not content.startswith(b"PK")):
            return incoming.loads(content, self.filename), []
        from simengine.formats.isisfish import import_zip

        imported = import_zip(content, self.filename, self.mixing or None)
        for note in imported.notes:
            attempt.log(str(note), "warning")
        return imported.document, list(imported.java_rules)

    def _forced(self, document: Document, attempt: "Attempt") -> Document:
        if not self.forcing:
            return document
        with self.forcing.open() as file, ZipFile(io.BytesIO(file.read())) as archive:
            files = [(name.partition("/")[2], archive.read(name)) for name in archive.namelist()]
        forcing = read_forcing_files(files, document, MatrixOptions(**self.matrix_options))
        for note in forcing.notes:
            attempt.log(str(note), "warning")
        return with_forcing(document, forcing)


models.signals.post_delete.connect(delete_files, Import)


def queue_import(
    upload: UploadedFile,
    owner: User,
    name: str = "",
    idempotency_key: str = "",
    *,
    mixing: str = "",
    forcing: Sequence[tuple[str, bytes]] = (),
    matrix_options: MatrixOptions | None = None,
) -> Import:
    """`forcing` has the name and the content of each file that gives the fishery's own forcing."""
    digest = hashlib.sha256()
    for chunk in upload.chunks():
        digest.update(chunk)
    for forcing_name, content in forcing:
        digest.update(forcing_name.encode() + content)
    job = Import(
        owner=owner,
        filename=upload.name or "",
        digest=digest.hexdigest(),
        name=name,
        mixing=mixing,
        matrix_options=asdict(matrix_options or MatrixOptions()) if forcing else {},
        idempotency_key=idempotency_key,
    )
    job.upload.save(f"uploads/{uuid4().hex}", upload, save=False)
    try:
        if forcing:
            job.forcing.save(f"uploads/{uuid4().hex}", ContentFile(_zipped(forcing)), save=False)
        return job.enqueue()
    finally:
        if job.pk is None:
            job.upload.delete(save=False)
            job.forcing.delete(save=False)


def _zipped(files: Sequence[tuple[str, bytes]]) -> bytes:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for position, (name, content) in enumerate(files):
            archive.writestr(f"{position}/{name}", content)
    return buffer.getvalue()
