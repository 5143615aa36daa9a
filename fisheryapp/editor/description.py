"""All that a form's script needs to know, and what the page suggests doing next."""

from collections import Counter
from typing import Any

from django.urls import reverse
from django.utils.http import urlencode
from django.utils.safestring import SafeString, mark_safe
from pydantic_core import to_json

from fisheryapp.editor import drafts, subjects
from fisheryapp.editor.shapes import form_of, walk
from fisheryapp.editor.subjects import Subject
from fisheryapp.fisheries.rows import Data
from fisheryapp.maps.grids import grid_of
from simengine import paths
from simengine.difference import describe
from simengine.errors import Problem
from simengine.formula import COMMON, Vocabulary
from simengine.mixed import spec as mixed
from simengine.mixed.spec.vocabulary import VOCABULARIES

_HELPERS = ("read_table", "write_table", "read_forcing", "read_map", "curve", "migration", "parameters")
_CLASS_FIELDS = {"structure", "ages", "length_classes", "stages"}
# After saving one of these: (what to offer, the collection to add to, its field that takes this name).
_NEXT = {
    "populations": [("Add a gear that catches it", "gears", "selectivity")],
    "gears": [("Add a métier that uses it", "metiers", "gear")],
    "metiers": [("Add a strategy that practises it", "strategies", "metier_share")],
    "ports": [("Add a fleet that sails from it", "fleets", "port")],
    "fleets": [("Add a strategy for it", "strategies", "fleet_share")],
    "strategies": [("Add a measure for it", "measures", "strategies")],
    "measures": [("Combine it with others in a scenario", "scenarios", "measures")],
}


def description(subject: Subject, focus: str) -> dict[str, Any]:
    fishery, form = subject.fishery, form_of(subject.spec)
    document, nodes = fishery.document(), list(walk(form))
    named = {name for node in nodes for name in (node.get("collection"), *node.get("keys", ())) if name}
    formulas = sorted({node["formula"] for node in nodes if node.get("formula")})
    is_stored = subject.row is not None or not subject.collection
    found = {
        "form": form,
        "data": subject.data,
        "collection": subject.collection,
        "name": subject.name,
        "version": fishery.version,
        "names": {each: [entity.name for entity in getattr(document, each)] for each in named},
        "singulars": {each: subjects.singular(each) for each in named},
        "vocabularies": {kind: _listed(VOCABULARIES[kind]) for kind in formulas} | {"": _listed(COMMON)},
        "focus": drafts.located(subject.data, paths.split(focus)) if focus.startswith("/") else None,
        "warnings": [
            placed(subject, warning, subject.data)
            for warning in ((*fishery.warnings(), *_forced_fields(subject)) if is_stored else ())
            if subject.located(warning, subject.data) is not None
        ],
        "urls": {name: reverse(f"editor:{name}", args=[fishery.pk]) for name in _HELPERS}
        | {each: reverse("editor:new", args=[fishery.pk, each]) for each in named},
    }
    if isinstance(document, mixed.Fishery):
        found["currency"] = document.currency
        found["classes"] = {
            each.name: each.model_dump(include=_CLASS_FIELDS) for each in document.populations
        }
        found["grid"] = (
            grid_of(document) if subject.collection in ("ports", "populations", "metiers") else None
        )
    elif subject.collection:
        found["base"] = {"form": form_of(type(document)), "data": subjects.settings_of(fishery).data}
    return found


def _forced_fields(subject: Subject) -> list[Problem]:
    """A notice at each field that the fishery's forcing sets, as editing it could seem to do nothing."""
    place, depth = [each.casefold() for each in subject.place], len(subject.place)
    fields: Counter[str] = Counter()
    for path, rows in Counter(row.path for row in subject.fishery.document().forcing).items():
        segments = paths.split(path)
        if [each.casefold() for each in segments[:depth]] == place:
            field = segments[depth : depth + 1] if subject.collection else segments
            fields[paths.join(*subject.place, *field)] += rows
    return [
        Problem(
            path,
            f"The fishery's forcing sets this, in {rows:,} row{'s' * (rows > 1)}. In the months that it "
            "names, the value here is not used. The page Status quo has the rows.",
        )
        for path, rows in fields.items()
    ]


def as_script(described: dict[str, Any]) -> SafeString:
    """JSON to stand in a <script>. Django's json_script takes several times as long for a large stock."""
    return mark_safe(to_json(described).replace(b"<", rb"\u003c").decode())


def _listed(vocabulary: Vocabulary) -> list[tuple[str, str]]:
    return [*vocabulary.values.items(), *vocabulary.functions.items()]


def placed(subject: Subject, problem: Problem, data: Data) -> dict[str, Any]:
    """A problem with its location in this form, or else with a link to where it is."""
    if (location := subject.located(problem, data)) is not None:
        path, _, rest = problem.message.partition(": ")
        if location == ["overrides"] and path in data.get("overrides", {}):
            return {"at": [*location, path], "message": rest}
        return {"at": location, "message": problem.message}
    url = subjects.link_to(subject.fishery, problem.place) if problem.place.startswith("/") else None
    return {"words": describe(problem.place), "url": url, "message": problem.message}


def next_steps(subject: Subject) -> list[tuple[str, str]]:
    if subject.name is None:
        return []
    pk = subject.fishery.pk
    return [
        (offer, f"{reverse('editor:new', args=[pk, collection])}?{urlencode({field: subject.name})}")
        for offer, collection, field in _NEXT.get(subject.collection, [])
    ]
