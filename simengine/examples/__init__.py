"""An invented fishery to start with, and the papers'. Each is a module here whose `data()` gives it."""

from importlib import import_module
from pkgutil import iter_modules

from simengine.documents import validate
from simengine.errors import InputError, did_you_mean
from simengine.schema import Document

STARTER = "southern-north-sea"
_FIRST = (STARTER, "mixed-2005", "mixed-2004")
_FOUND = [module.name.replace("_", "-") for module in iter_modules(__path__) if module.name[0] != "_"]
NAMES = (*_FIRST, *(name for name in _FOUND if name not in _FIRST))
FROM_PAPERS = tuple(name for name in NAMES if name != STARTER)


def module_name(name: str) -> str:
    if name not in NAMES:
        hint = did_you_mean(name, NAMES) or f" There are: {', '.join(NAMES)}."
        raise InputError(f"There is no example '{name}'.{hint}")
    return name.replace("-", "_")


def example(name: str) -> Document:
    return validate(import_module(f"{__name__}.{module_name(name)}").data())
