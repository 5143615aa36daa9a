import re

import pytest
import shapely
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fisheryapp.fisheries import editing
from fisheryapp.runs.models import Run
from simengine import examples


@pytest.fixture(autouse=True)
def signed_in(client, ann):
    client.force_login(ann)


def forcing(path):
    return SimpleUploadedFile("forcing.csv", f"year,month,path,value\n1,,{path},3\n".encode())


def test_missing_initial_numbers_are_asked_for(client, fishery, ann):
    population = editing.save_entity(
        fishery, "populations", {"initial_numbers": None}, ann, "pop2", partial=True
    )
    page = client.post(f"/fisheries/{fishery.pk}/runs/new/")
    for text in (page.text, client.get(fishery.get_absolute_url()).text):
        (link,) = re.findall(r'href="([^"]*)">Enter the initial numbers of pop2', text)
        assert client.get(link).url.endswith(f"/edit/populations/{population.pk}/?focus=%2Finitial_numbers")
    assert not Run.objects.exists()


def test_forcing_is_kept_in_a_scenario_only_if_the_run_can_start(client, fishery):
    page, form = f"/fisheries/{fishery.pk}/runs/new/", {"scenario": "zg3-4", "keep_as": "forced"}
    assert "Choose the forcing file" in client.post(page, form).text
    assert "fleet9" in client.post(page, form | {"forcing": forcing("/fleets/fleet9/vessels")}).text
    assert not fishery.scenario_set.filter(name="forced").exists()
    client.post(page, form | {"forcing": forcing("/fleets/fleet1/vessels")})
    kept = fishery.scenario_set.get(name="forced")
    assert kept.forcing == [{"year": 1, "path": "/fleets/fleet1/vessels", "value": 3}]
    assert kept.measures == fishery.scenario_set.get(name="zg3-4").measures
    assert Run.objects.get().scenario == "forced"


def test_a_run_has_a_page_in_every_state(client, fishery):
    page = client.post(f"/fisheries/{fishery.pk}/runs/new/").url
    assert "Waiting its turn" in client.get(page).text
    assert "was cancelled" in client.post(f"{page}cancel/", follow=True).text
    Run.objects.update(status="failed", failure="input", error="<b>births</b>")
    assert "&lt;b&gt;births" in client.get(page).text


def test_no_page_takes_more_queries_for_biscay(client, fishery, ann, biscay):
    def queries(each):
        pages = [f"/fisheries/{each.pk}/{page}" for page in ("", "runs/", "runs/new/", "zones.json")]
        pages += [
            f"/api/v1/metiers/?fishery={each.pk}",
            f"/admin/fisheries/metier/{each.metier_set.first().pk}/change/",
        ]
        for _ in ("warm the caches", "count"):
            with CaptureQueriesContext(connection) as captured:
                assert {client.get(page).status_code for page in pages} == {200}
        return len(captured)

    assert queries(fishery) == queries(editing.create(biscay, ann))


@pytest.mark.parametrize(
    ("box", "on_land", "at_sea"),
    [
        ("-10,42,1,50", (-0.58, 44.84), (-5, 45.5)),  # Bordeaux, and the Bay of Biscay
        ("175,60,190,70", (182, 67), (182, 62)),  # Chukotka, east of the 180th meridian
        ("-185,-20,-175,-15", (-182, -17.8), (-176, -18)),  # Viti Levu, west of it
        ("-360,-90,360,90", (260, 40), (-30, 30)),
    ],
)
def test_the_coastline_is_clipped_to_the_region(client, box, on_land, at_sea):
    land = shapely.from_geojson(client.get(f"/maps/coastline/?box={box}").content)
    assert shapely.contains_xy(land, *on_land) and not shapely.contains_xy(land, *at_sea)
    assert shapely.box(*map(float, box.split(","))).covers(land.envelope)


@pytest.mark.parametrize("box", ["", "1,2,3", "0,0,nan,1", "5,0,1,1", "0,0,1e9,1"])
def test_a_senseless_box_is_refused(client, box):
    assert client.get(f"/maps/coastline/?box={box}").status_code == 400


@pytest.mark.parametrize("name", examples.NAMES)
def test_every_example_of_every_model_is_shown_edited_and_run(client, ann, work, name):
    fishery = editing.create(examples.example(name), ann)
    editing.save_entity(fishery, "scenarios", {"name": "draft"}, ann)
    editing.save_entity(fishery, "scenarios", {"name": "mine"}, ann, "draft")
    page = client.post(f"/fisheries/{fishery.pk}/runs/new/", {"scenario": "mine", "years": 1}).url
    run = work(Run.objects.get())
    assert run.status == "done", run.error
    for each in ("/", fishery.get_absolute_url(), page):
        assert client.get(each).status_code == 200
    for table in client.get(page).context["contents"]["headlines"]:
        assert client.get(f"/api/v1/runs/{run.pk}/table/?name={table}&by=time").json()["results"]
    assert "<svg" in client.get(f"/api/v1/runs/{run.pk}/report/").text
    editing.delete_entity(fishery, "scenarios", "mine", ann)
