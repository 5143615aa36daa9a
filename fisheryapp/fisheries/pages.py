"""What all the pages of one fishery share: who may open them, and their frame."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.navigation import navigation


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
    """Render a template that extends fisheries/layout.html. `tab` is its label in `navigation.TABS`."""
    frame = {
        "fishery": fishery,
        **navigation(fishery, tab),
        "tab": tab,
        "can_edit": fishery.is_editable_by(user_of(request)),
    }
    return render(request, template, frame | context)
