"""Display names that would confuse two entities, or that name none."""

from collections import Counter
from collections.abc import Iterator

from simengine import paths
from simengine.errors import Harm, Problem, did_you_mean
from simengine.mixed.spec import COLLECTIONS, Fishery
from simengine.mixed.spec.references import Place
from simengine.names import display_name


def display_name_errors(fishery: Fishery) -> Iterator[tuple[Place, str]]:
    for collection, given in fishery.display_names.items():
        if collection not in COLLECTIONS:
            hint = did_you_mean(collection, COLLECTIONS)
            yield ("display_names", collection), f"There is no such collection.{hint}"
            continue
        names = _names_in(fishery, collection)
        shown = Counter(display_name(fishery, collection, name) for name in names)
        for name, text in given.items():
            if name in names and shown[text] > 1:
                message = f"Another {COLLECTIONS[collection]} is also shown as '{text}'."
                yield ("display_names", collection, name), message


def unused_display_names(fishery: Fishery) -> Iterator[Problem]:
    for collection, given in fishery.display_names.items():
        names = _names_in(fishery, collection)
        if unknown := [name for name in given if name not in names]:
            message = (
                f"There is no {COLLECTIONS[collection]} '{unknown[0]}'.{did_you_mean(unknown[0], names)}"
            )
            yield Problem(paths.join("display_names", collection, unknown[0]), message, Harm.LOW)


def _names_in(fishery: Fishery, collection: str) -> set[str]:
    return {entity.name for entity in getattr(fishery, collection)}
