"""What the server refuses to take in, by every door."""

import json

import pytest
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile

from fisheryapp.fisheries import editing, history, incoming
from fisheryapp.fisheries.models import Fishery, snapshot
from fisheryapp.imports.models import queue_import
from fisheryapp.runs.queueing import queue_run
from simengine import documents
from simengine.errors import InputError
from simengine.examples import example
from simengine.request import RunRequest
from tests.engine.fisheries import pond
from tests.formats.hostile import WAYS_OUT, bundle_of, leading_out

V1 = "/api/v1/"


@pytest.fixture
def refuses_bundle(api, client, ann):
    def check(content, message):
        answer = api.post(f"{V1}runs/repeat/", {"file": SimpleUploadedFile("a.zip", content)}, "multipart")
        assert answer.status_code == 400 and message in answer.json()["detail"]
        client.force_login(ann)
        page = client.post("/runs/repeat/", {"file": SimpleUploadedFile("a.zip", content)})
        assert message in str(page.context["form"].non_field_errors().as_data())
        assert not Fishery.objects.exists()

    return check


def with_zones(count):
    document = pond()
    document["zones"] += [{"name": f"z{n}", "cells": [0]} for n in range(count - len(document["zones"]))]
    return document


@pytest.mark.parametrize("way", WAYS_OUT)
def test_a_start_that_leads_elsewhere_is_refused(way, refuses_bundle, tmp_path):
    document = documents.dumps(example("aggregations"))
    refuses_bundle(bundle_of(document, leading_out(way, tmp_path)), "only variables with their own values")


def test_a_stored_result_that_leads_elsewhere_is_not_opened(ann, work, tmp_path):
    """As one that a backup brought would be stored."""
    run = work(queue_run(editing.create(documents.validate(pond()), ann), ann, RunRequest()))
    run.result.save("results/other.nc", ContentFile(leading_out("external dataset", tmp_path)))
    with pytest.raises(InputError, match="external dataset"), run.open_result():
        pass


def test_each_member_of_a_bundle_has_the_limit_that_it_has_alone(refuses_bundle, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE, settings.MAX_UPLOAD_BYTES = 2**20, 2**21
    too_large = "' is too large once unzipped; its limit is"
    refuses_bundle(bundle_of(json.dumps(pond()) + " " * 2**20), f"fishery.json{too_large} 1 MB")
    refuses_bundle(bundle_of(manifest_padding=2**20), f"halieus-run.json{too_large} 1 MB")
    refuses_bundle(bundle_of(start=bytes(2**21 + 1)), f"start.nc{too_large} 2 MB")


def test_too_many_zones_are_refused_at_every_door_before_validation(
    api, ann, work, refuses_bundle, monkeypatch
):
    data, message = with_zones(20_001), "This makes 20,001 zones; the limit is 20,000."
    small, content = documents.validate(pond()), json.dumps(data).encode()
    monkeypatch.setattr(documents, "validate", lambda _: pytest.fail("it was validated"))
    refuses_bundle(bundle_of(content), message)
    job = work(queue_import(SimpleUploadedFile("a.json", content), ann))
    assert job.status == "failed" and message in job.error
    fishery = editing.create(small, ann)
    for answer in (
        api.post(f"{V1}fisheries/", {"document": data}),
        api.put(f"{V1}fisheries/{fishery.pk}/document/", data),
    ):
        assert answer.status_code == 400 and message in answer.json()["detail"]
    assert (Fishery.objects.count(), fishery.zone_set.count()) == (1, 4)


@pytest.mark.parametrize(
    "kind", ["ports", "populations", "gears", "metiers", "fleets", "strategies", "measures", "scenarios"]
)
def test_every_other_kind_has_a_limit(kind, api):
    answer = api.post(f"{V1}fisheries/", {"document": pond() | {kind: [{}] * 5001}})
    assert answer.status_code == 400 and f"/{kind}: This makes 5,001 " in answer.json()["detail"]


def test_a_zone_for_each_of_thousands_of_cells_is_taken(api):
    data = pond()
    data["grid"] |= {"east": 60, "north": 50}
    data["zones"] += [{"name": f"z{cell}", "cells": [cell]} for cell in range(3000)]
    answer = api.post(f"{V1}fisheries/", {"document": data})
    assert Fishery.objects.get(pk=answer.json()["id"]).zone_set.count() == 3004


def test_a_fishery_stored_with_more_stays_whole_but_cannot_grow(api, ann, work, monkeypatch):
    document = documents.validate(with_zones(12))
    fishery = editing.create(document, ann)
    monkeypatch.setattr(incoming, "MAX_ZONES", 10)
    snapshot._recent.clear()
    assert api.get(f"{V1}fisheries/{fishery.pk}/document/").json() == document.given()
    assert work(queue_run(fishery, ann, RunRequest())).status == "done"
    assert editing.copy(fishery.document(), ann).zone_set.count() == 12
    editing.save_entity(fishery, "zones", {"name": "renamed", "cells": [1]}, ann, "z0")
    editing.save_entity(fishery, "scenarios", {"name": "new"}, ann)
    with pytest.raises(InputError, match="13 zones; the limit is 10"):
        editing.save_entity(fishery, "zones", {"name": "more", "cells": [1]}, ann)
    with pytest.raises(InputError, match="12 zones; the limit is 10"):
        editing.create(document, ann)
    editing.replace(fishery, pond(), ann)
    history.restore(fishery.revisions.get(version=1), ann)
    assert Fishery.objects.get(pk=fishery.pk).document().given() == document.given()
