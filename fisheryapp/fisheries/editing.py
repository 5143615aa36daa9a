"""The one way to change a fishery, for pages, admin, API and imports alike.

Each function locks the fishery, validates the changed document, writes the rows that differ and
records a revision, or raises InputError and stores nothing. `version` is the version that the author
last saw: if the same thing has changed since, that is a Conflict. Callers check who may edit.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from fisheryapp.errors import Conflict
from fisheryapp.fisheries.incoming import check_counts
from fisheryapp.fisheries.models import ROWS, EntityRow, Fishery, Revision, Snapshot
from fisheryapp.fisheries.models.snapshot import document_of
from fisheryapp.fisheries.rows import Data, Rows, collections_of, write_row
from simengine import documents, paths
from simengine.errors import InputError, Problem
from simengine.mixed import spec as mixed
from simengine.schema import Document

CACHED_DEPENDENTS = 64


@dataclass
class Draft:
    """A fishery's document as plain data, to change in place."""

    rows: Rows
    data: Data
    summary: str
    renames: dict[tuple[str, str], str] = field(default_factory=dict)
    was_stored: bool = False  # an earlier version, which is not held to the limits on what comes in


def create(document: Document, owner: User, summary: str = "Created", example: str | None = None) -> Fishery:
    check_counts(dict(document))
    return _create(document, owner, summary, example)


def _create(document: Document, owner: User, summary: str, example: str | None = None) -> Fishery:
    with transaction.atomic():
        digest = Snapshot.objects.freeze(document)
        fishery = Fishery.objects.create(
            model=document.model, owner=owner, example=example, snapshot_id=digest
        )
        _commit(Draft(Rows(fishery), document.given(), summary), digest, owner)
    return fishery


def copy(document: Document, owner: User, name: str | None = None) -> Fishery:
    data = document.given() | {"name": name or f"{document.name[:193]} (copy)"}
    return _create(documents.validate(data), owner, f"Copied from '{document.name}'")


@contextmanager
def edit(fishery: Fishery, author: User, summary: str, version: int | None = None) -> Iterator[Draft]:
    """Change `draft.data` in any way; it is checked and stored as the block ends."""
    with transaction.atomic():
        rows = Rows(Fishery.objects.select_for_update().get(pk=fishery.pk))
        _check_version(rows.fishery.version, version, "The fishery")
        draft = Draft(rows, rows.data(), summary)
        yield draft
        if not draft.was_stored:
            check_counts(draft.data, {collection: len(named) for collection, named in rows.named.items()})
        document = documents.validate(draft.data)
        if document.model != fishery.model:
            raise InputError(
                Problem("/model", f"This fishery's model is '{fishery.model}', and cannot change.")
            )
        digest = Snapshot.objects.freeze(document, revises=rows.fishery.snapshot_id)
        if digest != rows.fishery.snapshot_id:
            draft.data = document.given()
            _commit(draft, digest, author)
    fishery.refresh_from_db()


def replace(
    fishery: Fishery,
    data: Mapping[str, Any],
    author: User,
    summary: str = "Replaced the document",
    version: int | None = None,
    was_stored: bool = False,
) -> None:
    """Store a whole document. Entities keep their rows if they keep their names."""
    with edit(fishery, author, summary, version) as draft:
        draft.data, draft.was_stored = dict(data), was_stored


def save_settings(
    fishery: Fishery, changes: Mapping[str, Any], author: User, version: int | None = None
) -> None:
    """Change top-level fields of the document, such as its name or grid. None restores a default."""
    with edit(fishery, author, "Changed the settings") as draft:
        _check_version(draft.rows.fishery.settings_version, version, "The fishery")
        draft.data = _without_nulls({**draft.data, **changes})


def save_entity(
    fishery: Fishery,
    collection: str,
    data: Mapping[str, Any],
    author: User,
    name: str | None = None,
    version: int | None = None,
    partial: bool = False,
) -> EntityRow:
    """Add an entity, or replace the one called `name`. A new name is followed wherever it is used.

    With `partial`, fields that `data` leaves out stay as they are. None restores a default.
    """
    if row := _save_alone(fishery, collection, data, author, name, version, partial):
        return row
    with edit(fishery, author, "") as draft:
        if collection not in draft.rows.named:
            raise InputError(f"A fishery of the model '{fishery.model}' has no {collection}.")
        what = ROWS[collection]._meta.verbose_name
        if name is None:
            entity = _without_nulls(data)
            draft.data.setdefault(collection, []).append(entity)
            draft.summary = f"Added the {what} '{entity.get('name')}'"
        else:
            index = _find(draft, collection, name, version)
            entity = _without_nulls({**draft.data[collection][index], **data} if partial else data)
            draft.summary = f"Changed the {what} '{name}'"
            new_name = entity.get("name")
            draft.data[collection][index] = entity
            if isinstance(new_name, str) and new_name != name:
                _rename(draft, collection, index, name, new_name)
                draft.summary = f"Renamed the {what} '{name}' to '{new_name}'"
    return draft.rows.named[collection][entity["name"]]


