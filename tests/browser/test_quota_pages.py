"""Two quotas on the Bay of Biscay, with effort that follows them."""

import json

import pytest
from playwright.sync_api import expect

from simengine.formats.inputs import read_forcing
from tests.browser.accessibility import assert_accessible


def test_a_comparison_charts_uptake_and_choke_stocks(page, look, server, biscay, shared, tmp_path):
    tac = {"kind": "tac", "timing": "within_month"}
    measures = [
        tac | {"name": "Sole TAC", "populations": ["Solea_solea"], "amount": 2000},
        tac | {"name": "Hake TAC", "populations": ["Merluccius_merluccius"], "amount": 45_000},
        {"name": "First quota", "kind": "quota_effort", "rule": "min"},
    ]
    document = biscay.given() | {
        "forcing": [row.given() for row in read_forcing((shared / "biscay/forcing-2015.csv").read_bytes())],
        "measures": measures,
        "scenarios": [{"name": "min", "measures": [each["name"] for each in measures]}],
    }
    (file := tmp_path / "biscay.json").write_text(json.dumps(document))
    upload = server.api("imports/", {}, {"file": file})
    fishery = server.finished(f"imports/{upload['id']}/")["fishery"]
    comparison = server.api("comparisons/", {"fishery": fishery, "scenarios": [None, "min"], "years": 4})
    page.goto(f"/comparisons/{comparison['id']}/")
    expect(page.locator("#quotas .js-plotly-plot")).to_have_count(2, timeout=180_000)
    look(page, "quotas")
    drawn = page.locator("#quotas .js-plotly-plot").last.evaluate("plot => plot.data.map((trace) => trace.y)")
    assert drawn[1] == pytest.approx([45_000] * 4)
    assert max(drawn[0]) == pytest.approx(45_000, rel=1e-4)
    expect(page.locator("#figures")).to_contain_text("Spawning stock biomass")

    page.locator("#quotas").get_by_label("Show").select_option("Choke stock by strategy")
    expect(page.locator("#quotas .js-plotly-plot")).to_have_count(1)
    look(page, "choke-stocks")
    expect(page.locator("#quotas .legend")).to_contain_text("Merluccius_merluccius")
    assert_accessible(page)
