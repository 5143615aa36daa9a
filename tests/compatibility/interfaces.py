"""What programs can rely on, as sets of lines. A release may add lines, and never take one away."""

import argparse
import inspect
from importlib import import_module

LIBRARY = [
    *("documents", "errors", "examples", "exhibits", "paths", "registry", "request", "results"),
    *("formats.inputs", "formats.isisfish", "formats.netcdf", "mixed.indicators"),
    *("experiments.kinds", "experiments.running"),
]
# 0.1.0's record lists the fields of all its kinds of measure together. Each later kind has lines of its own,
# so that what it requires is not taken for a new demand on the others.
FIRST_KINDS = [
    *("closure", "tac", "harvest_rule", "effort_cap", "effort_cut", "days_at_sea", "licences", "gear_ban"),
    *("gear_change", "minimum_size", "discard_survival", "landing_obligation", "custom", "gravity", "logit"),
    "threshold",
]


def command_line():
    from fisheryapp.cli import _parser

    (commands,) = (action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        yield name
        for position, action in enumerate(each for each in command._actions if not each.option_strings):
            yield f"{name} argument {position + 1}{' required' * action.required}"
        for action in command._actions:
            for flag in action.option_strings:
                yield f"{name} {flag}{' VALUE' * (action.nargs != 0)}{' required' * action.required}"


def api():
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(public=True)
    for route, operations in schema["paths"].items():
        for method, operation in operations.items():
            name = f"{method.upper()} {route}"
            for parameter in operation.get("parameters", []):
                yield f"{name} takes {parameter['name']}{' required' * parameter.get('required', False)}"
            bodies = {"takes": operation.get("requestBody", {})}
            bodies |= {
                f"gives {status}": body for status, body in operation["responses"].items() if status < "300"
            }
            for role, body in bodies.items():
                yield f"{name} {role}"
                for media, content in body.get("content", {}).items():
                    yield from _shape(f"{name} {role} {media}", content.get("schema", {}))
    for name, component in schema["components"]["schemas"].items():
        yield from _shape(name, component)


def _shape(place, schema):
    if "$ref" in schema:
        yield f"{place} is {schema['$ref'].rpartition('/')[2]}"
    kinds = schema.get("type", [])
    for kind in [kinds] if isinstance(kinds, str) else kinds:
        yield f"{place} is {kind}"
    for value in schema.get("enum", []):
        yield f"{place} can be {value}"
    for name, inner in schema.get("properties", {}).items():
        required = name in schema.get("required", []) and not inner.get("readOnly")
        yield f"{place}.{name}{' required' * required}"
        yield from _shape(f"{place}.{name}", inner)
    for inner in (*schema.get("anyOf", []), *schema.get("oneOf", []), *schema.get("allOf", [])):
        kind = inner.get("properties", {}).get("kind", {}).get("const")
        is_later = "Measure" in place and kind not in (None, *FIRST_KINDS)
        yield from _shape(f"{place}({kind})" if is_later else place, inner)
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            yield from _shape(f"{place}[]", schema[key])


def library():
    for module in (import_module(f"simengine.{name}") for name in LIBRARY):
        for name, value in vars(module).items():
            if (
                name[0] != "_"
                and callable(value)
                and getattr(value, "__module__", "").startswith(module.__name__)
            ):
                yield from _callable(f"{module.__name__}.{name}", value)
    for name, value in front_door():
        yield from _callable(name, value)


def front_door():
    """Each public name of `halieus`, and each public method and property of its classes."""
    import halieus

    for name in halieus.__all__:
        yield f"halieus.{name}", (value := getattr(halieus, name))
        if inspect.isclass(value) and not issubclass(value, BaseException):
            for member, inner in inspect.getmembers(value):
                if member[0] != "_" and any(member in vars(base) for base in _own_bases(value)):
                    yield f"halieus.{name}.{member}", inner


def _own_bases(kind):
    return [base for base in kind.__mro__ if base.__module__.startswith("halieus")]


def _callable(name, value):
    yield name
    if inspect.isfunction(value) or hasattr(value, "__dataclass_fields__"):
        for position, each in enumerate(inspect.signature(value).parameters.values(), 1):
            gathers = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
            required = each.default is each.empty and not gathers
            # The library's options go by keyword alone, so a release may put a new one among them.
            by_keyword = name.startswith("halieus.") and each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD)
            yield f"{name} {'keyword' if by_keyword else position} {each.name}{' required' * required}"


INTERFACES = {"api": api, "command-line": command_line, "library": library}


def breaks(released, present):
    """Lines that are gone, and new things required of what was already there."""
    optional = {line.removesuffix(" required") for line in present}
    gone = {
        line for line in released if line not in present and line.removesuffix(" required") not in optional
    }
    subjects = {_subject(line) for line in released}
    demanded = {
        line for line in present - released if line.endswith(" required") and _subject(line) in subjects
    }
    return sorted(gone | demanded)


def _subject(line):
    """The route, command, function or schema that a line speaks of."""
    words = line.split(" ")
    if words[0].isupper():
        return tuple(words[:2])
    return words[0] if words[0].startswith(("simengine.", "halieus.")) else words[0].partition(".")[0]
