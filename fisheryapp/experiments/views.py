from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.errors import Conflict
from fisheryapp.experiments import adopting
from fisheryapp.experiments.choices import form_choices, search_parameters
from fisheryapp.experiments.models import Experiment, Kind
from fisheryapp.fisheries.baseline import baseline_of
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.pages import render_tab, visible_fishery
from fisheryapp.jobs.models import Status
from fisheryapp.jobs.views import cancel_and_show
from simengine.errors import InputError
from simengine.mixed import spec as mixed
from simengine.mixed.spec.measures import USUAL_MAX_CROWDING
from simengine.names import MONTH_NAMES

TAB = "Experiments"
PER_PAGE = 50
PURPOSES = {
    Kind.REPLICATES: "Repeat scenarios with random recruitment and uncertain inputs. How likely is harm?",
    Kind.DESIGN: "Vary a TAC, effort or the size of a closure. How does yield answer, and where is its peak?",
    Kind.SENSITIVITY: "Give parameters a range each. Which of them decide the outcome?",
    Kind.CALIBRATION: "Upload observed catches or indices. Which parameter values reproduce them?",
    Kind.CLOSURE_SEARCH: "Set a budget of area. Which cells and months protect most, at the least cost?",
}


def _kinds(fishery: Fishery) -> list[Kind]:
    return [kind for kind in Kind if kind != Kind.CLOSURE_SEARCH or fishery.model == "mixed"]


def experiment_list(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    experiments = Experiment.objects.visible_to(user_of(request)).filter(fishery=fishery).for_listing()
    page = Paginator(experiments, PER_PAGE).get_page(request.GET.get("page"))
    kinds = [(kind, PURPOSES[kind]) for kind in _kinds(fishery)]
    return render_tab(request, fishery, TAB, "experiments/list.html", page=page, kinds=kinds)


def new(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    """The page's script turns its fields into a spec, and sends that to the API."""
    fishery = visible_fishery(request, pk)
    if kind not in _kinds(fishery):
        raise Http404
    document = fishery.document()
    return render_tab(
        request,
        fishery,
        TAB,
        f"experiments/new/{kind}.html",
        kind=Kind(kind),
        purpose=PURPOSES[Kind(kind)],
        document=document,
        baseline=baseline_of(fishery),
        choices=form_choices(document),
        months=MONTH_NAMES,
        usual_max_crowding=USUAL_MAX_CROWDING,
        **(_for_replicates(document) if isinstance(document, mixed.Fishery) else {}),
    )


def _for_replicates(document: mixed.Fishery) -> dict[str, Any]:
    from simengine.comparison.noise import has_any_noise
    from simengine.comparison.sureness.variants import PROPOSED_SD

    stocks = [each for each in document.populations if each.simulated]
    return {
        "proposed_sd": None if has_any_noise(document) else PROPOSED_SD,
        "has_blim": any(each.reference_points and each.reference_points.blim_tonnes for each in stocks),
    }


def parameters(request: HttpRequest, pk: int) -> JsonResponse:
    digest = visible_fishery(request, pk).snapshot_id
    try:
        return JsonResponse(search_parameters(digest, request.GET.get("search", "")))
    except InputError as error:
        return JsonResponse({"detail": str(error)}, status=400)


def _visible(request: HttpRequest, pk: int) -> Experiment:
    return get_object_or_404(
        Experiment.objects.visible_to(user_of(request)).select_related("fishery", "owner"), pk=pk
    )


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    """The page's script asks for the rows of each table as it is opened, with `?table=NAME`."""
    from fisheryapp.experiments.presenting import scenarios_in_words, shown_outcome, shown_table

    experiment = _visible(request, pk)
    if "table" in request.GET:
        try:
            return JsonResponse(shown_table(experiment, request.GET["table"]))
        except InputError as error:
            return JsonResponse({"detail": str(error)}, status=400)
    return render_tab(
        request,
        experiment.fishery,
        TAB,
        "experiments/detail.html",
        job=experiment,
        scenarios=scenarios_in_words(experiment),
        outcome=shown_outcome(experiment) if experiment.status == Status.DONE else None,
        applied=adopting.is_last_edit(experiment),
        can_control=Experiment.objects.controlled_by(user_of(request)).filter(pk=pk).exists(),
    )


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    return cancel_and_show(Experiment.objects.controlled_by(user_of(request)), pk)


@require_POST
def resume(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = get_object_or_404(Experiment.objects.controlled_by(user_of(request)), pk=pk)
    try:
        experiment.resume()
    except Conflict as error:
        messages.error(request, str(error))
    return redirect(experiment)


@require_POST
def apply(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = _visible(request, pk)
    try:
        adopting.apply_fit(experiment, user_of(request))
        version = experiment.fishery.version
        messages.success(request, f"The fit is in the fishery, as version {version} of its history.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(experiment)


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = _visible(request, pk)
    try:
        adopting.undo_fit(experiment, user_of(request))
        messages.success(request, "The fishery is as it was before the fit.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(experiment)
