import pytest
from playwright.sync_api import expect

from simengine.examples import example
from simengine.formats.isisfish import import_zip
from tests.browser.accessibility import assert_accessible
from tests.browser.drawn import cell_pixels
from tests.browser.tabs import go_to

KINDS = ["Uncertainty and risk", "Response curves", "Sensitivity", "Calibration", "Closure search"]
VESSELS, TAC = "Fleet 'fleet1', vessels", "Measure 'tac-210', amount"


def copy_of_the_example(server):
    document = example("mixed-2005").given()
    return server.api("fisheries/", {"document": document, "name": "To experiment on"})["id"]


@pytest.fixture(scope="module")
def fishery(server):
    """For the tests that leave it as it is."""
    return copy_of_the_example(server)


def begin(page, fishery, kind, years):
    page.goto(f"/fisheries/{fishery}/experiments/new/{kind}/")
    page.get_by_label("Years", exact=True).fill(str(years))


def pick(page, picker, words, name):
    page.get_by_role("searchbox", name=picker).fill(words)
    page.get_by_role("button", name=f"{name} ").first.click()


def queue(page):
    page.get_by_role("button", name="Queue the experiment").click()
    expect(page.locator("#outcome")).to_be_visible()


def finish(page, look, name):
    look(page, f"{name}-form")
    assert_accessible(page)
    queue(page)
    look(page, name)
    assert_accessible(page)


def drawn(page, chart, axis):
    return page.locator(f"#chart-{chart}").evaluate(f"plot => plot.data.map(trace => trace.{axis})")


def test_replicates_show_a_fan_and_a_risk(page, look, server, fishery):
    begin(page, fishery, "replicates", 3)
    page.get_by_label("Recruitment noise").fill("0.5")
    pick(page, "Find an uncertain parameter", "fleet1 vessels", VESSELS)
    page.get_by_label("Risk below (tonnes)").fill("3e5")
    page.get_by_label("zg3-4", exact=True).check()
    page.get_by_label("Replicates").fill("30")
    page.get_by_role("button", name="Estimate the size").click()
    expect(page.locator("#estimate")).to_contain_text("60 runs, about")
    finish(page, look, "replicates")
    page.locator('[data-table="runs"] summary').click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download tidy runs").click()
    look(page, "replicates-runs")
    heading, *rows = download.value.path().read_text("utf-8-sig").splitlines()
    assert ",output," in heading and heading.endswith(",value") and rows[-1].startswith("60,")
    low, high, median = drawn(page, 0, "y")[:3]
    assert len(median) == 3 and low[-1] < median[-1] < high[-1]
    expect(page.locator("#chart-0 .xtick")).to_have_text(list("123"))
    expect(page.locator('[data-table="risks"] tbody tr')).to_have_count(2 * 3 * 2)
    assert server.api(f"experiments/{page.url.split('/')[-2]}/spec/")["outputs"][0]["limit"] == 3e8
    expect(page.locator('[data-table="risks"] tbody tr').first).to_contain_text("300,000")


def test_the_tag_of_a_job_follows_it_until_it_is_cancelled(page, server, fishery):
    spec = {"kind": "replicates", "replicates": 20_000, "outputs": [{"table": "biomass"}]}
    number = server.api("experiments/", {"fishery": fishery, "spec": spec})["id"]
    state = {"status": "queued", "progress": 0}
    page.route(f"**/api/v1/experiments/{number}/", lambda route: route.fulfill(json=state))
    page.goto(f"/experiments/{number}/")
    expect(page.locator("#job-tag")).to_have_text("Queued")
    state["status"] = "running"
    expect(page.locator("#job-tag")).to_have_text("Running")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#job-tag")).to_have_text("Cancelled")


def test_a_response_curve_over_all_fleets_has_its_msy(page, look, fishery):
    begin(page, fishery, "design", 8)
    page.get_by_role("button", name="Queue the experiment").click()
    expect(page.get_by_role("alert")).to_contain_text("Pick at least one parameter")
    pick(page, "Find a parameter to vary", "vessels", "Every fleet, vessels")
    page.get_by_label("All move together").check()
    page.get_by_label("From", exact=True).fill("0")
    page.get_by_label("This is the yield").first.check()
    expect(page.get_by_label("Over the years").first).to_have_value("last")
    finish(page, look, "msy")
    assert drawn(page, 0, "x")[0][::4] == [0, 0.75, 1.5]
    expect(page.locator("#key-figures")).to_contain_text("at MSY")


def test_a_tac_that_no_chosen_scenario_has_leads_to_one_that_does(page, look, fishery):
    page.goto(f"/fisheries/{fishery}/")
    go_to(page, "Experiments")
    expect(page.locator(".cards a")).to_have_text(KINDS)
    page.get_by_role("link", name="Response curves", exact=True).click()
    page.get_by_label("Years", exact=True).fill("2")
    pick(page, "Find a parameter to vary", "tac amount", TAC)
    assert_accessible(page)
    page.get_by_role("button", name="Use the scenario tac-210").click()
    expect(page.get_by_text("would change nothing")).to_have_count(0)
    queue(page)
    look(page, "tac")
    (catches,) = drawn(page, 0, "y")
    assert catches[0] < catches[-1]


