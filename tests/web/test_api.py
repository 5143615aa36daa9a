import io

import jsonschema
import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import ROWS, Fishery
from fisheryapp.runs.models import Run
from simengine import registry, results
from simengine.formats.netcdf import open_result
from simengine.request import RunRequest

V1 = "/api/v1/"


def places(response, status=400):
    assert response.status_code == status, response.text
    assert set(response.json()) == {"code", "detail", "errors"}
    return [error["place"] for error in response.json()["errors"]]


def test_a_fishery_comes_from_an_example_a_document_or_a_copy(api, fishery):
    data = fishery.document().given()
    for source in ({"example": "mixed-2005"}, {"document": data}, {"copy_of": fishery.pk}):
        made = api.post(f"{V1}fisheries/", source | {"name": "Mine"}).json()
        assert api.get(f"{V1}fisheries/{made['id']}/document/").json() == data | {"name": "Mine"}
    assert places(api.post(f"{V1}fisheries/", {})) == [""]
    assert places(api.post(f"{V1}fisheries/", {"document": data | {"months": 0}})) == ["/months"]
    assert api.get(f"{V1}fisheries/?name=Mine&page_size=2").json()["count"] == 3


def test_putting_a_document_keeps_ids_and_checks_the_version(api, fishery):
    route, ids = f"{V1}fisheries/{fishery.pk}/document/", list(fishery.zone_set.values_list("pk"))
    data = api.get(route).json()
    assert api.put(f"{route}?version=1", data | {"months": 6})["Halieus-Version"] == "2"
    assert list(fishery.zone_set.values_list("pk")) == ids
    places(api.put(f"{route}?version=1", data), 409)
    assert api.patch(f"{V1}fisheries/{fishery.pk}/", {"name": "New"}).json()["version"] == 3


def test_every_entity_reads_as_in_the_document_and_the_schema(api, fishery, ann, tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yml")
    components = api.get(f"{V1}schema/?format=json").json()["components"]
    editing.save_entity(fishery, "ports", {"name": "home", "cell": 0}, ann)
    for collection, row_type in ROWS.items():
        rows = api.get(f"{V1}{collection}/?fishery={fishery.pk}").json()["results"]
        schema = {"$ref": f"#/components/schemas/{row_type.__name__}", "components": components}
        jsonschema.validate(rows[0], schema)
        assert api.put(f"{V1}{collection}/{rows[0]['id']}/", rows[0]).json() == rows[0]
        own = [{key: row[key] for key in row.keys() - {"id", "fishery", "version"}} for row in rows]
        assert own == fishery.document().given()[collection]


def test_a_measure_is_added_changed_used_and_deleted(api, fishery):
    tac = {"fishery": fishery.pk, "name": "cap", "kind": "tac", "populations": ["pop1"], "amount": 5}
    assert places(api.post(f"{V1}measures/", tac | {"zone": "nowhere"})) == ["/measures/cap/zone"]
    made = api.post(f"{V1}measures/", tac | {"zone": "zp2"}).json()
    route = f"{V1}measures/{made['id']}/"
    changed = api.patch(route, {"amount": 6, "zone": None, "version": made["version"]}).json()
    assert changed["amount"] == 6 and "zone" not in changed
    places(api.patch(route, {"amount": 7, "version": made["version"]}), 409)
    scenario = api.post(f"{V1}scenarios/", {"fishery": fishery.pk, "name": "s", "measures": ["cap"]}).json()
    assert places(api.delete(route), 409) == ["/scenarios/s/measures"]
    assert api.delete(f"{V1}scenarios/{scenario['id']}/").status_code == 204
    assert api.delete(route).status_code == 204


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ({"yeers": 1}, "/yeers"),
        ({"years": 0}, "/years"),
        ({"seed": 10**30}, "/seed"),
        ({"fishery": 10**30}, "/fishery"),
        ({"fishery": [1]}, "/fishery"),
        ({"scenario": "nome"}, ""),
        ({"forcing": [3]}, "/forcing/0"),
        ({"forcing": [{"path": "/fleets/fleet1/vessels"}]}, "/forcing/0/value"),
        ({"forcing": [{"path": "/fleets/fleet9/vessels", "value": 1}]}, "/fleets/fleet9/vessels"),
    ],
)
def test_a_run_that_cannot_start_is_not_queued(api, fishery, body, place):
    assert places(api.post(f"{V1}runs/", {"fishery": fishery.pk} | body)) == [place]
    assert not Run.objects.exists()


