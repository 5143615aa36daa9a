from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.compare.forms import BriefForm, ComparisonForm, SurenessForm
from fisheryapp.compare.models import Comparison
from fisheryapp.compare.queueing import cancel_comparison, compare_runs, queue_comparison
from fisheryapp.errors import Conflict
from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.pages import render_tab, visible_fishery
from fisheryapp.jobs.models import ACTIVE, Status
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
    scenarios = [entry.run.scenario if entry.run else entry.name for entry in entries]
    context["missing"] = [entry for entry in entries if entry.status != Status.DONE]
    context["again"] = urlencode({"baseline": scenarios[:1], "scenarios": scenarios[1:]}, True)
    if comparison.status == Status.DONE:
        context |= result_context(comparison.named_runs(), reverse("api:comparison-detail", args=[pk]))
        context["withheld"] = context.get("implausible") and "anyway" not in request.GET
        if "summary" in context:
            context |= _answer_context(request, comparison, context["summary"])
    return render_tab(request, comparison.fishery, "Compare", "compare/detail.html", **context)


def _answer_context(request: HttpRequest, comparison: Comparison, summary: Any) -> dict[str, Any]:
    """`?answer=NAME` chooses the scenario that the first screen is about."""
    from fisheryapp.compare.presenting import index_of, shown_of
    from fisheryapp.compare.sureness import proposal_for
    from fisheryapp.runs.cases import opened

    user = user_of(request)
    with opened(comparison.named_runs()) as cases:
        shown = shown_of(comparison, cases, summary, index_of(comparison, request.GET.get("answer")), user)
    return {
        "shown": shown,
        "can_share": comparison.is_shareable_by(user),
        # With nothing to propose and nothing to show yet, the button starts the check at once.
        "starts_check": not proposal_for(comparison) and not comparison.checks_seen_by(user).exists(),
    }


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    comparison = get_object_or_404(Comparison.objects.controlled_by(user_of(request)), pk=pk)
    cancel_comparison(comparison, user_of(request))
    return redirect(comparison)


def _finished(request: HttpRequest, pk: int) -> Comparison:
    comparison = get_object_or_404(Comparison.objects.visible_to(user_of(request)).for_listing(), pk=pk)
    if comparison.status != Status.DONE:
        raise Http404("This comparison has no result.")
    return comparison


def sureness(request: HttpRequest, pk: int) -> HttpResponse:
    """The last check, under way or done; or, before the first, the noise that is proposed for it."""
    from fisheryapp.compare.sureness import proposal_for, queue_check
    from simengine.comparison.sureness.check import REPLICATES

    comparison, user = _finished(request, pk), user_of(request)
    check, proposal = comparison.checks_seen_by(user).first(), proposal_for(comparison)
    initial = {"recruitment_sd": proposal and proposal["recruitment_sd"], "replicates": REPLICATES}
    form = SurenessForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with form.showing_errors():
            return redirect(queue_check(comparison, user, **form.cleaned_data))
    context = {"comparison": comparison, "job": check, "proposal": proposal, "form": form}
    return render_tab(request, comparison.fishery, "Compare", "compare/sureness.html", **context)


@require_POST
def cancel_sureness(request: HttpRequest, pk: int) -> HttpResponse:
    for check in _finished(request, pk).checks.filter(owner=user_of(request), status__in=ACTIVE):
        with suppress(Conflict):
            check.cancel()
    return redirect("compare:sureness", pk)


def brief(request: HttpRequest, pk: int) -> HttpResponse:
    """Anyone who sees the comparison can print it with words of their own. Only a controller's are kept."""
    from fisheryapp.compare.brief.contents import brief_response
    from fisheryapp.compare.presenting import index_of

    comparison, user = _finished(request, pk), user_of(request)
    can_keep = Comparison.objects.controlled_by(user).filter(pk=pk).exists()
    initial = {
        "title": comparison.title,
        "commentary": comparison.commentary,
        "answer": request.GET.get("answer"),
    }
    scenarios = [name for name, _ in comparison.named_runs()[1:]]
    form = BriefForm(scenarios, request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        given = form.cleaned_data
        comparison.title, comparison.commentary = given["title"], given["commentary"]
        if can_keep:
            comparison.save(update_fields=["title", "commentary"])
        if "keep" in request.POST:
            return redirect(comparison)
        return brief_response(comparison, user, index_of(comparison, given["answer"]), given["annex"])
    context = {
        "comparison": comparison,
        "form": form,
        "several": len(scenarios) > 1,
        "can_keep": can_keep,
        "can_share": comparison.is_shareable_by(user),
        "is_checked": comparison.checks_seen_by(user).filter(status=Status.DONE).exists(),
    }
    return render_tab(request, comparison.fishery, "Compare", "compare/brief.html", **context)
