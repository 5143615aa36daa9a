from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries import editing
from fisheryapp.guide.forms import SECOND_STOCK, FleetForm, GearForm, RegionForm, StockForm
from fisheryapp.guide.starter import starter
from fisheryapp.runs.queueing import queue_run
from simengine.errors import InputError
from simengine.request import RunRequest


def new(request: HttpRequest) -> HttpResponse:
    posted, user = request.POST or None, user_of(request)
    has_second = "second_stock" in request.POST
    region, gear, fleet = (
        RegionForm(posted, prefix="region"),
        GearForm(posted, prefix="gear"),
        FleetForm(posted, prefix="fleet"),
    )
    first = StockForm(posted, prefix="stock1")
    second = StockForm(posted if has_second else None, prefix="stock2", initial=SECOND_STOCK)
    stocks = [first, second] if has_second else [first]
    if (
        has_second
        and second.is_valid()
        and first.is_valid()
        and first.cleaned_data["name"] == second.cleaned_data["name"]
    ):
        second.add_error("name", "Give the two populations different names.")
    if all(form.is_valid() for form in (region, *stocks, gear, fleet)):
        try:
            answers = [stock.cleaned_data for stock in stocks]
            document = starter(region.cleaned_data, answers, gear.cleaned_data, fleet.cleaned_data)
            with transaction.atomic():
                fishery = editing.create(document, user, "Created with the guide")
                run = queue_run(fishery, user, RunRequest(document.scenarios[0].name))
        except InputError as error:
            region.add_error(None, str(error))
        else:
            messages.success(request, "Your fishery is saved, and this is its first run.")
            return redirect(run)
    context = {
        "region": region,
        "stocks": [first, second],
        "gear": gear,
        "fleet": fleet,
        "has_second": has_second,
    }
    return render(request, "guide/new.html", context)
