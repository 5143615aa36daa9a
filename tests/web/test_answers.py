"""A comparison's answer, check, brief and shared links, through the pages and the API."""

import io
import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone
from pypdf import PdfReader

from fisheryapp.compare.models import MAX_COMMENTARY, ShareLink, SurenessCheck
from fisheryapp.compare.queueing import queue_comparison
from fisheryapp.fisheries import editing
from simengine.documents import validate
from simengine.examples import example
from tests.comparison.known import neighbours, restocked_pond, slow_pond
from tests.engine.fisheries import under

TITLE = "Zamknięcie łowiska · Κλείσιμο · Закрытие <b>& Việt"


@pytest.fixture
def compare(ann, work):
    def make(data):
        comparison = queue_comparison(editing.create(validate(data), ann), ann, [None, "managed"])
        for entry in comparison.entries.all():
            work(entry.run)
        return comparison

    return make


@pytest.fixture
def comparison(compare):
    return compare(neighbours())


@pytest.fixture
def pages(client, ann):
    client.force_login(ann)
    return client


def route(comparison, name):
    return f"/api/v1/comparisons/{comparison.pk}/{name}/"


def pages_of(response):
    assert response["Content-Type"] == "application/pdf"
    pages = PdfReader(io.BytesIO(response.content)).pages
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in pages} == {(595, 842)}
    return [" ".join(page.extract_text().split()) for page in pages]


def test_the_page_the_api_and_the_brief_give_one_answer(comparison, pages, api):
    (answer,) = api.get(route(comparison, "summary")).json()["answer"]["scenarios"]
    page = pages.get(comparison.get_absolute_url()).text
    words = {"title": TITLE, "commentary": "First <i>thought</i>.\r\n\r\nSecond: 漁."}
    brief = pages_of(pages.post(f"{comparison.get_absolute_url()}brief/", words))
    for sentence in [*answer["tried"], *answer["sentences"]]:
        assert sentence in page and sentence in brief[0]
    assert len(brief) == 2 and brief[0].startswith(("Zamk", TITLE)) and TITLE in brief[0]
    assert "First <i>thought</i>. Second: \ufffd." in " ".join(brief) and "has not been checked" in " ".join(
        brief
    )
    assert "&lt;b&gt;&amp; Việt" in pages.get(comparison.get_absolute_url()).text
    (places,) = api.get(route(comparison, "places"), {"near_km": 60}).json()["results"]
    assert places["near_km"] == 60 and places["zones"] == ["west"]
    assert api.get(route(comparison, "places"), {"near_km": "far"}).status_code == 400
    assert api.get(route(comparison, "brief"), {"scenario": "manged"}).status_code == 400


def test_the_longest_commentary_fits_and_the_annex_comes_after(comparison, api):
    words = {"title": "W" * 150, "commentary": ("A line.\n" * 400)[:MAX_COMMENTARY]}
    brief = pages_of(api.get(route(comparison, "brief"), words))
    whole = pages_of(api.get(route(comparison, "brief"), words | {"annex": "true"}))
    assert len(brief) <= 3 and " ".join(brief).count("A line.") == MAX_COMMENTARY // 8
    assert whole[: len(brief)] == brief and "Annex" in whole[len(brief)] and "Provenance" in whole[-1]


def test_an_implausible_baseline_leads_the_page_the_brief_and_the_link(compare, pages, api):
    comparison = compare(under(slow_pond(catchability=4), {"kind": "effort_cut", "cut": 0.5}))
    link = api.post(route(comparison, "links"), {}, format="json").json()["url"]
    for page in (pages.get(f"{comparison.get_absolute_url()}?anyway").text, Client().get(link).text):
        assert "The baseline is not plausible" in page and 'id="answer"' not in page
    (brief,) = pages_of(api.get(route(comparison, "brief"), {"annex": "true"}))
    assert "nothing can be concluded" in brief and "The answer" not in brief
    assert api.post(route(comparison, "sureness"), {"recruitment_sd": 0.4}, format="json").status_code == 400


def test_noise_is_proposed_before_anything_runs(comparison, pages, api, work):
    address = f"{comparison.get_absolute_url()}how-sure/"
    assert "We propose 0.4" in pages.get(address).text
    assert "we propose 0.4" in api.post(route(comparison, "sureness"), {}, format="json").json()["detail"]
    assert api.get(route(comparison, "sureness")).status_code == 404
    for _ in range(2):  # as with a double click
        assert pages.post(address, {"recruitment_sd": 0}).status_code == 302
    assert work(SurenessCheck.objects.get()).status == "done"
    verdict, *_, reversal = api.get(route(comparison, "sureness")).json()["outcome"]["scenarios"][0][
        "sentences"
    ]
    assert reversal in pages.get(address).text and verdict in pages.get(comparison.get_absolute_url()).text
    assert reversal in " ".join(pages_of(api.get(route(comparison, "brief"), {"annex": "true"})))


