"""A spatial fishery from assessments and a table of landings."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from simengine import documents, registry, results
from simengine.conditioning.build import build_fishery
from simengine.conditioning.landings import (
    build_from_landings,
    inspect_tables,
    observed_and_simulated,
    read_tables,
)
from simengine.conditioning.landings.maps import fitted_maps
from simengine.errors import InputError
from simengine.request import Margin, RunRequest
from tests.conditioning.stocks import invented, yearly

YEAR = 2020
STOCKS = {
    "COD": invented(fishing_mortality=np.array([0.1, 0.4, 0.6, 0.5])),
    "plaice": invented(landed_fraction=np.array([0.2, 0.7, 1, 1])),
}
# By the catch equation, with a million fish of 1 kg at each age.
COD_TONNES = sum(1000 * f / (f + 0.2) * (1 - np.exp(-f - 0.2)) for f in (0.1, 0.4, 0.6, 0.5))
LANDINGS = """year,quarter,vessel_length,gear,rectangle,species,tonnes,euros
2020,1,VL2440,TBB,36F2,PLE,100,150000
2020,1,VL2440,TBB,37F2,PLE,50,150000
2020,1,VL1218,OTB,37F2,COD,80,
2020,1,VL1218,OTB,38F3,COD,120,360000
2020,3,VL1218,OTB,38F3,COD,200,600000
"""
EFFORT = """quarter,gear,rect,days
1,BEAM,36F2,20
1,BEAM,37F2,30
1,TR1,37F2,40
1,TR1,38F3,40
3,TR1,38F3,90
"""


def tables(landings=LANDINGS, effort=None):
    return read_tables(("landings.csv", landings.encode()), effort and ("effort.csv", effort.encode()))


def build(landings=LANDINGS, effort=None, stocks=STOCKS, **choices):
    return build_from_landings(stocks, YEAR, tables(landings, effort), choices)


def first_year(document, table, *by):
    margin = Margin(table, tuple(each for each in by if each != "month"))
    result = registry.simulate(document, RunRequest(years=1, margins=[margin]))
    return results.query(result, table, by)


def assert_has_the_assessments_f(document, stocks, tolerance=1e-4):
    for code, stock in stocks.items():
        rates = first_year(document, "fishing_mortality", "population", "class").sel(population=code)
        assert rates.values == pytest.approx(stock.in_year("fishing_mortality", YEAR), rel=tolerance)


def test_year_one_has_the_landings_the_effort_and_the_assessments_f():
    built = build(effort=EFFORT)
    document = built.document
    kg = first_year(document, "landings_weight", "population", "cell", "month")
    assert (document.grid.west, document.grid.south, document.grid.size) == (2, 53.5, 6)
    by_quarter = {
        (stock, cell, quarter + 1): tonnes
        for stock in STOCKS
        for cell in kg["cell"].values.tolist()
        for quarter, tonnes in enumerate(
            kg.sel(population=stock, cell=cell).values.reshape(4, 3).sum(1) / 1e3
        )
        if tonnes
    }
    expected = {("plaice", 0, 1): 100, ("plaice", 2, 1): 50, ("COD", 2, 1): 80, ("COD", 5, 1): 120}
    assert by_quarter == pytest.approx(expected | {("COD", 5, 3): 200}, rel=1e-4)
    assert_has_the_assessments_f(document, STOCKS)
    days = first_year(document, "days_at_sea", "fleet").to_series().to_dict()
    assert days == pytest.approx({"Vessels 12-18 m": 170, "Vessels 24-40 m": 50}, rel=1e-5)
    # 100 t in 20 days, and 50 t in 30: plaice are three times as dense in the first.
    assert document.metiers[1].seasons[0].effort_map.weights == pytest.approx([40, 60], rel=1e-4)
    dense, thin = document.populations[1].habitat[0].weights[:2]
    assert dense / thin == pytest.approx(3, rel=0.01)
    assert [each.price for each in document.populations] == [3, 2]


@settings(max_examples=4)
@given(st.integers(0, 2**16))
def test_any_table_comes_back_by_metier_and_by_rectangle(seed):
    random = np.random.default_rng(seed)
    options = {
        "quarter": [1, 2, 4],
        "fleet": ["a", "b"],
        "gear": ["OTB", "GNS"],
        "rectangle": ["36F2", "37F2", "37F3", "39F1"],
        "species": list(STOCKS),
    }
    rows = pd.DataFrame({name: random.choice(values, 120) for name, values in options.items()})
    rows["tonnes"] = random.lognormal(0, 1.5, len(rows))
    document = build(rows.to_csv(index=False), pool_below=0).document
    landed = first_year(document, "landings_weight", "metier", "population").to_series() / 1000
    metiers = rows["gear"] + " (" + rows["fleet"] + ")"
    assert landed.to_dict() == pytest.approx(
        rows.groupby([metiers, "species"])["tonnes"].sum().to_dict(), 1e-3
    )
    assert max(each["misplaced"] for each in observed_and_simulated(document)["maps"]) < 1e-4
    assert_has_the_assessments_f(document, STOCKS)


@pytest.mark.parametrize("tonnes", [1500, 9000])
def test_a_heavily_fished_stock_keeps_its_f_when_most_is_landed_late_in_the_year(tonnes):
    stocks = {"COD": invented(fishing_mortality=np.array([0, 1.2, 2.4, 2]))}
    rows = zip(("1,36F2", "4,36F2", "4,37F2"), np.array([0.1, 0.8, 0.1]) * tonnes, strict=True)
    table = "quarter,rect,t,species\n" + "".join(f"{where},{landed},COD\n" for where, landed in rows)
    built = build(table, "rect,days\n36F2,100\n37F2,300\n", stocks)
    assert_has_the_assessments_f(built.document, stocks)
    kg = first_year(built.document, "landings_weight", "month").values
    assert kg[9:].sum() / kg.sum() == pytest.approx(0.9, rel=1e-4)
    assert kg.sum() / 1000 + sum(each.tonnes for each in built.report.left_out) == pytest.approx(tonnes, 1e-4)


def test_maps_that_made_the_landings_are_found_again():
    random = np.random.default_rng(1)
    days, target = random.uniform(1, 9, (2, 5, 7)), random.uniform(0.1, 2, (2, 5, 3))
    abundance = random.uniform(1, 3, (2, 3, 7))
    maps = fitted_maps(np.einsum("qmc,qms,qsc->qmsc", days, target, abundance), days)
    assert maps.days == pytest.approx(days, rel=1e-3)


def test_one_odd_haul_does_not_draw_a_stock_into_its_rectangle():
    rows = ["a,36F2,PLE,100", "a,37F2,PLE,100", "a,37F2,COD,50", "b,37F2,COD,200", "b,37F2,PLE,0.01"]
    table = "\n".join(["fleet,rectangle,species,t", *rows, "b,38F2,PLE,0.2", "b,38F2,COD,0.2"])
    *usual, odd = build(table).document.populations[1].habitat[0].weights
    assert odd < 4.1 * max(usual)


def test_everything_left_out_is_reported_with_its_tonnage():
    more = [
        "2019,1,VL1218,OTB,37F2,COD,1",
        "2020,1,VL1218,OTB,37F2,HAD,2",
        "2020,,VL1218,OTB,37F2,COD,4",
        "2020,1,VL1218,OTB,99Z9,COD,8",
        "2020,1,VL1218,OTB,32E8,COD,16",
    ]
    built = build(LANDINGS + "\n".join(more))
    assert {each.reason: each.items for each in built.report.left_out} == {
        "other_year": {"2019": 1},
        "no_assessment": {"HAD": 2},
        "no_quarter": {"COD": 4},
        "unknown": {"99Z9": 8},
        "land": {"32E8": 16},
    }
    assert (built.report.table_tonnes, built.report.fitted_tonnes) == pytest.approx((581, 550))
    assert "Left out: 16.0 t from rectangles on land: 32E8 (16.0 t)." in built.notes
    assert any("no table of effort, so days at sea are assumed" in note for note in built.notes)
    json.dumps(asdict(built.report), allow_nan=False)


def test_landings_beyond_the_assessment_are_scaled_down_and_a_stock_with_none_is_fished_from_outside():
    built = build("rect,species,tonnes\n36F2,COD,1500\n37F2,COD,500\n")
    (beyond,) = built.report.left_out
    assert (beyond.reason, beyond.tonnes) == ("beyond_assessment", pytest.approx(2000 - COD_TONNES, rel=0.01))
    assert [each.share_of_f for each in built.report.stocks] == pytest.approx([1, 0], abs=0.01)
    assert any("no landings of plaice" in note for note in built.notes)
    assert_has_the_assessments_f(built.document, STOCKS)


def test_small_fleets_and_metiers_are_pooled_unless_they_matter_to_one_stock():
    rows = ["big,OTB,trawl,COD,500", "big,OTB,rare,COD,2", "big,FPO,pots,COD,0.1", "tiny,GNS,nets,COD,3"]
    rows += ["flat,TBB,beam,PLE,0.5", "flat,OTB,beam,PLE,0.25"]
    table = "rect,fleet,gear,metier,species,t\n" + "\n".join(f"36F2,{row}" for row in rows)
    built = build(table)
    assert {each.name: (each.gear, each.observed_tonnes) for each in built.report.metiers} == {
        "trawl (big)": ("Otter trawl", 500),
        "Other OTB (big)": ("Otter trawl", 2),
        "Other gears (big)": ("Other gears", 0.1),
        "beam (flat)": ("Beam trawl", 0.75),
        "Other GNS (Other vessels)": ("Set gillnet", 3),
    }
    assert built.report.tonnes_of_another_gear == 0.25
    assert (built.report.pooled[0].name, built.report.pooled[0].members) == ("Other vessels", {"tiny": 3})


def test_the_inspection_proposes_choices_that_can_be_changed_and_given_back():
    both = tables(effort=EFFORT + "1,Kutter,36F2,5\n1,BEAM,45F2,7\n")
    found = json.loads(json.dumps(inspect_tables(both, list(STOCKS), YEAR), allow_nan=False))
    choices = found["choices"]
    assert choices["species"] == {"COD": ["COD"], "plaice": ["PLE"]}
    assert choices["matches"] == {"BEAM": ["TBB"], "Kutter": [], "TR1": ["OTB"]}
    assert [(each["name"], each["tonnes"]) for each in found["fleets"]] == [
        ("Vessels 12-18 m", 400),
        ("Vessels 24-40 m", 150),
    ]
    use = build_from_landings(STOCKS, YEAR, both, choices).report.effort
    assert (use.total, use.used, use.left_out) == (232, 220, {"unmatched": 5, "off_grid": 7})
    choices["matches"]["Kutter"] = ["tbb"]
    assert build_from_landings(STOCKS, YEAR, both, choices).report.fleets[1].days_at_sea == pytest.approx(55)


def test_the_inspection_lists_the_species_when_none_is_recognised():
    found = inspect_tables(tables(), ["Torsk"], YEAR)
    assert [each["name"] for each in found["species"]] == ["COD", "PLE"]
    assert "No species is named like the stocks Torsk" in found["problems"][0]


def test_effort_from_polygons_with_no_gear_or_quarter_stands_for_all():
    features = [
        {"type": "Feature", "geometry": shapely.box(2, south, 3, south + 0.5).__geo_interface__}
        | {"properties": {"FishingH": hours, "Year": 2019}}
        for south, hours in ((53.5, 180), (54, 540))
    ]
    built = build(
        "quarter,rect,species,t\n1,36F2,COD,10\n2,36F2,COD,10\n2,37F2,COD,20\n",
        json.dumps({"type": "FeatureCollection", "features": features}),
    )
    assert built.report.fleets[0].days_at_sea == pytest.approx(40)
    assert built.document.metiers[0].seasons[1].effort_map.weights == pytest.approx([100 / 7, 600 / 7], 1e-4)
    assert any("The effort is of 2019" in note for note in built.notes)


def test_meshes_keep_the_effort_of_shrimpers_from_the_flatfish():
    landings = "gear,mesh,rect,species,t\nTBB,80D100,36F2,PLE,50\n"
    built = build(landings, "gear,mesh,rect,days\nBEAM,80-89,36F2,30\nBEAM,16-31,36F2,900\n")
    assert built.report.fleets[0].days_at_sea == pytest.approx(30)


def test_months_and_kilograms_give_the_same_fishery():
    plain = build("quarter,rect,species,tonnes\n1,36F2,COD,3\n4,37F2,COD,5\n")
    other = build("Month;Rect;Species;kg\nJan;36f2;Cod;1000\n3;36F2;cod;2000\n12;37F2;COD;5000\n")
    assert other.document == plain.document


def test_the_hindcast_follows_the_assessment_as_it_does_without_a_map():
    rates = np.outer([1, 1.5, 0.6], [0.1, 0.4, 0.6, 0.5])
    stocks = {"COD": invented(years=(2020, 2021, 2022), fishing_mortality=rates)}
    spatial, plain = build(stocks=stocks).document, build_fishery(stocks, YEAR).document
    ours, theirs = (
        yearly(each, ["fishing_mortality", "ssb_at_spawning"], 3, "hindcast", ["class"], "COD")
        for each in (spatial, plain)
    )
    assert ours[0] == pytest.approx(rates, rel=0.01)
    assert ours[1] == pytest.approx(theirs[1], rel=0.01)


def test_observed_maps_outlast_a_change_and_show_it():
    data = build().document.given()
    data["fleets"][1]["vessels"] = 0
    data["observed_landings"][0]["population"] = "gone"
    found = observed_and_simulated(documents.validate(data))
    plaice = next(each for each in found["maps"] if each["population"] == "plaice")
    assert dict(zip(found["rectangles"], plaice["observed"], strict=True)) == {
        "36F2": 100,
        "37F2": 50,
        "38F3": 0,
    }
    assert (plaice["simulated_tonnes"], found["missing"]) == (0, ["gone"])


@pytest.mark.parametrize(
    ("landings", "effort", "choices", "message"),
    [
        (LANDINGS.replace("2020", "2019"), None, {}, "No row is of 2020. The table's years are 2019"),
        (LANDINGS.replace("2020,3", "2020,5"), None, {}, "line 6, column 2: '5' is not a quarter"),
        (LANDINGS.replace(",200,", ",200000,"), None, {}, "200,200 t of COD.*Are they in kg"),
        (LANDINGS.replace("species", "art"), None, {}, "No column was recognised as the species"),
        ("rect,species,t\n32E8,COD,1\n", None, {}, "No landings of COD, plaice are left.*on land"),
        (LANDINGS.replace("000\n", "000 €\n"), None, {}, "line 2, column 8: '150000 €' is not a number"),
        (LANDINGS, None, {"fleet_columns": ["gaer"]}, "no column 'gaer'. Did you mean 'gear'"),
        (LANDINGS, None, {"pool_bellow": 0.1}, "pool_below"),
        (LANDINGS, None, {"species": {"plaice": ["COD"]}}, "cannot be both COD and plaice"),
        (LANDINGS, None, {"matches": {"BEAM": []}}, "no table of effort"),
        (LANDINGS, EFFORT, {"matches": {"BEEM": ["TBB"]}}, "effort.csv: .*Did you mean 'BEAM'"),
        (LANDINGS, "gear,rect,days\nKutter,36F2,3\n", {}, "No name in 'gear' matches"),
        (LANDINGS, "gear,rect,days\nBEAM,38F3,3\n", {}, "None of this effort is where and when"),
    ],
    ids=range(13),
)
def test_bad_input_names_its_cause(landings, effort, choices, message):
    with pytest.raises(InputError, match=message):
        build(landings, effort, **choices)
