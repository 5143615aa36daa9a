"""The page that makes a fishery from assessments. Its script keeps the files, and calls the API."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from simengine.formats.assessments import QUANTITIES


def page(request: HttpRequest) -> HttpResponse:
    labels = {name: quantity.label for name, quantity in QUANTITIES.items()}
    return render(request, "assessments/start.html", {"labels": labels})
