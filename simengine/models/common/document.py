"""A document that is a plain tree of parameters, read and set by path."""

from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import JsonValue

from simengine import paths
from simengine.documents import validate
from simengine.errors import InputError, Problem, did_you_mean
from simengine.schema import Document, ForcingRow, Hints, Scenario, Spec, Text, field, hints
from simengine.shapes import is_r_null

_NOT_PARAMETERS = ("format_version", "model", "name", "description", "scenarios", "forcing")


class PlainScenario(Scenario):
    overrides: dict[Text, JsonValue] = field({}, "Fields that differ in this scenario, by path.")  # type: ignore[assignment]


class PlainDocument(Document):
    scenarios: list[PlainScenario] = field([], "The cases to compare.")  # type: ignore[assignment]


Plain = TypeVar("Plain", bound=PlainDocument)


def parameters(document: Document) -> list[paths.Parameter]:
    """Every number in the document. Items of a list go by their name, or else by position from 0."""
    forced = {row.path.casefold() for row in getattr(document, "forcing", ())}
    found = _numbers(document, (), Hints())
    return [replace(each, forced=True) if each.path.casefold() in forced else each for each in found]


def forcing_outside(document: Document, set_paths: Iterable[str]) -> list[ForcingRow]:
    """The rows of the document's own forcing that lie at none of these paths, nor beneath one."""
    starts = tuple(f"{path}/".casefold() for path in set_paths)
    return [row for row in document.forcing if not f"{row.path}/".casefold().startswith(starts)]


def _numbers(value: Any, place: tuple[str, ...], hint: Hints) -> Iterator[paths.Parameter]:
    if isinstance(value, Spec):
        for name in type(value).model_fields:
            if name not in _NOT_PARAMETERS and not (own := hints(type(value), name)).structural:
                yield from _numbers(getattr(value, name), (*place, name), own)
    elif isinstance(value, list | tuple | dict):
        for key, item in _children(value).items():
            yield from _numbers(item, (*place, key), hint)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield paths.Parameter(paths.join(*place), float(value), hint.minimum, hint.maximum)


def _children(value: Any) -> dict[str, Any]:
    if isinstance(value, dict):
        return value
    names = (item.get("name") if isinstance(item, dict) else getattr(item, "name", None) for item in value)
    keys = [name if name and isinstance(name, str) else str(index) for index, name in enumerate(names)]
    if len(set(keys)) < len(keys):  # a repeated name would hide an item
        keys = [str(index) for index in range(len(keys))]
    return dict(zip(keys, value, strict=True))


def with_values(document: Plain, values: Mapping[str, Any]) -> Plain:
    """A valid copy with these fields set. What was left to its default stays so, unless a path enters it.

    The document's own forcing lets go of these paths, as it would otherwise hide them.
    """
    given, whole = document.given(), document.model_dump(mode="json")
    for path, value in values.items():
        segments = paths.split(path)
        target: Any = given
        full: Any = whole
        for depth, segment in enumerate(segments):
            children = _children(full) if isinstance(full, list | dict) else {}
            if depth == 0 and segment in _NOT_PARAMETERS:
                raise InputError(Problem(path, "This is not a parameter of the model, so it cannot be set."))
            if segment not in children:
                where = paths.join(*segments[:depth]) or "/"
                message = (
                    f"Unknown path: there is no '{segment}' in {where}.{did_you_mean(segment, children)}"
                )
                raise InputError(Problem(path, message))
            key: Any = list(children).index(segment) if isinstance(full, list) else segment
            if depth == len(segments) - 1:
                if is_r_null(value) and not isinstance(full[key], dict | None):
                    raise InputError(Problem(path, "This needs a value, and not an empty object."))
                # Copies, as a later path may lead into this value.
                target[key], full[key] = deepcopy(value), deepcopy(value)
            else:
                full = full[key]
                target = target.setdefault(key, full) if isinstance(target, dict) else target[key]
    if document.forcing:
        given["forcing"] = [row.given() for row in forcing_outside(document, values)]
    changed = validate(given)
    assert isinstance(changed, type(document))
    return changed
