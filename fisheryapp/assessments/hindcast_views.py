"""The page that draws a run over a fishery's observations, takes more of them, and calibrates to them."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.assessments import hindcasts
from fisheryapp.assessments.access import mixed_document
from fisheryapp.experiments.queueing import queue_experiment
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.pages import editable_fishery, render_tab, version_seen, visible_fishery
from fisheryapp.forms import BootstrapForm
from simengine.conditioning.hindcast import OBSERVABLES
from simengine.conditioning.history import HINDCAST
from simengine.conditioning.observed_tables import COUNT_UNITS, WEIGHT_UNITS
from simengine.conditioning.tuning import calibration_of, tunables
from simengine.errors import InputError
from simengine.mixed import spec as mixed
from simengine.years import FIRST_CALENDAR_YEAR, LAST_CALENDAR_YEAR

_AS_HEADED = {"": "As the table says"}


class ObservationsForm(BootstrapForm, forms.Form):
    text = forms.CharField(
        label="Type or paste a table",
        required=False,
        strip=False,
        widget=forms.Textarea(
            {"rows": 6, "placeholder": "year, SSB (t), catch (t), F\n2015, 1520, 410, 0.31"}
        ),
        help_text="A column of years, and any of SSB, F, catch, landings, discards and recruits. "
        "Catches are the stock's whole, by every fleet.",
    )
    file = forms.FileField(label="Or upload it", required=False)
    population = forms.ChoiceField(label="Population", required=False)
    table = forms.ChoiceField(
        label="What was observed",
        required=False,
        choices=_AS_HEADED | {name: each.title for name, each in OBSERVABLES.items()},
    )
    weight_units = forms.ChoiceField(
        label="Weights are in", required=False, choices=_AS_HEADED | {each: each for each in WEIGHT_UNITS}
    )
    count_units = forms.ChoiceField(
        label="Recruits are in", required=False, choices=_AS_HEADED | {each: each for each in COUNT_UNITS}
    )
    start_year = forms.IntegerField(
        label="Calendar year in which runs start",
        required=False,
        min_value=FIRST_CALENDAR_YEAR,
        max_value=LAST_CALENDAR_YEAR,
        help_text="Needed unless the table counts years from 1.",
    )

    def __init__(self, document: mixed.Fishery, *args: Any) -> None:
        super().__init__(*args)
        names = {each.name: each.name for each in document.populations}
        self.fields["population"].choices = names if len(names) == 1 else _AS_HEADED | names  # type: ignore[attr-defined]
        if document.start_year is not None:
            del self.fields["start_year"]


def page(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = visible_fishery(request, pk)
    document = mixed_document(fishery.snapshot_id)
    form = ObservationsForm(document)
    if request.method == "POST":
        editable_fishery(request, pk)
        if "remove" in request.POST:
            return _remove(request, fishery)
        form = ObservationsForm(document, request.POST, request.FILES)
        if form.is_valid():
            try:
                notes = hindcasts.add_observations(fishery, form.cleaned_data, user_of(request))
            except InputError as error:
                form.add_error(None, str(error).splitlines())
            else:
                messages.success(request, " ".join(["The observations are saved.", *notes]))
                return _back(fishery, request.GET.get("scenario"), form.cleaned_data["population"])
    scenario = hindcasts.scenario_asked(fishery, request.GET.get("scenario"))
    observed = list(dict.fromkeys(each.population for each in document.observations))
    population = next((name for name in observed if name == request.GET.get("population")), None)
    population = population or next(iter(observed), None)
    return render_tab(
        request,
        fishery,
        "Hindcast",
        "assessments/hindcast.html",
        document=document,
        form=form,
        scenario=scenario or "",
        follows_assessment=scenario == HINDCAST,
        populations=observed,
        population=population,
        **(_drawn(fishery, scenario, population) if population else {}),
    )


def _drawn(fishery: Fishery, scenario: str | None, population: str) -> dict[str, Any]:
    document = mixed_document(fishery.snapshot_id)
    try:
        found = hindcasts.hindcast_of(fishery, scenario)
    except InputError as error:
        held = [each for each in document.observations if each.population == population]
        return {"failure": str(error), "held": [(OBSERVABLES[each.table].title, each) for each in held]}
    shown = [(index, each) for index, each in enumerate(found.series) if each.population == population]
    groups = tunables(document, scenario, population)
    known = sum(error is not None for _, each in shown if not each.is_input for error in each.errors)
    return {
        "notes": found.notes,
        "series": shown,
        "plots": [asdict(each) for _, each in shown],
        "has_outside": any(any(each.outside) for _, each in shown),
        "can_calibrate": any(each.misfit and not each.is_input for _, each in shown),
        "tunables": groups,
        "usual_fit": next((name for name, group in groups.items() if len(group.paths) < known), None),
    }


def _remove(request: HttpRequest, fishery: Fishery) -> HttpResponse:
    which = {key: request.POST.get(key, "") for key in ("population", "table", "source")}
    try:
        hindcasts.remove_observations(fishery, which, user_of(request), version_seen(request))
        messages.success(request, "The series is removed. The history can restore it.")
    except InputError as error:
        messages.error(request, str(error))
    return _back(fishery, request.GET.get("scenario"), which["population"])


@require_POST
def calibrate(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, posted = visible_fishery(request, pk), request.POST
    document, population = mixed_document(fishery.snapshot_id), posted.get("population", "")
    scenario = hindcasts.scenario_asked(fishery, posted.get("scenario"))
    try:
        if version_seen(request) != fishery.version:
            raise InputError(
                "The fishery has changed since this page was drawn. Look again, and choose anew."
            )
        found, groups = hindcasts.hindcast_of(fishery, scenario), tunables(document, scenario, population)
        series = [each for index, each in enumerate(found.series) if str(index) in posted.getlist("series")]
        fit = [path for name in posted.getlist("fit") if name in groups for path in groups[name].paths]
        fit += filter(None, map(str.strip, posted.get("paths", "").splitlines()))
        spec = calibration_of(document, scenario, series, fit)
        return redirect(queue_experiment(fishery, user_of(request), spec))
    except InputError as error:
        messages.error(request, str(error))
        return _back(fishery, posted.get("scenario"), population)


def _back(fishery: Fishery, scenario: str | None, population: str) -> HttpResponse:
    asked = {"scenario": scenario, "population": population or None}
    query = urlencode({key: value for key, value in asked.items() if value is not None})
    return redirect(reverse("hindcast", args=[fishery.pk]) + f"?{query}" * bool(query))
