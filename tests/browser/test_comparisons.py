"""Comparisons in Chromium: what the page, its plots and its downloads say is what the engine says."""

import csv
import io
import json
import re
from functools import cache

import numpy as np
import openpyxl
import pytest
import xarray as xr
from playwright.sync_api import expect

from simengine import documents, results
from simengine.examples import example
from simengine.formats.inputs import read_forcing
from simengine.mixed.indicators import final_over_initial, with_over_without
from simengine.registry import simulate
from simengine.request import Margin, RunRequest
from tests.browser.accessibility import assert_accessible
from tests.browser.drawn import cell_pixels, land_pixels, lines

MARGINS = [
    *(Margin(table, ("population",)) for table in ("catch_weight", "landings_weight", "discards_weight")),
    Margin("biomass", ("population", "cell")),
    Margin("landings_weight", ("strategy",)),
    Margin("revenue", ("population", "strategy")),
]
LONG_WAIT = 300_000


def engine(document, names, **request):
    return {name: simulate(document, RunRequest(name, margins=MARGINS, **request)) for name in names}


@cache
def of_the_example(name):
    return engine(example("mixed-2005"), [name])[name]


def example_id(server, name):
    return server.api(f"fisheries/?example={name}")["results"][0]["id"]


def compare(server, name, scenarios, **options):
    """The page of a new comparison on an example."""
    made = server.api(
        "comparisons/", {"fishery": example_id(server, name), "scenarios": scenarios, **options}
    )
    return f"/comparisons/{made['id']}/"


def tonnes(result, table, by, **where):
    return results.query(result, table, by, {key: [label] for key, label in where.items()}).values / 1000


def settled(page):
    expect(page.locator("#result")).to_be_visible(timeout=LONG_WAIT)
    expect(page.locator('[aria-busy="true"]')).to_have_count(0, timeout=LONG_WAIT)
    expect(page.locator(".draw-error")).to_have_count(0)


def choose(page, section, label, option):
    page.locator(section).get_by_label(label, exact=True).select_option(label=option)
    settled(page)


def traces(page, section, index=0):
    return page.locator(f"{section} .plot").nth(index).evaluate("plot => plot.data")


def figure(title):
    return f'#explore .plot[aria-label="{title}"]'


def download(page, control):
    with page.expect_download() as waiting:
        control.click()
    return waiting.value.path().read_bytes()


def exported(page, section, label):
    return download(page, page.locator(section).get_by_role("link", name=label, exact=True))


def assert_the_table_is_the_engines(page, expected, stock):
    for table in ("biomass", "landings_weight"):
        yearly = [tonnes(result, table, ["year"], population=stock) for result in expected.values()]
        usual, *others = [np.array([each[:3].mean(), each[-3:].mean()]) for each in yearly]
        cells = page.locator(f'tr[data-subject="{stock}"][data-table="{table}"] td').all_text_contents()
        cells = [cell.replace(",", "").replace("−", "-").replace(" million", "e6") for cell in cells]
        assert [float(cell) for cell in cells[:2]] == pytest.approx(usual, rel=0.005)
        shown = [float(cell[1:]) if cell[0] == "×" else 1 + float(cell[:-1]) / 100 for cell in cells[2:]]
        assert shown == pytest.approx(np.ravel(others / usual), abs=0.005, rel=0.005)


