"""The frame that all the pages of one fishery share."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.models import Fishery

# A tab's label, and the name of a route that takes the fishery's id.
TABS = {
    "Overview": "fisheries:overview",
    "Compare": "compare:new",
    "Runs": "runs:list",
    "Experiments": "experiments:list",
}


def visible_fishery(request: HttpRequest, pk: int) -> Fishery:
    return get_object_or_404(Fishery.objects.visible_to(user_of(request)), pk=pk)


def render_tab(
    request: HttpRequest, fishery: Fishery, tab: str, template: str, **context: Any
) -> HttpResponse:
    """Render a template that extends fisheries/layout.html."""
    frame = {
        "fishery": fishery,
        "tabs": TABS,
        "tab": tab,
        "can_edit": fishery.is_editable_by(user_of(request)),
    }
    return render(request, template, frame | context)
