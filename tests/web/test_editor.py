"""The forms, as their script sees them: a description to draw, and a draft to send back."""

import json
import re
from urllib.parse import parse_qs, urlsplit

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from fisheryapp.editor import drafts, layout
from fisheryapp.editor.shapes import form_of, walk
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import ROWS, Membership
from fisheryapp.fisheries.rows import collections_of
from fisheryapp.runs.models import Run
from simengine import examples, registry
from simengine.mixed.spec import MEASURE_KINDS, Measure


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def client(ann):
    return signed_in(ann)


def url_of(fishery, collection, name, route="edit"):
    row = ROWS[collection].objects.get(fishery=fishery, name=name)
    return reverse(f"editor:{route}", args=[fishery.pk, collection, row.pk])


def as_javascript(value):
    """What JSON.parse and JSON.stringify make of data."""
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: (0, int(key)) if key.isdigit() else (1, 0))
        return {key: as_javascript(value[key]) for key in keys}
    if isinstance(value, list):
        return list(map(as_javascript, value))
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e21 else value


class Form:
    def __init__(self, client, url):
        self.client, self.url = client, url
        html = client.get(url).content.decode()
        self.page = json.loads(re.search(r'id="editor-description"[^>]*>(.*?)</script>', html, re.S)[1])
        self.data = as_javascript(self.page["data"])

    def post(self, **changes):
        body = {"data": self.data | changes, "version": self.page["version"], "name": self.page["name"]}
        return self.client.post(self.url, body, content_type="application/json")

    def save(self, **changes):
        return self.post(**changes).json()


def typed(text):
    return {"$typed": text}


def entity(fishery, collection, name):
    fishery.refresh_from_db()
    return next(each for each in getattr(fishery.document(), collection) if each.name == name)


def assert_untouched_forms_change_nothing(client, fishery, chosen):
    urls = [reverse("editor:settings", args=[fishery.pk])]
    for collection in collections_of(fishery.model):
        if collection != "zones" and (entities := getattr(fishery.document(), collection)):
            urls += [url_of(fishery, collection, each.name) for each in chosen(entities)]
    for url in urls:
        assert Form(client, url).save() == {"saved": url}
    fishery.refresh_from_db()
    assert fishery.version == 1


@pytest.mark.parametrize("name", examples.NAMES)
def test_untouched_forms_change_nothing_in_an_example(client, ann, name):
    assert_untouched_forms_change_nothing(
        client, editing.create(examples.example(name), ann), lambda entities: [entities[0], entities[-1]]
    )


def test_biscay_is_unchanged_by_its_largest_forms_and_costs_no_more_queries(client, ann, fishery, biscay):
    def largest(entities):
        return [max(entities, key=lambda each: len(json.dumps(each.given())))]

    def queries(one):
        urls = [reverse("editor:settings", args=[one.pk]), reverse("editor:new", args=[one.pk, "metiers"])]
        for collection in ("zones", "populations", "gears", "metiers", "fleets", "strategies"):
            name = largest(getattr(one.document(), collection))[0].name
            urls.append(reverse("editor:list", args=[one.pk, collection]))
            routes = ("copy", "delete") if collection == "zones" else ("edit", "copy", "delete")
            urls += [url_of(one, collection, name, route) for route in routes]
        for url in urls:
            with CaptureQueriesContext(connection) as captured:
                assert client.get(url).status_code == 200
            yield len(captured)

    large = editing.create(biscay, ann)
    assert_untouched_forms_change_nothing(client, large, largest)
    assert list(queries(large)) == list(queries(fishery))


def test_names_that_look_like_numbers_keep_their_order(client, ann, fishery):
    editing.save_settings(fishery, {"parameters": {"27": -0.0, "8": 0.1 + 0.2}}, ann)
    before = fishery.snapshot_id
    Form(client, reverse("editor:settings", args=[fishery.pk])).save()
    fishery.refresh_from_db()
    assert fishery.snapshot_id == before


def test_markup_in_a_name_stays_text(client, ann, fishery):
    name = "</script><!--<script><b>é"
    editing.save_entity(fishery, "gears", {"name": name}, ann)
    url = url_of(fishery, "gears", name)
    assert Form(client, url).data == {"name": name}
    for page in (url, url + "delete/", reverse("editor:list", args=[fishery.pk, "gears"])):
        assert "<b>" not in client.get(page).text


