"""Which tab each list and form belongs to, and what its pages say about it."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from fisheryapp.editor.subjects import singular
from fisheryapp.fisheries.models import ROWS, Fishery
from fisheryapp.fisheries.pages import render_tab

_TABS = {
    "Populations": ["populations"],
    "Fishing": ["metiers", "gears", "fleets", "strategies", "ports"],
    "Zones": ["zones"],
    "Policies": ["measures", "scenarios"],
}
_MEANINGS = {
    "populations": "A population is one stock of fish: its classes, where it lives, how it grows and spawns.",
    "metiers": "A métier is a way of fishing: a gear, its grounds and its targets, season by season.",
    "gears": "A gear has a fishing power, and keeps a share of each class of the populations it catches.",
    "fleets": "A fleet is a group of like vessels, with their trips and costs.",
    "strategies": "A strategy puts fleets to work: it shares their vessels' time among métiers.",
    "ports": "A port is where a fleet sails from. It sets the time spent steaming.",
    "zones": "A zone is a set of cells, where a population lives, a métier fishes or a measure applies.",
    "measures": "A measure, such as a closure or a quota, has effect in the scenarios that list it.",
    "scenarios": "A scenario is one case to run and compare: it says what differs from the fishery as it is.",
}


def plural(collection: str) -> str:
    return str(ROWS[collection]._meta.verbose_name_plural).capitalize()


def render_in_tab(
    request: HttpRequest, fishery: Fishery, collection: str, template: str, **context: Any
) -> HttpResponse:
    is_mixed = fishery.model == "mixed"
    if not collection:
        return render_tab(request, fishery, "Settings" if is_mixed else "Parameters", template, **context)
    tab = next(tab for tab, members in _TABS.items() if collection in members) if is_mixed else "Scenarios"
    document = fishery.document()
    return render_tab(
        request,
        fishery,
        tab,
        template,
        collection=collection,
        singular=singular(collection),
        plural=plural(collection),
        meaning=_MEANINGS[collection],
        neighbours=[(each, plural(each), len(getattr(document, each))) for each in _TABS.get(tab, [])],
        **context,
    )