def _save_alone(
    fishery: Fishery,
    collection: str,
    data: Mapping[str, Any],
    author: User,
    name: str | None,
    version: int | None,
    partial: bool,
) -> EntityRow | None:
    """`save_entity` in a time that does not grow with the fishery, for the changes that touch nothing else.
    None leaves the change, with any fault in it, to the whole check."""
    if collection not in collections_of(fishery.model):
        return None
    with transaction.atomic():
        locked = Fishery.objects.select_for_update().get(pk=fishery.pk)
        old = (
            None
            if name is None
            else ROWS[collection].with_references().filter(fishery=locked, name=name).first()
        )
        before = locked.document()
        if name is None:
            is_first = not (count := len(getattr(before, collection)))
            check_counts({collection: [None] * (count + 1)}, {collection: count})
            if is_first and collection in locked.settings:  # an empty list, which the settings must let go of
                return None
        elif old is None or (version is not None and old.version > version):
            return None
        entity = _without_nulls({**old.given(), **data} if old and partial else data)
        if (document := documents.with_entity(before, collection, name, entity)) is None:
            return None
        digest = Snapshot.objects.freeze(document, revises=locked.snapshot_id)
        row = old
        if digest != locked.snapshot_id:
            given = next(
                each for each in getattr(document, collection) if each.name == entity["name"]
            ).given()
            summary = (
                f"{'Changed' if old else 'Added'} the {ROWS[collection]._meta.verbose_name} '{given['name']}'"
            )
            _next_version(locked, digest, author, summary)
            row = write_row(locked, collection, given, old)
            locked.save(update_fields=["version", "snapshot", "modified"])
    fishery.refresh_from_db()
    return row


def as_new(collection: str, data: Mapping[str, Any]) -> Data:
    """A new entity's data, with what its kind starts with wherever `data` does not say otherwise."""
    spec = mixed.MEASURE_KINDS.get(str(data.get("kind"))) if collection == "measures" else None
    return {
        **data,
        **{key: data.get(key, value) for key, value in (spec.starts_with if spec else {}).items()},
    }


def delete_entity(
    fishery: Fishery, collection: str, name: str, author: User, version: int | None = None
) -> None:
    """The rows of the fishery's forcing that set the entity's own parameters go with it, as does its
    display name."""
    what = f"the {ROWS[collection]._meta.verbose_name} '{name}'"
    with edit(fishery, author, f"Deleted {what}") as draft:
        index = _find(draft, collection, name, version)
        if places := dependents(draft.rows.fishery, collection, name):
            raise Conflict(Problem(place, f"This uses {what}, so it cannot be deleted.") for place in places)
        del draft.data[collection][index]
        draft.data.get("display_names", {}).get(collection, {}).pop(name, None)
        if isinstance(document := draft.rows.fishery.document(), mixed.Fishery):
            from simengine.mixed.editing import renaming

            if document.forcing:
                kept = renaming.forcing_without(document, collection, name)
                draft.data["forcing"] = [row.given() for row in kept]
            for key in renaming.OBSERVED if collection == "populations" else ():
                if key in draft.data:
                    draft.data[key] = [each for each in draft.data[key] if each["population"] != name]


def dependents(fishery: Fishery, collection: str, name: str) -> list[str]:
    """The paths that use an entity."""
    return list(_dependents(fishery.snapshot_id, collection, name))


@lru_cache(CACHED_DEPENDENTS)
def _dependents(digest: str, collection: str, name: str) -> tuple[str, ...]:
    document = document_of(digest)
    if not isinstance(document, mixed.Fishery):
        return ()
    from simengine.mixed.editing import renaming

    return tuple(renaming.dependents(document, collection, name))


@contextmanager
def rehearsal() -> Iterator[None]:
    """Edits in this block raise what they would raise, and are then undone."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def by_field(error: InputError, *entity: str) -> Iterator[tuple[str | None, str]]:
    """(field, message) for a form of the entity at (collection, name). None is for problems elsewhere."""
    for problem in error.problems:
        segments = paths.split(problem.place) if problem.place.startswith("/") else []
        if tuple(segments[: len(entity)]) == entity and len(segments) > len(entity):
            name, *within = segments[len(entity) :]
            yield name, str(Problem(" / ".join(within), problem.message))
        else:
            yield None, str(problem)


def _without_nulls(data: Mapping[str, Any]) -> Data:
    return {key: value for key, value in data.items() if value is not None}


def _check_version(stored: int, seen: int | None, what: str) -> None:
    if seen is not None and stored > seen:
        raise Conflict(
            f"{what} has changed since you read it: it is at version {stored}, and you had {seen}."
        )


def _find(draft: Draft, collection: str, name: str, version: int | None) -> int:
    rows = draft.rows.named.get(collection, {})
    what = f"The {ROWS[collection]._meta.verbose_name} '{name}'"
    if name not in rows:
        raise Conflict(f"{what} has been renamed or deleted.")
    _check_version(rows[name].version, version, what)
    return list(rows).index(name)


def _rename(draft: Draft, collection: str, index: int, old: str, new: str) -> None:
    if new in draft.rows.named[collection]:
        message = f"There is already a {ROWS[collection]._meta.verbose_name} called '{new}'."
        raise InputError(Problem(paths.join(collection, new, "name"), message))
    draft.renames[collection, new] = old
    document = draft.rows.fishery.document()
    if isinstance(document, mixed.Fishery):
        from simengine.mixed.editing import renaming

        before = document.given()[collection][index]
        edited = draft.data[collection][index]
        draft.data = renaming.rename(document, collection, old, new).given()
        # The entity may name itself in a formula: fields that the author left alone follow the rename.
        followed = draft.data[collection][index]
        draft.data[collection][index] = {
            key: followed[key] if key in before and value == before[key] else value
            for key, value in edited.items()
        }


def _commit(draft: Draft, digest: str, author: User) -> None:
    _next_version(draft.rows.fishery, digest, author, draft.summary)
    draft.rows.write(draft.data, draft.renames)


def _next_version(fishery: Fishery, digest: str, author: User, summary: str) -> None:
    fishery.version += 1
    fishery.snapshot_id = digest
    fishery.modified = timezone.now()
    Revision.objects.create(
        fishery=fishery, version=fishery.version, author=author, summary=summary, snapshot_id=digest
    )