def assert_plot_and_exports_are_the_engines(page, expected, stock):
    usual, *others = (tonnes(result, "biomass", ["time"], population=stock) for result in expected.values())
    expect(page.locator("#explore").get_by_label("As", exact=True)).to_have_value("differences")
    drawn = lines(page, f'#explore .plot[aria-label^="Biomass: {stock}, less "]')
    assert np.array([*drawn.values()]) == pytest.approx(others - usual, abs=1e-8 * usual.max())
    choose(page, "#explore", "As", "Values")
    drawn = lines(page, figure(f"Biomass: {stock}"))
    for line, result in zip(drawn.values(), expected.values(), strict=True):
        assert line == pytest.approx(tonnes(result, "biomass", ["time"], population=stock), rel=1e-9)
    by = ["year", "month", "population"]
    values = pytest.approx(
        np.ravel([results.query(each, "biomass", by) for each in expected.values()]), rel=1e-9
    )
    rows = csv.DictReader(io.StringIO(exported(page, "#explore", "CSV").decode("utf-8-sig")))
    assert [float(row["value"]) for row in rows] == values
    _, *rows = openpyxl.load_workbook(io.BytesIO(exported(page, "#explore", "Excel"))).active.values
    assert [row[4] for row in rows] == values
    with xr.open_dataset(io.BytesIO(exported(page, "#explore", "NetCDF"))) as stored:
        assert stored["biomass"].sel(population=stock).values.ravel() / 1000 == pytest.approx(
            np.ravel([*drawn.values()])
        )


def test_three_scenarios_of_the_example(page, look, server):
    expected = {name: of_the_example(name) for name in ("none", "zg3-4", "tac-210")}
    server.finished("comparisons/1/")  # of the first start, whose runs are then reused
    page.set_viewport_size({"width": 768, "height": 1024})
    page.goto(f"/fisheries/{example_id(server, 'mixed-2005')}/compare/")
    for name in ("zg3-4", "tac-210"):
        page.get_by_label(name, exact=True).check()
    assert_accessible(page)
    page.get_by_role("button", name="Compare").click()
    settled(page)
    look(page, "comparison")
    assert_accessible(page)
    for stock in ("pop1", "pop2"):
        assert_the_table_is_the_engines(page, expected, stock)
    assert_plot_and_exports_are_the_engines(page, expected, "pop1")

    size = [tonnes(result, "biomass", ["year"])[-3:].mean() for result in expected.values()]
    assert [trace["x"][0] for trace in traces(page, "#trade-off")] == pytest.approx(size / size[0])
    landed = [
        tonnes(result, "landings_weight", ["year", "strategy"])[-3:].mean(0) for result in expected.values()
    ]
    assert traces(page, "#winners")[0]["x"] == pytest.approx(sorted(landed[1] - landed[0]))

    choose(page, "#maps", "Of population", "pop1")
    legend = page.locator("#maps .leaflet-bottom .map-box")
    scale = legend.locator("span").all_inner_texts()
    page.locator("#maps").get_by_role("button", name="Play").click()
    expect(legend).to_contain_text(re.compile(r"end of year [2-8] "))
    page.locator("#maps").get_by_role("slider").fill("4")
    expect(legend).to_contain_text("zg3-4 less none, end of year 4")
    assert legend.locator("span").all_inner_texts() == scale
    expect(page.locator("#maps .notes")).to_contain_text("closed for all or part of the year: zg3-4")
    by_cell = [
        tonnes(expected[name], "biomass", ["cell"], population="pop1", year=4) for name in ("zg3-4", "none")
    ]
    page.locator("#cell-map").scroll_into_view_if_needed()
    box = page.locator("#cell-map").bounding_box()
    page.locator("#cell-map").hover(position={"x": box["width"] / 2 - 130, "y": box["height"] / 2 + 40})
    value, cell = re.match(
        r"(\S+)K t\s*Cell (\d+)", page.locator("#maps .leaflet-top .map-box").inner_text()
    ).groups()
    assert 1000 * float(value) == pytest.approx((by_cell[0] - by_cell[1])[int(cell)], rel=0.005)
    features = json.loads(exported(page, "#maps", "GeoJSON"))["features"]
    assert [each["properties"]["value"] / 1000 for each in features] == pytest.approx(np.ravel(by_cell))
    for section in ("#maps", "#trade-off"):
        picture = download(page, page.locator(section).get_by_role("button", name="Save picture"))
        assert picture.startswith(b"\x89PNG") and len(picture) > 5000

    page.get_by_role("button", name="Length structure").click()
    page.reload()  # the address holds the view
    settled(page)
    expect(legend).to_contain_text("Biomass of pop1, zg3-4 less none, end of year 4")
    assert traces(page, "#explore", 1)[0]["x"] == [10, 30, 50, 90]

    report = download(page, page.get_by_role("link", name="Report")).decode()
    assert not re.search(r"<script|\b(src|href)=\"(?!data:)", report)
    page.goto("about:blank")
    page.set_content(report)
    assert_the_table_is_the_engines(page, expected, "pop1")
    expect(page.get_by_role("img", name="Biomass of pop2 (t)")).to_be_visible()
    expect(page.get_by_text("amount: 210,000")).to_be_visible()
    look(page, "report")


