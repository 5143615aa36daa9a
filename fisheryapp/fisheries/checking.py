"""What would stop a fishery from running, and what is odd in it."""

from collections import Counter
from functools import lru_cache

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from fisheryapp.fisheries.models import ROWS, Fishery
from fisheryapp.fisheries.models.snapshot import CACHED_DOCUMENTS, document_of, warnings_of
from fisheryapp.fisheries.pages import render_tab, visible_fishery
from fisheryapp.fisheries.trial import baseline_trial
from simengine import paths, registry
from simengine.difference import describe
from simengine.errors import Harm, InputError, Problem
from simengine.request import RunRequest

PER_PAGE = 25
HARM_TITLES = {
    Harm.HIGH: "Likely to make the results wrong",
    Harm.MEDIUM: "Not doing what they seem to",
    Harm.LOW: "Minor",
}


@lru_cache(CACHED_DOCUMENTS)
def errors_of(digest: str) -> tuple[Problem, ...]:
    """What blocks every run or, failing that, the runs of each scenario."""
    document = document_of(digest)
    model = registry.model_named(document.model)
    found: list[Problem] = []
    for scenario in (None, *(each.name for each in document.scenarios)):
        try:
            model.check_request(document, RunRequest(scenario))
        except InputError as error:
            if scenario is None:
                return tuple(error.problems)
            found += [Problem(paths.join("scenarios", scenario), str(each)) for each in error.problems]
    return tuple(found)


def unstocked(fishery: Fishery) -> list[tuple[str, str]]:
    """The populations that lack initial numbers, each with the path of that field."""
    lacking = fishery.population_set.filter(initial_numbers__isnull=True).exclude(simulated=False)
    names = lacking.values_list("name", flat=True)
    return [(name, paths.join("populations", name, "initial_numbers")) for name in names]


def _group(problem: Problem) -> str:
    collection = paths.split(problem.place)[0] if problem.place.startswith("/") else ""
    return str(ROWS[collection]._meta.verbose_name_plural).capitalize() if collection in ROWS else "Settings"


@lru_cache(CACHED_DOCUMENTS)
def _grouped_warnings(digest: str) -> list[tuple[str, Problem]]:
    """The most harmful first, without those that an error has said already."""
    blocked = {error.place for error in errors_of(digest)}
    return [(_group(each), each) for each in warnings_of(digest) if each.place not in blocked]


def _line(problem: Problem) -> dict[str, str]:
    path = problem.place if problem.place.startswith("/") else ""
    return {
        "harm": HARM_TITLES[problem.harm],
        "path": path,
        "place": describe(problem.place),
        "message": problem.message,
    }


def check(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    warnings = _grouped_warnings(fishery.snapshot_id)
    groups = Counter(group for group, _ in warnings)
    chosen = request.GET.get("group") if request.GET.get("group") in groups else None
    shown = [pair for pair in warnings if chosen in (None, pair[0])]
    page = Paginator(shown, PER_PAGE).get_page(request.GET.get("page"))
    return render_tab(
        request,
        fishery,
        "Check",
        "fisheries/check.html",
        errors=[_line(each) for each in errors_of(fishery.snapshot_id)],
        warnings=[_line(warning) for _, warning in page],
        implausible=None if errors_of(fishery.snapshot_id) else baseline_trial(fishery),
        warning_count=len(warnings),
        groups=sorted(groups.items()),
        chosen=chosen,
        page=page,
    )
