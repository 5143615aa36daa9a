from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.compare.forms import ComparisonForm
from fisheryapp.compare.models import Comparison
from fisheryapp.compare.queueing import cancel_comparison, compare_runs, queue_comparison
from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.pages import render_tab, visible_fishery
from fisheryapp.jobs.models import Status
from fisheryapp.runs.models import Run
from fisheryapp.runs.views import result_context
from simengine.errors import InputError

PER_PAGE = 15


def new(request: HttpRequest, pk: int) -> HttpResponse:
    """`?scenarios=NAME` ticks a scenario, and `?baseline=NAME` chooses the baseline."""
    fishery, user = visible_fishery(request, pk), user_of(request)
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    initial = request.GET.dict() | {"scenarios": request.GET.getlist("scenarios")}
    form = ComparisonForm(fishery, user, *posted, initial=initial)
    if form.is_valid():
        given = form.cleaned_data
        with form.showing_errors():
            names = [given["baseline"], *given["scenarios"]]
            shared: dict[str, Any] = form.queue_options() | {
                "seed": given["seed"] or 0,
                "forcing": given["forcing"],
            }
            return redirect(queue_comparison(fishery, user, names, given["years"], **shared))
    earlier = Comparison.objects.visible_to(user).filter(fishery=fishery).for_listing()
    page = Paginator(earlier, PER_PAGE).get_page(request.GET.get("page"))
    return render_tab(request, fishery, "Compare", "compare/new.html", form=form, page=page)


@require_POST
def of_runs(request: HttpRequest, pk: int) -> HttpResponse:
    """Compare the ticked runs against the oldest of the fishery's baseline if it is there."""
    fishery, user = visible_fishery(request, pk), user_of(request)
    ticked = [each for each in request.POST.getlist("runs") if each.isdecimal() and len(each) < 18]
    runs = Run.objects.visible_to(user).filter(fishery=fishery, pk__in=ticked).for_listing().order_by("pk")
    baseline = baseline_name(fishery)
    try:
        return redirect(compare_runs(sorted(runs, key=lambda run: run.scenario != baseline), user))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("runs:list", pk)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    comparison = get_object_or_404(Comparison.objects.visible_to(user).for_listing(), pk=pk)
    context: dict[str, Any] = {
        "job": comparison,
        "can_cancel": Comparison.objects.controlled_by(user).filter(pk=pk).exists(),
    }
    entries = list(comparison.entries.all())
    if missing := [entry for entry in entries if entry.status != Status.DONE]:
        scenarios = [entry.run.scenario if entry.run else entry.name for entry in entries]
        context |= {
            "missing": missing,
            "again": urlencode({"baseline": scenarios[0], "scenarios": scenarios[1:]}, True),
        }
    if comparison.status == Status.DONE:
        context |= result_context(comparison.named_runs(), reverse("api:comparison-detail", args=[pk]))
        context["withheld"] = context.get("implausible") and "anyway" not in request.GET
    return render_tab(request, comparison.fishery, "Compare", "compare/detail.html", **context)


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    comparison = get_object_or_404(Comparison.objects.controlled_by(user_of(request)), pk=pk)
    cancel_comparison(comparison, user_of(request))
    return redirect(comparison)
