"""Changing fisheries through the forms alone. The API only makes copies, and reads what was stored."""

import re
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from simengine.examples import example
from tests.browser.accessibility import assert_accessible
from tests.browser.tabs import go_to

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def own_copy(server, name):
    return server.api("fisheries/", {"document": example(name).given(), "name": f"Own {name}"})["id"]


def stored(page, fishery, collection=None, name=None):
    document = page.request.get(f"/fisheries/{fishery}/document.json").json()
    return next(each for each in document[collection] if each["name"] == name) if collection else document


def open_at(page, fishery, path):
    page.goto(f"/fisheries/{fishery}/edit/at/?path={quote(path)}")
    expect(page.locator("#editor")).to_have_attribute("aria-busy", "false")


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).and_(page.locator(":not(.tabs a)")).first.click()


def save(page, button="Save", message="Saved."):
    with page.expect_navigation():
        press(page, button)
    expect(page.locator("main > .alert")).to_have_text(message)
    expect(page.locator("#editor")).to_have_attribute("aria-busy", "false")


def box(scope, name):
    return scope.get_by_role("textbox", name=re.compile(f"^{re.escape(name)}( \\(required\\))?$"))


def given_as(page, name, form):
    page.get_by_label(f"{name}: given as", exact=True).select_option(label=form)


def pick(page, name, words):
    page.get_by_role("combobox", name=name).fill(words)
    page.keyboard.press("Enter")
    expect(page.get_by_role("combobox", name=name)).not_to_have_value(words)


def upload(page, title, file):
    press(page, f"Paste or upload: {title}")
    page.get_by_label("Or choose a CSV or Excel file").set_input_files(file)


def finish(page, server):
    page.wait_for_url(re.compile(r"/runs/\d+/"))
    run = server.finished(re.search(r"runs/\d+/", page.url)[0])
    # The page reloads itself when the run ends, which could cut off the test's next navigation.
    expect(page.locator("#result")).to_be_visible()
    return run


