"""What all the pages of one fishery share: who may open them, and their frame."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.models import Fishery

# A tab's label, and the name of a route that takes the fishery's id.
TABS = {
    "Overview": "fisheries:overview",
    "Populations": "editor:populations",
    "Fishing": "editor:metiers",
    "Zones": "editor:zones",
    "Status quo": "fisheries:status-quo",
    "Policies": "editor:measures",
    "Parameters": "editor:settings",
    "Scenarios": "editor:scenarios",
    "Compare": "compare:new",
    "Runs": "runs:list",
    "Experiments": "experiments:list",
    "Settings": "editor:settings",
    "Check": "fisheries:check",
    "History": "fisheries:history",
    "Sharing": "fisheries:sharing",
}
_MIXED_ONLY = ("Populations", "Fishing", "Zones", "Policies", "Settings")
_NOT_MIXED = ("Parameters", "Scenarios")


def visible_fishery(request: HttpRequest, pk: int) -> Fishery:
    return get_object_or_404(Fishery.objects.visible_to(user_of(request)), pk=pk)


def editable_fishery(request: HttpRequest, pk: int) -> Fishery:
    fishery = visible_fishery(request, pk)
    if not fishery.is_editable_by(user_of(request)):
        raise PermissionDenied("You can view this fishery, but not change it. Make a copy, and change that.")
    return fishery


def version_seen(request: HttpRequest) -> int | None:
    """The version of the fishery that a posted page showed."""
    text = request.POST.get("version", "")
    return int(text) if text.isdecimal() and len(text) < 12 else None


def render_tab(
    request: HttpRequest, fishery: Fishery, tab: str, template: str, **context: Any
) -> HttpResponse:
    """Render a template that extends fisheries/layout.html."""
    absent = _NOT_MIXED if fishery.model == "mixed" else _MIXED_ONLY
    frame = {
        "fishery": fishery,
        "tabs": {label: route for label, route in TABS.items() if label not in absent},
        "tab": tab,
        "can_edit": fishery.is_editable_by(user_of(request)),
    }
    return render(request, template, frame | context)
