"""What the editor's scripts ask the server while someone draws."""

from collections.abc import Callable
from dataclasses import asdict
from functools import wraps
from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpRequest, JsonResponse
from django.template.defaultfilters import pluralize
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_GET, require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.maps.coastline import land_cells
from fisheryapp.maps.fishing import footprint_of
from fisheryapp.zones import files
from fisheryapp.zones.access import mapped_fishery
from fisheryapp.zones.forms import ScopeForm, UploadForm
from fisheryapp.zones.positions import typed_area
from fisheryapp.zones.sketch import area_km2, rings_on
from simengine.errors import InputError
from simengine.formats import gis
from simengine.mixed import spec as mixed
from simengine.names import display_name

Data = dict[str, Any]


def answer(view: Callable[[HttpRequest, int], Data]) -> Callable[[HttpRequest, int], Any]:
    """As with a form, a mistake in the input is an ordinary answer: {"errors": [...]}."""

    @gzip_page
    @wraps(view)
    def answered(request: HttpRequest, pk: int) -> JsonResponse:
        try:
            return JsonResponse(view(request, pk))
        except InputError as error:
            return JsonResponse({"errors": str(error).splitlines()})

    return answered


def _cleaned(form: forms.Form) -> Data:
    if not form.is_valid():
        raise InputError("\n".join(str(message) for errors in form.errors.values() for message in errors))
    return form.cleaned_data


@require_POST
@answer
def survey(request: HttpRequest, pk: int) -> Data:
    """A sketch's cells, and the fishing in them."""
    fishery, document = mapped_fishery(request, pk)
    form, grid = ScopeForm(document, request.POST), document.grid
    given = _cleaned(form)
    sketch = given["sketch"]
    zone = mixed.Zone(name="sketch", **sketch.fields(grid))
    outline = sketch.outline(grid)
    cells, shares = gis.cover(grid, outline)
    found = {
        "drawn": list(zip(cells.tolist(), shares.tolist(), strict=True)),
        "polygons": rings_on(grid, outline) if sketch.erased else None,
        "cells": len(zone.cells),
        "areaKm2": area_km2(grid, zone.cells, zone.cover),
        "ices": gis.ices_codes(grid, zone.cells),
    }
    try:
        footprint = footprint_of(fishery.snapshot_id, given["baseline"])
    except InputError as error:
        return found | {"effortError": str(error)}
    exposures = footprint.exposures(zone, form.months(), given["gears"])
    metiers = [
        asdict(each)
        | {
            "metier": display_name(document, "metiers", each.metier),
            "gear": display_name(document, "gears", each.gear),
        }
        for each in exposures
    ]
    return found | {"metiers": metiers, "daysInYear": footprint.days_in_year}


@require_GET
@answer
def effort(request: HttpRequest, pk: int) -> Data:
    fishery, document = mapped_fishery(request, pk)
    form = ScopeForm(document, request.GET)
    given = _cleaned(form)
    days = footprint_of(fishery.snapshot_id, given["baseline"]).days_by_cell(form.months(), given["gears"])
    cells = np.flatnonzero(days > 0)
    return {"cells": cells.tolist(), "days": days[cells].round(4).tolist()}


@require_POST
@answer
def shape(request: HttpRequest, pk: int) -> Data:
    """The area of a file, of typed corners or of ICES rectangles, to add to a sketch."""
    _, document = mapped_fishery(request, pk)
    grid = document.grid
    if "file" in request.FILES:
        upload = files.read_zones(grid, _cleaned(UploadForm(document, {}, request.FILES))["file"])
        outline = gis.geometry_from_geojson(upload.zones[0]["outline"])
        return {"polygons": rings_on(grid, outline), "warnings": list(map(str, upload.warnings))}
    if "corners" in request.POST:
        return {"polygons": rings_on(grid, typed_area(grid, request.POST["corners"])), "warnings": []}
    rectangles = gis.ices_outline(request.POST.get("codes", ""))
    cells, shares = gis.cover(grid, rectangles)
    # Grids from ISIS-Fish have single-precision bounds, which miss a rectangle's edges very slightly.
    painted = [pair for pair in zip(cells.tolist(), shares.round(3).tolist(), strict=True) if pair[1]]
    if not painted:
        raise InputError("These rectangles lie outside the region.")
    asked = gis.ices_codes(gis.ices.RECTANGLES, gis.cover(gis.ices.RECTANGLES, rectangles)[0])
    reached = set(gis.ices_codes(grid, [cell for cell, _ in painted]))
    outside = ", ".join(code for code in asked if code not in reached)
    return {"painted": painted, "warnings": [f"Outside the region: {outside}."] if outside else []}


@require_GET
@answer
def coast(request: HttpRequest, pk: int) -> Data:
    cells = land_cells(mapped_fishery(request, pk)[1].grid)
    warnings = [] if cells else ["No cell of this region is mostly land."]
    return {"painted": [(cell, 1) for cell in cells], "warnings": warnings}


@require_POST
@answer
def upload(request: HttpRequest, pk: int) -> Data:
    """The zones that a file makes. They are stored only if `apply` is sent."""
    fishery, document = mapped_fishery(request, pk, to_edit=True)
    given = _cleaned(UploadForm(document, request.POST, request.FILES))
    read = files.read_zones(
        document.grid, given["file"], given["split"] == "each", given["name"], given["crs"]
    )
    if "apply" in request.POST:
        files.add_zones(fishery, user_of(request), read, given["existing"] == "replace", given["version"])
        count = len(read.zones)
        messages.success(request, f"Saved {count} zone{pluralize(count)} from {read.filename}.")
        return {"saved": read.zones[0]["name"]}
    taken = {zone.name for zone in document.zones}
    zones = [
        {
            "name": zone["name"],
            "cells": zone["cells"],
            "cover": files.covered_cells(zone),
            "areaKm2": area_km2(document.grid, zone["cells"], zone["cover"]),
            "polygons": rings_on(document.grid, gis.geometry_from_geojson(zone["outline"])),
            "exists": zone["name"] in taken,
        }
        for zone in read.zones
    ]
    return {"zones": zones, "warnings": list(map(str, read.warnings))}
