"""The manual under Help: that it is served, that pages link into it, and what its generated parts say."""

import logging
import re
import sys
from functools import cache
from html import unescape

import pytest
from django.urls import reverse

from fisheryapp.fisheries import editing
from fisheryapp.help import site, topics, views
from fisheryapp.help.field_reference import field_pages
from fisheryapp.help.hooks import navigation
from simengine import registry
from simengine.examples import example
from simengine.mixed.spec import COLLECTIONS, MEASURE_KINDS
from tests.manual import ROOT
from tests.web.test_every_route import routes


def page_text(name):
    return site.manual_files()[name].decode()


def test_every_page_is_served_to_a_stranger_and_is_in_the_navigation(client):
    first = client.get("/help/")
    assert "default-src 'self'" in first["Content-Security-Policy"]
    for source in ROOT.glob("docs/**/*.md"):
        address = source.relative_to(ROOT / "docs").with_suffix(".html").as_posix()
        assert f'href="{address}"' in first.text
        assert client.get(f"/help/{address}")["Content-Type"] == "text/html"
    assert client.get("/help/", headers={"If-None-Match": first["ETag"]}).status_code == 304
    for absent in ("nowhere.html", "models/", "../settings.py"):
        assert client.get(f"/help/{absent}").status_code == 404


def test_no_page_needs_another_host_or_an_inline_script():
    for name in filter(lambda name: name.endswith(".html"), site.manual_files()):
        text = page_text(name)
        assert not re.search(r"<script(?![^>]* src=)", text), name
        assert not re.search(r'<(script|link|img)\b[^>]*"(https?:)?//', text), name
        assert "<!-- generated" not in text, name


def test_every_topic_is_a_heading_of_the_manual():
    by_subject = [topic for group in topics.BY_SUBJECT.values() for topic in group.values()]
    for topic in (*topics.BY_ROUTE.values(), *topics.BY_MODEL.values(), *by_subject):
        name, _, anchor = topic.partition("#")
        assert name in site.manual_files(), topic
        assert not anchor or f'id="{anchor}"' in page_text(name), topic


def test_topics_name_real_routes_collections_and_models():
    names = {name for name, _ in routes()}
    assert set(topics.BY_ROUTE) <= names | {name.partition(":")[0] for name in names}
    assert set(topics.BY_SUBJECT["editor"]) == set(COLLECTIONS)
    assert set(topics.BY_MODEL) <= set(registry.MODULES)


def test_help_leads_from_a_page_to_the_part_that_explains_it(client, ann, fishery):
    client.force_login(ann)
    other = editing.create(example("two-patch"), ann)
    for address, topic in {
        reverse("zones:closure", args=[fishery.pk]): "maps.html#try-a-closure",
        reverse("editor:list", args=[fishery.pk, "gears"]): "fields/mixed.html#gear",
        reverse("editor:settings", args=[fishery.pk]): "editing.html",
        reverse("editor:settings", args=[other.pk]): "models/two-patch.html",
        reverse("experiments:new", args=[fishery.pk, "sensitivity"]): "experiments.html#sensitivity",
        "/nowhere/": "",
    }.items():
        assert f'href="/help/{topic}"' in client.get(address).text, address


def test_a_failed_build_is_logged_and_answered(client, monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", "false")
    monkeypatch.setattr(views, "manual_files", cache(site._build.__wrapped__))
    with caplog.at_level(logging.ERROR):
        answer = client.get("/help/")
    assert answer.status_code == 503 and "could not be built" in answer.text
    assert "could not be built" in caplog.text


def test_the_navigation_takes_each_page_once_and_leaves_out_empty_sections():
    sections = [{"First": ["b.md", "absent.md", "a*"]}, {"Empty": ["absent.md"]}, {"More": ["*"]}]
    assert navigation(sections, ["a.md", "b.md", "new/c.md"]) == [
        {"First": ["b.md", "a.md"]},
        {"More": ["new/c.md"]},
    ]


def test_a_link_to_a_source_file_becomes_its_name():
    assert "The citation file (<code>CITATION.cff</code> in the source code)" in page_text(
        "bibliography.html"
    )


@pytest.mark.parametrize("model", registry.MODULES)
def test_the_field_reference_has_every_field_of_the_json_schema(model):
    text = unescape(page_text(f"fields/{model}.html") + page_text("fields/measures.html"))
    schema = registry.model_named(model).spec.model_json_schema()
    for spec in (schema, *schema["$defs"].values()):
        for name, field in spec.get("properties", {}).items():
            assert f"<td><code>{name}</code></td>" in text, (spec["title"], name)
            assert name == "kind" or field.get("description", "") in text, (spec["title"], name)


def test_the_field_reference_gives_types_bounds_units_and_defaults():
    pages = field_pages()
    assert "| `trip_days` | Length of a trip. Unit: days. | number; above 0 | `1.0` |" in pages["mixed"]
    assert "| `gear` | The gear it uses. | name in `gears` | **required** |" in pages["mixed"]
    assert "| number, or list by class, or [formula](../formulas.md); at least 0 | `0.2` |" in pages["mixed"]
    assert re.findall(r"^## `(\w+)`", pages["measures"], re.M) == list(MEASURE_KINDS)
    assert pages["measures"].count("| `first_year` |") == 1
