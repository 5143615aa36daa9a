"""A document's data to rows, and back. Callers hold the fishery's lock; see `editing`."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from django.db.models import BigIntegerField, Max

from fisheryapp.fisheries.models import ROWS, EntityRow, Fishery
from fisheryapp.fisheries.models.snapshot import stored_json
from simengine import paths
from simengine.errors import InputError, Problem

Data = dict[str, Any]
Renames = Mapping[tuple[str, str], str]  # (collection, new name) -> old name
# Kept in the fishery's snapshot alone: every page reads the fishery's row, and this can be megabytes.
IN_SNAPSHOT = {"forcing"}


def collections_of(model: str) -> list[str]:
    """The collections that a model keeps as rows."""
    return list(ROWS) if model == "mixed" else ["scenarios"]


def _same(first: Any, second: Any) -> bool:
    """Stricter than ==, which overlooks the order of a table's keys."""
    return json.dumps(first) == json.dumps(second)


class Rows:
    """All the rows of one fishery, read with one query for each collection."""

    def __init__(self, fishery: Fishery) -> None:
        self.fishery = fishery
        self.named: dict[str, dict[str, EntityRow]] = {
            collection: {row.name: row for row in ROWS[collection].with_references().filter(fishery=fishery)}
            for collection in collections_of(fishery.model)
        }

    def data(self) -> Data:
        fishery = self.fishery
        data: Data = {"model": fishery.model, "name": fishery.name, **fishery.settings}
        if fishery.description is not None:
            data["description"] = fishery.description
        for collection, rows in self.named.items():
            if rows:
                data[collection] = [row.given() for row in rows.values()]
        data = json.loads(json.dumps(data))  # a copy, so that edits to it leave the rows as they were read
        frozen = json.loads(stored_json(fishery.snapshot_id))
        return data | {key: frozen[key] for key in IN_SNAPSHOT if key in frozen}

    def write(self, data: Data, renames: Renames) -> None:
        """Make the rows say `data`, stamping those that differ with the fishery's version."""
        before, self.named = self.named, {}
        for collection, rows in before.items():
            self._write_collection(collection, data.get(collection, []), rows, renames)
        for collection in reversed(before):
            kept = {row.pk for row in self.named[collection].values()}
            if gone := [row.pk for row in before[collection].values() if row.pk not in kept]:
                ROWS[collection]._default_manager.filter(pk__in=gone).delete()
        self._write_fishery(data)

    def _write_fishery(self, data: Data) -> None:
        fishery = self.fishery
        # A collection that was given as empty stays in the settings, as no row can say so.
        elsewhere = {"model", "name", "description", *(name for name, rows in self.named.items() if rows)}
        settings = {key: value for key, value in data.items() if key not in elsewhere | IN_SNAPSHOT}
        before = self._own_fields()
        fishery.name, fishery.description, fishery.settings = data["name"], data.get("description"), settings
        if not _same(before, self._own_fields()):
            fishery.settings_version = fishery.version
        fishery.save()

    def _own_fields(self) -> list[Any]:
        settings = {key: value for key, value in self.fishery.settings.items() if key not in self.named}
        return [self.fishery.name, self.fishery.description, settings]

    def _write_collection(
        self, collection: str, entities: list[Data], before: Mapping[str, EntityRow], renames: Renames
    ) -> None:
        row_type = ROWS[collection]
        self.named[collection] = {}
        added, changed = [], []
        position = -1
        for entity in entities:
            old = before.get(renames.get((collection, entity["name"]), entity["name"]))
            # Keeping a position that is still in order spares the rows after a deleted one.
            position = max(position + 1, old.position if old else 0)
            row = _row(self.fishery, row_type, entity, position, lambda kind, name: self.named[kind][name])
            if old is None:
                added.append(row)
            else:
                row.pk = old.pk
                if _same(row.given(), old.given()):
                    row.version = old.version
                if (row.version, row.position) != (old.version, old.position):
                    changed.append(row)
            self.named[collection][row.name] = row
        manager: Any = row_type._default_manager  # mypy's Django plugin crashes on an abstract model here
        fields = [*row_type.columns(), "details", "position", "version"]
        manager.bulk_create(changed, update_conflicts=True, unique_fields=["pk"], update_fields=fields)
        manager.bulk_create(added)


def _row(
    fishery: Fishery,
    row_type: type[EntityRow],
    entity: Data,
    position: int,
    named: Callable[[str, str], EntityRow],
) -> EntityRow:
    """`named` gives the row of another entity, by collection and name."""
    columns = row_type.columns()
    row = row_type(fishery=fishery, position=position, version=fishery.version)
    row.details = {key: value for key, value in entity.items() if key not in columns} or None
    for name, column in columns.items():
        value = entity.get(name)
        if value is not None and column.is_relation:
            value = named(column.related_model.collection, value)
        elif isinstance(column, BigIntegerField) and value and abs(value) > column.MAX_BIGINT:
            place = paths.join(row_type.collection, entity["name"], name)
            raise InputError(Problem(place, "This number is too large."))
        setattr(row, name, value)
    return row


def write_row(fishery: Fishery, collection: str, entity: Data, old: EntityRow | None) -> EntityRow:
    """Store one entity, in the place of `old` or else after the others."""

    def rows_of(kind: str) -> Any:
        return ROWS[kind]._default_manager.filter(fishery=fishery)

    last = (
        old.position - 1 if old else rows_of(collection).aggregate(last=Max("position", default=-1))["last"]
    )
    row = _row(fishery, ROWS[collection], entity, last + 1, lambda kind, name: rows_of(kind).get(name=name))
    row.pk = old.pk if old else None
    row.save(force_update=old is not None)
    return row