def test_all_its_scenarios_show_figures_4_to_8_of_the_2005_paper(page, look, server):
    names = [scenario.name for scenario in example("mixed-2005").scenarios]
    page.goto(compare(server, "mixed-2005", names))
    expected = {name: of_the_example(name) for name in names}
    settled(page)

    def assert_ratios(stocks, names, shown):
        for index, ratio in enumerate(
            [final_over_initial, lambda own, table: with_over_without(own, expected["none"], table)]
        ):
            drawn = [trace["y"] for trace in traces(page, "#ratios", index) if shown(trace)]
            assert np.ravel(drawn) == pytest.approx(
                [
                    float(ratio(expected[name], table).sel(population=stock))
                    for table in ("biomass", "catch_weight")
                    for stock in stocks
                    for name in names
                ]
            )

    assert_ratios(["pop1", "pop2"], names, lambda trace: True)  # Figure 6
    choose(page, "#ratios", "Along", "Closed area (cells)")  # Figure 5
    choose(page, "#ratios", "For population", "pop1")
    assert_ratios(["pop1"], ["zg3-2", "zg3-3", "zg3-4", "zg3-5"], lambda trace: "meta" not in trace)
    assert_ratios(["pop1"], ["zg3-3-permanent"], lambda trace: "meta" in trace)
    assert traces(page, "#ratios")[0]["x"] == [2, 3, 4, 5]
    look(page, "figure-5")
    choose(page, "#ratios", "Along", "TAC, amount (tonnes)")  # Figure 7
    choose(page, "#ratios", "For population", "pop2")
    assert_ratios(["pop2"], ["tac-100", "tac-210", "tac-240", "tac-500"], lambda trace: True)

    for name in ("zg3-4", "tac-210"):
        page.locator("#explore").get_by_label(name, exact=True).check()
    choose(page, "#explore", "As", "Values")
    choose(page, "#explore", "Show", "Catch")  # Figure 4; its biomass is what the page opens with
    choose(page, "#explore", "By", "Month")
    drawn = lines(page, figure("Catch: pop1"))
    for name in ("none", "zg3-4"):
        assert drawn[name] == pytest.approx(
            tonnes(expected[name], "catch_weight", ["time"], population="pop1")
        )
    page.get_by_role("button", name="Landings and discards").click()  # Figure 8
    settled(page)
    drawn = lines(page, figure("Landings and Discards: pop2"))
    for fate in ("Landings", "Discards"):
        yearly = tonnes(expected["tac-210"], f"{fate.lower()}_weight", ["year"], population="pop2")
        assert drawn[f"tac-210, {fate}"] == pytest.approx(yearly) and yearly[-1] > 0


