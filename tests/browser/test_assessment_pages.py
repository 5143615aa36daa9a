"""From an assessment's files to a hindcast, a calibration, advice and the risk of harvest rules."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.browser.drawn import lines
from tests.silverling import write_silverling


def settled(page):
    expect(page.locator("#start")).to_have_attribute("aria-busy", "false")


def drop(page, files):
    page.get_by_role("link", name="Start from an assessment").click()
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
    assert ssb["Observed"][2015 - 1963] == pytest.approx(151_122.3, abs=0.05)
    assert ssb["Run"][2006 - 1963] == pytest.approx(ssb["Observed"][2006 - 1963], rel=1e-3)
    error = 100 * (ssb["Run"][-1] / ssb["Observed"][-1] - 1)
    expect(page.locator("#errors tbody tr").first).to_contain_text(f"{abs(error):.1f}% in")

    page.get_by_role("link", name="Advice", exact=True).click()
    expect(page.locator("#points")).to_contain_text("Ours")
    look(page, "advice-cod")
    assert_accessible(page)
    page.get_by_role("button", name="Compare the rules").click()
    status = page.locator("#status")
    expect(status).to_contain_text("Chance below Blim")
    look(page, "rules-cod")
    rows = status.locator('tr[data-population="Cod"]')
    expect(rows.locator("th")).to_have_text([re.compile("."), *[re.compile("Cod at F")] * 2])
    risks = [float(re.search(r"[\d.]+", row.locator("td").last.inner_text())[0]) for row in rows.all()]
    assert risks[0] > risks[1] >= risks[2]  # F in 2006 was far above Fmsy


def test_the_tutorial_with_a_correction_and_a_calibration(page, look, tmp_path):
    files = write_silverling(tmp_path)
    files = [path.rename(path.with_name("deaths.csv")) if path.stem == "natmort" else path for path in files]
    drop(page, files)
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

    page.get_by_role("button", name="Calibrate").click()
    expect(page.locator('[data-table="parameters"] tbody tr')).to_have_count(8)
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