def test_a_fishery_with_noise_starts_at_one_click_and_can_cancel(compare, pages):
    comparison = compare(under(restocked_pond(recruitment_sd=0.3), {"kind": "effort_cut", "cut": 0.5}))
    page = pages.get(comparison.get_absolute_url()).text
    (address,) = re.findall(r'<form method="post" action="([^"]*how-sure/)"', page)
    pages.post(address)
    pages.post(f"{address}cancel/")
    assert list(SurenessCheck.objects.values_list("status", "replicates")) == [("cancelled", 100)]


def test_a_result_is_outdated_only_by_its_own_inputs(comparison, ann, api, pages):
    def outdated():
        entries = api.get(f"/api/v1/comparisons/{comparison.pk}/").json()["entries"]
        assert all(each["fishery_changed"] for each in entries)
        return [each["outdated"] for each in entries], "Outdated" in pages.get(
            comparison.get_absolute_url()
        ).text

    fishery = comparison.fishery
    editing.save_entity(fishery, "scenarios", {"name": "another"}, ann)
    editing.save_settings(fishery, {"display_names": {"populations": {"cod": "Kabeljauw"}}}, ann)
    assert outdated() == ([False, False], False)
    assert "spawning stock of Kabeljauw" in pages.get(comparison.get_absolute_url()).text
    measure = api.get("/api/v1/measures/").json()["results"][0]["id"]
    assert api.patch(f"/api/v1/measures/{measure}/", {"last_month": 3}, format="json").status_code == 200
    assert outdated() == ([False, True], True)


def test_a_link_shows_the_answer_and_leads_nowhere_else(comparison, pages, api):
    pages.post(f"{comparison.get_absolute_url()}links/", {"days": 7, "label": "The committee"})
    (link,) = api.get(route(comparison, "links")).json()["results"]
    for visitor in (Client(), pages):
        response = visitor.get(link["url"])
        assert 'id="answer"' in response.text and "no-store" in response["Cache-Control"]
        assert not re.search(r"\bann\b|The committee|<script|<form", response.text)
        assert all(
            each.startswith(("/static/", "/shared/")) for each in re.findall('href="([^"]*)"', response.text)
        )
    assert not re.search(r"\bann\b", " ".join(pages_of(Client().get(f"{link['url']}brief.pdf?annex"))))
    assert api.post(route(comparison, "links"), {"days": 366}, format="json").status_code == 400


@pytest.mark.parametrize("end", ["expiry", "revoking", "a closed account", "a new owner", "a deleted run"])
def test_a_dead_link_looks_like_an_unknown_one(comparison, api, ann, bob, end):
    link = api.post(route(comparison, "links"), {"days": 1}, format="json").json()
    assert ShareLink.objects.get().is_live
    if end == "expiry":
        ShareLink.objects.update(expires=timezone.now() - timedelta(seconds=1))
    elif end == "revoking":
        assert api.delete(route(comparison, f"links/{link['id']}")).status_code == 204
    elif end == "a closed account":
        type(ann).objects.filter(pk=ann.pk).update(is_active=False)
    elif end == "a new owner":
        type(comparison.fishery).objects.update(owner=bob)
    else:
        comparison.entries.first().run.delete()
    answers = [Client().get(each) for each in (link["url"], f"{link['url']}brief.pdf", "/shared/%00é/")]
    assert {(each.status_code, each.text) for each in answers} == {(404, answers[-1].text)}


def test_a_viewer_prints_words_of_their_own_but_keeps_none(comparison, client, bob):
    comparison.fishery.memberships.create(user=bob, role="viewer")
    client.force_login(bob)
    assert "Mine" in pages_of(client.post(f"{comparison.get_absolute_url()}brief/", {"title": "Mine"}))[0]
    comparison.refresh_from_db()
    assert comparison.title == "" and "Share by link" not in client.get(comparison.get_absolute_url()).text


@pytest.mark.parametrize(
    "name, scenario", [("hake-reserve", "reserve"), ("two-patch", "reserve"), ("shadys", "reserve")]
)
def test_the_further_models_have_an_answer_a_brief_and_a_link(name, scenario, ann, work, pages, api):
    comparison = queue_comparison(editing.create(example(name), ann), ann, ["none", scenario], 1)
    for entry in comparison.entries.all():
        work(entry.run)
    link = api.post(route(comparison, "links"), {}, format="json").json()["url"]
    for page in (pages.get(comparison.get_absolute_url()), Client().get(link)):
        assert 'id="answer"' in page.text and "Status unknown" not in page.text
    assert "The answer" in pages_of(api.get(route(comparison, "brief"), {"annex": "true"}))[0]
    assert api.get(route(comparison, "places")).json() == {"results": []}
    assert (
        "Only a mixed fishery" in api.post(route(comparison, "sureness"), {}, format="json").json()["detail"]
    )
