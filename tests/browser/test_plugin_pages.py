"""A plug-in's measure, made, edited and run in the browser; and the same server once the plug-in is gone."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.tabs import go_to
from tests.engine.fisheries import pond
from tests.plugins.test_plugins import CATCH, LOGISTIC
from tests.service.installations import installation, serving


@pytest.fixture(scope="module")
def server(tmp_path_factory, sample_plugin):
    folder = tmp_path_factory.mktemp("with-plugin")
    with serving(installation(folder, PYTHONPATH=str(sample_plugin), HALIEUS_SILENCE_SECONDS="60")) as server:
        yield server


@pytest.fixture
def cookies():
    return {}


def test_a_trip_limit_is_edited_and_run_and_outlives_its_plugin(new_page, look, server):
    page = new_page()
    fishery, logistic = (server.api("fisheries/", {"document": each})["id"] for each in (pond(), LOGISTIC))
    page.goto(f"/fisheries/{fishery}/")
    go_to(page, "Policies")
    page.get_by_role("link", name="New measure").click()
    page.get_by_role("link", name="Trip limit").click()
    page.get_by_label("Name").fill("Bag")
    for limit in ("15", "12"):
        page.get_by_label("Trip limit").fill(limit)
        look(page, "plugin-form")
        with page.expect_navigation():
            page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("button", name="Compare with and without it").click()
    expect(page.locator("#job-tag")).to_have_text("Done")
    look(page, "plugin-comparison")
    (comparison,) = server.api(f"comparisons/?fishery={fishery}")["results"]
    route = f"runs/{comparison['entries'][1]['run']}/table/?name="
    assert server.api(route + "landings_weight")["results"][0]["value"] == pytest.approx(
        np.minimum(CATCH, 120).sum()
    )
    assert server.api(route + "natural_deaths")["results"][0]["value"] == pytest.approx(CATCH.sum() / 10)
    (measure,) = server.api("measures/?kind=sample.trip_limit")["results"]
    assert "kg_per_trip" in json.dumps(server.api("schema/?format=json"))
    page.goto(f"/admin/fisheries/measure/{measure['id']}/change/")
    expect(page.get_by_label("Kind")).to_have_value("sample.trip_limit")
    server.finished(f"runs/{server.api('runs/', {'fishery': logistic})['id']}/")

    stored = [server.api(f"fisheries/{each}/document/") for each in (fishery, logistic)]
    page.goto("about:blank")
    server.stop()
    del server.environment["PYTHONPATH"]
    server.start()
    assert [server.api(f"fisheries/{each}/document/") for each in (fishery, logistic)] == stored
    page = new_page()
    page.goto(f"/comparisons/{comparison['id']}/")
    expect(page.locator("#figures")).to_be_visible()
    for each in (fishery, logistic):
        page.goto(f"/fisheries/{each}/")
        for tab in ("Overview", "Policies" if each == fishery else "Parameters", "Check"):
            go_to(page, tab)
            look(page, f"plugin-missing-{tab}")
        expect(page.locator("main")).to_contain_text(
            "comes from the plug-in 'sample', which is not installed"
        )
