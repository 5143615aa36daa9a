"""The page on which a collection's display names are edited, all at once."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from fisheryapp.accounts.users import user_of
from fisheryapp.errors import Conflict
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import ROWS, Fishery
from fisheryapp.fisheries.pages import editable_fishery, render_tab, visible_fishery
from simengine.errors import InputError, Problem
from simengine.mixed import spec as mixed

# Those that a reader of results meets first come first.
NAMED = ("populations", "gears", "strategies", "fleets", "metiers", "ports", "zones")
PER_PAGE = 300  # each sends three fields, and Django takes 1,000
EXAMPLES_SHOWN = 2


def page(request: HttpRequest, pk: int) -> HttpResponse:
    is_posted = request.method == "POST"
    fishery = editable_fishery(request, pk) if is_posted else visible_fishery(request, pk)
    document, collection = fishery.document(), request.GET.get("of", NAMED[0])
    if not isinstance(document, mixed.Fishery) or collection not in NAMED:
        raise Http404("This fishery has no such list.")
    stored = document.display_names.get(collection, {})
    typed: dict[str, str] = {}
    errors: list[tuple[str | None, str]] = []
    if is_posted:
        names, texts, seen = (request.POST.getlist(field) for field in ("name", "shown", "was"))
        typed = {
            name: text.strip() for name, text, was in zip(names, texts, seen, strict=False) if text != was
        }
        try:
            save_display_names(fishery, collection, typed, user_of(request))
        except InputError as error:
            errors = list(editing.by_field(error, "display_names", collection))
        else:
            messages.success(request, "Saved the display names.")
            return redirect(request.get_full_path())
    entities = Paginator(getattr(document, collection), PER_PAGE).get_page(request.GET.get("page"))
    rows = [
        {
            "name": each.name,
            "was": stored.get(each.name, ""),
            "shown": typed.get(each.name, stored.get(each.name, "")),
            "clue": _clue(document, each),
            "error": dict(errors).get(each.name),
        }
        for each in entities
    ]
    listed = {each.name for each in entities}
    return render_tab(
        request,
        fishery,
        "Names",
        "fisheries/names.html",
        collection=collection,
        collections=[
            (each, ROWS[each]._meta.verbose_name_plural, len(getattr(document, each))) for each in NAMED
        ],
        page=entities,
        rows=rows,
        is_refused=bool(errors),
        other_errors=[message for name, message in errors if name not in listed],
    )


def save_display_names(fishery: Fishery, collection: str, changes: Mapping[str, str], author: User) -> None:
    """An empty text removes a display name. Those that `changes` leaves out stay, whoever set them."""
    what = ROWS[collection]._meta.verbose_name
    with editing.edit(fishery, author, f"Changed the {what} display names") as draft:
        names = draft.rows.named[collection]
        if gone := [name for name in changes if name not in names]:
            raise Conflict(Problem("", f"The {what} '{name}' has been renamed or deleted.") for name in gone)
        every = draft.data.get("display_names", {})
        own = every.get(collection, {}) | dict(changes)
        every[collection] = {name: text for name, text in own.items() if text and name in names}
        draft.data["display_names"] = {key: texts for key, texts in every.items() if texts}
        if not draft.data["display_names"]:
            del draft.data["display_names"]


def _clue(document: mixed.Fishery, entity: Any) -> str:
    """What helps to tell what a terse name stands for."""
    if entity.description or not isinstance(entity, mixed.Gear):
        return str(entity.description)
    return gear_clue(document, entity.name)


def gear_clue(document: mixed.Fishery, gear: str) -> str:
    metiers = [each.name for each in document.metiers if each.gear == gear]
    others = f" and {len(metiers) - EXAMPLES_SHOWN:,} more" if len(metiers) > EXAMPLES_SHOWN else ""
    return f"Used by {', '.join(metiers[:EXAMPLES_SHOWN])}{others}" if metiers else "No métier uses it"
