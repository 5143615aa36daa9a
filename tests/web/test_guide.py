import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fisheryapp.fisheries.models import Fishery
from fisheryapp.guide.forms import FleetForm, GearForm, RegionForm, StockForm
from fisheryapp.guide.starter import starter
from simengine import documents, registry, results
from simengine.request import Margin, RunRequest

FORMS = {"region": RegionForm, "stock1": StockForm, "stock2": StockForm, "gear": GearForm, "fleet": FleetForm}


def defaults(form):
    return {name: field.initial for name, field in form.base_fields.items()}


def default_answers():
    return {
        f"{prefix}-{name}": value for prefix, form in FORMS.items() for name, value in defaults(form).items()
    }


def filled(form, **changes):
    bound = form(defaults(form) | changes)
    bound.is_valid()
    return bound


def yearly(document, table, years):
    run = registry.simulate(document, RunRequest(years=years, margins=[Margin(table, ("population",))]))
    return np.asarray(results.tidy(run, results.query(run, table, ["year"]))["value"])


def fishery_of(stock, **fleet):
    region = filled(RegionForm, mark_land=False, cell_width=1, cell_height=1).cleaned_data
    return starter(
        region, [stock.cleaned_data], filled(GearForm).cleaned_data, filled(FleetForm, **fleet).cleaned_data
    )


@settings(max_examples=12)
@given(
    fishing_mortality=st.floats(0.01, 1),
    natural_mortality=st.floats(0.05, 1),
    steepness=st.floats(0.3, 0.99),
    spawning_month=st.integers(2, 12),
    oldest_age=st.integers(3, 20),
    retention_cm=st.floats(10, 45),
)
def test_a_stock_that_is_accepted_holds_its_catch(**answers):
    stock = filled(StockForm, **answers)
    assume(not stock.errors)
    document = fishery_of(stock, vessels=7, trip_days=3)
    assert documents.warnings(document) == []
    assert yearly(document, "catch_weight", 6) == pytest.approx(8e6, rel=1e-4)


def test_a_stock_that_spawns_in_january_settles_at_its_catch():
    # Only in a run's first month are the recruits there in time to spawn.
    catches = yearly(fishery_of(filled(StockForm, spawning_month=1, maturity_age=2)), "catch_weight", 40)
    assert catches == pytest.approx(8e6, rel=0.01)
    assert catches[-1] == pytest.approx(8e6, rel=2e-4)


def test_steepness_is_the_recruitment_at_a_fifth_of_the_unfished_stock():
    state = filled(StockForm, fishing_mortality=0.001, steepness=0.7).cleaned_data["state"]
    # Barely fished, the stock has its unfished recruitment, and the curve gives the stock behind it.
    recruits, most, half = state.numbers[0], state.most_recruits, state.half_ssb_kg
    fifth = half * recruits / (most - recruits) / 5
    assert most * fifth / (half + fifth) / recruits == pytest.approx(0.7, abs=0.005)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stock1-fishing_mortality": "4"}, "bears at most"),
        ({"stock1-retention_cm": "300"}, "keep almost none"),
        ({"stock1-catch_tonnes": "8,000"}, "may mean 8 or 8000"),
        ({"stock1-k": "nan"}, "is not a number"),
        ({"region-north": "40"}, "no area"),
        ({"region-west": 1, "region-east": 2, "region-south": 45}, "all land"),
        ({"second_stock": "on"}, "different names"),
    ],
)
def test_a_senseless_answer_is_explained(client, ann, change, message):
    client.force_login(ann)
    assert message in client.post("/fisheries/new/", default_answers() | change).text
    assert not Fishery.objects.exists()


@pytest.mark.parametrize(("text", "value"), [("1,5e3", 1500), ("1,200,000", 1.2e6), ("8 000,5", 8000.5)])
def test_numbers_are_read_as_in_the_editor(text, value):
    assert filled(StockForm, catch_tonnes=text).cleaned_data["catch_tonnes"] == value


def test_the_answers_are_kept_if_the_first_run_cannot_be_queued(client, ann, settings):
    settings.MAX_ACTIVE_JOBS = 1
    client.force_login(ann)
    answers = default_answers() | {"region-name": "Mine"}
    assert client.post("/fisheries/new/", answers).url.startswith("/runs/")
    refused = client.post("/fisheries/new/", answers).text
    assert "Wait for some to end" in refused and 'value="Mine"' in refused
    assert Fishery.objects.count() == 1
