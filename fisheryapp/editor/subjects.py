"""What one form is about: an entity, a new entity, or the fishery's own settings."""

from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.http import Http404, QueryDict
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import urlencode

from fisheryapp.editor import drafts
from fisheryapp.editor.regridding import regrid
from fisheryapp.editor.shapes import form_of
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.baseline import baseline_of
from fisheryapp.fisheries.models import ROWS, Fishery
from fisheryapp.fisheries.rows import Data, collections_of
from simengine import paths
from simengine.errors import Problem
from simengine.mixed import spec as mixed
from simengine.models.common import PlainScenario
from simengine.schema import Document, Spec

SETTINGS = ""  # in place of a collection
_STARTS: dict[str, Data] = {
    "populations": {"ages": [0, 1, 2, 3, 4, 5]},
    "metiers": {"seasons": [{"name": "All year"}]},
}


@dataclass(frozen=True)
class Subject:
    """`name` and `row` are None until an entity is stored. `version` is that of its last change."""

    fishery: Fishery
    collection: str
    spec: type[Spec]
    data: Data
    name: str | None = None
    row: int | None = None
    version: int = 0

    @property
    def place(self) -> list[str]:
        return [self.collection, self.name or ""] if self.collection else []

    def save(self, data: Data, author: User, version: int | None) -> str:
        """Store it, and give the address of its form."""
        fishery = self.fishery
        data = drafts.as_before(data, self.data)
        if self.collection:
            row = editing.save_entity(fishery, self.collection, data, author, self.name, version)
            return reverse("editor:edit", args=[fishery.pk, self.collection, row.pk])
        changes = {name: data.get(name) for name in form_of(self.spec)["fields"]}
        if _edges(changes.get("grid")) != _edges(self.data.get("grid")):
            document = fishery.document()
            whole = document.given() | changes | regrid(document, changes["grid"])
            # Zones and ports are rewritten too, so they must still be as this request read them.
            seen = version if version is not None and version < self.version else fishery.version
            given = {name: value for name, value in whole.items() if value is not None}
            editing.replace(fishery, given, author, "Changed the grid", seen)
        else:
            editing.save_settings(fishery, changes, author, version)
        return reverse("editor:settings", args=[fishery.pk])

    def located(self, problem: Problem, data: Data) -> drafts.Location | None:
        """Where a problem is in the form that holds `data`, or None if it is in another."""
        segments = paths.split(problem.place) if problem.place.startswith("/") else []
        if not self.collection:
            own = segments and segments[0] in form_of(self.spec)["fields"]
            return drafts.located(data, segments) if own else None
        if len(segments) < 2 or segments[0] != self.collection:
            return None
        # An entity without a name goes by its position.
        name = data.get("name")
        return drafts.located(data, segments[2:]) if segments[1] == name or not name else None


def _edges(grid: Any) -> Any:
    return grid | {"land": None} if isinstance(grid, dict) else grid


def checked_collection(fishery: Fishery, collection: str) -> str:
    if collection not in collections_of(fishery.model):
        raise Http404("This fishery has no such list.")
    return collection


def data_in(document: Document, collection: str, name: str | None) -> Data | None:
    if not collection:
        own = set(form_of(type(document))["fields"])
        return document.model_dump(mode="json", include=own, exclude_unset=True, exclude_none=True)
    return next((each.given() for each in getattr(document, collection) if each.name == name), None)


def settings_of(fishery: Fishery) -> Subject:
    document = fishery.document()
    data = data_in(document, SETTINGS, None) or {}
    return Subject(fishery, SETTINGS, type(document), data, version=fishery.settings_version)


def stored(fishery: Fishery, collection: str, row: int) -> Subject:
    rows = ROWS[checked_collection(fishery, collection)]._default_manager.filter(fishery=fishery)
    found = get_object_or_404(rows.only("name", "version"), pk=row)
    name, version = found.name, found.version
    if version > fishery.version:  # saved since this request read the fishery
        fishery.refresh_from_db()
    data = data_in(fishery.document(), collection, name)
    if data is None:
        raise Http404("This has just been renamed or deleted.")
    return Subject(fishery, collection, spec_of(fishery, collection, data), data, name, row, version)


def spec_of(fishery: Fishery, collection: str, data: Data) -> type[Spec]:
    if collection == "measures":
        return mixed.MEASURE_KINDS.get(str(data.get("kind")), mixed.Measure)
    return ROWS[collection].spec if fishery.model == "mixed" else PlainScenario


def fresh(fishery: Fishery, collection: str, query: QueryDict) -> Subject:
    """A new entity, with the fields that the query names filled in. A scenario starts as the baseline."""
    data = dict(_STARTS.get(checked_collection(fishery, collection), {}))
    if collection == "measures":
        data = editing.as_new(collection, data | {"kind": query.get("kind")})
    if collection == "scenarios" and (baseline := baseline_of(fishery)):
        data |= {name: value for name, value in baseline.given().items() if name in ("overrides", "forcing")}
    spec = spec_of(fishery, collection, data)
    for name, node in form_of(spec)["fields"].items():
        if name in query and (value := _prefilled(node, query.getlist(name))) is not None:
            data[name] = value
    return Subject(fishery, collection, spec, data)


def _prefilled(node: dict[str, Any], texts: list[str]) -> Any:
    match node["shape"]:
        case "text" | "notes" | "reference" | "formula":
            return texts[-1]
        case "references":
            return texts
        case "number" | "value" | "cell":
            return {drafts.TYPED: texts[-1]}
        case "choice":
            return next((value for value, _ in node["options"] if str(value) == texts[-1]), None)
        case "tick":
            return texts[-1].lower() in ("1", "true", "on", "yes")
        case "mapping" if len(node["keys"]) == 1 and node["entry"]["shape"] != "group":
            return dict.fromkeys(texts, 1)
    return None


def unused_name(fishery: Fishery, collection: str, wanted: str) -> str:
    taken = {entity.name for entity in getattr(fishery.document(), collection)}
    names = [wanted[:200], *(f"{wanted[:190]} {number}" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)


def link_to(fishery: Fishery, path: str) -> str:
    return f"{reverse('editor:at', args=[fishery.pk])}?{urlencode({'path': path})}"


def singular(collection: str) -> str:
    return mixed.COLLECTIONS[collection]
