"""Reading, checking and writing documents of any model."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import sha256
from typing import Any, TypeVar, get_args
from weakref import WeakValueDictionary

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from simengine import paths
from simengine.errors import MAX_PROBLEMS, Harm, InputError, Problem, did_you_mean, in_file
from simengine.names import COLLECTIONS
from simengine.registry import model_named
from simengine.request import RunRequest
from simengine.schema import FORMAT_VERSION, Document, Entity, Spec
from simengine.shapes import without_r_nulls
from simengine.spelling import respelled, twins, with_one_spelling

AnySpec = TypeVar("AnySpec", bound=Spec)


def validate(data: Any) -> Document:
    """The document that JSON data states, or an InputError with each problem at its path."""
    if not isinstance(data, Mapping):
        raise InputError("A document is a JSON object with a 'model' and a 'name'.")
    version = data.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        message = (
            f"This document is in format {version}, from a newer Halieus; this one reads {FORMAT_VERSION}."
        )
        raise InputError(Problem("/format_version", message))
    if "model" not in data:
        raise InputError(Problem("/model", "This field is required; the ISIS-Fish model is 'mixed'."))
    try:
        return _validated(data)
    except InputError:
        # A document that is valid as it stands is never respelled, so stored ones open unchanged.
        if (alike := with_one_spelling(data)) == data:
            raise
    return _validated(alike)


def with_entity(document: Document, collection: str, name: str | None, data: Any) -> Document | None:
    """A valid document with one entity added, or in the place of the one called `name`. It shares the others.

    None says that this short way cannot vouch for the result, which must then go through `validate`.
    """
    entities = list(getattr(document, collection))
    place = next((index for index, each in enumerate(entities) if each.name == name), len(entities))
    try:
        (new,) = _list_adapter(type(document), collection).validate_python([data])
    except ValidationError:
        return None
    old = entities[place] if place < len(entities) else None
    entities[place : place + 1] = [new]
    revised = document.model_copy(update={collection: entities})
    return revised if model_named(document.model).stays_valid(revised, collection, old, new) else None


@cache
def _list_adapter(spec: type[Document], collection: str) -> TypeAdapter[Any]:
    annotation: Any = spec.model_fields[collection].annotation
    return TypeAdapter(annotation)


# Entities that were reopened and are still in use, by their collection and a digest of their JSON.
_reopened: WeakValueDictionary[tuple[str, str, bytes], Entity] = WeakValueDictionary()


def reopen(content: bytes) -> Document:
    """A document from JSON that was valid when it was stored, and so is not checked again.

    It shares its unchanged entities with the revisions that are already open, which saves time and memory.
    """
    with suppress(ValidationError):
        data = json.loads(content)
        if data.get("format_version") == FORMAT_VERSION:
            return _sharing_entities(data)
    return loads(content)


def _sharing_entities(data: dict[str, Any]) -> Document:
    # What a measure becomes depends on the plug-ins that are registered at the time.
    keys = {
        name: [(data["model"], name, sha256(json.dumps(each).encode()).digest()) for each in data[name]]
        for name in COLLECTIONS
        if name != "measures" and isinstance(data.get(name), list)
    }
    shared = {name: list(map(_reopened.get, keys[name], data[name])) for name in keys}
    document = model_named(data["model"]).spec.model_validate(data | shared)
    for name in keys:
        entities = zip(keys[name], getattr(document, name), strict=True)
        _reopened.update((key, each) for key, each in entities if isinstance(each, Entity))
    return document


def spelled_as_in(document: Document, spec: AnySpec) -> AnySpec:
    """A spec that names a document's parts, with their accents in the Unicode form that the document has."""
    if spec.model_dump_json().isascii():
        return spec
    return spec.model_validate(respelled(spec.given(), document.given()))


def _validated(data: Mapping[str, Any]) -> Document:
    model = model_named(data["model"])
    try:
        document = model.spec.model_validate(data)
    except ValidationError as error:
        raise InputError(problems_of(error, data, model.spec)) from None
    if problems := model.errors(document):
        if (unpadded := without_r_nulls(data)) != data:
            return validate(unpadded)
        raise InputError(problems)
    return document


