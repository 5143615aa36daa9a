"""What the form of a new experiment offers to choose from."""

import re
import unicodedata
from collections import Counter
from dataclasses import asdict, fields
from functools import lru_cache
from typing import Any

from fisheryapp.fisheries.models.snapshot import document_of
from simengine import paths, registry
from simengine.schema import Document
from simengine.tables import Table

PARAMETERS_SHOWN, GROUPS_SHOWN = 40, 6
# The document's collections whose names are the labels of a dimension.
COLLECTION_OF = {
    "population": "populations",
    "zone": "zones",
    "gear": "gears",
    "metier": "metiers",
    "strategy": "strategies",
    "fleet": "fleets",
}


def _plain(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text.casefold().replace("_", " "))
    return "".join(character for character in decomposed if not unicodedata.combining(character))


@lru_cache(4)
def _listed(digest: str) -> list[tuple[str, paths.Parameter]]:
    """Each parameter with the text that searches read, the most general first."""
    from simengine.experiments.readable import parameter_words

    document = document_of(digest)
    parameters = registry.model_named(document.model).parameters(document)
    ranked = sorted(parameters, key=lambda each: each.path.count("/"))
    return [(_plain(f"{each.path} {parameter_words(each.path)}"), each) for each in ranked]


def search_parameters(digest: str, text: str) -> dict[str, Any]:
    """The parameters whose path or name has every word, and patterns that stand for many of them at once."""
    from simengine.experiments.readable import parameter_words

    words = re.split(r"[\s*,']+", _plain(text))[:20]
    found = [parameter for plain, parameter in _listed(digest) if all(word in plain for word in words)]
    patterns: Counter[str] = Counter()
    for parameter in found:
        segments = parameter.path.split("/")
        if segments[-1].isdecimal():
            patterns["/".join([*segments[:-1], "*"])] += 1
        elif len(segments) == 4 or segments[-3:-2] == ["seasons"]:
            patterns["/".join([*segments[:-2], "*", segments[-1]])] += 1
    every = [parameter.path for _, parameter in _listed(digest)]
    shared = [pattern for pattern, count in patterns.items() if count > 1][:GROUPS_SHOWN]
    return {
        "count": len(found),
        "groups": [
            {"path": pattern, "words": parameter_words(pattern), "count": len(paths.matching(pattern, every))}
            for pattern in shared
        ],
        "results": [
            asdict(each) | {"words": parameter_words(each.path)} for each in found[:PARAMETERS_SHOWN]
        ],
    }


def _scenarios_by_measure(document: Document) -> dict[str, list[str]]:
    """The scenarios that each measure acts in, by how its parameters' paths begin."""
    found: dict[str, list[str]] = {each.name: [] for each in getattr(document, "measures", [])}
    for scenario in document.scenarios:
        for name in getattr(scenario, "measures", []):
            found[name].append(scenario.name)
    return {f"{paths.join('measures', name)}/": scenarios for name, scenarios in found.items()}


def form_choices(document: Document) -> dict[str, Any]:
    tables = registry.model_named(document.model).tables
    labels = {
        dimension: [entity.name for entity in entities if hasattr(entity, "name")]
        for dimension, collection in COLLECTION_OF.items()
        if isinstance(entities := getattr(document, collection, None), list)
    }
    return {
        "tables": {
            name: {each.name: getattr(table, each.name) for each in fields(Table)}
            for name, table in tables.items()
        },
        "labels": labels,
        "measures": _scenarios_by_measure(document),
    }
