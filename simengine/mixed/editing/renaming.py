"""Rename an entity everywhere that it is named, and find what depends on it."""

from collections.abc import Iterator
from typing import Any

from simengine import paths
from simengine.documents import validate
from simengine.formula.syntax import respelled
from simengine.mixed.editing.values import container
from simengine.mixed.runtime.parameters import folded
from simengine.mixed.spec import Fishery
from simengine.mixed.spec.references import Place, all_fields, entity_positions
from simengine.schema import ForcingRow, Hints

# Formulas name these kinds of entity in quotes. The others appear only inside paths.
_QUOTED_IN_FORMULAS = ("zones", "populations", "gears", "metiers", "strategies")
# The fishery's lists whose items each name a population, and go when it goes.
OBSERVED = ("observations", "observed_landings")


def rename(fishery: Fishery, collection: str, old: str, new: str) -> Fishery:
    """InputError if the result is not valid, as when the new name is taken."""
    data = fishery.given()
    for place, value in _changes(fishery, collection, old, new):
        container(data, place)[place[-1]] = value
    for entity in data.get(collection, []):
        if entity["name"] == old:
            entity["name"] = new
    if old in (shown := data.get("display_names", {}).get(collection, {})):
        shown[new] = shown.pop(old)
    renamed = validate(data)
    assert isinstance(renamed, Fishery)
    return renamed


def dependents(fishery: Fishery, collection: str, name: str) -> list[str]:
    """The paths of the fields, in other entities, that name this one."""
    others = fishery.model_copy(
        update={"forcing": forcing_without(fishery, collection, name), **{field: [] for field in OBSERVED}}
    )
    places = (place for place, _ in _changes(others, collection, name, name + "'"))
    return [paths.join(*place) for place in places if place[:2] != (collection, name)]


def forcing_without(fishery: Fishery, collection: str, name: str) -> list[ForcingRow]:
    """The fishery's own forcing, less the rows of this entity's parameters, which go when it goes."""
    names = {entity.name for entity in getattr(fishery, collection)}
    starts = {path: paths.split(path)[:2] for path in {row.path for row in fishery.forcing}}
    own = {
        path
        for path, (within, entity) in starts.items()
        if folded(within) == collection and _stands_for(entity, name, names)
    }
    return [row for row in fishery.forcing if row.path not in own]


def _stands_for(segment: str, name: str, names: set[str]) -> bool:
    """A path may spell a name in another letter case, unless that is another entity's name."""
    return segment == name or (segment not in names and folded(segment) == folded(name))


def _changes(fishery: Fishery, collection: str, old: str, new: str) -> Iterator[tuple[Place, Any]]:
    """Each field that names the entity, with the value that it should have."""

    def in_name(name: str) -> str:
        return new if name == old else name

    names = {entity.name for entity in getattr(fishery, collection)}

    def in_path(path: str) -> str:
        if not path.startswith("/"):
            return path
        segments = paths.split(path)
        for position, kind in entity_positions(segments):
            if kind == collection and _stands_for(segments[position], old, names):
                segments[position] = new
        return paths.join(*segments)

    def in_formula(text: str) -> str:
        if text.startswith("/"):
            return in_path(text)
        return in_name(text) if collection in _QUOTED_IN_FORMULAS else text

    def changed(value: Any, hint: Hints, keys: tuple[str, ...]) -> Any:
        if isinstance(value, dict) and keys:
            return {
                in_name(key) if keys[0] == collection else key: changed(each, hint, keys[1:])
                for key, each in value.items()
            }
        if hint.refers_to == collection:
            return in_name(value) if isinstance(value, str) else list(map(in_name, value))
        if hint.formula and isinstance(value, str):
            return respelled(value, in_formula) if '"' in value or "'" in value else value
        return value.given() if hasattr(value, "given") else value

    for place, value, hint in all_fields(fishery):
        if place[-1] == "overrides":
            if any(in_path(path) != path for path in value):
                yield place, {in_path(path): number for path, number in value.items()}
        elif hint.refers_to or hint.keys or hint.formula:
            before = {key: each.given() for key, each in value.items()} if place[-1] == "practices" else value
            after = changed(value, hint, hint.keys)
            if after != before:
                yield place, after
    for field in OBSERVED if collection == "populations" else ():
        if any(each.population == old for each in getattr(fishery, field)):
            yield (
                (field,),
                [each.given() | {"population": in_name(each.population)} for each in getattr(fishery, field)],
            )
    forcings: dict[Place, list[ForcingRow]] = {("forcing",): fishery.forcing}
    forcings |= {("scenarios", each.name, "forcing"): each.forcing for each in fishery.scenarios}
    for place, rows in forcings.items():
        moved = {path: in_path(path) for path in {row.path for row in rows}}
        if any(path != to for path, to in moved.items()):
            yield place, [row.given() | {"path": moved[row.path]} for row in rows]
