"""Lists, deletion, and the way from a path to its form."""

import unicodedata

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode

from fisheryapp.accounts.users import user_of
from fisheryapp.editor import subjects
from fisheryapp.editor.frames import render_in_tab
from fisheryapp.editor.summaries import COLUMNS
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import ROWS
from fisheryapp.fisheries.pages import editable_fishery, version_seen, visible_fishery
from fisheryapp.fisheries.rows import collections_of
from fisheryapp.fisheries.templatetags.status_quo import STATUS_QUO_PLACES
from simengine import paths
from simengine.difference import describe
from simengine.errors import InputError

PER_PAGE = 25


def matches(query: str, text: str) -> bool:
    """Whether the text holds every word of the query, whatever the case and accents."""
    return all(word in _bare(text) for word in _bare(query).split())


def _bare(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def listing(request: HttpRequest, pk: int, collection: str) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    entities = getattr(fishery.document(), subjects.checked_collection(fishery, collection))
    if query := request.GET.get("q", "").strip():
        entities = [each for each in entities if matches(query, f"{each.name} {each.description}")]
    if collection not in ("measures", "scenarios"):  # whose order is the author's
        entities = sorted(entities, key=lambda each: _bare(each.name))
    page = Paginator(entities, PER_PAGE).get_page(request.GET.get("page"))
    stored = ROWS[collection]._default_manager.filter(fishery=fishery, name__in=[each.name for each in page])
    ids = dict(stored.values_list("name", "pk"))
    columns = {
        title: cell
        for title, cell in COLUMNS[collection].items()
        if fishery.model == "mixed" or title != "Measures"
    }
    rows = [
        {"entity": each, "id": ids[each.name], "cells": [cell(each) for cell in columns.values()]}
        for each in page
        if each.name in ids
    ]
    return render_in_tab(
        request, fishery, collection, "editor/list.html", page=page, rows=rows, columns=columns, query=query
    )


def delete(request: HttpRequest, pk: int, collection: str, row: int) -> HttpResponse:
    posted = request.method == "POST"
    fishery = editable_fishery(request, pk) if posted else visible_fishery(request, pk)
    subject = subjects.stored(fishery, collection, row)
    name, refusals = str(subject.name), []
    if posted:
        try:
            editing.delete_entity(fishery, collection, name, user_of(request), version_seen(request))
        except InputError as error:
            refusals = [str(problem) for problem in error.problems]
        else:
            messages.success(request, f"Deleted the {subjects.singular(collection)} “{name}”.")
            return redirect("editor:list", pk, collection)
    uses = [
        {"url": subjects.link_to(fishery, path), "words": describe(path)}
        for path in editing.dependents(fishery, collection, name)
    ]
    return render_in_tab(
        request, fishery, collection, "editor/delete.html", subject=subject, uses=uses, refusals=refusals
    )


def at(request: HttpRequest, pk: int) -> HttpResponse:
    """Go to the form that holds `?path=`, with that field in focus."""
    fishery, path = visible_fishery(request, pk), request.GET.get("path", "")
    collection, *within = paths.split(path) if path.startswith("/") else [""]
    if path in STATUS_QUO_PLACES:
        return redirect("fisheries:status-quo", pk)
    if collection not in collections_of(fishery.model):
        return redirect(f"{reverse('editor:settings', args=[pk])}?{urlencode({'focus': path})}")
    rows = ROWS[collection]._default_manager.filter(fishery=fishery)
    row = rows.filter(name=within[0]).first() if within and "\0" not in path else None
    if row is None:
        if within:
            messages.warning(request, f"There is no {subjects.singular(collection)} “{within[0]}” now.")
        return redirect("editor:list", pk, collection)
    focus = f"?{urlencode({'focus': paths.join(*within[1:])})}" if within[1:] else ""
    return redirect(reverse("editor:edit", args=[pk, collection, row.pk]) + focus)
