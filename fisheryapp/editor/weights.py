"""A file of values by place, read for a form's map of effort or of habitat."""

from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_POST

from fisheryapp.editor.services import mixed_fishery, table_options
from simengine.errors import InputError


@require_POST
def read_map(request: HttpRequest, pk: int) -> JsonResponse:
    from simengine.formats.places import weights_from

    grid, file, given = mixed_fishery(request, pk).grid, request.FILES.get("file"), request.POST
    name, content = (file.name or "", file.read()) if file else ("pasted.csv", given.get("text", "").encode())
    try:
        found = weights_from(name, content, grid, given.get("choice") or None, options=table_options(request))
    except InputError as error:
        return JsonResponse({"problems": str(error).splitlines()})
    if len(found.columns) > 1 and not given.get("choice"):
        columns = sorted(found.columns, key=lambda column: column != found.column)
        return JsonResponse(
            {"question": "Which column weighs the cells?", "choices": [[each, each] for each in columns]}
        )
    summary = f"The column '{found.column}' adds up to {found.total:,.6g}." if found.column else ""
    return JsonResponse(
        {"cells": found.cells, "weights": found.weights, "notes": found.notes, "summary": summary}
    )
