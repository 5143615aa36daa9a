"""The fisheries that have a map."""

from django.http import Http404, HttpRequest

from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.pages import editable_fishery, visible_fishery
from simengine.mixed import spec as mixed


def mapped_document(fishery: Fishery) -> mixed.Fishery:
    document = fishery.document()
    if not isinstance(document, mixed.Fishery):
        raise Http404("This fishery's model has no map.")
    return document


def mapped_fishery(request: HttpRequest, pk: int, to_edit: bool = False) -> tuple[Fishery, mixed.Fishery]:
    fishery = editable_fishery(request, pk) if to_edit else visible_fishery(request, pk)
    return fishery, mapped_document(fishery)
