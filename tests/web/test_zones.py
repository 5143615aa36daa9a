import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery, Membership
from fisheryapp.runs.models import Run
from fisheryapp.zones.sketch import Sketch, area_km2
from simengine import documents
from simengine.formats.gis import FORMATS
from simengine.mixed.spec import Grid, Zone

CLOSURE = {"name": "Box", "response": "spread", "years": 1, "sketch": '{"painted": [[10, 1]]}'}


@pytest.fixture(autouse=True)
def signed_in(client, ann):
    client.force_login(ann)


def box(west, south, east, north):
    return [[[west, south], [east, south], [east, north], [west, north], [west, south]]]


def geojson(**boxes):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": box(*edges)},
        }
        for name, edges in boxes.items()
    ]
    content = json.dumps({"type": "FeatureCollection", "features": features})
    return SimpleUploadedFile("areas.geojson", content.encode())


def at(fishery, page):
    return f"/fisheries/{fishery.pk}/map/{page}"


@pytest.mark.parametrize(
    ("name", "cover", "warning"),
    [("paca-box", 111.94, ""), ("offshore-closure", 25.93, "repaired"), ("wind-farm-lambert", 1.108, "")],
)
def test_real_shapefiles_give_their_known_cover(client, ann, shared, name, cover, warning):
    grid = {"west": 3, "south": 42, "east": 6, "north": 44, "cell_width": 0.05, "cell_height": 0.05}
    fishery = editing.create(documents.validate({"model": "mixed", "name": "Lion", "grid": grid}), ann)

    def send(**options):
        with (shared / f"files/gis/{name}.zip").open("rb") as file:
            return client.post(at(fishery, "upload.json"), {"file": file, **options}).json()

    assert warning in "".join(send()["warnings"]) and not fishery.zone_set.exists()
    send(apply="yes")
    assert sum(fishery.zone_set.get().cover) == pytest.approx(cover, rel=5e-4)


def test_an_upload_applies_whole_or_not_at_all(client, fishery):
    def send(**options):
        file = geojson(new=(-8, 44, -7.5, 45), zg1=(-4, 47, -2, 48), far=(10, 10, 11, 11))
        return client.post(at(fishery, "upload.json"), {"file": file, "split": "each", **options}).json()

    assert send()["warnings"] == [
        "zg1: 50% of it lies outside the region.",
        "far: It lies outside the region, and is left out.",
    ]
    assert "already a zone called 'zg1'" in send(apply="yes")["errors"][0]
    assert "has changed since" in send(apply="yes", existing="replace", version=0)["errors"][0]
    assert fishery.revisions.count() == 1
    send(apply="yes", existing="replace", version=1)
    zones = {zone.name: zone for zone in fishery.zone_set.all()}
    assert (zones["new"].cells, zones["new"].cover, zones["zg1"].cells) == ([0], [0.5], [19])
    assert zones["zg1"].description and fishery.revisions.count() == 2


@pytest.mark.parametrize("kind", FORMATS)
def test_a_download_uploads_to_the_same_zone(client, api, fishery, kind):
    sketch = {"polygons": [box(-7.5, 44, -6, 45)], "painted": [[19, 1]]}
    client.post(at(fishery, "zones/new/"), {"name": "Baie/é", "version": 1, "sketch": json.dumps(sketch)})
    route, asked = f"/api/v1/fisheries/{fishery.pk}/gis/", {"type": kind, "zone": "Baie/é"}
    download = client.get(at(fishery, "download/"), asked)
    assert download["Content-Disposition"].endswith(f'baiee{FORMATS[kind].suffix}"')
    for content, preview in ((download.content, True), (api.get(route, asked).content, False)):
        body = {"file": SimpleUploadedFile("file", content), "name": "Again", "preview": preview}
        (zone,) = api.post(route, body, format="multipart").json()["zones"]
        assert (zone["cells"], zone["cover"]) == ([0, 1, 19], pytest.approx([0.5, 1, 1]))
        assert fishery.zone_set.filter(name="Again").exists() != preview


def test_a_polygon_across_the_180th_meridian_comes_back_whole():
    grid = Grid(west=178, east=-178, south=0, north=1, cell_width=1, cell_height=1)
    fields = Sketch(polygons=[box(179.5, 0, 182, 1)], erased=[3]).fields(grid)
    assert (fields["cells"], fields["cover"]) == ([1, 2], [0.5, 1])
    ((ring,),) = Sketch.of_zone(grid, Zone(name="z", **fields)).polygons
    assert set(ring) == {(179.5, 0), (181, 0), (181, 1), (179.5, 1)}
    assert area_km2(grid, [1, 2], [0.5, 1]) == pytest.approx(1.5 * 111.32**2, rel=1e-3)