def every_spec():
    documents = [registry.model_named(name).spec for name in registry.MODULES]
    return [*documents, *MEASURE_KINDS.values(), *(row.spec for row in ROWS.values())]


def test_every_field_stands_in_one_section():
    for spec in every_spec():
        assert {name for name in spec.model_fields if not layout.is_left_out(spec, name)} == set(
            form_of(spec)["fields"]
        )
        for node in walk(form_of(spec)):
            if node["shape"] == "group":
                listed = [name for section in node["sections"] for name in section["fields"]]
                assert sorted(listed) == sorted(node["fields"])
                deciding = {field["when"][0] for field in node["fields"].values() if "when" in field}
                assert deciding <= {*listed, *form_of(spec)["fields"]}


def test_a_measure_has_its_own_fields_first():
    def first(kind):
        return form_of(MEASURE_KINDS[kind])["sections"][0]["fields"]

    assert first("closure")[:2] == ["name", "zone"]
    assert {"populations", "amount", "unit"} <= set(first("tac")) and "zone" not in first("tac")
    titles = [section["title"] for section in form_of(Measure)["sections"]]
    assert titles == ["The measure", "When", "Where and to whom"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,5", 0.5),
        ("0,125", 0.125),
        ("1.234", 1.234),
        (" 1 234,5 ", 1234.5),
        ("1,5e-6", 1.5e-6),
        ("20%", 0.2),
    ],
)
def test_numbers_as_people_type_them(text, value):
    assert drafts.number_in(text) == value


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_that_a_form_shows_reads_back_exactly(value):
    assert drafts.number_in(repr(value)) == value


def test_errors_come_at_their_fields_and_nothing_is_stored(client, fishery):
    form = Form(client, url_of(fishery, "populations", "pop1"))
    mistyped = form.save(weight_kg=[0.1, typed("1,234"), typed("heavy")])["problems"]
    assert [each["at"] for each in mistyped] == [["weight_kg", 1], ["weight_kg", 2]]
    assert "may mean 1.234 or 1234" in mistyped[0]["message"]

    form.data["seasons"][1]["migration"] = {"zp2": {"zp3": "1 +"}}
    refused = form.save(name="cod", natural_mortality=typed("-0,2"))["problems"]
    assert [each["at"] for each in refused] == [
        ["natural_mortality"],
        ["seasons", 1, "migration", "zp2", "zp3"],
    ]
    assert form.save(name="pop2")["problems"][0]["at"] == ["name"]
    unnamed = Form(client, reverse("editor:new", args=[fishery.pk, "measures"]) + "?kind=closure").save()
    assert sorted(each["at"] for each in unnamed["problems"]) == [["name"], ["zone"]]
    fishery.refresh_from_db()
    assert fishery.version == 1


def test_an_error_in_another_entity_links_to_it(client, ann, fishery):
    editing.save_entity(
        fishery, "scenarios", {"name": "old", "overrides": {"/populations/pop2/maturity/3": 1}}, ann
    )
    editing.save_entity(fishery, "gears", {"name": "pot", "selectivity": {"pop2": [0, 0, 1, 1]}}, ann)
    form = Form(client, url_of(fishery, "populations", "pop2"))
    elsewhere = [each for each in form.save(ages=[0, 1, 2])["problems"] if "at" not in each]
    assert any(client.get(each["url"]).url.startswith(url_of(fishery, "gears", "pot")) for each in elsewhere)

    refused = Form(client, url_of(fishery, "scenarios", "old")).save(
        overrides={"/populations/pop2/maturity": -1}
    )
    assert refused["problems"][0]["at"] == ["overrides", "/populations/pop2/maturity"]


def test_a_path_leads_to_its_field(client, fishery):
    def at(path):
        return client.get(reverse("editor:at", args=[fishery.pk]), {"path": path}).url

    url = at("/populations/pop1/seasons/feeding/migration")
    assert urlsplit(url).path == url_of(fishery, "populations", "pop1")
    assert Form(client, url).page["focus"] == ["seasons", 1, "migration"]
    assert Form(client, at("/grid/west")).page["focus"] == ["grid", "west"]
    assert at("/gears/gone") == reverse("editor:list", args=[fishery.pk, "gears"])
    assert parse_qs(urlsplit(at("line 3")).query) == {"focus": ["line 3"]}


