"""The papers' fisheries, as documents."""

from importlib import import_module

from simengine.documents import validate
from simengine.errors import InputError, did_you_mean
from simengine.schema import Document

# Each is a module here, named with "_" for "-", whose `data()` gives the document.
NAMES = ("mixed-2005",)


def example(name: str) -> Document:
    if name not in NAMES:
        hint = did_you_mean(name, NAMES) or f" There are: {', '.join(NAMES)}."
        raise InputError(f"There is no example '{name}'.{hint}")
    return validate(import_module(f"{__name__}.{name.replace('-', '_')}").data())
