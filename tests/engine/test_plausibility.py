"""Warnings about slips, their ranking, and whether a run can be believed."""

import re

import numpy as np
import pytest

from simengine import documents, plausibility, registry, results
from simengine.documents import validate
from simengine.errors import Harm
from simengine.examples import NAMES, example
from simengine.formats.inputs import read_forcing
from simengine.request import Design, RunRequest
from simengine.schema import ForcingRow
from tests.engine.fisheries import pond

INACTIVE = "/strategies/only/inactive_days"


def lake(strategy=(), fleet=(), gear=(), document=(), **population):
    """A stock that renews itself, under a yearly F of about 0.2. Nothing in it is odd."""
    renewing = {
        "ages": [1, 2, 3],
        "catchability": 2e-3,
        "price": 1,
        "births": 1000,
        "reproduction_zones": ["all"],
        "recruitment_zones": ["all"],
        "seasons": [{"name": "spring", "first_month": 3, "last_month": 3, "spawning": [1]}],
    }
    data = pond(**renewing | population) | {"months": 72, "fleets": [{"name": "boats", **dict(fleet)}]}
    data["strategies"][0] |= dict(strategy)
    data["gears"][0] |= dict(gear)
    return validate(data | dict(document))


def spring(**fields):
    return [{"name": "spring", "first_month": 3, "last_month": 3, "spawning": [1]} | fields]


def forcing(path, value, **when):
    return {"forcing": [{"path": path, "value": value, **when}]}


COD = "/populations/cod"
SLIPS = [
    ({"ages": [1, 3, 7]}, f"{COD}/ages", "Age 3 follows age 1"),
    ({"ages": [12, 24, 36]}, f"{COD}/ages", "Give ages in years"),
    ({"ageing_months": [1, 7]}, f"{COD}/ages", "after 6 months"),
    ({"maturity": [0, 50, 100]}, f"{COD}/maturity", "per cent"),
    ({"maturity": "100 * logistic(age, 2, 1)"}, f"{COD}/maturity", "per cent"),
    ({"document": forcing(f"{COD}/maturity/1", 50, year=4)}, f"{COD}/maturity", "Forcing sets"),
    ({"gear": {"selectivity": {"cod": [10, 60, 100]}}}, "/gears/net/selectivity/cod", "per cent"),
    ({"gear": {"selectivity": {"cod": "80 if month == 9 else 1"}}}, "/gears/net/selectivity/cod", "80"),
    ({"seasons": spring(spawning=[100])}, f"{COD}/seasons/spring/spawning", "per cent"),
    ({"seasons": spring(emigration={"all": 20})}, f"{COD}/seasons/spring/emigration/all", "per cent"),
    ({"recruitment_spread": [50, 50]}, f"{COD}/recruitment_spread", "add up to 100"),
    ({"strategy": {"metier_share": {"netting": 100}}}, "/strategies/only/metier_share", "per cent"),
    ({"strategy": {"fleet_share": {"boats": 100}}}, "/fleets/boats/vessels", "per cent"),
    ({"strategy": {"inactive_days": 200}}, INACTIVE, "not of a year"),
    ({"strategy": {"inactive_days": "365 - 150"}}, INACTIVE, "not of a year"),
    ({"strategy": {"inactive_days": -100}}, INACTIVE, "131 days at sea in January"),
    ({"document": forcing(INACTIVE, -10, year=3, month=2)}, INACTIVE, "38 days at sea in February of year 3"),
    ({"fleet": {"trips_per_month": 40, "trip_days": 5}}, "/fleets/boats/trips_per_month", "200 days at sea"),
    ({"recruitment_sd": 0.6, "recruitment": "1000"}, f"{COD}/recruitment_sd", "does not read recruits"),
    ({"recruitment_gap_months": 36}, f"{COD}/recruitment_gap_months", "earlier_births"),
]


@pytest.mark.parametrize(("changes", "place", "words"), SLIPS)
def test_a_slip_is_the_one_harmful_warning(changes, place, words):
    (warning,) = [each for each in documents.warnings(lake(**changes)) if each.harm == Harm.HIGH]
    assert warning.place == place and words in warning.message


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"ages": [1, 2, 6.5]},  # a plus group's mean age
        {"ages": [0.5, 1, 1.5], "ageing_months": [1, 7]},
        {"recruitment_gap_months": 9},
        {"recruitment_gap_months": 10},  # due in January, and so among the initial numbers
        {"recruitment_sd": 0.6, "recruitment": "recruits / 2"},
        {"strategy": {"inactive_days": 31}},
        {"strategy": {"inactive_days": -1000}, "document": forcing(INACTIVE, 10)},
        {"strategy": {"inactive_days": -1000}, "fleet": {"vessels": 0}},
        {"catchability": 0, "document": forcing(f"{COD}/catchability", 1e-4)},
        {"maturity": "min(1, past('biomass', step - 1, 'cod')) if step > 0 else 1"},
    ],
)
def test_what_is_meant_gets_no_warning(changes):
    assert documents.warnings(lake(**changes)) == []