def test_a_new_measure_is_prefilled_and_can_be_run_at_once(client, fishery):
    new = reverse("editor:new", args=[fishery.pk, "measures"])
    assert all(f"kind={kind}" in client.get(new).text for kind in MEASURE_KINDS)
    Form(client, f"{new}?kind=closure&name=box&zone=zg1&last_month=4&compliance=0,9&metiers=metier1").save()
    assert entity(fishery, "measures", "box").given() == {
        **{"kind": "closure", "name": "box", "zone": "zg1"},
        **{"last_month": 4, "compliance": 0.9, "metiers": ["metier1"], "max_crowding": 2},
    }
    row = fishery.measure_set.get(name="box")
    for _ in range(2):
        client.post(reverse("editor:try", args=[fishery.pk, row.pk]))
    assert [run.scenario for run in Run.objects.all()] == ["box", "box"]
    assert entity(fishery, "scenarios", "box").measures == ["box"]


def test_a_measure_that_cannot_be_run_says_why_and_leaves_no_scenario(client, fishery, ann, settings):
    row = editing.save_entity(fishery, "measures", {"name": "cut", "kind": "effort_cut", "cut": 0.1}, ann)

    def refusal():
        page = client.post(reverse("editor:try", args=[fishery.pk, row.pk]), follow=True)
        (message,) = page.context["messages"]
        return str(message).removeprefix("This cannot run yet. ")

    settings.MAX_ACTIVE_JOBS = 0
    assert refusal().startswith("You have")
    editing.save_entity(fishery, "populations", {"initial_numbers": None}, ann, "pop2", partial=True)
    assert refusal().startswith("Population 'pop2', initial numbers: ")
    assert not fishery.scenario_set.filter(name="cut").exists()


def test_a_new_tac_is_offered_as_one_that_is_never_passed(client, fishery):
    new = reverse("editor:new", args=[fishery.pk, "measures"])
    (link,) = re.findall(r'href="(\?kind=tac[^"]*)"', client.get(new).text)
    Form(client, f"{new}{link.replace('&amp;', '&')}&name=cap&populations=pop2&amount=9").save()
    assert entity(fishery, "measures", "cap").timing == "within_month"


def test_a_measure_is_compared_on_top_of_the_baseline_s_forcing(client, fishery, ann):
    forcing = [{"year": 1, "path": "/fleets/fleet1/vessels", "value": 3}]
    editing.save_entity(fishery, "scenarios", {"forcing": forcing}, ann, "none", partial=True)
    url = reverse("editor:try", args=[fishery.pk, fishery.measure_set.get(name="tac-210").pk])
    for _ in range(2):
        comparison = client.post(url, {"compare": ""}, follow=True).context["job"]
    baseline, tried = (entity(fishery, "scenarios", each.name) for each in comparison.entries.all())
    assert (baseline.name, tried.measures) == ("none", ["tac-210"])
    assert tried.forcing == baseline.forcing != []
    assert len({run.scenario for run in Run.objects.all()}) == 2


def test_search_copy_and_delete(client, fishery):
    listed = client.get(reverse("editor:list", args=[fishery.pk, "zones"]), {"q": "NÚRSERY both"})
    assert [row["entity"].name for row in listed.context["rows"]] == ["zp3"]

    Form(client, url_of(fishery, "zones", "zp3", "copy")).save()
    assert entity(fishery, "zones", "zp3 (copy)").cells == entity(fishery, "zones", "zp3").cells
    in_use = client.post(url_of(fishery, "zones", "zp3", "delete"))
    assert "Population 'pop1', zones" in [use["words"] for use in in_use.context["uses"]]
    assert client.post(url_of(fishery, "zones", "zp3 (copy)", "delete")).status_code == 302
    assert list(fishery.zone_set.filter(name__startswith="zp3").values_list("name", flat=True)) == ["zp3"]


