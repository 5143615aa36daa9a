import json
import re

from playwright.sync_api import expect

from simengine.examples import STARTER, example
from tests.browser.drawn import cell_pixels, land_pixels, lines


def test_a_newcomer_finds_a_result_on_a_tablet(page, look, server):
    page.set_viewport_size({"width": 768, "height": 1024})
    look(page, "list")
    fishery = server.api(f"fisheries/?example={STARTER}")["results"][0]
    page.get_by_role("link", name=fishery["name"], exact=True).click()
    look(page, "example-overview")
    assert cell_pixels(page) > 1000
    expect(page.locator("#latest-comparison")).to_contain_text("against")
    page.get_by_role("link", name=re.compile(r"^Run \d+")).first.click()
    expect(page.locator("#result")).to_be_visible()
    look(page, "example-result")
    assert list(lines(page, "#plot-biomass")) == ["Sole", "Plaice", "Cod"]


def test_names_stay_text_in_a_region_across_the_180th_meridian(page, look, server):
    name = "<b>cod &amp; %{y}<img src=x>"
    data = json.loads(json.dumps(example("mixed-2005").given()).replace("pop1", name).replace("zp2", name))
    data["grid"] = {"west": 177, "east": -178, "south": -20, "north": -16, "cell_width": 1, "cell_height": 1}
    fishery = server.api("fisheries/", {"document": data, "name": name})["id"]
    page.goto(f"/fisheries/{fishery}/")
    look(page, "fiji")
    expect(page.locator(".leaflet-bottom .map-box")).to_contain_text(name)
    assert land_pixels(page) > 1000

    run = server.api("runs/", {"fishery": fishery, "years": 2})["id"]
    page.goto(f"/runs/{run}/")
    expect(page.locator("#result")).to_be_visible()
    look(page, "fiji-result")
    assert list(lines(page, "#plot-biomass")) == [name, "pop2"]
    page.locator("#cell-map").hover(position={"x": 780, "y": 250})
    expect(page.locator(".leaflet-top .map-box")).to_contain_text("°W")


def test_the_admin_and_the_api_docs_work_under_the_security_policy(page, look, server):
    measure = server.api("measures/")["results"][0]
    page.goto(f"/admin/fisheries/measure/{measure['id']}/change/")
    expect(page.get_by_label("Name:")).to_have_value(measure["name"])
    look(page, "admin")
    page.goto("/api/v1/docs/")
    # Of so many operations, only those in view are drawn.
    expect(page.get_by_text("/api/v1/comparisons/{id}/cancel/")).to_be_visible()
