"""The field reference: Markdown pages made from the pydantic specs of every model and measure."""

import json
import re
from collections.abc import Iterator, Mapping
from html import escape
from inspect import cleandoc
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from simengine import registry
from simengine.mixed.spec import MEASURE_KINDS, Measure
from simengine.schema import Hints, hints

Spec = type[BaseModel]

PLAIN_TYPES = {float: "number", int: "whole number", bool: "`true` or `false`", str: "text"}
BOUNDS = {"ge": "at least {}", "gt": "above {}", "le": "at most {}", "lt": "below {}"}
LONGEST_DEFAULT = 60  # characters


def field_pages() -> dict[str, str]:
    """The text of each page, by its name: one for each model, and one for the measures."""
    pages = {}
    for name in sorted(registry.model_names(), key=lambda name: name != "mixed"):
        model = registry.model_named(name)
        pages[name] = f"# Fields: {name}\n\n{model.title}.\n\n{_sections({model.spec: 'The document'})}"
        if name == "mixed":
            pages["measures"] = _measures_page()
    return pages


def list_of_field_pages() -> str:
    return "\n".join(f"- [{name}](fields/{name}.md)" for name in field_pages())


def _measures_page() -> str:
    headings: dict[Any, str] = {Measure: "Every measure"}
    headings |= {spec: f"`{kind}`" for kind, spec in MEASURE_KINDS.items()}
    return (
        "# Fields: measures\n\nA measure has the fields of [every measure](#every-measure), and those of its "
        f"`kind`. [Policies](../policies.md) says what each kind does.\n\n{_sections(headings)}"
    )


def _sections(headings: Mapping[Any, str]) -> str:
    """A section for each of these specs, and then for each spec that they hold."""
    specs, sections = list(headings), []
    for spec in specs:  # it grows
        for info in spec.model_fields.values():
            held = (each for each in _specs_in(info.annotation) if not issubclass(each, Measure))
            specs += [each for each in dict.fromkeys(held) if each not in specs]
        sections.append(_section(spec, headings.get(spec) or _title(spec)))
    return "\n\n".join(sections)


def _section(spec: Spec, heading: str) -> str:
    rows = [_row(spec, name) for name in spec.model_fields if not _is_common_to_measures(spec, name)]
    table = "\n".join(["| Field | Meaning | Takes | Default |", "|---|---|---|---|", *rows])
    about = escape(cleandoc(spec.__doc__ or "").partition("\n\n")[0], quote=False)
    return f"## {heading}\n\n{about}\n\n{table if rows else 'It has no fields of its own.'}"


def _is_common_to_measures(spec: Spec, name: str) -> bool:
    is_a_kind = issubclass(spec, Measure) and spec is not Measure
    return (
        is_a_kind
        and name in Measure.model_fields
        and (name == "kind" or _row(spec, name) == _row(Measure, name))
    )


def _row(spec: Spec, name: str) -> str:
    info, hint = spec.model_fields[name], hints(spec, name)
    meaning = escape(info.description or "", quote=False) + (f" Unit: {hint.unit}." if hint.unit else "")
    takes = "; ".join([_takes(info.annotation, hint), *_bounds(info, hint)])
    if spec is Measure and name == "kind":
        meaning = "One of the headings below."
    cells = (f"`{name}`", meaning, takes, _default(info))
    return f"| {' | '.join(' '.join(cell.split()).replace('|', '&#124;') for cell in cells)} |"


def _takes(annotation: Any, hint: Hints, depth: int = 0) -> str:
    """A type in words. `depth` counts the mappings that it lies in."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _takes(arguments[0], hint, depth)
    if origin is Literal:
        return " or ".join(f"`{json.dumps(choice)}`" for choice in arguments)
    if origin in (Union, UnionType):
        choices = (_takes(each, hint, depth) for each in arguments if each is not NoneType)
        return ", or ".join(dict.fromkeys(choices))
    if origin is dict:
        keys = f"name in `{hint.keys[depth]}`" if depth < len(hint.keys) else "key"
        return f"{{{keys}: {_takes(arguments[1], hint, depth + 1)}}}"
    if origin is tuple and ... not in arguments:
        return f"[{', '.join(_takes(each, hint, depth) for each in arguments)}]"
    if origin in (list, tuple):
        by = f" by {hint.per}" if hint.per else ""
        item = _takes(arguments[0], hint, depth)
        return f"list{by}" if by and item == "number" else f"list{by}, each item: {item}"
    if annotation is str and hint.formula:
        return "[formula](../formulas.md)"
    if annotation is str and hint.refers_to:
        return f"name in `{hint.refers_to}`"
    if _is_spec(annotation):
        title = _title(annotation)
        link = f"[{title}](#{title.lower().replace(' ', '-')})"
        return "[Measure](measures.md)" if issubclass(annotation, Measure) else link
    return PLAIN_TYPES.get(annotation, "any JSON value")


def _bounds(info: FieldInfo, hint: Hints) -> list[str]:
    stated = {key: getattr(rule, key) for rule in info.metadata for key in BOUNDS if hasattr(rule, key)}
    for bound, strict_bound, value in (("ge", "gt", hint.minimum), ("le", "lt", hint.maximum)):
        if value is not None and strict_bound not in stated:
            stated[bound] = value
    return [words.format(f"{stated[key]:,.12g}") for key, words in BOUNDS.items() if key in stated]


def _default(info: FieldInfo) -> str:
    if info.is_required():
        return "**required**"
    default = info.get_default(call_default_factory=True)
    if isinstance(default, BaseModel) and not default.model_fields_set:
        return "its fields' defaults"
    if default in (None, "", [], {}):
        return "empty"
    text = json.dumps(to_jsonable_python(default), ensure_ascii=False)
    return f"`{text}`" if len(text) <= LONGEST_DEFAULT else f"`{text[:LONGEST_DEFAULT]}` …"


def _is_spec(annotation: Any) -> bool:
    return (
        get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel)
    )


def _specs_in(annotation: Any) -> Iterator[Spec]:
    if _is_spec(annotation):
        yield annotation
    for argument in get_args(annotation):
        yield from _specs_in(argument)


def _title(spec: Spec) -> str:
    """`PopulationSeason` gives "Population season"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", spec.__name__).capitalize()
