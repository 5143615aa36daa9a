"""What a form's script asks the server while someone types. None of it changes the fishery.

A fault in what the user gave is an ordinary answer, with `problems` or a `note`.
"""

from collections.abc import Callable
from dataclasses import fields
from functools import lru_cache
from itertools import islice
from typing import Any

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils.text import slugify
from django.views.decorators.http import require_POST

from fisheryapp.downloads import attachment
from fisheryapp.editor import drafts, tables
from fisheryapp.editor.lists import matches
from fisheryapp.editor.sending import sent
from fisheryapp.fisheries.models.snapshot import document_of
from fisheryapp.fisheries.pages import visible_fishery
from fisheryapp.maps.grids import grid_of
from simengine import paths, registry
from simengine.errors import InputError
from simengine.formats.tables import Sheet, TableOptions, read_sheet, to_csv, to_xlsx
from simengine.formula import FormulaError
from simengine.mixed import spec as mixed
from simengine.mixed.spec.vocabulary import VOCABULARIES

MATCHES_SHOWN = 50
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# A draft is not validated as a whole while it is typed, so its parts may not fit together yet.
_UNFINISHED = (ValueError, LookupError, TypeError)


@lru_cache(4)
def _parameters_of(digest: str) -> list[paths.Parameter]:
    document = document_of(digest)
    return registry.model_named(document.model).parameters(document)


def parameters(request: HttpRequest, pk: int) -> JsonResponse:
    """The parameters whose path holds the words of `?q=`."""
    known, query = _parameters_of(visible_fishery(request, pk).snapshot_id), request.GET.get("q", "")
    found = islice((each for each in known if matches(query, each.path)), MATCHES_SHOWN + 1)
    return JsonResponse({"results": [{"path": each.path, "value": each.value} for each in found]})


def table_options(request: HttpRequest) -> TableOptions:
    return TableOptions(
        **{option.name: request.POST.get(option.name) or None for option in fields(TableOptions)}
    )


def _read(request: HttpRequest, reader: Callable[[Sheet, str], tables.Answer]) -> JsonResponse:
    file, given = request.FILES.get("file"), request.POST
    try:
        options = table_options(request)
        content, source = (file.read(), file.name or "") if file else (given.get("text", ""), "")
        return JsonResponse(reader(read_sheet(content, source, options), given.get("choice", "")))
    except tables.Undecided as undecided:
        return JsonResponse({"question": undecided.question, "choices": undecided.choices})
    except InputError as error:
        return JsonResponse({"problems": str(error).splitlines()})


@require_POST
def read_table(request: HttpRequest, pk: int) -> JsonResponse:
    visible_fishery(request, pk)
    grid = sent(request.POST.get("grid", ""), rows=list | None, columns=list, corner=list | None)

    def reader(sheet: Sheet, choice: str) -> tables.Answer:
        return tables.read_grid(
            sheet,
            grid.get("rows"),
            grid["columns"],
            more_rows=grid.get("moreRows") or (),
            classes=grid.get("classes") or (),
            corner=grid.get("corner"),
            blanks=bool(grid.get("blanks")),
            choice=choice,
        )

    return _read(request, reader)


@require_POST
def read_forcing(request: HttpRequest, pk: int) -> JsonResponse:
    digest = visible_fishery(request, pk).snapshot_id

    def reader(sheet: Sheet, choice: str) -> tables.Answer:
        return tables.read_forcing_table(sheet, [each.path for each in _parameters_of(digest)], choice)

    return _read(request, reader)


@require_POST
def write_table(request: HttpRequest, pk: int) -> HttpResponse:
    """The rows that a form shows, saved or not, as a CSV file or an Excel workbook."""
    visible_fishery(request, pk)
    body = sent(request.body, title=str, rows=list, format=str)
    if not all(isinstance(row, list) for row in body["rows"]):
        raise BadRequest("Each row is a list.")
    rows = [list(map(_cell, row)) for row in body["rows"]]
    name = slugify(body["title"]) or "table"
    if body["format"] == "xlsx":
        return attachment(to_xlsx(rows, body["title"]), f"{name}.xlsx", _XLSX)
    return attachment(to_csv(rows), f"{name}.csv", "text/csv; charset=utf-8")


def _cell(value: Any) -> Any:
    try:
        return drafts.with_numbers(value)
    except drafts.Mistyped:
        return value.get(drafts.TYPED) if isinstance(value, dict) else None


def mixed_fishery(request: HttpRequest, pk: int) -> mixed.Fishery:
    document = visible_fishery(request, pk).document()
    if not isinstance(document, mixed.Fishery):
        raise Http404("This model has no formulas or maps.")
    return document


def _why_not(error: Exception) -> str:
    if isinstance(error, InputError):
        return error.problems[0].message
    return str(error) if isinstance(error, FormulaError) else "Some other fields do not fit together yet."


@require_POST
def curve(request: HttpRequest, pk: int) -> JsonResponse:
    """A formula's fault with its line, or its plot, or a note on why it has none."""
    from fisheryapp.editor import curves

    fishery = mixed_fishery(request, pk)
    body = sent(request.body, source=str, kind=str, collection=str, data=dict, keys=list, step=int)
    source, kind = body["source"], body["kind"]
    if kind not in VOCABULARIES:
        raise BadRequest("There is no such kind of formula.")
    try:
        curves.check(fishery, source, kind, list(body["data"].get("memory") or ()))
    except FormulaError as error:
        return JsonResponse({"fault": error.message, "line": error.line})
    timed = curves.follows_time(source, kind)
    try:
        data = drafts.with_numbers(body["data"])
        plot = curves.plot(fishery, source, kind, body["collection"], data, body["keys"], body["step"])
    except _UNFINISHED as error:
        return JsonResponse({"note": _why_not(error), "timed": timed})
    return JsonResponse({"plot": plot, "timed": timed})


@require_POST
def migration(request: HttpRequest, pk: int) -> JsonResponse:
    """What the map of a season's migrations draws."""
    from fisheryapp.editor import curves

    fishery = mixed_fishery(request, pk)
    body = sent(request.body, data=dict, season=dict, year=int)
    try:
        data = drafts.with_numbers(body["data"])
        found = curves.routes(fishery, data, drafts.with_numbers(body["season"]), body["year"])
    except _UNFINISHED as error:
        return JsonResponse({"note": _why_not(error)})
    zones = [
        {"name": each.name, "cells": each.cells}
        for each in fishery.zones
        if each.name in data.get("zones", [])
    ]
    return JsonResponse({"grid": grid_of(fishery), "zones": zones, "routes": found})
