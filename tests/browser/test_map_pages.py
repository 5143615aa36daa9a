"""The map editor, the guide and the history, as a manager meets them."""

import json
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from simengine.examples import example
from tests.browser.accessibility import assert_accessible
from tests.browser.drawn import land_pixels
from tests.browser.tabs import go_to

PASSWORD = "a manager's password"


@pytest.fixture
def inspect(look):
    def at(page, name):
        look(page, name)
        assert_accessible(page)

    return at


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def spot(page, across, down, selector="#editor-map"):
    """A point of the map, as shares of its width and height."""
    page.locator(selector).scroll_into_view_if_needed()
    box = page.locator(selector).bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def press(page, *keys):
    page.locator("#editor-map").focus()
    for key in keys:
        page.keyboard.press(key)


def draw_polygon(page, *corners):
    button(page, "Polygon").click()
    handles = page.locator(".leaflet-editing-icon")
    for count, corner in enumerate(corners, 1):
        # Leaflet.draw ignores a click within 50 ms of the last.
        page.mouse.click(*spot(page, *corner), delay=80)
        expect(handles).to_have_count(count)
        page.wait_for_timeout(80)
    handles.first.click()
    expect(button(page, "Reshape")).to_have_attribute("aria-pressed", "true")
    return settled_size(page)


def settled_size(page):
    expect(page.locator("#map-size")).to_have_attribute("aria-busy", "false")
    return page.locator("#map-size").inner_text()


def document_at(server, url):
    return server.api(f"fisheries/{re.search(r'/fisheries/([0-9]+)/', url)[1]}/document/")


def test_a_newcomer_draws_a_closure_on_an_example_and_compares_it(new_page, inspect, server):
    code = f"from django.contrib.auth.models import User; User.objects.create_user('mia', None, {PASSWORD!r})"
    environment = server.environment | {"DJANGO_SETTINGS_MODULE": "fisheryapp.settings"}
    subprocess.run([sys.executable, "-m", "django", "shell", "-c", code], env=environment, check=True)
    page = new_page("mia", PASSWORD)
    inspect(page, "front-door")
    link(page, example("mixed-2005").name).first.click()
    inspect(page, "overview")
    link(page, "Draw a closure").click()
    expect(page.locator("#map-size")).to_have_text("Nothing is chosen yet")

    # Cells 10 and 11 are two of the seven that metier1 fishes.
    page.mouse.click(*spot(page, 0.5, 0.1))
    expect(page.locator("#map-size")).to_contain_text("1 cell,")
    button(page, "Undo").click()
    press(page, "ArrowLeft", "Space", "Shift+ArrowLeft")
    expect(page.locator("#map-size")).to_contain_text("2 cells")
    expect(page.locator("#effort tbody tr")).to_have_text([re.compile("metier1 gear1.*29%29%")])
    page.get_by_label("To the end of").select_option("April")
    expect(page.locator("#effort tbody tr")).to_have_text([re.compile("29%11%")])
    page.get_by_label("gear2").check()
    expect(page.locator("#effort")).to_contain_text("No métier fishes here")
    page.get_by_label("gear1").check()
    page.get_by_label("Vessels that are shut out").select_option("Stay in port")
    page.locator("[data-overlay=stocks]").select_option("pop1")
    inspect(page, "closure")
    button(page, "Keep and compare").click()

    expect(page).to_have_url(re.compile("/comparisons/"))
    copy = server.api("fisheries/?search=copy")["results"]
    (fishery,) = [each["id"] for each in copy if each["owner"] == "mia"]
    runs = server.api(f"runs/?fishery={fishery}")["results"]
    days = {}
    for run in runs:
        server.finished(f"runs/{run['id']}/")
        rows = server.api(f"runs/{run['id']}/table/?name=days_at_sea&by=year")["results"]
        days[run["scenario"]] = rows[0]["value"]
    # January to April, metier1 has 1,560 + 1,040 / 2 days a month.
    assert days["none"] - days["My closure"] == pytest.approx(4 * 2080 * 2 / 7)