def test_a_closure_keeps_its_baselines_measures_and_is_one_edit(client, fishery):
    client.post(
        at(fishery, "closure/"), CLOSURE | {"baseline": "tac-210", "first_month": 11, "last_month": 2}
    )
    assert fishery.scenario_set.get(name="Box").measures == ["tac-210", "Box"]
    assert fishery.measure_set.get(name="Box").last_month == 2
    assert fishery.revisions.count() == 2
    assert set(Run.objects.values_list("scenario", flat=True)) == {"tac-210", "Box"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sketch": ""}, "Paint or draw"),
        ({"sketch": '{"painted": [[20, 1]]}'}, "outside the region"),
        ({"sketch": '{"polygons": [[[[0, 0]]]]}'}, "polygon"),
        ({"name": "zg1"}, "already called"),
        ({"grid": "0 0 1 1 5"}, "grid changed"),
        ({}, "initial numbers"),
    ],
)
def test_a_refused_closure_leaves_no_copy_and_keeps_the_drawing(client, fishery, ann, bob, change, message):
    editing.save_entity(fishery, "populations", {"initial_numbers": None}, ann, "pop1", partial=True)
    Membership.objects.create(fishery=fishery, user=bob)
    client.force_login(bob)
    page = client.post(at(fishery, "closure/"), CLOSURE | change)
    assert message in page.text and page.context["form"]["sketch"].value() == (CLOSURE | change)["sketch"]
    assert Fishery.objects.get().version == 2 and not Run.objects.exists()


def test_a_zone_deleted_meanwhile_can_be_saved_anew(client, fishery, ann):
    row = editing.save_entity(fishery, "zones", {"name": "Box", "cells": [1]}, ann)
    page, form = at(fishery, f"zones/{row.pk}/"), CLOSURE | {"version": fishery.version}
    editing.delete_entity(fishery, "zones", "Box", ann)
    assert "Someone deleted this" in client.post(page, form).text
    client.post(page, form | {"as_new": ""})
    assert fishery.zone_set.get(name="Box").cells == [10]


def test_land_conflicts_only_with_a_change_of_the_grid(client, fishery, ann):
    editing.save_settings(fishery, {"name": "Renamed"}, ann)
    form = {"version": 1, "sketch": json.dumps({"polygons": [box(-8, 44, -6.75, 45)]})}
    assert client.post(at(fishery, "land/"), form).status_code == 302
    assert Fishery.objects.get().document().grid.land == [0]
    assert "Grid, land: 1 cell added" in client.post(at(fishery, "land/"), form).text


@pytest.mark.parametrize(("role", "status"), [(None, 404), ("viewer", 403)])
def test_only_an_editor_changes_the_map(client, api_as, fishery, bob, role, status):
    if role:
        Membership.objects.create(fishery=fishery, user=bob, role=role)
    client.force_login(bob)
    for page in ("zones/new/", f"zones/{fishery.zone_set.first().pk}/", "land/", "upload.json"):
        form = CLOSURE | {"version": 1, "apply": "yes", "file": geojson(a=(-8, 44, -7, 45))}
        assert client.post(at(fishery, page), form).status_code == status
    file = {"file": geojson(a=(-8, 44, -7, 45))}
    assert (
        api_as(bob).post(f"/api/v1/fisheries/{fishery.pk}/gis/", file, format="multipart").status_code
        == status
    )
    for page in ("closure/", "effort.json", "download/"):
        assert client.get(at(fishery, page)).status_code == (200 if role else 404)


def test_these_pages_take_no_more_queries_for_biscay(client, fishery, ann, biscay):
    def queries(each):
        pages = ["closure/", "zones/new/", f"zones/{each.zone_set.first().pk}/", "land/", "upload/"]
        others = ["check/", "history/", "history/1/", "sharing/", "delete/"]
        pages = [*(at(each, page) for page in pages), *(each.get_absolute_url() + page for page in others)]
        for _ in ("warm the caches", "count"):
            with CaptureQueriesContext(connection) as captured:
                assert {client.get(page).status_code for page in pages} == {200}
        return len(captured)

    assert queries(fishery) == queries(editing.create(biscay, ann))
