"""`preview/`, and the pages on which a measure is tried."""

import json
import threading
from contextlib import ExitStack
from itertools import count

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fisheryapp.compare.models import Comparison
from fisheryapp.errors import Busy, Superseded, TooSlow
from fisheryapp.fisheries import editing
from fisheryapp.preview import cases, turns
from simengine import registry
from simengine.comparison.cases import Case
from simengine.comparison.words import number
from simengine.documents import validate
from simengine.examples import example
from simengine.formats.bundle import Bundle
from tests.web.live import eventually

# All of cell 10, and the western half of cell 11.
OUTLINE = {"type": "Polygon", "coordinates": [[[-8, 46], [-6.5, 46], [-6.5, 47], [-8, 47], [-8, 46]]]}
BOX = {"name": "Box", "cells": [10, 11]}
CLOSURE = {"name": "Shut", "kind": "closure", "zone": "Box", "last_month": 4}
TAC = {"name": "Quota", "kind": "tac", "populations": ["pop2"], "amount": 100_000}
CUT = {"name": "Cut", "kind": "effort_cut", "cut": 0.25}


@pytest.fixture(autouse=True)
def cold(client, ann):
    client.force_login(ann)
    cases._kept_for.cache_clear()


@pytest.fixture
def ask(api, fishery):
    def post(of=fishery, **body):
        return api.post(f"/api/v1/fisheries/{of.pk}/preview/", {"years": 2, **body})

    return post


@pytest.fixture
def runs_made(monkeypatch):
    """The scenario of each simulation."""
    made, simulate = [], registry.simulate

    def counted(document, request, *arguments):
        made.append(request.scenario)
        return simulate(document, request, *arguments)

    monkeypatch.setattr(registry, "simulate", counted)
    return made


@pytest.fixture
def meshed(ann):
    """With a mesh on gear1, and a price for only one of the two stocks."""
    data = example("mixed-2005").given()
    data["gears"][0] |= {"parameter_name": "mesh size (mm)", "parameter": 80}
    data["gears"][0]["selectivity"]["pop1"] = "min(1, 40 / gear_parameter)"
    data["populations"][0]["price"] = 2
    data["populations"][1].pop("price", None)
    return editing.create(validate(data), ann)


def leaves(value, place=""):
    if isinstance(value, dict | list):
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        return {at: leaf for key, inner in pairs for at, leaf in leaves(inner, f"{place}/{key}").items()}
    return {place: value}


def nearly(data):
    return {
        at: pytest.approx(leaf, 1e-10, 1e-10) if isinstance(leaf, float) else leaf
        for at, leaf in leaves(data).items()
    }


def assert_as_queued(previewed, api, work):
    """Every key, word and figure of the latest comparison's summary. Sums may differ in their last digits."""
    comparison = Comparison.objects.first()
    for entry in comparison.entries.all():
        work(entry.run)
    queued = api.get(f"/api/v1/comparisons/{comparison.pk}/summary/").json()
    assert any(abs(row["figures"][1]["changes"]["whole"] or 0) > 0.01 for row in queued["rows"])
    assert leaves(previewed) == nearly(queued)


@pytest.mark.parametrize(
    ("baseline", "zones", "measures"), [(None, [BOX], [CLOSURE]), ("tac-210", [BOX], [CLOSURE, TAC, CUT])]
)
def test_it_answers_as_the_queued_comparison(ask, api, work, fishery, baseline, zones, measures):
    previewed = ask(baseline=baseline, zones=zones, measures=measures, name="Tried").json()
    names = [*filter(None, [baseline]), *(each["name"] for each in measures)]
    description = f"On top of '{baseline}'." if baseline else ""
    scenario = {"name": "Tried", "description": description, "measures": names}
    for route, entities in (("zones", zones), ("measures", measures), ("scenarios", [scenario])):
        for entity in entities:
            assert api.post(f"/api/v1/{route}/", {"fishery": fishery.pk, **entity}).status_code == 201
    api.post("/api/v1/comparisons/", {"fishery": fishery.pk, "scenarios": [baseline, "Tried"], "years": 2})
    assert_as_queued(previewed, api, work)