def test_the_second_saver_is_told_and_can_keep_both(client, bob, fishery):
    Membership.objects.create(fishery=fishery, user=bob, role="editor")
    url = url_of(fishery, "populations", "pop1")
    mine = Form(client, url)
    Form(signed_in(bob), url).save(name="cod", weight_kg=[0.2, 0.5, 0.8], larval_mortality=1)
    told = mine.save(weight_kg=[0.1, 0.5, typed("0,9")], larval_mortality=2)["conflict"]
    assert told["who"][0].startswith("bob, ") and told["clashes"] == [["larval_mortality"]]
    assert "Larval mortality: changed from 0.8 to 1." in told["theirs"]
    assert "Larval mortality: changed from 0.8 to 2." in told["mine"]
    assert entity(fishery, "populations", "cod").larval_mortality == 1

    mine.data, mine.page = told["both"], told
    assert "saved" in mine.save()
    both = entity(fishery, "populations", "cod")
    assert (both.weight_kg, both.larval_mortality) == ([0.2, 0.5, 0.9], 2)


def test_settings_conflict_and_a_deleted_entity_can_be_saved_again(client, ann, fishery):
    settings = Form(client, reverse("editor:settings", args=[fishery.pk]))
    scenario, gear = (
        Form(client, url_of(fishery, "scenarios", "zg1")),
        Form(client, url_of(fishery, "gears", fishery.gear_set.first().name)),
    )
    editing.save_settings(fishery, {"months": 24}, ann)
    editing.delete_entity(fishery, "scenarios", "zg1", ann)
    assert settings.save(currency="NOK")["conflict"]["theirs"] == ["Months: set to 24."]
    assert "conflict" in settings.save(grid=settings.data["grid"] | {"cell_width": 0.5})
    assert "saved" in gear.save(parameter=3)
    scenario.url = scenario.save()["deleted"]
    assert "saved" in scenario.save()


TREES = st.dictionaries(st.sampled_from("abc"), st.integers(0, 2) | st.lists(st.integers(0, 2), max_size=2))


@given(TREES, TREES, TREES)
def test_a_merge_loses_a_change_only_where_it_reports_a_clash(base, mine, theirs):
    both, clashes = drafts.merged(base, mine, theirs)
    for key in "abc":
        if mine.get(key) == base.get(key):
            assert both.get(key) == theirs.get(key)
        elif theirs.get(key) == base.get(key):
            assert both.get(key) == mine.get(key)
    assert clashes or drafts.merged(base, theirs, mine) == (both, [])


def test_a_viewer_reads_and_a_stranger_finds_nothing(bob, fishery):
    client, url = signed_in(bob), url_of(fishery, "scenarios", "zg1")
    services = (
        "read_table",
        "read_forcing",
        "write_table",
        "curve",
        "migration",
        "parameters",
        "at",
        "settings",
    )
    for address in [
        url,
        url + "copy/",
        url + "delete/",
        *(reverse(f"editor:{name}", args=[fishery.pk]) for name in services),
    ]:
        assert client.post(address).status_code == 404
    Membership.objects.create(fishery=fishery, user=bob, role="viewer")
    assert "data-read-only" in client.get(url).text and "Make my own copy" in client.get(url).text
    for address in (url, url + "copy/", reverse("editor:settings", args=[fishery.pk])):
        assert Form(client, address).post(name="mine").status_code == 403
    assert client.post(url + "delete/").status_code == 403
    assert (
        client.post(reverse("editor:try", args=[fishery.pk, fishery.measure_set.first().pk])).status_code
        == 403
    )


def test_zones_and_ports_keep_their_place_on_another_grid(client, ann, fishery):
    editing.save_entity(fishery, "ports", {"name": "Brest", "cell": 6}, ann)

    def regrid(**edges):
        form = Form(client, reverse("editor:settings", args=[fishery.pk]))
        return form.save(grid=form.data["grid"] | edges)

    regrid(west=typed("-9"))  # five columns become six
    assert (entity(fishery, "zones", "zp1").cells, entity(fishery, "ports", "Brest").cell) == ([4, 5], 8)
    regrid(cell_width=2, cell_height=2)
    zone = entity(fishery, "zones", "zp1")
    assert (zone.cells, zone.cover) == ([2], [0.5])
    assert "Zone 'zp1'" in [each["words"] for each in regrid(east=-5)["problems"]]
    assert regrid(north=0)["problems"][0]["at"] == ["grid"]
