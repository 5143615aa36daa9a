"""From an assessment's files to a hindcast, a calibration, advice and the risk of harvest rules."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.browser.drawn import cell_pixels, lines
from tests.browser.test_live_answers import answered
from tests.browser.test_map_pages import drag, spot
from tests.silverling import write_silverling

LONG_MS = 300_000


def settled(page):
    expect(page.locator("#start")).to_have_attribute("aria-busy", "false", timeout=LONG_MS)


def drop(page, files):
    page.get_by_role("link", name="Start from an assessment").click()
    page.wait_for_url("**/from-assessment/")  # and for its script
    page.get_by_label("Files of a stock").set_input_files(files)
    expect(page.get_by_role("heading", name="2. Check").first).to_be_visible()
    settled(page)


def test_cods_files_become_a_hindcast_and_two_rules_with_their_risk(page, look, shared):
    drop(page, sorted((shared / "north-sea/cod").iterdir()))
    page.get_by_label("Name of the stock").fill("Cod")
    page.keyboard.press("Tab")
    expect(page.get_by_role("heading", name="Check Cod")).to_be_visible()
    expect(page.get_by_label("Units of natage.csv")).to_have_value("thousands")
    expect(page.get_by_label("Last age of mean F")).to_have_value("4")
    look(page, "assessment-cod")
    assert_accessible(page)
    page.get_by_role("button", name="Build the fishery").click()

    expect(page.get_by_role("heading", name="The run over the observations of Cod")).to_be_visible()
    look(page, "hindcast-cod")
    assert_accessible(page)
    ssb = lines(page, '[data-table="ssb_at_spawning"]')
    assert ssb["Observed"][2015 - 1963] == pytest.approx(151_145.8, abs=0.05)  # as in summary.csv
    assert ssb["Run"][2006 - 1963] == pytest.approx(ssb["Observed"][2006 - 1963], rel=1e-3)
    error = 100 * (ssb["Run"][-1] / ssb["Observed"][-1] - 1)
    expect(page.locator("#errors tbody tr").first).to_contain_text(f"{abs(error):.1f}% in")

    page.get_by_role("link", name="Advice", exact=True).click()
    expect(page.locator("#points")).to_contain_text("Ours")
    look(page, "advice-cod")
    assert_accessible(page)
    page.get_by_role("button", name="Compare the rules").click()
    status = page.locator("#status")
    expect(status).to_contain_text("Chance below Blim", timeout=LONG_MS)
    look(page, "rules-cod")
    rows = status.locator('tr[data-population="Cod"]')
    expect(rows.locator("th")).to_have_text([re.compile("."), *[re.compile("Cod at F")] * 2])
    risks = [float(re.search(r"[\d.]+", row.locator("td").nth(-2).inner_text())[0]) for row in rows.all()]
    assert risks[0] > risks[1] >= risks[2]  # F in 2006 was far above Fmsy


def test_the_tutorial_with_a_correction_and_a_calibration(page, look, tmp_path):
    folder = write_silverling(tmp_path)[0].parent
    (folder / "natmort.csv").rename(folder / "deaths.csv")
    page.get_by_role("link", name="Start from an assessment").click()
    look(page, "assessment-start")
    x, y = spot(page, 0.9, 0.1, "#drop")
    dragged = {"x": x, "y": y, "data": {"items": [], "files": [str(folder)], "dragOperationsMask": 1}}
    browser = page.context.new_cdp_session(page)  # Playwright itself cannot drop a folder
    for step in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", dragged | {"type": step})
    expect(page.get_by_role("heading", name="Check silverling")).to_be_visible()
    expect(page.get_by_text("No file gives the natural mortality")).to_be_visible()
    expect(page.get_by_role("button", name="Build the fishery")).to_be_disabled()
    look(page, "assessment-at-fault")
    page.get_by_label("What deaths.csv holds").select_option("natural_mortality")
    expect(page.get_by_label("First year")).to_have_value("2015")
    page.get_by_label("First year").select_option("2020")
    page.get_by_role("button", name="Build the fishery").click()

    page.get_by_label("Type or paste a table").fill("year,landings\n2020,9\n2021,9.5")
    page.get_by_role("button", name="Add the observations").click()
    expect(page.get_by_role("alert")).to_contain_text("Say which units 'landings' is in")
    page.get_by_label("Weights are in").select_option("thousand tonnes")
    page.get_by_role("button", name="Add the observations").click()
    expect(page.get_by_role("heading", name="Landings")).to_be_visible()
    look(page, "hindcast-tutorial")
    assert lines(page, '[data-table="landings_weight"]')["Observed"][:2] == [9000, 9500]
    page.get_by_role("button", name="Remove the observed Landings").click()

    page.get_by_label("Numbers at the start").uncheck()
    page.get_by_label("Other parameters").fill(
        "/populations/*/initial_numbers/*/1\n/populations/*/natural_mortality/2"
    )
    page.get_by_role("button", name="Calibrate").click()
    expect(page.locator('[data-table="parameters"] tbody tr')).to_have_count(2, timeout=LONG_MS)
    expect(page.locator('[data-table="parameters"] thead')).to_contain_text("Standard error")
    expect(page.locator('[data-table="correlations"] tbody tr').first).to_be_visible()
    look(page, "hindcast-calibration")


def test_stocks_dropped_together_are_parted_and_an_iteration_is_chosen(page, look, shared, tmp_path):
    header, *rows = (shared / "north-sea/witch.csv").read_text().splitlines()
    second = [row.replace('"unique","1",', '"unique","2",') for row in rows]
    (tmp_path / "witch.csv").write_text("\n".join([header, *rows, *second]))
    drop(page, [shared / "north-sea/plaice.csv", tmp_path / "witch.csv"])
    expect(page.get_by_role("heading", name="2. Check")).to_contain_text(["plaice", "witch"])
    expect(page.get_by_text("There are 2 iterations")).to_be_visible()
    look(page, "assessment-two-stocks")
    page.get_by_label("Iteration").select_option("2")
    page.get_by_role("button", name="Start from 2020 instead, for advice").click()
    expect(page.get_by_role("heading", name="Catch options for plaice in 2021")).to_be_visible()
    page.get_by_label("New option: value").fill("50000")
    page.get_by_role("button", name="Work it out").click()
    expect(page.locator("#options tbody tr").first).to_contain_text(re.compile(r"Yours\s+[\d.]+\s*50,000"))
    look(page, "advice-plaice")


def test_the_north_sea_is_built_from_its_landings_and_takes_a_closure(page, look, shared):
    folder = shared / "north-sea"
    stocks = [folder / f"{name}.csv" for name in ("plaice", "saithe", "witch")]
    drop(page, [*stocks, *sorted((folder / "cod").iterdir())])
    page.get_by_label("Table of landings").set_input_files(folder / "landings-2015.csv")
    settled(page)
    expect(page.get_by_label("Species of plaice")).to_have_value("PLE")
    expect(page.get_by_label("First year")).to_have_value("2015")
    page.get_by_label("Species of Stock").select_option("COD")
    settled(page)
    page.get_by_label("Table of effort").set_input_files(folder / "effort-2015.csv")
    settled(page)
    beam = page.get_by_label("Matches of BEAM")
    expect(beam.locator("summary")).to_have_text("TBB")
    page.get_by_label("Columns that make a fleet: vessel_length").uncheck()
    settled(page)
    expect(page.locator("#tables")).to_contain_text("of species with no assessment")
    page.get_by_role("button", name="Try the fit first").click()
    settled(page)
    expect(page.locator("#tables")).to_contain_text("under names with no match")
    beam.locator("summary").click()
    look(page, "assessment-landings")
    assert_accessible(page)
    page.get_by_role("button", name="Build the fishery").click()

    expect(page.locator("#totals tbody tr").first).to_contain_text("32,7", timeout=LONG_MS)
    look(page, "landings-maps")
    assert_accessible(page)
    assert cell_pixels(page) > 1000

    page.get_by_role("link", name="Draw a closure").click()
    look(page, "north-sea-closure-empty")
    drag(page, spot(page, 0.5, 0.55), spot(page, 0.65, 0.7))
    assert answered(page)
    expect(page.locator("#answer")).to_contain_text(re.compile("plaice", re.IGNORECASE))
    look(page, "north-sea-closure")


def test_biscay_takes_observations_and_has_advice(page, look, server, shared):
    files = {
        "file": shared / "biscay/whole/simulation.zip",
        "forcing_file": shared / "biscay/forcing-2015.csv",
    }
    fishery = server.finished(f"imports/{server.api('imports/', files=files)['id']}/")["fishery"]
    page.set_default_timeout(LONG_MS)
    page.goto(f"/fisheries/{fishery}/hindcast/")
    page.get_by_label("Type or paste a table").fill("year\tSolea_solea\n2015\t2900\n2016\t3000\n2017\t3100")
    page.get_by_label("What was observed").select_option("Catch")
    page.get_by_label("Weights are in").select_option("tonnes")
    page.get_by_label("Calendar year in which runs start").fill("2015")
    page.get_by_role("button", name="Add the observations").click()
    expect(page.get_by_label("Catchability, by class")).to_be_visible(timeout=LONG_MS)
    look(page, "hindcast-biscay")
    with (shared / "biscay/whole/catch_weight.csv").open() as file:
        recorded = [
            float(row["value"]) / 1000 for row in csv.DictReader(file) if row["population"] == "Solea_solea"
        ]
    assert lines(page, '[data-table="catch_weight"]')["Run"] == pytest.approx(recorded[:3], rel=1e-6)

    page.goto(f"/fisheries/{fishery}/advice/?population=Solea_solea")
    expect(page.locator("#options")).to_contain_text(f"and the catch {recorded[0]:,.0f} t")
    look(page, "advice-biscay")