@pytest.mark.parametrize(
    ("page", "fields", "name"),
    [
        ("map/closure", {"sketch": json.dumps({"polygons": [OUTLINE["coordinates"]]})}, "My closure"),
        ("try/tac", {"subject": "pop2", "value": 5e4, "stops": "catching"}, "TAC of 50,000 t on pop2"),
        ("try/mesh", {"subject": "gear1", "value": 100}, "gear1, mesh size (mm) 100"),
        ("try/effort", {"subject": "gear2", "value": 30}, "Effort cut of 30% for gear2"),
    ],
)
def test_a_page_keeps_what_it_previewed(client, ask, api, work, meshed, page, fields, name):
    address, fields = f"/fisheries/{meshed.pk}/{page}/", fields | {"years": 2, "response": "stay_in_port"}
    proposal = client.post(address, fields | {"propose": ""}).json()["proposal"]
    assert proposal["name"] == name and meshed.revisions.count() == 1
    previewed = ask(meshed, **proposal).json()
    assert client.post(address, fields).url == Comparison.objects.get().get_absolute_url()
    assert_as_queued(previewed, api, work)


def test_an_outline_closes_its_share_of_each_cell(ask):
    zones = ({"name": "Box", "outline": OUTLINE}, BOX | {"cover": [1, 0.5]}, BOX)
    drawn, halved, whole = (leaves(ask(zones=[zone], measures=[CLOSURE]).json()["rows"]) for zone in zones)
    assert drawn == pytest.approx(halved) != whole


def test_it_stores_nothing_and_a_warm_one_is_a_single_run(ask, meshed, runs_made):
    with CaptureQueriesContext(connection) as queries:
        ask(meshed)
        runs_made.clear()
        for cut in (0.001, 0.5):  # the first also asks why so little changes
            assert ask(meshed, measures=[CUT | {"cut": cut}], effort=True).status_code == 200
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    assert runs_made == ["Preview", "Preview"]


def test_the_warm_baseline_follows_edits_years_and_scenarios(ask, fishery, ann):
    def baseline(**body):
        return tuple(row["figures"][0]["values"]["long"] for row in ask(**body).json()["rows"])

    seen = [baseline(), baseline(years=3), baseline(baseline="zg3-4")]
    fleet = fishery.document().fleets[0].name
    editing.save_entity(fishery, "fleets", {"vessels": 1}, ann, fleet, partial=True)
    assert len({*seen, baseline()}) == 4


def test_effort_is_moved_by_a_closure_and_lost_to_a_cut(ask):
    moved = ask(zones=[BOX], measures=[CLOSURE], effort=True).json()["effort"]
    assert [cell for cell, change in zip(moved["cells"], moved["changes"], strict=True) if change < 0] == [
        10,
        11,
    ]
    assert moved["gained"] == pytest.approx(moved["lost"])
    cut = ask(measures=[CUT], effort=True).json()["effort"]
    assert (cut["lost"], cut["gained"]) == (pytest.approx(cut["baseline"] / 4), 0)


@pytest.mark.parametrize(
    ("body", "place", "words"),
    [
        ({"baseline": "tac-21"}, "", "Did you mean 'tac-210'"),
        ({"measure": []}, "/measure", "Did you mean 'measures'"),
        ({"years": 0}, "/years", "greater than or equal to 1"),
        ({"measures": [CLOSURE]}, "/measures/Shut/zone", "no zone 'Box'"),
        ({"measures": [CUT | {"cut": 20}]}, "/measures/Cut/cut", "less than or equal to 1"),
        ({"measures": [CUT | {"gear": "x"}]}, "/measures/Cut/gear", "Did you mean 'gears'"),
        ({"measures": [{"kind": "effort_cut", "cut": 0.1}]}, "/measures/0/name", "required"),
        ({"measures": [CUT | {"name": "tac-210"}]}, "/measures/tac-210/name", "already"),
        ({"measures": [CUT | {"metiers": ["metier"]}]}, "/measures/Cut/metiers", "Did you mean 'metier"),
        ({"zones": [{"name": "Box"}]}, "/zones/Box", "'cells', or its 'outline'"),
        ({"zones": [BOX | {"cells": [20]}]}, "/zones/Box/cells", "outside the grid"),
        ({"zones": [{"name": "Box", "outline": "here"}]}, "/zones/Box/outline", ""),
        (
            {
                "zones": [
                    {"name": "Box", "outline": OUTLINE | {"coordinates": [[[46, -8], [46, -7], [47, -7]]]}}
                ]
            },
            "/zones/Box/outline",
            "[longitude, latitude]",
        ),
    ],
)
def test_bad_input_is_refused_at_its_place(ask, body, place, words):
    response = ask(**body)
    problem = response.json()["errors"][0]
    assert (response.status_code, problem["place"]) == (400, place) and words in problem["message"]
    assert len(turns.LINE) == 0


