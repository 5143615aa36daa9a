"""A spec as the tree of fields that the browser draws. Each field's `shape` names its widget."""

from collections.abc import Iterator
from functools import cache
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from pydantic_core import PydanticUndefined

from fisheryapp.editor import layout
from simengine.schema import ForcingRow, Hints, Spec, hints
from simengine.shapes import allowed_types

Node = dict[str, Any]


@cache
def form_of(spec: type[Spec]) -> Node:
    """`fields` by name, and `sections` that name them in order. The result is shared: do not change it."""
    fields = {name: _field(spec, name) for name in spec.model_fields if not layout.is_left_out(spec, name)}
    return {"shape": "group", "fields": fields, "sections": layout.sections(spec, fields)}


def _field(spec: type[Spec], name: str) -> Node:
    info, hint = spec.model_fields[name], hints(spec, name)
    members = list(allowed_types(info.annotation))
    node = {
        "label": info.title or layout.label(name),
        "help": info.description or "",
        "unit": hint.unit,
        "advanced": hint.advanced,
        "required": info.is_required(),
        "optional": NoneType in members,
        **_shape([member for member in members if member is not NoneType], hint),
    }
    if info.default is not PydanticUndefined and info.default is not None:
        node["default"] = _plain(info.default)
    return node | layout.particulars(spec, name)


def _plain(value: Any) -> Any:
    if isinstance(value, Spec):
        return value.given()
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _is_spec(member: Any) -> bool:
    return get_origin(member) is None and isinstance(member, type) and issubclass(member, Spec)


def _shape(members: list[Any], hint: Hints) -> Node:
    first = members[0]
    origin = get_origin(first)
    if origin is dict:
        inner = members
        for _ in hint.keys or [""]:
            inner = list(allowed_types(get_args(inner[0])[1]))
        entry = _shape(inner, hint) | {"unit": hint.unit}
        whole = hint.formula if str in members else ""
        return {"shape": "mapping", "keys": hint.keys or [""], "entry": entry, "formula": whole}
    if hint.refers_to:
        return {"shape": "references" if origin is list else "reference", "collection": hint.refers_to}
    if hint.formula:
        return {"shape": "value" if float in members else "formula", "formula": hint.formula, "per": hint.per}
    if origin is list:
        return _list_shape(next(allowed_types(get_args(first)[0])))
    if origin is tuple:
        return {"shape": "series", "labels": ["First", "Last"]}
    if origin is Literal:
        return {"shape": "choice", "options": [[value, layout.option(value)] for value in get_args(first)]}
    if _is_spec(first):
        return form_of(first)
    return {"shape": {bool: "tick", str: "text"}.get(first, "number")}


def _list_shape(item: Any) -> Node:
    if item is ForcingRow:
        return {"shape": "forcing"}
    if _is_spec(item):
        return {"shape": "seasons" if "name" in item.model_fields else "records", "entry": form_of(item)}
    if get_origin(item) is tuple:
        return {"shape": "records", "columns": ["Lower", "Upper"]}
    if get_origin(item) is list:
        return {"shape": "matrix"}
    return {"shape": "words" if item is str else "numbers"}


def walk(node: Node) -> Iterator[Node]:
    yield node
    for inner in [*node.get("fields", {}).values(), *([node["entry"]] if "entry" in node else [])]:
        yield from walk(inner)
