from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import ROWS, Fishery
from fisheryapp.fisheries.pages import render_tab, visible_fishery
from fisheryapp.fisheries.rows import collections_of
from fisheryapp.imports.models import Import
from fisheryapp.jobs.models import ACTIVE
from fisheryapp.maps.grids import grid_of
from fisheryapp.runs.models import Run
from simengine import documents, registry
from simengine.mixed import spec as mixed

PER_PAGE = 24
LATEST_RUNS = 5


def fishery_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    fisheries = Fishery.objects.visible_to(user).select_related("owner").defer("settings")
    fisheries = fisheries.order_by(F("example").asc(nulls_first=True), "-modified")
    context = {
        "page": Paginator(fisheries, PER_PAGE).get_page(request.GET.get("page")),
        "runs": Run.objects.visible_to(user).for_listing()[:LATEST_RUNS],
        "imports": Import.objects.visible_to(user).filter(status__in=ACTIVE),
    }
    return render(request, "fisheries/list.html", context)


def overview(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    document = fishery.document()
    counts = [
        {
            "label": ROWS[collection]._meta.verbose_name_plural,
            "count": len(getattr(document, collection)),
            "admin": reverse(f"admin:fisheries_{ROWS[collection]._meta.model_name}_changelist"),
        }
        for collection in collections_of(fishery.model)
    ]
    return render_tab(
        request,
        fishery,
        "Overview",
        "fisheries/overview.html",
        document=document,
        model_title=registry.model_named(fishery.model).title,
        counts=counts,
        has_map=isinstance(document, mixed.Fishery),
        warnings=fishery.warnings(),
        origin=Import.objects.filter(fishery=fishery).first(),
        runs=Run.objects.visible_to(user_of(request)).filter(fishery=fishery).for_listing()[:LATEST_RUNS],
    )


@gzip_page
def zones(request: HttpRequest, pk: int) -> JsonResponse:
    """What the overview's map draws: every zone's cells, and sets of zones to show together."""
    document = visible_fishery(request, pk).document()
    groups, cells = [], []
    if isinstance(document, mixed.Fishery):
        cells = [(zone.name, zone.cells) for zone in document.zones]
        groups = [(f"Where {stock.name} lives", stock.zones) for stock in document.populations if stock.zones]
        if managed := list(dict.fromkeys(measure.zone for measure in document.measures if measure.zone)):
            groups.append(("Zones with measures", managed))
    return JsonResponse({"grid": grid_of(document), "zones": cells, "groups": groups})


def download(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    disposition = content_disposition_header(True, f"{slugify(fishery.name) or 'fishery'}.json")
    headers = {"Content-Type": "application/json", "Content-Disposition": disposition}
    return HttpResponse(documents.dumps(fishery.document()), headers=headers)


@require_POST
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = editing.copy(visible_fishery(request, pk).document(), user_of(request))
    messages.success(request, "This copy is yours to change.")
    return redirect(fishery)
