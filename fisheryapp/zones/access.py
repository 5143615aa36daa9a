"""The fisheries that have a map."""

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.pages import visible_fishery
from simengine.mixed import spec as mixed


def mapped_document(fishery: Fishery) -> mixed.Fishery:
    document = fishery.document()
    if not isinstance(document, mixed.Fishery):
        raise Http404("This fishery's model has no map.")
    return document


def mapped_fishery(request: HttpRequest, pk: int, to_edit: bool = False) -> tuple[Fishery, mixed.Fishery]:
    fishery = visible_fishery(request, pk)
    if to_edit and not fishery.is_editable_by(user_of(request)):
        raise PermissionDenied("You can view this fishery, but not change it.")
    return fishery, mapped_document(fishery)
