"""The main job at real size: upload the Bay of Biscay, add its forcing, and run ten years."""

import csv
import io
import re

import pytest
import xarray as xr
from playwright.sync_api import expect

from simengine import results
from simengine.formats.netcdf import open_result
from tests.browser.drawn import cell_pixels, land_pixels, lines


@pytest.fixture(scope="module")
def files(shared):
    return shared / "biscay/whole/simulation.zip", shared / "biscay/forcing-2015.csv"


@pytest.fixture(scope="module")
def catches(server, files):
    """What `halieus run` prints, by (year, population). It sums another margin, so last digits may differ."""
    options = ["--forcing", files[1], "--years", 10, "--table", "catch_weight", "--by", "year,population"]
    rows = csv.DictReader(io.StringIO(server.halieus("run", files[0], *options)))
    printed = {(int(row["year"]), row["population"]): float(row["value"]) for row in rows}
    assert len(printed) == 70 and min(printed.values()) > 0
    return pytest.approx(printed, rel=1e-12)


def keyed(rows):
    return {(row["year"], row["population"]): row["value"] for row in rows}


def test_through_the_pages(page, look, server, files, catches):
    page.get_by_role("link", name="Upload a fishery").click()
    page.get_by_label("File").set_input_files(files[0])
    look(page, "upload")
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("link", name="Open the fishery")).to_be_visible(timeout=180_000)
    look(page, "import")
    page.get_by_role("link", name="Open the fishery").click()
    look(page, "biscay-overview")
    assert cell_pixels(page) > 1000 and land_pixels(page) > 1000

    page.get_by_role("link", name="New run").click()
    page.get_by_label("Years").fill("10")
    page.get_by_label("Forcing file").set_input_files(files[1])
    look(page, "new-run")
    page.get_by_role("button", name="Queue the run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.locator("#result")).to_be_visible(timeout=180_000)
    look(page, "biscay-result")

    assert [len(line) for line in lines(page, "#plot-biomass").values()] == [120] * 7
    # Hake is several hundred times the smallest, and must not flatten it.
    assert page.locator("#plot-biomass").evaluate("plot => plot.layout.yaxis.type") == "log"
    drawn = lines(page, "#plot-catch_weight")
    assert {
        (year, name): 1000 * tonnes for name in drawn for year, tonnes in enumerate(drawn[name], 1)
    } == catches
    for table in ("Biomass", "Catch", "Standard effort"):
        page.get_by_label("Map of", exact=True).select_option(label=table)
        expect(page.locator(".leaflet-bottom .map-box")).to_contain_text(table)
        assert cell_pixels(page) > 1000 and land_pixels(page) > 1000
    run = re.search(r"runs/\d+/", page.url)[0]
    assert keyed(server.api(f"{run}table/?name=catch_weight&by=year,population")["results"]) == catches


def test_through_the_api_alone(server, files, catches):
    upload = server.api("imports/", files={"file": files[0]})
    fishery = server.finished(f"imports/{upload['id']}/")["fishery"]
    run = server.api("runs/", {"fishery": fishery, "years": 10}, files={"forcing_file": files[1]})
    route = f"runs/{run['id']}/"
    server.finished(route)
    assert keyed(server.api(f"{route}table/?name=catch_weight&by=year,population")["results"]) == catches
    content = server.api(f"{route}result/")
    assert len(content) <= 10_000_000
    with xr.open_dataset(io.BytesIO(content)) as stored:  # as someone without Halieus would
        tables = [each for each in stored.data_vars.values() if "table" in each.attrs]
        assert stored["biomass"].units == "kg" and all(each.units for each in tables)
        rows = results.tidy(stored, results.query(stored, "catch_weight", ["year", "population"]))
    assert keyed(rows.to_dict("records")) == catches

    # Then under management: a winter trawl closure, a TAC on sole, and fishers who follow the catch rates.
    sole = ["Solea_solea"]
    measures = [
        {"kind": "closure", "zone": "Zone_Solea_solea_adulte_high", "gears": ["O"], "last_month": 4},
        {"kind": "tac", "populations": sole, "amount": 2000, "timing": "within_month"},
        {"kind": "gravity", "habit": 0.5},
    ]
    for measure in measures:
        server.api("measures/", {"fishery": fishery, "name": measure["kind"], **measure})
    server.api(
        "scenarios/", {"fishery": fishery, "name": "managed", "measures": ["closure", "tac", "gravity"]}
    )
    asked = {"fishery": fishery, "years": 10, "scenario": "managed"}
    route = f"runs/{server.api('runs/', asked, files={'forcing_file': files[1]})['id']}/"
    server.finished(route)
    with open_result(io.BytesIO(server.api(f"{route}result/"))) as stored:
        landings = results.query(stored, "landings_weight", ["year"], {"population": sole})
        assert len(landings) == 10 and landings.max() <= 2e6 and landings[0] == pytest.approx(2e6)
        assert results.query(stored, "displaced_effort") > 0
        assert any(event.text.startswith("TAC on Solea_solea reached in") for event in results.events(stored))
