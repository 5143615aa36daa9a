"""The form pages. A GET describes the form to its script, and the script POSTs the draft back as JSON."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.compare.queueing import queue_comparison
from fisheryapp.editor import drafts, subjects
from fisheryapp.editor.conflicts import conflict
from fisheryapp.editor.description import as_script, description, next_steps, placed
from fisheryapp.editor.frames import render_in_tab
from fisheryapp.editor.sending import sent
from fisheryapp.editor.subjects import Subject
from fisheryapp.editor.summaries import kind_cards, kind_title
from fisheryapp.errors import Conflict
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.baseline import baseline_of
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.pages import editable_fishery, visible_fishery
from fisheryapp.runs.queueing import queue_run
from simengine.difference import describe
from simengine.errors import InputError
from simengine.mixed.spec import MEASURE_KINDS
from simengine.request import RunRequest
from simengine.schema import Scenario

PROBLEMS_SHOWN = 50


def settings(request: HttpRequest, pk: int) -> HttpResponse:
    return _form(request, subjects.settings_of(visible_fishery(request, pk)))


def new(request: HttpRequest, pk: int, collection: str) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    subject = subjects.fresh(fishery, collection, request.GET)
    if request.method != "POST":
        if collection == "zones":
            return redirect("zones:new", pk)
        if collection == "measures" and request.GET.get("kind") not in MEASURE_KINDS:
            return render_in_tab(request, fishery, collection, "editor/kinds.html", groups=kind_cards())
    return _form(request, subject)


def edit(request: HttpRequest, pk: int, collection: str, row: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    try:
        subject = subjects.stored(fishery, collection, row)
    except Http404:
        if request.method != "POST":
            raise
        subjects.checked_collection(editable_fishery(request, pk), collection)
        return JsonResponse({"deleted": reverse("editor:new", args=[pk, collection])})
    return redirect("zones:edit", pk, row) if collection == "zones" else _form(request, subject)


def copy(request: HttpRequest, pk: int, collection: str, row: int) -> HttpResponse:
    """The form of a new entity, filled in from this one."""
    original = subjects.stored(visible_fishery(request, pk), collection, row)
    name = subjects.unused_name(original.fishery, collection, f"{str(original.name)[:180]} (copy)")
    return _form(request, replace(original, data=original.data | {"name": name}, name=None, row=None))


def _form(request: HttpRequest, subject: Subject) -> HttpResponse:
    fishery = subject.fishery
    if request.method == "POST":
        editable_fishery(request, fishery.pk)
        return JsonResponse(_save(request, subject))
    kind = subject.data.get("kind") if subject.collection == "measures" else None
    return render_in_tab(
        request,
        fishery,
        subject.collection,
        "editor/form.html",
        subject=subject,
        kind=kind and {"title": kind_title(kind), "sentence": subject.spec.__doc__},
        description=as_script(description(subject, request.GET.get("focus", ""))),
        next_steps=next_steps(subject),
    )


def _save(request: HttpRequest, subject: Subject) -> dict[str, Any]:
    body = sent(request.body, data=dict, version=int, name=str | None)
    fishery, before = subject.fishery, subject.fishery.version
    try:
        data = drafts.with_numbers(body["data"])
    except drafts.Mistyped as error:
        return {"problems": [{"at": at, "message": message} for at, message in error.faults[:PROBLEMS_SHOWN]]}
    try:
        url = subject.save(data, user_of(request), body["version"])
    except Conflict:
        fishery.refresh_from_db()
        row = subject.row
        now = subjects.stored(fishery, subject.collection, row) if row else subjects.settings_of(fishery)
        return {"conflict": conflict(now, data, body.get("name"), body["version"])}
    except InputError as error:
        return {"problems": [placed(subject, problem, data) for problem in error.problems[:PROBLEMS_SHOWN]]}
    messages.success(request, "Saved." if fishery.version > before else "Nothing had changed.")
    return {"saved": url}


@require_POST
def try_measure(request: HttpRequest, pk: int, row: int) -> HttpResponse:
    """Run the baseline with this measure added. With `compare`, run both."""
    fishery, user = editable_fishery(request, pk), user_of(request)
    measure = str(subjects.stored(fishery, "measures", row).name)
    baseline = baseline_of(fishery)
    try:
        with transaction.atomic():
            name = _scenario_with(fishery, measure, baseline, user)
            if "compare" in request.POST:
                return redirect(queue_comparison(fishery, user, [baseline.name if baseline else None, name]))
            return redirect(queue_run(fishery, user, RunRequest(name)))
    except InputError as error:
        for problem in error.problems[:5]:
            messages.error(request, f"This cannot run yet. {replace(problem, place=describe(problem.place))}")
        return redirect("editor:edit", pk, "measures", row)


def _scenario_with(fishery: Fishery, measure: str, baseline: Scenario | None, user: User) -> str:
    """The name of the scenario that differs from the baseline by this measure only, made if there is none."""
    inputs = (baseline.overrides, baseline.forcing) if baseline else ({}, [])
    for each in fishery.document().scenarios:
        if getattr(each, "measures", None) == [measure] and (each.overrides, each.forcing) == inputs:
            return each.name
    name = subjects.unused_name(fishery, "scenarios", measure)
    description = f"'{baseline.name}' with the measure." if baseline else "The measure alone."
    fields = {"name": name, "description": description, "measures": [measure]}
    editing.save_entity(fishery, "scenarios", (baseline.given() if baseline else {}) | fields, user)
    return name