def test_sensitivity_ranks_what_matters_first(page, look, fishery):
    begin(page, fishery, "sensitivity", 1)
    pick(page, "Find a parameter to vary", "tac amount", TAC)  # not in force
    pick(page, "Find a parameter to vary", "vessels", VESSELS)
    page.get_by_label("Only for").select_option(label="pop1")
    page.get_by_label("population", exact=True).check()
    page.get_by_label("Method").select_option("sobol")
    page.get_by_label("Base samples").select_option("64")
    finish(page, look, "sensitivity")
    assert drawn(page, 0, "x")[0] == pytest.approx([1, 0], abs=0.1)
    expect(page.locator("#chart-0 .ytick").first).to_have_text(VESSELS)
    expect(page.get_by_role("heading", name="Biomass of pop1", exact=True)).to_be_visible()
    lines = ["Population 'Solea_solea', season 'Jan',", "catchability, class 1 (multiplier)"]
    series = {"name": "Effect", "x": [0], "y": [2], "low": [1], "high": [3], "names": [" ".join(lines)]}
    page.locator("#chart-0").evaluate(
        """async (plot, series) => {
          const script = document.querySelector('script[src*="outcome"]').src;
          await (await import(new URL("charts.js", script))).drawChart(plot, { series });
        }""",
        [series],
    )
    expect(page.locator("#chart-0 .ytick tspan.line")).to_have_text(lines)


def test_a_fit_is_drawn_applied_and_undone(page, look, server, tmp_path):
    fishery = copy_of_the_example(server)
    (tmp_path / "seen.csv").write_text("population,class,value\npop1,1,12e6\npop1,2,3e5\n")
    begin(page, fishery, "calibration", 1)
    page.get_by_label("Observed file").set_input_files(tmp_path / "seen.csv")
    pick(page, "Find a parameter to fit", "pop1 catchability", "Population 'pop1', catchability, every class")
    finish(page, look, "calibration")
    assert drawn(page, 0, "y") == [[12_000, 300], pytest.approx([12_000, 300])]
    before = server.api(f"fisheries/{fishery}/document/")
    page.get_by_role("button", name="Apply the fit").click()
    expect(page.get_by_text("The fit is in the fishery")).to_be_visible()
    assert server.api(f"fisheries/{fishery}/document/") != before
    page.get_by_role("button", name="Undo the fit").click()
    expect(page.get_by_text("as it was before the fit")).to_be_visible()
    assert server.api(f"fisheries/{fishery}/document/") == before


def test_a_click_on_the_front_maps_a_design_and_saves_it(page, look, server):
    fishery = copy_of_the_example(server)
    begin(page, fishery, "closure_search", 5)
    page.get_by_label("Budget, in cells").fill("3")
    page.get_by_label("Most designs to try").fill("100")
    finish(page, look, "search")
    page.locator("#chart-0").scroll_into_view_if_needed()
    point = page.locator("#chart-0 .scatterlayer .trace").nth(2).locator(".point").last.bounding_box()
    page.mouse.click(point["x"] + point["width"] / 2, point["y"] + point["height"] / 2)
    best = server.api(f"experiments/{page.url.split('/')[-2]}/table/")["results"][-1]
    expect(page.get_by_label("Design on the front")).to_have_value(str(best["design"]))
    assert cell_pixels(page) > 1000
    page.get_by_label("Name of the new scenario").fill("<b>Best")
    page.get_by_role("button", name="Save as a scenario").click()
    expect(page.locator("#saved")).to_contain_text("Saved as the scenario “<b>Best”")
    zone = server.api(f"fisheries/{fishery}/document/")["zones"][-1]
    assert zone == {"name": "<b>Best", "cells": list(map(int, best["cells"].split()))}


def test_sole_is_calibrated_among_biscays_thousands_of_parameters(page, look, server, shared):
    folder = shared / "biscay/sole-2015"
    document = import_zip((folder / "simulation.zip").read_bytes()).document
    begin(page, server.api("fisheries/", {"document": document.given()})["id"], "calibration", 1)
    page.get_by_label("Observed file").set_input_files(folder / "observed.csv")
    page.get_by_label("Forcing file").set_input_files(shared / "biscay/forcing-2015.csv")
    page.get_by_role("searchbox", name="Find a parameter to fit").fill("catchability")
    expect(page.get_by_text("more: add a word")).to_be_visible()
    look(page, "biscay-picker")
    pick(page, "Find a parameter to fit", "solea catch", "'Solea_solea', catchability, every class")
    finish(page, look, "biscay-calibration")
    observed, fitted = drawn(page, 0, "y")
    assert len(observed) == 7 and fitted == pytest.approx(observed, rel=1e-4)
