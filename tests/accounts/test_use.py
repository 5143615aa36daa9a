"""The rate limit, the disk quota and the metrics."""

import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families

from fisheryapp import settings as defaults
from fisheryapp.accounts import quota, tokens
from fisheryapp.accounts.models import FileSize
from fisheryapp.api.throttling import RequestsPerMinute
from fisheryapp.runs.models import Run


@pytest.fixture
def clock(monkeypatch):
    now = [1000.0]
    monkeypatch.setattr(RequestsPerMinute, "timer", lambda self: now[0])
    return now


def test_pages_and_tokens_share_one_count_for_each_user(ann, bob, client, api_as, settings, clock):
    settings.REQUESTS_PER_MINUTE = 3
    client.force_login(ann)
    program = Client(headers={"Authorization": f"Token {tokens.issue(ann, 'R')}"})
    asks = [(program, "/api/v1/runs/"), (client, "/api/v1/runs/"), (client, "/accounts/")]
    assert [who.get(route).status_code for who, route in asks] == [200] * 3
    clock[0] += 20
    for who, route in asks:
        assert ((answer := who.get(route)).status_code, answer["Retry-After"]) == (429, "40")
    assert program.get("/api/v1/runs/").json()["code"] == "throttled"
    assert api_as(bob).get("/api/v1/runs/").status_code == 200
    assert {Client().get("/accounts/sign-in/").status_code for _ in range(5)} == {200}
    clock[0] += 41
    assert program.get("/api/v1/runs/").status_code == 200


def test_by_default_a_full_queue_can_be_sent_within_one_minute():
    assert defaults.REQUESTS_PER_MINUTE >= defaults.MAX_ACTIVE_JOBS + 60 * 10  # and ten previews a second


@pytest.fixture
def queue(api, fishery):
    return lambda **headers: api.post("/api/v1/runs/", {"fishery": fishery.pk, "years": 1}, headers=headers)


def test_a_full_quota_stops_new_work_until_something_is_deleted(
    ann, bob, api, api_as, client, fishery, queue, work, settings
):
    settings.DISK_BYTES_PER_USER = 1000
    first, waiting = (Run.objects.get(pk=queue(idempotency_key=key).json()["id"]) for key in "ab")
    assert work(first).status == "done"
    first.crosses.create(margin="x", file=default_storage.save("crosses/x", ContentFile(b"12345")))
    assert quota.used_bytes(ann.pk) == first.result.size + 5

    assert (queue().status_code, queue().json()["code"]) == (403, "over_quota")
    assert queue(idempotency_key="a").json()["id"] == first.pk
    assert work(waiting).status == "failed" and "disk quota" in waiting.error
    upload = {"file": SimpleUploadedFile("fishery.json", b"{}")}
    assert api.post("/api/v1/imports/", upload, format="multipart").status_code == 403
    client.force_login(ann)
    assert "Delete some runs" in client.get("/accounts/").text
    form = {"years": 1, "seed": 0, "replicates": 1}
    assert "disk quota" in client.post(f"/fisheries/{fishery.pk}/runs/new/", form, follow=True).text
    assert api.get(f"/api/v1/runs/{first.pk}/table/?name=biomass").status_code == 200
    fishery.memberships.create(user=bob)
    assert api_as(bob).post("/api/v1/runs/", {"fishery": fishery.pk}).status_code == 201

    api.delete(f"/api/v1/runs/{first.pk}/")
    assert queue().status_code == 201 and not FileSize.objects.exists()


def test_every_kind_of_stored_file_has_an_owner():
    assert set(quota.owners_of_files()) == set(filter(quota._file_fields, apps.get_models()))


def test_metrics_count_jobs_and_requests_for_those_who_may_read_them(api, queue, admin_client, settings):
    def scrape(secret):
        headers = {"Authorization": f"Bearer {secret}", "Accept": "text/plain;version=0.0.4"}
        return Client().get("/metrics/", headers=headers)

    def values(answer):
        samples = [each for family in text_string_to_metric_families(answer.text) for each in family.samples]
        return {(each.name, *each.labels.values()): each.value for each in samples}

    assert scrape("").status_code == 401 and api.get("/metrics/").status_code == 403
    settings.METRICS_SECRET = "sesame"
    assert scrape("sesam").status_code == 401
    before, created = values(admin_client.get("/metrics/")), ("halieus_request_seconds_count", "201")
    queue(), queue()
    after = values(scrape("sesame"))
    assert [each["halieus_jobs", "run", "queued"] for each in (before, after)] == [0, 2]
    assert after[created] - before.get(created, 0) == 2 and after["halieus_users",] == 2
    assert Client().get("/api/v1/runs/", headers={"Authorization": "Bearer sesame"}).status_code == 401
