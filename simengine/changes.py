"""Reading and changing any field of a document by its path, for any model.

A model's own `with_values` sets parameters, which are numbers. This also reaches formulas, lists and text.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from simengine import paths
from simengine.documents import validate
from simengine.errors import InputError, Problem, did_you_mean
from simengine.models.common.document import forcing_outside
from simengine.registry import model_named
from simengine.schema import Document


def value_at(document: Document, path: str) -> Any:
    """The field at a path as JSON data, or else the parameter there, such as one class's catchability."""
    try:
        return _at(document.model_dump(mode="json"), path)
    except InputError:
        for parameter in model_named(document.model).parameters(document):
            if parameter.path == path and parameter.value is not None:
                return parameter.value
        raise


def parameters_matching(document: Document, pattern: str) -> list[paths.Parameter]:
    """The parameters at or beneath a path, in which `*` stands for any one segment."""
    parameters = model_named(document.model).parameters(document)
    if not (whole := pattern.strip("/")):
        return parameters
    depth = whole.count("/") + 2
    beginnings = {each.path: "/".join(each.path.split("/")[:depth]) for each in parameters}
    fitting = set(paths.matching(f"/{whole}", set(beginnings.values())))
    if not fitting:
        hint = did_you_mean(f"/{whole}", set(beginnings.values()))
        raise InputError(Problem(pattern, f"No parameter fits this.{hint}"))
    return [each for each in parameters if beginnings[each.path] in fitting]


def with_changes(document: Document, values: Mapping[str, Any]) -> Document:
    """A valid copy with a value at each path. `*` in a path is any one segment, and None restores a default.

    The document's own forcing lets go of these paths, as it would otherwise hide them.
    """
    model = model_named(document.model)
    values = {path: value for pattern, value in values.items() for path in _expanded(document, pattern)}
    numbers = {path: value for path, value in values.items() if type(value) in (int, float)}
    if numbers and numbers == values:
        with suppress(InputError):  # some may be fields and not parameters, such as /months
            return model.with_values(document, numbers)
    parameters = {path: numbers[path] for path in _parameters_among(document, numbers)}
    if fields := {path: value for path, value in values.items() if path not in parameters}:
        document = _with_fields(document, fields)
    return model.with_values(document, parameters) if parameters else document


def with_entity(document: Document, collection: str, entity: Mapping[str, Any]) -> Document:
    """A valid copy with this entity added, or in the place of the one that has its name."""
    data = document.given()
    entities = data.get(collection) or [each.given() for each in getattr(document, collection)]
    names = [each["name"] for each in entities]
    position = names.index(entity["name"]) if entity["name"] in names else len(names)
    entities[position : position + 1] = [dict(entity)]
    return validate(data | {collection: entities})


def _expanded(document: Document, pattern: str) -> list[str]:
    """The fields and the parameters that fit. Some parameters, such as one class's, are not fields."""
    segments = paths.split(pattern)
    if "*" not in segments:
        return [pattern]
    found = [paths.join(*place) for place in _places(document.model_dump(mode="json"), segments)]
    try:
        parameters = parameters_matching(document, pattern)
    except InputError:
        if not found:
            raise
    else:
        found += [paths.join(*paths.split(each.path)[: len(segments)]) for each in parameters]
    return list(dict.fromkeys(found))


def _places(data: Any, segments: list[str]) -> Iterator[tuple[str, ...]]:
    if not segments:
        yield ()
        return
    for name, key in _keys(data).items():
        if segments[0] in ("*", name):
            yield from ((name, *rest) for rest in _places(data[key], segments[1:]))


def _parameters_among(document: Document, candidates: Collection[str]) -> Iterator[str]:
    """The paths that the model sets itself. It also gets those that lead nowhere, to say what is wrong."""
    if not candidates:
        return
    whole = document.model_dump(mode="json")
    known = [f"{each.path}/".casefold() for each in model_named(document.model).parameters(document)]
    for path in candidates:
        try:
            _at(whole, path)
        except InputError:
            yield path
        else:
            if any(each.startswith(f"{path}/".casefold()) for each in known):
                yield path


def _with_fields(document: Document, values: Mapping[str, Any]) -> Document:
    given, whole = document.given(), document.model_dump(mode="json")
    for path, value in values.items():
        *way, last = paths.split(path)
        target: Any = given
        full: Any = whole
        for segment in way:
            full = full[key := _key(full, segment, path)]
            target = target.setdefault(key, full) if isinstance(target, dict) else target[key]
        # A new key may be right, as in a mapping by name. If it is not, validation says so.
        key = last if isinstance(full, dict) and value is not None else _key(full, last, path)
        _check_no_season_hides(full, path)
        if value is None and isinstance(target, dict):
            target.pop(key, None)
        else:
            target[key] = value
    if document.forcing and "/forcing" not in values:
        given["forcing"] = [row.given() for row in forcing_outside(document, values)]
    return validate(given)


def _check_no_season_hides(entity: Any, path: str) -> None:
    *way, field = paths.split(path)
    if not isinstance(entity, dict) or field in ("name", "description"):
        return
    for season in entity.get("seasons") or ():
        if isinstance(season, dict) and season.get(field) is not None:
            own = paths.join(*way, "seasons", season["name"], field)
            message = f"The season '{season['name']}' has its own, which would hide this. Set {own} instead."
            raise InputError(Problem(path, message))


def _at(data: Any, path: str) -> Any:
    for segment in paths.split(path):
        data = data[_key(data, segment, path)]
    return data


def _key(container: Any, segment: str, path: str) -> Any:
    if segment not in (keys := _keys(container)):
        message = f"Unknown path: there is no '{segment}'.{did_you_mean(segment, keys)}"
        raise InputError(Problem(path, message))
    return keys[segment]


def _keys(container: Any) -> dict[str, Any]:
    """The key or position that each segment names. An item of a list goes by its name, if it has one."""
    if not isinstance(container, list):
        return {key: key for key in container} if isinstance(container, dict) else {}
    names = (item.get("name") if isinstance(item, dict) else None for item in container)
    return {name or str(position): position for position, name in enumerate(names)}