def test_on_biscay_a_polygon_is_queued_and_a_shapefile_uploaded(page, inspect, server, biscay, shared):
    home = f"/fisheries/{server.api('fisheries/', {'document': biscay.given(), 'name': 'Bay'})['id']}/"
    page.goto(home)
    inspect(page, "biscay-front")
    go_to(page, "Check")
    inspect(page, "biscay-check")
    link(page, "Draw a closure").click()
    expect(page.locator("#editor-map")).to_have_attribute("aria-busy", "false")
    page.get_by_text("More choices").click()
    page.get_by_label("Years to run").fill("1")
    page.get_by_label("Snap to cells").uncheck()
    drawn = draw_polygon(page, (0.4, 0.3), (0.6, 0.35), (0.65, 0.6), (0.45, 0.55))
    drag(page, spot(page, 0.4, 0.3), spot(page, 0.35, 0.25))
    expect(page.locator("#map-size")).not_to_have_text(drawn)
    reshaped = settled_size(page)
    button(page, "Erase").click()
    page.mouse.click(*spot(page, 0.52, 0.45))
    expect(page.locator("#map-size")).not_to_have_text(reshaped)
    expect(page.locator("#effort tbody tr")).to_have_count(5)
    expect(page.locator("#answer")).to_contain_text("The baseline is not plausible")  # it has no forcing
    inspect(page, "biscay-closure")
    button(page, "Keep and compare").click()
    expect(page).to_have_url(re.compile("/comparisons/"))
    zone = document_at(server, home)["zones"][-1]
    assert [len(ring) for ring in zone["outline"]["coordinates"][0]] == [5, 5]  # the erased cell is a hole
    assert 0 < min(zone["cover"]) < max(zone["cover"]) == 1
    assert len(server.api(f"runs/?fishery={home.split('/')[2]}")["results"]) == 2

    grid = {"west": 3, "south": 42, "east": 6, "north": 44, "cell_width": 0.05, "cell_height": 0.05}
    lion = server.api("fisheries/", {"document": {"model": "mixed", "name": "Lion", "grid": grid}})["id"]
    page.goto(f"/fisheries/{lion}/")
    link(page, "Upload zones").click()
    page.get_by_label("File", exact=True).set_input_files(shared / "files/gis/six-mile-line.zip")
    expect(page.locator("#upload-notes")).to_contain_text("A zone needs an area")
    expect(button(page, "Save the zone")).to_be_disabled()
    page.get_by_label("File", exact=True).set_input_files(shared / "files/gis/offshore-closure.zip")
    expect(page.locator("#upload-notes")).to_contain_text("repaired")
    inspect(page, "upload-preview")
    page.get_by_label("Name", exact=True).fill("Offshore")
    button(page, "Save the zone").click()
    link(page, "Edit this zone").click()
    inspect(page, "uploaded-zone")
    assert sum(document_at(server, page.url)["zones"][0]["cover"]) == pytest.approx(25.93, abs=0.005)


def test_two_people_edit_a_zone_and_the_first_version_is_restored(new_page, inspect, server):
    fishery = server.api("fisheries/", {"example": "mixed-2005", "name": "Shared"})["id"]
    zone = server.api(f"zones/?fishery={fishery}&name=zg1")["results"][0]
    first, second = new_page(), new_page()
    second.set_viewport_size({"width": 768, "height": 1024})
    for page in (first, second):
        page.goto(f"/fisheries/{fishery}/map/zones/{zone['id']}/")
        expect(page.locator("#editor-map")).to_have_attribute("aria-busy", "false")
    press(first, "Space")
    button(first, "Save the zone").click()
    expect(first.get_by_text("Saved the zone")).to_be_visible()

    second.get_by_text("Add from a GIS file").click()
    second.get_by_label("ICES rectangles").fill("17e6, 18E6")
    button(second, "Add").click()
    expect(second.locator("#ices-touched")).to_contain_text("17E6 18E6")
    second.get_by_label("Notes").fill("Mine")
    button(second, "Save the zone").click()
    expect(second.get_by_role("alert")).to_contain_text("1 cell added")
    inspect(second, "zone-conflict")
    button(second, "Save mine in its place").click()
    expect(second.get_by_text("Saved the zone")).to_be_visible()
    saved = server.api(f"zones/{zone['id']}/")
    assert (saved["cells"], saved["description"]) == ([4, 15], "Mine")

    first.goto(f"/fisheries/{fishery}/map/zones/{zone['id']}/")
    expect(first.locator("#editor-map")).to_have_attribute("aria-busy", "false")
    first.context.clear_cookies(name="sessionid")
    press(first, "Space")
    expect(first.locator("#map-notes")).to_contain_text("You have been signed out")

    go_to(second, "Sharing")
    inspect(second, "sharing")
    go_to(second, "History")
    inspect(second, "history")
    second.get_by_role("link", name="Copied from").click()
    expect(second.get_by_text("Zone 'zg1', cells: 1 cell removed, now 1.")).to_be_visible()
    inspect(second, "revision")
    button(second, "Restore this version").click()
    expect(link(second, "Restored version 1")).to_be_visible()
    assert server.api(f"zones/{zone['id']}/")["cells"] == zone["cells"]