@pytest.mark.parametrize("body", ["[]", "{", "[" * 100_000, '{"name": NaN}'], ids=range(4))
def test_a_body_that_is_no_object_is_refused(api, body):
    places(api.post(f"{V1}zones/", body, content_type="application/json"))


def test_other_errors_have_the_same_format(api, client):
    places(client.get(f"{V1}runs/"), 401)
    places(api.get(f"{V1}nothing/"), 404)
    places(api.get(f"{V1}runs/x/"), 404)
    places(api.put(f"{V1}runs/1/"), 405)
    assert places(api.get(f"{V1}zones/?fishery={10**30}")) == ["/fishery"]
    assert places(api.get(f"{V1}runs/?status=nice")) == ["/status"]


def test_an_idempotency_key_queues_once(api, fishery):
    def post(years):
        return api.post(
            f"{V1}runs/", {"fishery": fishery.pk, "years": years}, headers={"Idempotency-Key": "k"}
        )

    def upload():
        body = {"file": SimpleUploadedFile("a.zip", b"PK")}
        return api.post(f"{V1}imports/", body, format="multipart", headers={"Idempotency-Key": "k"})

    assert post(1).json()["id"] == post(1).json()["id"] == Run.objects.get().pk
    places(post(2), 409)
    assert upload().json()["id"] == upload().json()["id"]


def test_a_run_is_cancelled_until_it_has_ended(api, fishery, work):
    first, second = (api.post(f"{V1}runs/", {"fishery": fishery.pk, "years": 1}).json()["id"] for _ in "12")
    assert api.post(f"{V1}runs/{first}/cancel/").json()["status"] == "cancelled"
    assert [work(run).status for run in Run.objects.order_by("pk")] == ["cancelled", "done"]
    places(api.get(f"{V1}runs/{first}/result/"), 409)
    places(api.post(f"{V1}runs/{second}/cancel/"), 409)


def test_tables_and_the_download_equal_the_engines(api, fishery, work):
    api.post(f"{V1}runs/", {"fishery": fishery.pk, "years": 2})
    route = f"{V1}runs/{work(Run.objects.get()).pk}/"
    result = registry.simulate(fishery.document(), RunRequest(years=2))
    expected = results.query(result, "catch_weight", ["year"], {"population": ["pop2"]}).values
    rows = api.get(f"{route}table/?name=catch_weight&by=year&where=population:pop2").json()["results"]
    assert rows == [{"year": 1, "value": expected[0]}, {"year": 2, "value": expected[1]}]
    assert np.isnan(results.query(result, "revenue")), "the example has no prices"
    assert api.get(f"{route}table/?name=revenue").json()["results"] == [{"value": None}]
    for query in (
        "",
        "name=cach",
        "name=effort&by=class",
        "name=effort&by=year,year",
        "name=ssb&where=year:9",
    ):
        places(api.get(f"{route}table/?{query}"))
    download = api.get(f"{route}result/", headers={"Accept": "application/x-netcdf"})
    with open_result(io.BytesIO(download.getvalue())) as stored:
        assert stored.equals(result)


def test_a_run_takes_forcing_and_a_design_as_files(api, fishery, work):
    files = {
        "forcing_file": SimpleUploadedFile("f.csv", b"year;month;path;value\n;;/fleets/fleet2/vessels;0,0\n"),
        "design_file": SimpleUploadedFile("d.csv", b"/fleets/fleet1/vessels\n0\n10\n"),
    }
    api.post(f"{V1}runs/", {"fishery": fishery.pk, "years": 1, **files}, format="multipart")
    rows = api.get(f"{V1}runs/{work(Run.objects.get()).pk}/table/?name=catch_weight&by=run").json()["results"]
    assert [row["value"] > 0 for row in rows] == [False, True]


def test_deleting_a_fishery_takes_its_rows(api, fishery):
    assert api.delete(f"{V1}fisheries/{fishery.pk}/").status_code == 204
    assert not any(model.objects.exists() for model in (Fishery, *ROWS.values()))
