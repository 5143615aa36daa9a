import logging
from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.checking import unstocked
from fisheryapp.fisheries.incoming import read_bundle
from fisheryapp.fisheries.pages import render_tab, visible_fishery
from fisheryapp.jobs.models import Status
from fisheryapp.jobs.views import cancel_and_show
from fisheryapp.runs.forms import BundleForm, RunForm
from fisheryapp.runs.models import Run
from fisheryapp.runs.queueing import queue_as_new_scenario, queue_bundle, queue_run
from simengine.errors import InputError

PER_PAGE = 50

logger = logging.getLogger(__name__)


def run_list(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    runs = Run.objects.visible_to(user_of(request)).filter(fishery=fishery).for_listing()
    page = Paginator(runs, PER_PAGE).get_page(request.GET.get("page"))
    return render_tab(request, fishery, "Runs", "runs/list.html", page=page, baseline=baseline_name(fishery))


def new(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, user = visible_fishery(request, pk), user_of(request)
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = RunForm(fishery, user, *posted, initial=request.GET.dict())
    if form.is_valid():
        with form.showing_errors():
            asked, options = form.run_request(), form.queue_options()
            if name := form.cleaned_data.get("keep_as"):
                return redirect(queue_as_new_scenario(fishery, user, asked, name, **options))
            return redirect(queue_run(fishery, user, asked, **options))
    return render_tab(request, fishery, "Runs", "runs/new.html", form=form, unstocked=unstocked(fishery))


def repeat(request: HttpRequest) -> HttpResponse:
    form = BundleForm(request.POST, request.FILES) if request.method == "POST" else BundleForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        with form.showing_errors():
            return redirect(queue_bundle(read_bundle(file.read(), file.name), user_of(request)))
    return render(request, "runs/repeat.html", {"form": form})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    run = get_object_or_404(Run.objects.visible_to(user).select_related("fishery", "owner"), pk=pk)
    context = {"job": run, "can_cancel": Run.objects.controlled_by(user).filter(pk=pk).exists()}
    if run.status == Status.DONE:
        context |= result_context([(run.scenario_title, run)], reverse("api:run-detail", args=[pk]))
    return render_tab(request, run.fishery, "Runs", "runs/detail.html", **context)


def result_context(named_runs: Sequence[tuple[str, Run]], api_url: str) -> dict[str, Any]:
    """For the templates in results/."""
    from fisheryapp.runs.cases import opened
    from fisheryapp.runs.presenting import page_context

    try:
        with opened(named_runs) as cases:
            return page_context(cases, api_url)
    except (OSError, InputError):
        logger.exception("The result behind %s cannot be read", api_url)
        return {"unreadable": True}


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    return cancel_and_show(Run.objects.controlled_by(user_of(request)), pk)
