"""A comparison's first screen, its check, its brief and its shared link, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.browser.drawn import lines
from tests.browser.test_comparisons import download, settled
from tests.comparison.known import neighbours


def test_from_the_answer_to_a_committee(page, look, server):
    data = neighbours()
    points = {"blim_tonnes": 100, "msy_btrigger_tonnes": 140, "fmsy": 0.3}
    data["populations"][0] |= {"reference_points": points, "diffusion_km2_per_year": 3000}
    fishery = server.api("fisheries/", {"document": data})["id"]
    made = server.api("comparisons/", {"fishery": fishery, "scenarios": [None, "managed"]})
    server.finished(route := f"comparisons/{made['id']}/")
    summary = server.api(f"{route}summary/")
    (answer,) = summary["answer"]["scenarios"]
    page.set_viewport_size({"width": 1366, "height": 800})
    page.goto(f"/{route}")
    settled(page)
    look(page, "answer")
    assert_accessible(page)
    expect(page.locator("#answer")).to_be_in_viewport(ratio=1)
    expect(page.locator(".answer-words p")).to_have_text(answer["sentences"])
    expect(page.locator(".stock-card .status")).to_have_text(answer["stocks"][0]["status"])
    expect(page.locator("#sketch .closed")).to_be_attached()

    kobe = lines(page, '#status .plot[aria-label^="Kobe"]')
    assert kobe["managed"] == summary["status"][0]["standings"][1]["kobe_rate"]
    drawn = page.locator('#status .plot[aria-label^="Spawning"]').evaluate("plot => plot.layout.shapes")
    assert {each["name"]: each["y0"] for each in drawn} == {"Blim": 100, "MSY Btrigger": 140}
    (places,) = server.api(f"{route}places/")["results"]
    density = lines(page, '#places .plot[aria-label^="Density"]')
    assert density["managed"] == pytest.approx(places["profiles"][0]["value"])
    page.set_viewport_size({"width": 390, "height": 800})
    look(page, "answer-on-a-phone")
    page.set_viewport_size({"width": 1366, "height": 800})

    page.get_by_role("link", name="How sure is it?").click()
    expect(page.locator("#proposal")).to_contain_text("We propose 0.4")
    assert_accessible(page)
    page.get_by_role("button", name="Find out").click()
    expect(page.locator(".sureness")).to_contain_text("the spawning stock of cod is higher")
    look(page, "how-sure")
    assert_accessible(page)

    page.get_by_role("link", name="Brief (PDF)").click()
    page.get_by_label("Title").fill("Close the west?")
    assert_accessible(page)
    assert download(page, page.get_by_role("button", name="Download the PDF")).startswith(b"%PDF")
    page.get_by_role("link", name="shared links").click()
    page.get_by_role("button", name="Make a link").click()
    address = page.get_by_label("Address of").input_value()
    look(page, "links")
    assert_accessible(page)

    page.context.clear_cookies()
    page.goto(address)
    expect(page.get_by_role("heading", level=1)).to_have_text("Close the west?")
    expect(page.locator("#answer")).to_contain_text("How sure:")
    look(page, "shared")
    assert_accessible(page)
    assert download(page, page.get_by_role("link", name="With the annex")).startswith(b"%PDF")
