"""The page of a stock's catch options and reference points."""

from django.http import HttpRequest, HttpResponse

from fisheryapp.assessments.access import mixed_document
from fisheryapp.fisheries.pages import render_tab, visible_fishery


def page(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    document = mixed_document(fishery.snapshot_id)
    return render_tab(request, fishery, "Advice", "assessments/advice.html", document=document)
