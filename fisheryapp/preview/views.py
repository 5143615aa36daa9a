"""The pages on which a measure is tried, with its answer beside the map."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_GET

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.display_names import gear_clue
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.pages import render_tab
from fisheryapp.maps.fishing import ALL_YEAR, footprint_of
from fisheryapp.preview import sliders
from fisheryapp.preview.forms import ClosureForm, EffortForm, MeshForm, ProposalForm, TacForm
from fisheryapp.preview.keeping import keep, needs_copy
from fisheryapp.zones.access import mapped_fishery
from simengine.comparison.words import share_in_words
from simengine.errors import InputError
from simengine.mixed import spec as mixed
from simengine.names import display_name
from simengine.request import RunRequest
from simengine.schema import MAX_YEARS

# By kind: the page's label, its form, and its sliders.
SLIDER_PAGES = {
    "tac": ("TAC", TacForm, sliders.tac_sliders),
    "mesh": ("Mesh", MeshForm, sliders.mesh_sliders),
    "effort": ("Effort cut", EffortForm, sliders.effort_sliders),
}
TERSE_NAME = 3  # letters


def closure(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, document = mapped_fishery(request, pk)
    form = ClosureForm(document, baseline_name(fishery), _posted(request))
    return _acted_on(request, fishery, form) or _page(
        request,
        fishery,
        "Closure",
        "preview/closure.html",
        form,
        gears=_gears(fishery, document, form["gears"].value() or ()),
        has_terse_gears=any(
            len(display_name(document, "gears", each.name)) <= TERSE_NAME for each in document.gears
        ),
    )


def with_slider(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    fishery, document = mapped_fishery(request, pk)
    label, form_type, _ = SLIDER_PAGES[kind]
    form = form_type(document, baseline_name(fishery), _posted(request))
    return _acted_on(request, fishery, form) or _page(
        request, fishery, label, "preview/slider.html", form, kind=kind
    )


@require_GET
def present(request: HttpRequest, pk: int) -> JsonResponse:
    """The sliders of a `kind` of page, for a `baseline` and its `years`."""
    fishery, document = mapped_fishery(request, pk)
    asked = request.GET
    try:
        if asked.get("kind") not in SLIDER_PAGES:
            raise InputError(f"Give a kind: {', '.join(SLIDER_PAGES)}.")
        text, scenario = asked.get("years", ""), asked.get("baseline") or None
        years = int(text) if text.isdecimal() and len(text) <= len(str(MAX_YEARS)) else None
        RunRequest(scenario, years).scenario_of(document)
        found = SLIDER_PAGES[asked["kind"]][2](fishery, scenario, years)
    except InputError as error:
        return JsonResponse({"errors": str(error).splitlines()})
    return JsonResponse({"sliders": [(name, asdict(slider)) for name, slider in found.items()]})


def _posted(request: HttpRequest) -> Any:
    return request.POST.copy() if request.method == "POST" else None


def _acted_on(request: HttpRequest, fishery: Fishery, form: ProposalForm) -> HttpResponse | None:
    """Keeps a valid form's proposal. With `propose`, it only gives the body to send to `preview/`, so that
    what is previewed is what would be kept."""
    user, only_asks = user_of(request), "propose" in request.POST
    if form.is_valid():
        years, copies, name = form.cleaned_data["years"], needs_copy(fishery, user), ""
        try:
            proposal = form.proposal()
            name = proposal.name
            if only_asks:
                return JsonResponse({"proposal": asdict(proposal) | {"years": years}})
            onward = keep(fishery, user, proposal, years, compare="only_save" not in request.POST)
        except InputError as error:
            form.refuse(error, "zones" if isinstance(form, ClosureForm) else "measures", name)
        else:
            messages.success(request, f"Saved '{name}'{' in your own copy of the fishery' * copies}.")
            return redirect(onward)
    if not only_asks:
        return None
    labels = {field.name: f"{field.label}: " for field in form.visible_fields()}
    errors = [f"{labels.get(name, '')}{text}" for name, texts in form.errors.items() for text in texts]
    return JsonResponse({"errors": errors})


def _page(
    request: HttpRequest, fishery: Fishery, label: str, template: str, form: ProposalForm, **context: Any
) -> HttpResponse:
    copies = needs_copy(fishery, user_of(request))
    return render_tab(request, fishery, label, template, form=form, copies=copies, **context)


def _gears(fishery: Fishery, document: mixed.Fishery, ticked: Any) -> list[dict[str, Any]]:
    """Each with its share of the fishing, which tells the main gears from the rest."""
    shares = {}
    with suppress(InputError):
        footprint = footprint_of(fishery.snapshot_id, baseline_name(fishery))
        for gear in document.gears if footprint.days_in_year > 0 else ():
            days = float(footprint.days_by_cell(ALL_YEAR, [gear.name]).sum())
            shares[gear.name] = share_in_words(days / footprint.days_in_year) if days else "0%"
    return [
        {
            "name": gear.name,
            "title": display_name(document, "gears", gear.name),
            "clue": gear.description or gear_clue(document, gear.name),
            "share": shares.get(gear.name, ""),
            "ticked": gear.name in ticked,
        }
        for gear in document.gears
    ]
