"""The map editor's pages."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from fisheryapp.accounts.users import user_of
from fisheryapp.errors import Conflict
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.history import changes_since
from fisheryapp.fisheries.models import Fishery, Zone
from fisheryapp.fisheries.pages import render_tab
from fisheryapp.zones import files
from fisheryapp.zones.access import mapped_document, mapped_fishery
from fisheryapp.zones.forms import LandForm, MapForm, UploadForm, ZoneForm
from fisheryapp.zones.sketch import Sketch
from simengine import paths
from simengine.errors import InputError
from simengine.formats.gis import FORMATS
from simengine.mixed import spec as mixed

TAB = "Zones"


def _posted(request: HttpRequest) -> Any:
    return request.POST.copy() if request.method == "POST" else None


def _page(request: HttpRequest, fishery: Fishery, name: str, form: MapForm, **context: Any) -> HttpResponse:
    return render_tab(request, fishery, TAB, f"zones/{name}.html", form=form, formats=FORMATS, **context)


def _on_overview(fishery: Fishery, zone: str) -> HttpResponse:
    return redirect(f"{fishery.get_absolute_url()}?{urlencode({'zone': zone})}")


def zone(request: HttpRequest, pk: int, row_id: int | None = None) -> HttpResponse:
    fishery, document = mapped_fishery(request, pk, to_edit=request.method == "POST" or row_id is None)
    row = Zone.objects.filter(fishery=fishery, pk=row_id).first() if row_id else None
    # A zone that was deleted under its editor is offered back as a new one.
    deleted = row_id is not None and row is None
    if deleted and request.method != "POST":
        raise Http404("There is no such zone.")
    stored = Sketch.of_zone(document.grid, mixed.Zone(**row.given())) if row else Sketch()
    initial = {"version": fishery.version, "sketch": stored.model_dump_json()}
    if row:
        initial |= {"name": row.name, "description": row.description}
    form = ZoneForm(document, _posted(request), initial=initial)
    conflict = None
    if form.is_valid():
        given = form.cleaned_data
        changed = None if "as_new" in request.POST else row
        try:
            if deleted and "as_new" not in request.POST:
                raise Conflict("The zone has been deleted.")
            data = {"name": given["name"], "description": given["description"] or None}
            if not changed or given["sketch"] != stored:
                data |= given["sketch"].fields(document.grid)
                if not data["cells"]:
                    raise InputError("Paint or draw the zone, within the region.")
            name = changed.name if changed else None
            editing.save_entity(
                fishery, "zones", data, user_of(request), name, given["version"], partial=True
            )
        except Conflict:
            conflict = _conflict(fishery, form, paths.join("zones", row.name if row else given["name"]))
        except InputError as error:
            form.refuse(error, "zones", given["name"])
        else:
            messages.success(request, f"Saved the zone '{given['name']}'.")
            return _on_overview(fishery, given["name"])
    theirs = row.cells if conflict and row else None
    return _page(request, fishery, "zone", form, row=row, conflict=conflict, theirs=theirs, deleted=deleted)


def land(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, document = mapped_fishery(request, pk, to_edit=True)
    stored = Sketch(painted=[(cell, 1) for cell in document.grid.land])
    initial = {"version": fishery.version, "sketch": stored.model_dump_json()}
    form = LandForm(document, _posted(request), initial=initial)
    conflict = None
    if form.is_valid():
        try:
            _save_land(request, fishery, form.cleaned_data["sketch"], form.cleaned_data["version"])
        except Conflict:
            conflict = _conflict(fishery, form, "/grid")
        except InputError as error:
            form.refuse(error)
        else:
            messages.success(request, "Saved the land.")
            return redirect(fishery)
    theirs = document.grid.land if conflict else None
    return _page(request, fishery, "land", form, conflict=conflict, theirs=theirs)


def _save_land(request: HttpRequest, fishery: Fishery, sketch: Sketch, version: int) -> None:
    with editing.edit(fishery, user_of(request), "Marked the land") as draft:
        grid = mapped_document(draft.rows.fishery).grid
        seen = fishery.revisions.filter(version=version).first()
        if seen is None or getattr(seen.document(), "grid", None) != grid:
            raise Conflict("The region has changed.")
        drawn = sketch.fields(grid)
        shares = zip(drawn["cells"], drawn["cover"] or [1] * len(drawn["cells"]), strict=True)
        draft.data["grid"]["land"] = [cell for cell, share in shares if share >= 0.5]


def _conflict(fishery: Fishery, form: MapForm, path: str) -> dict[str, Any]:
    """What others did meanwhile. The form keeps its drawing, and saving it again goes through."""
    found = changes_since(fishery, form.cleaned_data["version"], path)
    form.data["version"] = str(fishery.version)  # type: ignore[index]
    return found


def named(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, _ = mapped_fishery(request, pk)
    row = get_object_or_404(
        Zone.objects.only("pk"), fishery=fishery, name=request.GET.get("zone", "").replace("\0", "")
    )
    return redirect(reverse("zones:edit", args=[pk, row.pk]))


def upload(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, document = mapped_fishery(request, pk, to_edit=True)
    return _page(request, fishery, "upload", UploadForm(document, initial={"version": fishery.version}))


def download(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, _ = mapped_fishery(request, pk)
    try:
        return files.zone_file(fishery, request.GET.get("type", "geojson"), request.GET.getlist("zone"))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(fishery)