def test_a_measure_that_wipes_out_a_stock_is_doubted(ask):
    rule = {"name": "Harder", "kind": "custom", "before": 'scale("/populations/*/catchability", 1000)'}
    summary = ask(measures=[rule]).json()
    assert not summary["implausible"] and "fishing mortality reaches" in summary["scenarios"][1]["doubts"][0]


def test_a_model_without_measures_is_refused(ask, ann):
    assert "Only a mixed fishery" in ask(editing.create(example("two-patch"), ann)).json()["detail"]


def test_a_slow_fishery_is_sent_to_the_queue(ask, client, fishery, monkeypatch):
    assert ask(years=101).json()["code"] == "too_slow"
    seconds = count()
    monkeypatch.setattr(turns.time, "thread_time", lambda: next(seconds) / 2)
    response = ask(measures=[CUT])
    assert (response.status_code, response.json()["code"]) == (409, "too_slow")
    assert next(seconds) < 12  # it gave up within the first year
    kept = client.post(
        f"/fisheries/{fishery.pk}/try/effort/", {"value": 5, "years": 2, "response": "stay_in_port"}
    )
    assert kept.url == Comparison.objects.get().get_absolute_url()


def test_a_pause_to_compile_kernels_is_not_slowness(monkeypatch):
    def run(months):
        moments = iter([0, *(sum(months[: at + 1]) for at in range(len(months)))])
        monkeypatch.setattr(turns.time, "thread_time", lambda: next(moments))
        progress = turns.Turn(None).watch()
        for month in range(len(months)):
            progress((month + 1) / len(months))

    run([40, 20, *[0.01] * 118])
    with pytest.raises(TooSlow):
        run([0.1] * 120)


def test_previews_take_turns_and_the_stale_and_the_surplus_are_turned_away(ask):
    line, outcomes, threads = turns.LINE, {}, []

    def wait(name, stream, then_in_line):
        def work():
            try:
                with line.turn(stream):
                    outcomes[name] = "ran"
            except (Busy, Superseded) as error:
                outcomes[name] = type(error).__name__

        threads.append(threading.Thread(target=work))
        threads[-1].start()
        eventually(then_in_line)

    with ExitStack() as running:
        first = running.enter_context(line.turn("page"))
        wait("second", "page", lambda: len(line) == 2)
        with pytest.raises(Superseded):
            first.watch()(0.5)
        wait("third", "page", lambda: "second" in outcomes)
        wait("other", "another page", lambda: len(line) == 3)
        wait("program", None, lambda: len(line) == 4)
        refused = ask()
        assert (refused.status_code, refused.json()["code"], refused["Retry-After"]) == (429, "busy", "1")
        assert outcomes == {"second": "Superseded"}
    for thread in threads:
        thread.join()
    assert list(outcomes.items())[1:] == [("third", "ran"), ("other", "ran"), ("program", "ran")]


def test_one_users_stream_does_not_stop_anothers(ask, ann, bob, monkeypatch):
    monkeypatch.setattr(turns, "MAX_WAIT_SECONDS", 0)
    for user, is_stale in ((bob, False), (ann, True)):
        with turns.LINE.turn((user.pk, "page")) as turn:
            ask(stream="page")
            assert turn.is_stale == is_stale


def test_sliders_show_the_present_value_and_its_unit(client, meshed, fishery):
    def sliders(kind, **asked):
        answer = client.get(
            f"/fisheries/{meshed.pk}/try/present.json", {"kind": kind, "years": 2, **asked}
        ).json()
        return dict(answer["sliders"]) if "sliders" in answer else answer["errors"]

    mesh = sliders("mesh")["gear1"]
    assert (mesh["now"], mesh["unit"], mesh["low"], mesh["high"]) == (
        "Now: mesh size of 80 mm.",
        "mm",
        40,
        160,
    )
    case = Case("", Bundle(meshed.document(), years=1))
    tac = sliders("tac")["pop2"]
    assert 1000 * tac["present"] == pytest.approx(
        float(case.query("landings_weight", [], {"population": ["pop2"]}))
    )
    assert tac["low"] < tac["start"] < tac["present"] < tac["high"] and tac["unit"] == "t a year"
    assert "tac-210 still applies" in "".join(
        each["now"] for each in sliders("tac", baseline="tac-210").values()
    )
    days = number(float(case.query("days_at_sea")))
    assert f"{days} vessel-days" in sliders("effort")[""]["now"]
    assert "no scenario 'gone'" in sliders("tac", baseline="gone")[0]
    assert "No gear of this fishery has a mesh" in client.get(f"/fisheries/{fishery.pk}/try/mesh/").text