def test_tables_formulas_and_errors_in_a_stock(page, look, server):
    fishery = own_copy(server, "mixed-2005")
    open_at(page, fishery, "/populations/pop1/seasons/feeding/migration")
    expect(page.get_by_role("group", name="Migration", exact=True).locator(":focus")).to_have_count(1)
    expect(page.locator(".editor-arrowhead")).to_have_count(1)
    expect(page.get_by_text("zp2 to zp3: 0 to 100%")).to_be_visible()
    save(page, message="Nothing had changed.")

    corner = box(page, "Initial numbers, 0, zp2")
    corner.evaluate(PASTE, "Age\tZP3\tzp2\n2\t1,5\tmany\n1\t3\t4\n0\t5\t6\n")
    expect(page.get_by_role("dialog")).to_contain_text("line 2, column 3: 'many' is not a number")
    expect(page.get_by_role("button", name="Use this table")).to_be_disabled()
    page.get_by_label("Paste from a spreadsheet").fill("Age\tZP3\tzp2\n2\t1,5\t2,25\n1\t3\t4\n0\t5\t6\n")
    expect(page.get_by_role("group", name="Preview")).to_contain_text("2.25")
    look(page, "editor-paste")
    assert_accessible(page)
    press(page, "Use this table")
    corner.focus()
    for key in ("ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    page.keyboard.type("7,5")
    with page.expect_download() as download:
        press(page, "Download CSV: Initial numbers")
    assert download.value.path().read_text("utf-8-sig").split() == [
        "Age,zp2,zp3",
        "0,6,5",
        "1,4,7.5",
        "2,2.25,1.5",
    ]

    given_as(page, "Weight", "Formula")
    box(page, "Weight: formula").fill("a = 1e-5\nreturn a * lenght ** 3")
    expect(page.locator(".editor-line-numbers .faulty")).to_have_text("2")
    page.get_by_role("textbox", name="Larval mortality").fill("-0,5")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("Larval mortality: -0.5 is too low")
    expect(page.get_by_role("textbox", name="Larval mortality")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_role("textbox", name="Larval mortality")).to_have_value("-0,5")
    page.get_by_role("textbox", name="Larval mortality").fill("0,5")
    box(page, "Weight: formula").fill("a = 1e-5\nreturn a * length ** 3")
    expect(page.locator(".editor-curve .point")).to_have_count(3)
    assert page.locator(".editor-curve").evaluate("plot => plot.data[0].y") == pytest.approx(
        [0.00125, 0.08, 0.27]
    )
    page.set_viewport_size({"width": 768, "height": 1024})
    look(page, "editor-stock")
    assert_accessible(page)
    save(page)
    assert stored(page, fishery, "populations", "pop1") == example("mixed-2005").populations[0].given() | {
        "initial_numbers": {"zp2": [6, 4, 2.25], "zp3": [5, 7.5, 1.5]},
        "weight_kg": "a = 1e-5\nreturn a * length ** 3",
        "larval_mortality": 0.5,
    }


def test_length_classes_shares_forcing_rows_and_a_port(page, server):
    fishery = own_copy(server, "mixed-2005")
    page.goto(f"/fisheries/{fishery}/edit/populations/new/?name=crab&zones=zp1")
    page.get_by_label("Classes are").select_option(label="Lengths")
    expect(box(page, "Ages")).to_be_hidden()
    press(page, "Paste or upload: Length classes")
    page.get_by_label("Paste from a spreadsheet").fill("0\t5\n5\t7,5")
    press(page, "Use this table")
    press(page, "Add a class")
    box(page, "Length classes, 2, Upper").fill("12")
    box(page, "Initial numbers, 5 to 7.5, zp1").fill("900")
    save(page)
    crab = stored(page, fishery, "populations", "crab")
    assert crab["length_classes"] == [[0, 5], [5, 7.5], [7.5, 12]]
    assert crab["initial_numbers"] == {"zp1": [0, 900, 0]}

    page.goto(f"/fisheries/{fishery}/edit/strategies/new/?name=mixed&metier_share=metier1")
    box(page, "Métier share, metier1, Nov").evaluate(PASTE, "0,25\t0,5")
    press(page, "Use this table")
    save(page)
    assert stored(page, fishery, "strategies", "mixed")["metier_share"] == {"metier1": [1] * 10 + [0.25, 0.5]}

    open_at(page, fishery, "/scenarios/none")
    box(page, "Year of the new row").fill("3")
    pick(page, "Parameter of the new row", "larval pop1")
    box(page, "Value of the new row").fill("0,4")
    page.keyboard.press("Enter")
    save(page)
    row = {"year": 3, "path": "/populations/pop1/larval_mortality", "value": 0.4}
    assert stored(page, fishery, "scenarios", "none")["forcing"] == [row]

    page.goto(f"/fisheries/{fishery}/edit/ports/new/?name=Brest")
    expect(page.locator(".map")).to_have_attribute("aria-busy", "false")
    page.locator(".map").press("Enter")
    save(page)
    assert stored(page, fishery, "ports", "Brest")["cell"] in (7, 12)  # the centre lies between the two


def test_an_edit_conflict(page, new_page, look, server):
    fishery, other = own_copy(server, "mixed-2005"), new_page()
    open_at(page, fishery, "/measures/tac-210")
    for round_, (choice, expected) in enumerate(
        [("Keep both", (11, 2)), ("Save mine over theirs", (11, 3)), ("Take theirs and drop mine", (13, 3))]
    ):
        open_at(other, fishery, "/measures/tac-210")
        box(other, "Amount").fill(str(11 + round_))
        save(other)
        box(page, "First year").fill(str(2 + round_))
        press(page, "Save")
        expect(page.get_by_role("alert")).to_contain_text(
            re.compile(f"admin, .*Amount: changed from .* to {11 + round_}")
        )
        expect(box(page, "First year")).to_have_value(str(2 + round_))
        if not round_:
            look(page, "editor-conflict")
            assert_accessible(page)
        with page.expect_navigation():
            press(page, choice)
        expect(page.locator("#editor")).to_have_attribute("aria-busy", "false")
        tac = stored(page, fishery, "measures", "tac-210")
        assert (tac["amount"], tac["first_year"]) == expected


def test_each_further_model_is_edited_and_run(page, look, server):
    def edit_hake():
        page.get_by_label("Given by").select_option(label="Steepness")
        expect(box(page, "Alpha")).to_be_hidden()
        box(page, "Steepness").fill("0,8")
        box(page, "Size classes, 0, Natural mortality").fill("2,5")
        box(page, "Leaving young").fill("0,2")
        return lambda given: (
            given["recruitment"] == {"given_by": "steepness", "steepness": 0.8}
            and [each["natural_mortality"] for each in given["classes"][:2]] == [2.5, 2.1]
            and list(given["movement"]["moderate"].values()) == [0.2, 0.24, 0.02, 0.06]
        )

    def edit_shadys():
        for side in ("Rows", "Columns"):
            box(page, side).fill("3")
        press(page, "Paste or upload: Your own map")
        page.get_by_label("Paste from a spreadsheet").fill("0\t\t1\n0,5\t0\t0\n1\t1\t0")
        press(page, "Use this table")
        page.get_by_role("application").press(" ")
        return lambda given: given["reserve"]["cells"] == [4] and given["habitat"]["grid"][0] == [0, None, 1]

    def edit_two_patch():
        page.get_by_label("Reserve", exact=True).check()
        return lambda given: given["fishing"]["reserve"]

    def edit_aggregations():
        box(page, "Number").fill("2 000")
        return lambda given: given["founders"]["number"] == 2000

    for name, edit, words, path, choice in [
        ("hake-reserve", edit_hake, "fishing selectivity", "/fishing/selectivity", "large"),
        ("shadys", edit_shadys, "reserve shape", "/reserve/shape", "square"),
        ("two-patch", edit_two_patch, "recruitment curve", "/recruitment/curve", "ricker"),
        ("aggregations", edit_aggregations, "pattern", "/fishing/pattern", "half-closed"),
    ]:
        fishery = own_copy(server, name)
        page.goto(f"/fisheries/{fishery}/")
        go_to(page, "Parameters")
        save(page, message="Nothing had changed.")
        box(page, "Years").fill("2")
        holds = edit()
        save(page)
        look(page, f"editor-{name}")
        assert holds(stored(page, fishery))
        if name == "shadys":
            assert_accessible(page)

        go_to(page, "Scenarios")
        follow(page, "New scenario")
        box(page, "Name").fill("mine")
        pick(page, "Find a parameter to change", words)
        page.locator(".editor-override select").select_option(label=choice.replace("-", " ").capitalize())
        save(page)
        assert stored(page, fishery, "scenarios", "mine")["overrides"] == {path: choice}
        press(page, "Run this scenario")
        assert finish(page, server)["scenario"] == "mine"


def test_a_two_stock_fishery_from_nothing(page, look, server, shared):
    follow(page, "New fishery")
    look(page, "editor-guide")
    for step in ("Next", "Next", "Next", "Create and run"):
        press(page, step)
    go_to(page, "Populations")
    page.wait_for_url(re.compile(r"/fisheries/\d+/"))
    fishery = re.search(r"fisheries/(\d+)/", page.url)[1]
    start = stored(page, fishery)
    sea = start["zones"][0]["name"]

    go_to(page, "Zones")
    follow(page, f"Copy {sea}")
    box(page, "Name").fill("Slope")
    with page.expect_navigation():
        press(page, "Save")

    page.goto(f"/fisheries/{fishery}/")
    go_to(page, "Populations")
    follow(page, "New population")
    box(page, "Name").fill("Sole")
    for zone in (sea, "Slope"):
        page.get_by_role("group", name="Zones", exact=True).get_by_label(zone, exact=True).check()
    upload(page, "Initial numbers", shared / "files/tables/abondInit.csv")
    press(page, "Use this table")
    given_as(page, "Fecundity", "By class")
    upload(page, "Fecundity", shared / "files/tables/abdce_eval_stock.csv")
    page.get_by_label("Which one?").select_option(label="Column 2016")
    expect(page.get_by_role("group", name="Preview").get_by_role("cell")).to_have_count(6)
    press(page, "Cancel")
    given_as(page, "Fecundity", "One number")
    box(page, "Fecundity").fill("0,5")
    box(page, "Catchability").fill("0,0001")
    for role in ("Reproduction zones", "Recruitment zones"):
        page.get_by_role("group", name=role).get_by_label(sea, exact=True).check()
    press(page, "Add a season")
    page.keyboard.type("Spring")
    page.get_by_label("Last month").select_option(label="April")
    press(page, "Give values: Spawning")
    pick(page, "Migration: add a route", f"Slope to {sea}"[:-1])
    save(page)
    sole = stored(page, fishery, "populations", "Sole")
    assert sole["seasons"][0]["spawning"] == [0.25] * 4 and list(sole["initial_numbers"]) == [sea, "Slope"]

    follow(page, "Add a gear that catches it")
    box(page, "Name").fill("Net")
    save(page)
    follow(page, "Add a métier that uses it")
    box(page.get_by_role("region", name="The métier"), "Name").fill("Netting")
    page.get_by_role("group", name="Zones").get_by_label("Slope").check()
    pick(page, "Target factor: add a population", "sol")
    save(page)
    look(page, "editor-metier")
    follow(page, "Add a strategy that practises it")
    box(page, "Name").fill("Netters")
    pick(page, "Share of each fleet: add a fleet", start["fleets"][0]["name"][:4])
    save(page)

    go_to(page, "Policies")
    follow(page, "New measure")
    assert_accessible(page)
    follow(page, "Effort cut")
    box(page, "Name").fill("A fifth less")
    box(page, "Cut").fill("20%")
    save(page)
    press(page, "Make a scenario of it and run it")
    run = finish(page, server)
    catches = server.api(f"runs/{run['id']}/table/?name=catch_weight&by=population")["results"]
    assert len(catches) == 2 and all(row["value"] > 0 for row in catches)


def test_biscay_s_largest_stock_and_its_forcing(page, look, server, biscay, shared):
    fishery = server.api("fisheries/", {"document": biscay.given()})["id"]
    hake = max(biscay.populations, key=lambda stock: stock.class_count)
    open_at(page, fishery, f"/populations/{hake.name}/seasons/{hake.seasons[0].name}/class_change")
    expect(page.get_by_role("table", name="Class change")).to_be_visible()
    save(page, message="Nothing had changed.")

    for metier in biscay.metiers[:2]:
        page.goto(f"/fisheries/{fishery}/edit/measures/new/?kind=closure&name={quote(metier.name)}")
        page.get_by_role("combobox", name="Zone").fill(biscay.zones[-1].name)
        page.get_by_role("option", name=biscay.zones[-1].name, exact=True).click()
        pick(page, "Métiers: add a métier", metier.name)
        save(page)
    follow(page, "Combine it with others in a scenario")
    box(page, "Name").fill("2015")
    pick(page, "Measures: add a measure", biscay.metiers[0].name)
    press(page, f"Move {biscay.metiers[0].name} up")
    upload(page, "Forcing", shared / "biscay/forcing-2015.csv")
    press(page, "Use this table")
    save(page)
    look(page, "editor-forcing")
    assert_accessible(page)
    scenario = stored(page, fishery, "scenarios", "2015")
    assert scenario["measures"] == [metier.name for metier in biscay.metiers[:2]]
    assert len(scenario["forcing"]) == len((shared / "biscay/forcing-2015.csv").read_text().splitlines()) - 1
    assert page.locator("#editor tr").count() < 20


def test_maps_movement_and_past_recruits_are_edited(page, look, server):
    fishery, document = own_copy(server, "mixed-2005"), example("mixed-2005")
    stock, metier = document.populations[0], document.metiers[0]
    home = next(zone for zone in document.zones if zone.name == stock.zones[0]).cells[0]
    west, south = (float(each) + 0.01 for each in document.grid.corners(home))
    open_at(page, fishery, f"/populations/{stock.name}")
    box(page, "Distance moved in a year").fill("60")
    press(page, "Add a habitat map")
    press(page, "Paste or upload: Habitat 1")
    page.get_by_label("Paste from a spreadsheet").fill(
        f"lon;lat;hauls;density\n{west};{south};3;7\n170;0;1;1"
    )
    page.get_by_label("Which column weighs the cells?").select_option("density")
    expect(page.get_by_role("dialog")).to_contain_text("adds up to 8")
    expect(page.get_by_role("dialog").locator(".alert-warning")).to_contain_text("grid")
    press(page, "Use this table")
    press(page, "Add: Stock and recruitment")
    box(page, "Years").fill("2001 2002")
    box(page, "Recruits").first.fill("1000 4000")
    look(page, "editor-habitat")
    assert_accessible(page)
    save(page)
    saved = stored(page, fishery, "populations", stock.name)
    assert saved["diffusion_km2_per_year"] == 900
    assert saved["habitat"] == [{"cells": [home], "weights": [7]}]
    assert saved["stock_recruitment"] == {"years": [2001, 2002], "recruits": [1000, 4000]}
    expect(box(page, "Distance moved in a year")).to_have_value("60")

    open_at(page, fishery, f"/metiers/{metier.name}/seasons/{metier.seasons[0].name}/effort_map")
    press(page, "Paint a map")
    box(page, "A click gives a cell the weight").fill("2,5")
    look(page, "editor-effort-map")
    page.get_by_role("group", name="Effort map: map").click()
    press(page, "Paste or upload: Effort map")
    ground = next(zone for zone in document.zones if zone.name == metier.seasons[0].zones[0]).cells[0]
    west, south = (float(each) + 0.01 for each in document.grid.corners(ground))
    page.get_by_label("Paste from a spreadsheet").fill(f"lon,lat,hours\n{west},{south},12")
    press(page, "Use this table")
    save(page)
    assert stored(page, fishery, "metiers", metier.name)["seasons"][0]["effort_map"] == {
        "cells": [ground],
        "weights": [12],
    }