def test_forcing_that_ends_mends_only_its_years():
    document = lake({"inactive_days": -100}, document=forcing(INACTIVE, 10, year=1))
    days, ending = documents.warnings(document)
    assert "January of year 2" in days.message and "ends by year 1" in ending.message
    assert documents.warnings(document, RunRequest(years=1)) == []


def test_a_scenario_and_a_run_are_judged_with_their_own_values():
    scenarios = [{"name": "busy", **forcing(INACTIVE, -50)}, {"name": "calm", "overrides": {INACTIVE: 5}}]
    (warning,) = documents.warnings(lake(document={"scenarios": scenarios}))
    assert warning.place == "/scenarios/busy/forcing" and "81 days at sea" in warning.message
    mending = RunRequest(forcing=[ForcingRow(path=INACTIVE, value=5)])
    assert documents.warnings(lake({"inactive_days": -100}), mending) == []


def test_the_harmful_come_first():
    measures = [{"name": "ban", "kind": "closure", "zone": "all", "compliance": 0}]
    document = lake(price=None, gear={"selectivity": {"cod": 90}}, document={"measures": measures})
    ranked = [(each.harm, each.place.split("/")[-1]) for each in documents.warnings(document)]
    assert (ranked[0], ranked[-1]) == ((Harm.HIGH, "cod"), (Harm.LOW, "price"))
    assert (Harm.MEDIUM, "compliance") in ranked


def test_thirty_days_in_february_are_minor():
    document = lake(fleet={"trips_per_month": 6, "trip_days": 5})
    assert [each.harm for each in documents.warnings(document)] == [Harm.LOW]
    assert plausibility.tried(document, RunRequest()) is None


@pytest.mark.parametrize(
    ("changes", "sign", "cause"),
    [
        ({"strategy": {"inactive_days": -10}}, "more days at sea than the month has: only", "/forcing"),
        ({"catchability": 0.08}, "fishing mortality reaches 7.3 for cod", "/populations"),
        ({"catchability": 0.08, "document": {"mixing": "zone"}}, "fishing mortality", "/mixing"),
        ({"catchability": 1}, "catch is far above the stock's biomass: cod", "/populations"),
        ({"gear": {"selectivity": {"cod": 100}}}, "fishing mortality", "/gears/net/selectivity/cod"),
        ({"seasons": [], "natural_mortality": 2}, "collapses to under 1% .* cod by year 4", f"{COD}/seasons"),
    ],
)
def test_an_implausible_run_has_its_sign_and_its_cause(changes, sign, cause):
    document = lake(**changes)
    found = plausibility.judged(document, RunRequest(), registry.simulate(document))
    assert re.search(sign, " ".join(found.signs)) and found.causes[0].place == cause
    assert plausibility.tried(document, RunRequest()) == found


def test_overfishing_an_annual_stock_and_a_part_year_are_plausible():
    annual = {"ages": [0], "plus_group": False, "natural_mortality": 8}
    for changes in ({"catchability": 0.03}, annual, {"document": {"months": 14}}):
        assert plausibility.tried(lake(**changes), RunRequest()) is None


def test_a_design_is_judged_by_most_of_its_runs():
    for values, is_plausible in (([1e-4, 1e-3, 1], True), ([1e-4, 1, 1], False)):
        request = RunRequest(design=Design((f"{COD}/catchability",), np.array(values)[:, None]))
        assert (
            plausibility.judged(lake(), request, registry.simulate(lake(), request)) is None
        ) == is_plausible


def test_runs_name_lost_scripts_and_assumed_mixing_until_they_are_settled():
    script = {"name": "Effort", "kind": "rule", "values": {"start": "0"}}
    unsettled = {"lost_scripts": [script], "assumed_mixing": "cell"}
    lost, mixing = results.notes(registry.simulate(lake(document=unsettled)))[:2]
    assert "rule 'Effort'" in lost and "Mixing by cell was assumed" in mixing
    settled = unsettled | {"lost_scripts": [script | {"dismissed": True}], "mixing": "zone"}
    assert results.notes(registry.simulate(lake(document=settled))) == results.notes(
        registry.simulate(lake())
    )


@pytest.mark.parametrize("name", NAMES)
def test_the_examples_raise_no_alarm(name):
    document = example(name)
    # The papers' closures have no limit on crowding, and are rightly told so.
    warnings = [each for each in documents.warnings(document) if not each.place.endswith("/max_crowding")]
    assert {each.harm for each in warnings} <= {Harm.LOW}
    assert plausibility.tried(document, RunRequest()) is None


def test_biscay_is_plausible_with_its_forcing_alone(biscay, shared):
    rows = [row.given() for row in read_forcing((shared / "biscay/forcing-2015.csv").read_bytes())]
    forced = validate(biscay.given() | {"forcing": rows})
    assert plausibility.tried(forced, RunRequest()) is None
    assert plausibility.harmful_warnings(forced, RunRequest()) == []
    without = plausibility.tried(biscay, RunRequest())
    assert len(without.signs) == 4 and without.causes[0].place == "/forcing"