def test_two_scenarios_of_biscay(page, look, server, biscay, shared):
    stock = biscay.populations[1]
    closure = {"name": "box", "kind": "closure", "zone": stock.reproduction_zones[0], "last_month": 6}
    data = biscay.given() | {"measures": [closure], "scenarios": [{"name": "closed", "measures": ["box"]}]}
    forcing = shared / "biscay/forcing-2015.csv"
    page.goto(f"/fisheries/{server.api('fisheries/', {'document': data})['id']}/compare/")
    page.get_by_label("closed", exact=True).check()
    page.get_by_text("More options").click()
    page.get_by_label("Years").fill("6")
    page.get_by_label("Forcing file").set_input_files(forcing)
    page.get_by_role("button", name="Compare").click()
    rows = read_forcing(forcing.read_bytes(), forcing.name)
    expected = engine(documents.validate(data), [None, "closed"], years=6, forcing=rows)
    settled(page)
    look(page, "biscay-comparison")
    page.locator("#more > summary").click()
    expect(page.locator("#explore .js-plotly-plot")).to_have_count(7)
    settled(page)
    assert_the_table_is_the_engines(page, expected, stock.name)
    assert_plot_and_exports_are_the_engines(page, expected, stock.name)
    assert cell_pixels(page) > 1000 and land_pixels(page) > 1000

    expect(page.locator('tr[data-subject="All fleets"][data-table="profit"] td')).to_have_text(
        ["unknown"] * 4
    )
    priced = {"population": [each.name for each in biscay.populations if each.price is not None]}
    usual, closed = (
        results.query(each, "revenue", ["year", "strategy"], priced)[-3:].mean("year")
        for each in expected.values()
    )
    gains = (closed - usual).values
    assert traces(page, "#winners")[0]["x"] == pytest.approx(
        sorted(gains[abs(gains) >= 0.005 * usual.values + 1e-9])
    )

    page.locator("#findings").get_by_role("link", name="closed").click()
    settled(page)
    by_metier = lines(page, figure("Catch"))
    assert list(by_metier)[7:] == [f"Other ({len(biscay.metiers) - 7})"]
    assert np.sum([*by_metier.values()], axis=0) == pytest.approx(
        tonnes(expected["closed"], "catch_weight", ["year"])
    )
    assert_accessible(page)


def test_the_further_models_are_compared_with_their_exhibits(page, look, server):
    hake = compare(server, "hake-reserve", ["none", "reserve"], years=4)
    patches = compare(server, "two-patch", ["none", "reserve"], years=8, replicates=21)
    collapse = compare(server, "two-patch", ["none", "reserve"])
    shadys = compare(server, "shadys", ["none", "reserve"], years=1)
    aggregations = compare(server, "aggregations", ["none", "uniform"], years=3)

    page.goto(f"{hake}?table=abundance&x=length&as=values")
    settled(page)
    expect(page.locator("#key-figures")).to_contain_text("MSY with the reserve")
    expect(page.locator("#charts .plot").first).to_contain_text("Sustainable yield")
    assert len(traces(page, "#explore")[0]["x"]) == len(example("hake-reserve").classes)

    page.goto(f"{patches}?as=values")
    settled(page)
    runs = simulate(example("two-patch"), RunRequest("none", 8, replicates=range(21)))
    low, high, _ = (trace["y"] for trace in traces(page, "#explore")[:3])
    assert np.array([low, high]) == pytest.approx(
        np.sort(tonnes(runs, "biomass", ["run", "time"]), axis=0)[[1, 19]]
    )

    page.goto(collapse)
    settled(page)
    expect(page.locator("#figures")).to_contain_text("The population")
    expect(page.locator("#ratios .plot")).to_contain_text(["Final over initial"])
    expect(page.locator("#ratios .plot")).to_have_count(1)
    expect(page.locator("#ratios .notes")).to_contain_text(
        re.compile(r"left out where year \d+ of none has 0")
    )
    look(page, "collapse")

    page.goto(shadys)
    settled(page)
    page.locator("#films").get_by_role("slider").fill("2")
    settled(page)
    film = simulate(example("shadys"), RunRequest("reserve", 1))["film0_values"].values
    fish, _, reserve, boats = traces(page, "#films")
    assert np.array(fish["z"]) == pytest.approx(film[1]) and fish["zmax"] == film.max()
    assert reserve["x"] and boats["x"]
    assert_accessible(page)

    page.goto(aggregations)
    settled(page)
    choose(page, "#films", "Difference from", "none")
    page.locator("#films").get_by_role("button", name="Play").click()
    expect(page.locator("#films").get_by_role("button", name="Pause")).to_be_hidden()
    expect(page.locator("#films .plot")).to_contain_text("uniform less none: Year 3")
    look(page, "aggregations-comparison")
