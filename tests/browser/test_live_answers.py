"""Trying a measure, with the answer beside the map."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.browser.tabs import go_to
from tests.browser.test_map_pages import button, drag, link, spot

LAPTOP, PHONE = {"width": 1366, "height": 800}, {"width": 390, "height": 844}
# Whatever sticks out of the window, unless it is inside something that scrolls or is a map.
CLIPPED = """() => [...document.querySelectorAll("main *")]
    .filter(each => each.checkVisibility() && each.getBoundingClientRect().right > innerWidth + 1)
    .filter(each => !each.closest(".map, .table-responsive")).map(each => each.outerHTML.slice(0, 80))"""


def answered(page):
    expect(page.locator("#answer-state")).to_have_text("Nothing is saved yet")
    return page.locator("#answer .chief").inner_text()


@pytest.fixture
def copy(server):
    return server.api("fisheries/", {"example": "mixed-2005", "name": "Trying"})["id"]


def test_two_clicks_from_home_give_the_answer_and_a_third_its_comparison(page, look, server):
    page.set_viewport_size(LAPTOP)
    look(page, "home")
    before = server.api("fisheries/")["count"]
    page.locator(".featured").get_by_role("link", name="Try a closure").click()
    look(page, "live-empty")
    drag(page, spot(page, 0.35, 0.45), spot(page, 0.65, 0.7))
    chief = answered(page)
    look(page, "live-closure")
    expect(page.locator("#answer")).to_be_in_viewport(ratio=1)
    expect(page.locator("#editor-map")).to_be_in_viewport(ratio=1)
    expect(page.locator("#answer")).to_contain_text("moves to the blue cells")
    assert page.evaluate("scrollY") == 0 and server.api("fisheries/")["count"] == before
    assert page.locator(".meridian").count() > 1 and page.locator(".parallel").count() > 1
    expect(page.locator(".leaflet-control-scale")).to_contain_text("km")
    assert_accessible(page)

    page.set_viewport_size(PHONE)
    look(page, "live-phone")
    assert page.evaluate(CLIPPED) == []
    button(page, "Keep and compare").click()
    expect(page).to_have_url(re.compile("/comparisons/"))
    expect(page.locator("main")).to_contain_text(chief, timeout=180_000)


def test_rectangles_snap_and_typed_corners_do_not(page, look, copy):
    def sketch():
        return json.loads(page.locator("#id_sketch").input_value())

    page.goto(f"/fisheries/{copy}/map/closure/")
    look(page, "live-tools")
    corners = spot(page, 0.4, 0.35), spot(page, 0.6, 0.6)
    drag(page, *corners)
    expect(page.locator("#map-size")).to_contain_text("cells")
    snapped = sketch()
    assert not snapped["polygons"] and {share for _, share in snapped["painted"]} == {1}
    button(page, "Clear").click()
    expect(page.locator("#answer")).to_contain_text("Drag over the map")
    page.get_by_label("Snap to cells").uncheck()
    drag(page, *corners)
    expect(page.locator("#map-size")).to_contain_text(f"{len(snapped['painted'])} cells")
    assert len(sketch()["polygons"]) == 1 and not sketch()["painted"]

    button(page, "Clear").click()
    button(page, "Type coordinates").click()
    for text in ("8W 46N\n6°70'W 47N", "8W 46N\n6°30'W 47N"):
        page.get_by_label("Corners").fill(text)
        button(page, "Add the area").click()
        expect(page.locator("#map-notes")).to_have_text(
            re.compile("Line 2: Minutes" if "70" in text else "^$")
        )
    answered(page)
    assert {tuple(at) for at in sketch()["polygons"][0][0]} == {(-8, 46), (-6.5, 46), (-6.5, 47), (-8, 47)}


def test_a_slider_shows_only_its_latest_answer_and_a_slow_run_is_queued(page, look, copy):
    page.goto(f"/fisheries/{copy}/")
    go_to(page, "Names")
    page.get_by_label("pop1").evaluate(
        """field => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", "pop2\\tHake\\r\\npop1\\tSole\\r\\n");
            field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }"""
    )
    assert_accessible(page)
    button(page, "Save").click()
    expect(page.get_by_text("Saved the display names")).to_be_visible()
    go_to(page, "TAC")
    answered(page)
    expect(page.get_by_label("Population").locator("option")).to_have_text(["Sole", "Hake"])
    expect(page.locator("#present")).to_contain_text("t landed in year 1")
    look(page, "live-tac")
    assert_accessible(page)

    go_to(page, "Effort cut")
    answered(page)
    expect(page.locator("#answer")).to_contain_text("20% of it stops")
    held = []
    page.route("**/preview/", lambda route: held.append(route), times=1)
    with page.expect_request("**/preview/"):
        page.get_by_label("Slider").fill("70")
    with page.expect_event("requestfailed"):
        page.get_by_label("Slider").fill("40")
    expect(page.locator("#answer")).to_contain_text("40% of it stops")
    expect(page.get_by_label("Cut", exact=True)).to_have_value("40")

    # As the server's 409 would be logged as an error of the page, this gives the page its meaning alone.
    page.evaluate(
        """() => { const usual = fetch; window.fetch = (url, options) => url.endsWith("/preview/")
            ? Promise.resolve(Response.json({code: "too_slow"}, {status: 409})) : usual(url, options) }"""
    )
    page.get_by_label("Slider").fill("45")
    expect(page.locator("#answer-body")).to_have_text(
        re.compile("^This fishery takes too long.* in the queue")
    )
    button(page, "Keep and compare").click()
    expect(page.get_by_text("Saved 'Effort cut of 45%'")).to_be_visible()
    expect(page).to_have_url(re.compile("/comparisons/"))


def test_nothing_is_clipped_on_a_phone(page, look, copy):
    page.set_viewport_size(PHONE)
    look(page, "phone-home")
    assert page.evaluate(CLIPPED) == []
    page.goto(f"/fisheries/{copy}/")
    for tab in ("Overview", "Describe", "Try", "Results", "Manage"):
        link(page, tab).click()
        look(page, f"phone-{tab}")
        assert page.evaluate(CLIPPED) == [], tab
