"""The page of a stock's catch options, its reference points, and the way to comparing harvest rules."""

from dataclasses import astuple
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from fisheryapp.accounts.users import user_of
from fisheryapp.assessments import advice
from fisheryapp.assessments.access import mixed_document
from fisheryapp.assessments.advice_forms import PointsForm, RulesForm
from fisheryapp.assessments.harvest_rules import compare_rules
from fisheryapp.downloads import attachment
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.pages import editable_fishery, render_tab, version_seen, visible_fishery
from simengine.conditioning.forecast import Forecast
from simengine.conditioning.hindcast import has_random_recruits
from simengine.errors import InputError
from simengine.formats.tables import to_csv

AIMS = {
    "f": "Mean F",
    "fsq": "Times status quo F",
    "catch": "Catch (t)",
    "landings": "Landings (t)",
    "ssb": "Next year's SSB (t)",
}
CSV_COLUMNS = ("option", "f", "catch", "landings", "discards", "ssb", "ssb_next")


def page(request: HttpRequest, pk: int) -> HttpResponse:
    fishery = editable_fishery(request, pk) if request.method == "POST" else visible_fishery(request, pk)
    stocks = {each.name: each for each in mixed_document(fishery.snapshot_id).populations if each.simulated}
    stock = stocks.get(request.GET.get("population", "")) or next(iter(stocks.values()), None)
    if stock is None:
        return render_tab(request, fishery, "Advice", "assessments/advice.html")
    held, action = advice.held_points(stock), request.POST.get("action")
    points_form = PointsForm(held, request.POST if action == "save" else None)
    rules_form = RulesForm(held, request.POST if action == "compare" else None)
    if done := _carry_out(request, fishery, stock.name, points_form, rules_form):
        return done
    options = _options(request, fishery, stock.name)
    if "download" in request.GET and "forecast" in options:
        rows = map(astuple, options["forecast"].rows)
        return attachment(to_csv([CSV_COLUMNS, *rows]), "catch-options.csv", "text/csv; charset=utf-8")
    return render_tab(
        request,
        fishery,
        "Advice",
        "assessments/advice.html",
        populations=list(stocks),
        population=stock.name,
        held=held,
        points=[(advice.POINTS[name], name.endswith("_tonnes"), point) for name, point in held.items()],
        has_ours=any(point.ours for point in held.values()),
        points_form=points_form,
        rules_form=rules_form,
        has_random_recruits=has_random_recruits(stock),
        **options,
        **_ours(fishery, stock.name),
    )


def _carry_out(
    request: HttpRequest, fishery: Fishery, population: str, points: PointsForm, rules: RulesForm
) -> HttpResponse | None:
    author, version = user_of(request), version_seen(request)
    try:
        if rules.is_valid():
            size = rules.cleaned_data["years"], rules.cleaned_data["replicates"]
            return redirect(compare_rules(fishery, author, population, rules.rules(), *size))
        if points.is_valid():
            advice.save_points(fishery, population, points.cleaned_data, author, version)
        elif request.POST.get("action") == "adopt":
            advice.adopt_points(fishery, population, author, version)
        else:
            return None
    except InputError as error:
        fishery.refresh_from_db()  # the edit was undone
        messages.error(request, str(error))
        return None
    messages.success(request, f"The reference points of {population} are saved.")
    return redirect(request.get_full_path())


def _options(request: HttpRequest, fishery: Fishery, population: str) -> dict[str, Any]:
    asked = request.GET
    interim = asked.get("interim_aim", "fsq"), asked.get("interim", "1")
    own = [pair for pair in zip(asked.getlist("aim"), asked.getlist("value"), strict=False) if pair[1]]
    shown = {"aims": AIMS, "interim": interim, "own_options": [*own, ("catch", "")]}
    try:
        found = advice.catch_options(fishery, population, "=".join(interim), ["=".join(each) for each in own])
    except InputError as error:
        return shown | {"forecast_failure": str(error)}
    return shown | {"forecast": found, "rows": _rows(found)}


def _rows(found: Forecast) -> list[dict[str, Any]]:
    rows = []
    for row in found.rows:
        aim, _, value = row.option.partition("=")
        rows.append(
            vars(row)
            | {
                "option": f"{AIMS[aim]} = {value}" if aim in AIMS else row.option,
                "is_own": aim in AIMS,
                "ssb_change": row.ssb_next / row.ssb - 1 if row.ssb else None,
                "catch_change": row.catch / found.interim.catch - 1 if found.interim.catch else None,
            }
        )
    return rows


def _ours(fishery: Fishery, population: str) -> dict[str, Any]:
    shown: dict[str, Any] = {}
    try:
        shown["equilibrium"] = advice.equilibrium(fishery, population)
        suggested = advice.suggested_points(fishery, population)
    except InputError as error:
        return shown | {"ours_failure": str(error)}
    rows = [(advice.POINTS[name], name.endswith("_tonnes"), point) for name, point in suggested.items()]
    return shown | {"suggested": rows}
