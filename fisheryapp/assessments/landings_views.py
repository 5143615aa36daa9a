"""The page that shows maps of observed landings beside the simulated ones."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from fisheryapp.assessments.access import mixed_document
from fisheryapp.assessments.landings import landings_maps
from fisheryapp.fisheries.pages import render_tab, visible_fishery
from fisheryapp.maps.grids import grid_of
from simengine.errors import InputError
from simengine.names import MONTH_NAMES


def page(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    document = mixed_document(fishery.snapshot_id)
    try:
        found = landings_maps(fishery)
    except InputError as error:
        context: dict[str, Any] = {"failure": str(error)}
    else:
        maps = [each | {"period": _period(each)} for each in found["maps"]]
        context = {
            "found": found | {"maps": maps, "grid": grid_of(document)},
            "totals": [each for each in maps if (each["first_month"], each["last_month"]) == (1, 12)],
        }
    return render_tab(request, fishery, "Hindcast", "assessments/landings.html", **context)


def _period(drawn: dict[str, Any]) -> str:
    first, last = drawn["first_month"], drawn["last_month"]
    return (
        "whole year" if (first, last) == (1, 12) else f"{MONTH_NAMES[first - 1]} to {MONTH_NAMES[last - 1]}"
    )
