"""Who names whom in a mixed fishery: found from the fields' hints, so a new field needs no new code."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from simengine import paths
from simengine.mixed.spec import (
    COLLECTIONS,
    Fishery,
    Fleet,
    Gear,
    Metier,
    MetierSeason,
    Population,
    PopulationSeason,
    Strategy,
)
from simengine.mixed.spec.measures import Quota
from simengine.schema import Hints, Spec, hints

Place = tuple[str, ...]


@dataclass(frozen=True)
class Reference:
    """The field at `place` names the entity `name` of `collection`."""

    place: Place
    collection: str
    name: str

    @property
    def path(self) -> str:
        return paths.join(*self.place)


@cache
def _hints_of(spec: type[Spec]) -> dict[str, Hints]:
    return {name: hints(spec, name) for name in spec.model_fields}


def fields(spec: Spec, place: Place) -> Iterator[tuple[Place, Any, Hints]]:
    """Every field given in an entity and in its seasons and practices, with its place and hints."""
    for name, hint in _hints_of(type(spec)).items():
        value = getattr(spec, name)
        if name not in spec.model_fields_set or value is None or name == "forcing":
            continue
        yield (*place, name), value, hint
        if name == "seasons":
            for season in value:
                yield from fields(season, (*place, name, season.name))
        elif name == "practices":
            for metier, practice in value.items():
                yield from fields(practice, (*place, name, metier))


def all_fields(fishery: Fishery) -> Iterator[tuple[Place, Any, Hints]]:
    for collection in COLLECTIONS:
        for entity in getattr(fishery, collection):
            yield from fields(entity, (collection, entity.name))


def leaves(place: Place, value: Any) -> Iterator[tuple[Place, Any]]:
    """The numbers, lists and formulas inside a field that may be a mapping, or a mapping of mappings."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from leaves((*place, key), inner)
    else:
        yield place, value


def references(fishery: Fishery) -> Iterator[Reference]:
    """Names in fields and in the keys of mappings. Paths and formulas can name entities too."""
    return references_in(all_fields(fishery))


def references_in(given: Iterable[tuple[Place, Any, Hints]]) -> Iterator[Reference]:
    for place, value, hint in given:
        if hint.refers_to:
            for name in [value] if isinstance(value, str) else value:
                yield Reference(place, hint.refers_to, name)
        yield from _keys(place, value, hint.keys)


def _keys(place: Place, value: Any, collections: tuple[str, ...]) -> Iterator[Reference]:
    if collections and isinstance(value, dict):
        for key, inner in value.items():
            yield Reference(place, collections[0], key)
            yield from _keys((*place, key), inner, collections[1:])


# The collections that the segments after each of these fields name.
_KEYS_AFTER = {
    name: hint.keys
    for spec in (Population, PopulationSeason, Gear, Metier, MetierSeason, Fleet, Strategy, Quota)
    for name, hint in _hints_of(spec).items()
    if hint.keys
}


def entity_positions(segments: Sequence[str]) -> Iterator[tuple[int, str]]:
    """The position and the collection of each segment of a path that is an entity's name."""
    if len(segments) > 1 and segments[0] in COLLECTIONS:
        yield 1, segments[0]
        field = 4 if segments[2:3] in (["seasons"], ("seasons",)) else 2
        keys = _KEYS_AFTER.get(segments[field], ()) if field < len(segments) else ()
        yield from zip(range(field + 1, len(segments)), keys, strict=False)
