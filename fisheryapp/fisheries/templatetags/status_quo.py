import re
from typing import Any

from django import template

from fisheryapp.fisheries.baseline import harmful_warnings
from simengine.difference import describe
from simengine.mixed.spec import MIXINGS

register = template.Library()

# The places whose warnings are mended on the page of the status quo, with what to do there.
STATUS_QUO_PLACES = {
    "/forcing": "Give the fishery its forcing",
    "/lost_scripts": "See the scripts",
    "/assumed_mixing": "Choose the mixing",
}


@register.filter
def without_flags(message: str) -> str:
    """The engine's messages name options of the command line, which a page does not have."""
    return re.sub(r" \(--[a-z-]+\)", "", message)


@register.filter
def where_to_mend(place: str) -> str:
    """The text of a link to a warning's place."""
    return STATUS_QUO_PLACES.get(place) or describe(place)


@register.inclusion_tag("fisheries/before_running.html", takes_context=True)
def before_running(context: template.Context, *asked_elsewhere: str) -> dict[str, Any]:
    """What is likely to make a run wrong, but for the places that the page itself deals with."""
    fishery = context["fishery"]
    warnings = [each for each in harmful_warnings(fishery) if each.place not in asked_elsewhere]
    return {"fishery": fishery, "warnings": warnings}


@register.inclusion_tag("fisheries/mixing_question.html", takes_context=True)
def mixing_question(context: template.Context, fishery: Any, to_overview: bool = False) -> dict[str, Any]:
    is_open = getattr(fishery.document(), "mixing_is_assumed", False)
    return {
        "fishery": fishery if is_open else None,
        "can_edit": is_open and fishery.is_editable_by(context["user"]),
        "mixings": MIXINGS,
        "to_overview": to_overview,
    }
