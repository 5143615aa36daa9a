"""A newcomer's way through the Bay of Biscay, taking every default, with its forcing and without."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.browser.tabs import go_to
from tests.isisfish.builder import small_region_zip

HEADLINE = re.compile(r"% (higher|lower)|times as high|about the same|Little changes")
LONG_MS = 180_000


def click(page, role, name):
    page.get_by_role(role, name=name, exact=True).first.click()


def upload(page, look, file, forcing=()):
    click(page, "link", "Upload a fishery")
    page.get_by_label("File").set_input_files(file)
    page.get_by_label("Forcing").set_input_files(forcing)
    look(page, "status-quo-upload")
    click(page, "button", "Upload")


def open_biscay(page, look, shared, *forcing):
    upload(page, look, shared / "biscay/whole/simulation.zip", forcing)
    expect(page.get_by_role("link", name="Open the fishery")).to_be_visible(timeout=LONG_MS)
    look(page, f"status-quo-import-{len(forcing)}")
    click(page, "link", "Open the fishery")
    look(page, f"status-quo-overview-{len(forcing)}")


def compare_a_closure(page, look):
    click(page, "link", "Draw a closure")
    expect(page.locator("#editor-map")).to_have_attribute("aria-busy", "false")
    box = page.locator("#editor-map").bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.5 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 0.65 * box["height"], steps=10)
    page.mouse.up()
    expect(page.locator("#effort tbody tr").first).to_be_visible()
    look(page, "status-quo-closure")
    click(page, "button", "Keep and compare")


def finished(page, state):
    expect(page.locator("#job-tag")).to_have_text(state, timeout=LONG_MS)
    return re.search(r"(comparisons|runs|experiments)/\d+/", page.url)[0]


def test_without_forcing_there_is_no_headline_until_it_is_added(page, look, shared):
    open_biscay(page, look, shared)
    expect(page.locator("#before-running")).to_contain_text("more days at sea than the month has")
    compare_a_closure(page, look)
    finished(page, "Not plausible")
    look(page, "status-quo-implausible")
    expect(page.locator("#implausible")).to_contain_text("The baseline is not plausible")
    expect(page.locator("main")).not_to_contain_text(HEADLINE)
    assert_accessible(page)
    comparison = page.url
    for tab, marked in (("Check", "#implausible"), ("Overview", "#latest-comparison")):
        go_to(page, tab)
        expect(page.locator(marked)).to_contain_text("not plausible")
        expect(page.locator("main")).not_to_contain_text(HEADLINE)
        look(page, f"status-quo-implausible-{tab}")
    page.get_by_role("link", name=re.compile("^Run .*no scenario")).click()
    expect(page.locator("#implausible")).to_contain_text("This run is not plausible")
    look(page, "status-quo-implausible-run")
    page.goto("/")
    expect(page.locator("#latest-comparison")).to_contain_text("not plausible")
    look(page, "status-quo-implausible-home")

    page.goto(comparison)
    click(page, "link", "Give the fishery its forcing")
    page.get_by_label("Forcing", exact=True).set_input_files(shared / "biscay/forcing-2015.csv")
    click(page, "button", "Upload")
    expect(page.locator("#forcing")).to_contain_text("12,414 rows")
    look(page, "status-quo-forcing")
    assert_accessible(page)
    go_to(page, "Compare")
    page.get_by_label("My closure").check()
    click(page, "button", "Compare")
    finished(page, "Done")
    expect(page.locator("#answer")).to_contain_text(HEADLINE)


def test_with_forcing_each_way_to_a_comparison_has_the_same_sane_baseline(page, look, server, shared):
    with (shared / "biscay/whole/catch_weight.csv").open(encoding="utf-8") as file:
        expected = {
            (int(row["year"]), row["population"]): float(row["value"]) for row in csv.DictReader(file)
        }

    def check_baseline():
        route = finished(page, "Done")
        expect(page.locator("#implausible, #cautions")).to_have_count(0)
        rows = server.api(f"{route}table/?name=catch_weight&by=year,population&scenario=")["results"]
        assert {row.get("scenario", "No scenario") for row in rows} == {"No scenario"}
        assert {(row["year"], row["population"]): row["value"] for row in rows} == pytest.approx(
            expected, 1e-7
        )

    open_biscay(page, look, shared, shared / "biscay/forcing-2015.csv")
    expect(page.locator("#before-running")).to_have_count(0)
    compare_a_closure(page, look)
    check_baseline()
    look(page, "status-quo-comparison")

    go_to(page, "Compare")
    page.get_by_role("checkbox", name="My closure").check()
    click(page, "button", "Compare")
    check_baseline()

    go_to(page, "Policies")
    click(page, "link", "My closure")
    page.get_by_role("button", name=re.compile("^Compare")).click()
    check_baseline()

    click(page, "link", "New run")
    click(page, "button", "Queue the run")
    check_baseline()

    # The closure's run is the older of these two.
    go_to(page, "Runs")
    page.get_by_label(re.compile("Compare Run .*no scenario")).first.check()
    page.get_by_label(re.compile("Compare Run .*My closure")).first.check()
    click(page, "button", "Compare the ticked runs")
    check_baseline()


def test_a_region_export_asks_for_its_mixing(page, look, server, tmp_path):
    (tmp_path / "region.zip").write_bytes(small_region_zip())
    upload(page, look, tmp_path / "region.zip")
    expect(page.locator("#mixing-question")).to_be_visible()
    look(page, "status-quo-mixing")
    assert_accessible(page)
    page.get_by_label("By cell").check()
    click(page, "button", "Use this mixing")
    expect(page.get_by_role("heading", name="Latest runs")).to_be_visible()
    expect(page.locator("#mixing-question")).to_have_count(0)
    document = server.api(re.search(r"fisheries/\d+/", page.url)[0] + "document/")
    assert document["mixing"] == "cell" and "assumed_mixing" not in document
