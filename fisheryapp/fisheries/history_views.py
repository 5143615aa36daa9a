from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.errors import Conflict
from fisheryapp.fisheries import history
from fisheryapp.fisheries.models import Fishery, Revision
from fisheryapp.fisheries.pages import editable_fishery, render_tab, version_seen, visible_fishery
from fisheryapp.fisheries.views import document_file
from simengine.errors import InputError

PER_PAGE = 50


def _revision(fishery: Fishery, version: int) -> Revision:
    return get_object_or_404(fishery.revisions.select_related("author"), version=version)


def revisions(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    page = Paginator(fishery.revisions.select_related("author"), PER_PAGE).get_page(request.GET.get("page"))
    return render_tab(request, fishery, "History", "fisheries/history.html", page=page)


def revision(request: HttpRequest, pk: int, version: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    shown = _revision(fishery, version)
    return render_tab(
        request,
        fishery,
        "History",
        "fisheries/revision.html",
        revision=shown,
        page=Paginator(history.changes_in(shown), PER_PAGE).get_page(request.GET.get("page")),
        restoring=history.between(fishery.snapshot_id, shown.snapshot_id),
    )


def download(request: HttpRequest, pk: int, version: int) -> HttpResponse:
    document = _revision(visible_fishery(request, pk), version).document()
    return document_file(document, f"{document.name} version {version}")


@require_POST
def restore(request: HttpRequest, pk: int, version: int) -> HttpResponse:
    wanted = _revision(editable_fishery(request, pk), version)
    try:
        history.restore(wanted, user_of(request), version_seen(request))
    except Conflict:
        messages.error(
            request, "Someone has just changed the fishery. Check what restoring would now change."
        )
    except InputError as error:
        messages.error(request, f"This version cannot be restored. {error}")
    else:
        messages.success(request, f"Restored version {version}.")
        return redirect("fisheries:history", pk)
    return redirect("fisheries:revision", pk, version)
