import gzip
import re
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST
from django.views.decorators.vary import vary_on_headers

from fisheryapp.accounts.users import user_of
from fisheryapp.downloads import attachment
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.checking import unstocked
from fisheryapp.fisheries.models import ROWS, Fishery
from fisheryapp.fisheries.pages import render_tab, visible_fishery
from fisheryapp.fisheries.rows import collections_of
from fisheryapp.imports.models import Import
from fisheryapp.jobs.models import ACTIVE
from fisheryapp.maps.places import gzipped_places
from fisheryapp.runs.models import Run
from simengine import documents, registry
from simengine.examples import STARTER
from simengine.formats.gis import FORMATS
from simengine.schema import Document

PER_PAGE = 24
LATEST_RUNS = 5
SCENARIOS_SHOWN = 8
# How the examples' descriptions say where their inputs come from.
_PROVENANCE = re.compile(r"(?:^|(?<=\.\s))((?:Published|Assumed|Tuned)\b[^:\n]{0,60}):", re.MULTILINE)


def fishery_list(request: HttpRequest) -> HttpResponse:
    user, search = user_of(request), request.GET.get("search", "").replace("\0", "").strip()
    fisheries = Fishery.objects.visible_to(user).select_related("owner").defer("settings")
    for word in search.split()[:10]:
        fisheries = fisheries.filter(
            Q(name__icontains=word) | Q(description__icontains=word) | Q(owner__username__icontains=word)
        )
    examples = list(fisheries.filter(example__isnull=False).order_by("pk"))
    featured = next((each for each in examples if each.example == STARTER), None)
    own = fisheries.filter(example__isnull=True).order_by("-modified", "pk")
    context = {
        "search": search,
        "page": Paginator(own, PER_PAGE).get_page(request.GET.get("page")),
        "featured": featured,
        "examples": [each for each in examples if each is not featured],
        "runs": Run.objects.visible_to(user).for_listing()[:LATEST_RUNS],
        "imports": Import.objects.visible_to(user).filter(status__in=ACTIVE),
    }
    return render(request, "fisheries/list.html", context)


def _description(text: str) -> dict[str, Any]:
    """The opening, and then what is published, assumed and tuned."""
    opening, *parts = _PROVENANCE.split(text)
    pairs = zip(parts[::2], map(str.strip, parts[1::2]), strict=True)
    return {"opening": opening.strip(), "provenance": list(pairs)}


def overview(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    document = fishery.document()
    counts = [
        {
            "collection": name,
            "singular": ROWS[name]._meta.verbose_name,
            "plural": ROWS[name]._meta.verbose_name_plural,
            "count": len(getattr(document, name)),
        }
        for name in collections_of(fishery.model)
    ]
    return render_tab(
        request,
        fishery,
        "Overview",
        "fisheries/overview.html",
        **_description(document.description),
        model_title=registry.model_named(fishery.model).title,
        counts=counts,
        scenarios=document.scenarios[:SCENARIOS_SHOWN],
        scenario_count=len(document.scenarios),
        remembers_scripts=bool(getattr(document, "lost_scripts", None)),
        forcing_rows=len(document.forcing),
        unstocked=unstocked(fishery),
        formats=FORMATS,
        is_owner=fishery.is_owned_by(user_of(request)),
        warning_count=len(fishery.warnings()),
        origin=Import.objects.filter(fishery=fishery).first(),
        runs=Run.objects.visible_to(user_of(request)).filter(fishery=fishery).for_listing()[:LATEST_RUNS],
    )


@vary_on_headers("Accept-Encoding")
def zones(request: HttpRequest, pk: int) -> HttpResponse:
    content = gzipped_places(visible_fishery(request, pk).snapshot_id)
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(content, headers={"Content-Type": "application/json", "Content-Encoding": "gzip"})
    return HttpResponse(gzip.decompress(content), content_type="application/json")


@gzip_page
@cache_control(private=True, max_age=7 * 24 * 3600)
def small_map(request: HttpRequest, pk: int) -> HttpResponse:
    """Pages put the fishery's snapshot in the address, so a browser may keep it."""
    from fisheryapp.maps.thumbnail import thumbnail

    fishery = visible_fishery(request, pk)
    if fishery.model != "mixed":
        raise Http404("This fishery's model has no map.")
    return HttpResponse(thumbnail(fishery.snapshot_id), content_type="image/svg+xml")


def document_file(document: Document, name: str) -> HttpResponse:
    return attachment(documents.dumps(document), f"{slugify(name) or 'fishery'}.json", "application/json")


def download(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    return document_file(fishery.document(), fishery.name)


@require_POST
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = editing.copy(visible_fishery(request, pk).document(), user_of(request))
    messages.success(request, "This copy is yours to change.")
    return redirect(fishery)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    if not fishery.is_owned_by(user_of(request)):
        raise PermissionDenied("Only an owner can delete a fishery.")
    if request.method == "POST":
        fishery.delete()
        messages.success(request, f"Deleted '{fishery.name}'.")
        return redirect("fisheries:list")
    return render_tab(request, fishery, "Overview", "fisheries/delete.html")