def test_the_guide_builds_two_stocks_across_the_180th_meridian(page, inspect, server):
    link(page, "New fishery").click()
    inspect(page, "guide-region")
    for label, value in {"West": "176", "East": "-177", "South": "-20", "North": "-15,5"}.items():
        page.get_by_label(f"{label} (°").fill(value)
    button(page, "Draw the region").click()
    drag(page, spot(page, 0.3, 0.3, "#region-map"), spot(page, 0.7, 0.7, "#region-map"))
    expect(page.get_by_label("North (°")).not_to_have_value("-15,5")
    west, east = (float(page.get_by_label(f"{edge} (°").input_value()) for edge in ("West", "East"))
    assert (west + east + 360) / 2 == pytest.approx(179.5, abs=0.5)  # the middle of the typed region
    button(page, "Next").click()
    page.get_by_label("Add a second population").check()
    page.get_by_label("Present fishing mortality").first.fill("3")
    inspect(page, "guide-stocks")
    for name in ("Next", "Next", "Create and run"):
        button(page, name).click()
    expect(page.get_by_role("alert")).to_contain_text("would collapse")
    page.get_by_label("Present fishing mortality").first.fill("0,25")
    button(page, "Next").click()
    inspect(page, "guide-gear")
    button(page, "Next").click()
    button(page, "Create and run").click()
    expect(page).to_have_url(re.compile("/runs/"))
    expect(page.locator(".tag-done").first).to_be_visible(timeout=180_000)
    route = re.search(r"runs/\d+/", page.url)[0]
    fishery = server.finished(route)["fishery"]
    catches = server.api(f"{route}table/?name=catch_weight&by=year,population")["results"]
    assert [row["value"] for row in catches if row["year"] == 10] == pytest.approx([8e6, 2e6], rel=1e-3)

    page.goto(f"/fisheries/{fishery}/")
    grid = document_at(server, page.url)["grid"]
    assert grid["west"] > 0 > grid["east"] and grid["land"]
    link(page, "Mark the land").click()
    expect(page.locator("#editor-map")).to_have_attribute("aria-busy", "false")
    button(page, "Clear").click()
    button(page, "Mark land from the coastline").click()
    expect(page.locator("#map-size")).to_contain_text(f"{len(grid['land'])} cells")
    inspect(page, "land")
    assert land_pixels(page) > 1000
    button(page, "Save the land").click()

    link(page, "New zone").click()
    expect(page.locator("#editor-map")).to_have_attribute("aria-busy", "false")
    size = draw_polygon(page, (0.35, 0.3), (0.75, 0.35), (0.6, 0.7))
    page.get_by_label("Name", exact=True).fill("<b>Astride</b>")
    button(page, "Save the zone").click()
    link(page, "Edit this zone").click()
    expect(page.locator("#map-size")).to_have_text(size)
    inspect(page, "zone-across-180")
    (polygon,) = json.loads(page.locator("#id_sketch").input_value())["polygons"]
    assert min(polygon[0])[0] < 180 < max(polygon[0])[0]