def warnings(document: Document, request: RunRequest | None = None) -> list[Problem]:
    """What is odd but allowed, the most harmful first: in the whole document, or in one run of it."""
    model = model_named(document.model)
    if request is None or model.judge is None:
        found = model.warnings(document)
    else:
        found = model.judge.warnings(document, request)
    return sorted([*found, *_twin_names(document)], key=lambda warning: list(Harm).index(warning.harm))


def _twin_names(document: Document) -> list[Problem]:
    names = {
        field: [{"name": each.name} for each in value if isinstance(each, Entity)]
        for field, value in document
        if isinstance(value, list)
    }
    message = "Another has this name, with its accents typed in another way. They are kept apart: rename one."
    return [
        Problem(paths.join(field, name), message) for field in names for name in twins({field: names[field]})
    ]


def loads(content: bytes | str, source: str = "") -> Document:
    with in_file(source), json_errors():
        return validate(json.loads(content))


@contextmanager
def json_errors() -> Iterator[None]:
    """Turns what reading a user's JSON can raise into an InputError."""
    try:
        yield
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(Problem(place, f"This is not valid JSON: {error.msg}.")) from None
    except UnicodeDecodeError:
        raise InputError("This is not a JSON document in UTF-8 or UTF-16; save it as UTF-8.") from None
    except (RecursionError, ValueError):
        raise InputError("This JSON is nested too deeply, or holds an endless number.") from None


def dumps(document: Document) -> str:
    return _layout(document.given(), "") + "\n"


def _layout(value: Any, indent: str) -> str:
    """JSON with each list of plain values on one line, so that tables stay readable."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{_layout(key, '')}: {_layout(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def problems_of(error: ValidationError, data: Any, spec: type[BaseModel]) -> list[Problem]:
    """Pydantic's errors for `data`, at paths that use names in place of list positions."""
    found = (
        Problem(_place(detail["loc"], data), _message(detail, spec))
        for detail in error.errors()[:MAX_PROBLEMS]
    )
    return list(dict.fromkeys(found))


def _place(location: tuple[int | str, ...], data: Any) -> str:
    segments: list[int | str] = []
    for position, step in enumerate(location):
        if isinstance(data, list) and isinstance(step, int) and step < len(data):
            data = data[step]
            name = data.get("name") if isinstance(data, Mapping) else None
            segments.append(name if isinstance(name, str) and name else step)
        elif isinstance(data, Mapping) and step != data.get("kind") and step in data:
            data = data[step]
            segments.append(step)
        elif isinstance(data, Mapping) and position == len(location) - 1 and step != data.get("kind"):
            segments.append(step)
    return paths.join(*segments)


def _message(detail: ErrorDetails, spec: type[BaseModel]) -> str:
    if detail["type"] == "extra_forbidden":
        key = str(detail["loc"][-1])
        return f"There is no such field.{did_you_mean(key, _fields_at(spec, detail['loc'][:-1]))}"
    if detail["type"] == "union_tag_not_found":
        return "Say what kind this is, in the field 'kind'."
    if detail["type"] == "union_tag_invalid":
        kind, kinds = detail["ctx"]["tag"], detail["ctx"]["expected_tags"].replace("'", "")
        return f"There is no kind '{kind}'.{did_you_mean(kind, kinds.split(', ')) or f' There are: {kinds}.'}"
    if detail["type"] == "missing":
        return "This field is required."
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "This should")
    return message if message.endswith((".", "?")) else message + "."


def _fields_at(spec: type[BaseModel], location: tuple[int | str, ...]) -> set[str]:
    specs = [spec]
    for step in location:
        tagged = [each for each in specs if "kind" in each.model_fields and step in _tags(each)]
        fields = [each.model_fields[str(step)] for each in specs if step in each.model_fields]
        specs = tagged or [inner for info in fields for inner in _specs_in(info.annotation)] or specs
    return {name for each in specs for name in each.model_fields}


def _tags(spec: type[BaseModel]) -> tuple[Any, ...]:
    return get_args(spec.model_fields["kind"].annotation)


def _specs_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _specs_in(argument)
