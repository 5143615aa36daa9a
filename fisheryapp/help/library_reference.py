"""The reference of the Python library, which mkdocstrings makes from the docstrings of its public names."""

import re
from importlib import import_module
from inspect import isclass, isfunction
from typing import Any

import griffe


class ExamplesAsCode(griffe.Extension):
    """mkdocstrings shows `>>>` lines as code only under the heading "Examples", in the plural."""

    def on_instance(self, *, obj: griffe.Object, **kwargs: Any) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub("^Example:$", "Examples:", obj.docstring.value, flags=re.MULTILINE)


def library_reference() -> str:
    library = import_module("halieus")
    entries = []
    for name in library.__all__:
        value = getattr(library, name)
        # The package imports its names lazily, so mkdocstrings is told where each is defined.
        defined = isclass(value) or isfunction(value)
        source = f"{value.__module__}.{value.__qualname__}" if defined else f"halieus.{name}"
        entries.append(f"::: {source}\n    options:\n      heading: halieus.{name}\n      toc_label: {name}")
    return "\n\n".join(entries)
