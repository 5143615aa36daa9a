"""The page of a fishery's status quo."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import slugify

from fisheryapp.accounts.users import user_of
from fisheryapp.downloads import attachment
from fisheryapp.editor.lists import matches
from fisheryapp.fisheries import status_quo
from fisheryapp.fisheries.baseline import baseline_of
from fisheryapp.fisheries.forcing_forms import ForcingForm, contents_of, matrix_options
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.pages import editable_fishery, render_tab, version_seen, visible_fishery
from fisheryapp.fisheries.templatetags.status_quo import without_flags
from simengine.errors import InputError, Problem
from simengine.formats.inputs import FORCING_COLUMNS
from simengine.formats.tables import to_csv
from simengine.names import MONTH_NAMES
from simengine.schema import ForcingRow

PER_PAGE = 24


def page(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, form = visible_fishery(request, pk), ForcingForm()
    if request.method == "POST":
        editable_fishery(request, pk)
        if request.POST.get("action", "upload") != "upload":
            return _change(request, fishery)
        form = ForcingForm(request.POST, request.FILES)
        if form.is_valid() and _upload(request, fishery, form):
            return redirect("fisheries:status-quo", pk)
    document, query = fishery.document(), request.GET.get("q", "").strip()
    shown = Paginator(_matching(document.forcing, query), PER_PAGE).get_page(request.GET.get("page"))
    baseline = baseline_of(fishery)
    return render_tab(
        request,
        fishery,
        "Status quo",
        "fisheries/status_quo.html",
        document=document,
        form=form,
        baseline=baseline,
        holders=[each for each in document.scenarios if each.forcing and not getattr(each, "measures", None)],
        parameter_count=len({row.path for row in document.forcing}),
        query=query,
        page=shown,
        rows=[
            (row, MONTH_NAMES[row.month - 1] if row.month else None, f"{row.value:,.12g}") for row in shown
        ],
    )


def _matching(forcing: list[ForcingRow], query: str) -> list[ForcingRow]:
    wanted = {path for path in {row.path for row in forcing} if matches(query, path)}
    return [row for row in forcing if row.path in wanted]


def _upload(request: HttpRequest, fishery: Fishery, form: ForcingForm) -> bool:
    given, author = form.cleaned_data, user_of(request)
    files, add = contents_of(given["forcing"]), "add" in request.POST
    try:
        notes = status_quo.upload_forcing(
            fishery, files, matrix_options(given), author, add, version_seen(request)
        )
    except InputError as error:
        for line in str(error).splitlines():
            form.add_error("forcing", without_flags(line))
        return False
    messages.success(request, f"The fishery's forcing now has {len(fishery.document().forcing):,} rows.")
    # A study has a file for each strategy and year, and most are read alike.
    by_message = defaultdict(list)
    for note in notes:
        by_message[note.message].append(note.place)
    for message, (first, *others) in by_message.items():
        place = f"{first} and {len(others)} more" if others else first
        messages.warning(request, str(Problem(place, message)))
    return True


def _change(request: HttpRequest, fishery: Fishery) -> HttpResponse:
    try:
        _carry_out(request.POST, fishery, user_of(request), version_seen(request))
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, "Saved.")
        if "to_overview" in request.POST:
            return redirect(fishery)
    return redirect("fisheries:status-quo", fishery.pk)


def _carry_out(posted: Any, fishery: Fishery, author: User, version: int | None) -> None:
    name = posted.get("name", "")
    match posted["action"]:
        case "remove":
            forcing = fishery.document().forcing
            gone = {row.path for row in _matching(forcing, posted.get("q", ""))}
            kept = [row.given() for row in forcing if row.path not in gone]
            summary = "Removed a part of the forcing" if kept else "Removed the forcing"
            status_quo.replace_forcing(fishery, kept, author, summary, version or fishery.version)
        case "adopt":
            status_quo.adopt_forcing(fishery, name, author, version)
        case "mix":
            status_quo.choose_mixing(fishery, posted.get("mixing", ""), author)
        case "dismiss" | "bring back" as action:
            status_quo.dismiss_scripts(fishery, {name: action == "dismiss"}, author)
        case _:
            raise BadRequest("There is no such action.")


def download(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    rows = ((row.year, row.month, row.path, row.value) for row in fishery.document().forcing)
    name = f"{slugify(fishery.name) or 'fishery'}-forcing.csv"
    return attachment(to_csv([FORCING_COLUMNS, *rows]), name, "text/csv; charset=utf-8")
