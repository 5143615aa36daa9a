"""What an ISIS-Fish region becomes, tidy or not."""

import numpy as np
import pytest

from simengine.formats.isisfish import import_zip
from simengine.mixed.model import MODEL
from simengine.request import RunRequest
from simengine.results import query
from tests.isisfish.builder import (
    label,
    matrix,
    small_region_zip,
    small_simulation,
    small_simulation_zip,
    stale,
)


@pytest.fixture
def export():
    return small_simulation()


def imported(export):
    result = import_zip(export.zip())
    return result.document, "\n".join(map(str, result.notes))


def test_a_tidy_simulation_needs_no_note():
    result = import_zip(small_simulation_zip())
    assert (result.notes, result.java_rules) == ([], [])
    assert (result.document.name, result.document.months) == ("Baie d'Essai", 24)


def test_cells_count_from_the_south_west(export):
    fishery, _ = imported(export)
    assert {zone.name: zone.cells for zone in fishery.zones} == {
        "côte": [1, 2],
        "large": [0, 3],
        "grounds": [0, 1],
    }
    assert fishery.grid.land == [5]
    assert fishery.ports[0].given() == {
        "name": "Kerlouan",
        "cell": 2,
        "description": "Tidal; mind the 'bar'.",
    }


def test_populations(export):
    fishery, _ = imported(export)
    whiting, crab = fishery.populations
    assert whiting.initial_numbers == {"large": [0, 2e5, 1.5e5], "côte": [9e5, 3e5, 5e4]}
    assert (whiting.ages, whiting.weight_kg, whiting.price) == ([1, 2, 3], [0.1, 0.3, 0.6], 2.5)
    assert (whiting.larval_mortality, whiting.recruitment, fishery.parameters) == (1.2, None, {"M": 0.3})
    assert "survey means" in whiting.description
    assert whiting.seasons[0].given() == {
        "name": "Jan-Mar",
        "last_month": 3,
        "spawning": [0, 0.25, 0.75],
        "migration": {"côte": {"large": [0, 0.5, 0.8]}},
        "catchability": [1e-4, 2e-4, 2e-4],
    }
    assert (crab.structure, crab.length_classes) == ("length", [(8, 12), (12, 16)])
    assert (crab.catchability, crab.seasons[0].catchability, crab.price) == ([1e-4, 4e-4], None, None)
    assert crab.seasons[0].class_change == [[0.9, 0.1], [0, 1]]


def test_fishing(export):
    fishery, _ = imported(export)
    trawling, (fleet,), (strategy,) = fishery.metiers[0], fishery.fleets, fishery.strategies
    assert (trawling.gear, trawling.gear_parameter) == ("trawl", 80)
    assert (trawling.seasons[0].target_factor, trawling.seasons[0].primary) == ({"whiting": 1}, ["whiting"])
    assert (fleet.vessels, fleet.port, fleet.speed_kmh) == (10, "Kerlouan", 20)
    assert fleet.given()["practices"] == {"trawling": {"operations_per_day": 3}}
    assert strategy.metier_share["potting"] == [0] * 5 + [0.75] * 3 + [0] * 4
    assert (strategy.inactive_days, strategy.trip_days) == (10, [1] * 5 + [2] * 3 + [1] * 4)


def test_the_imported_fishery_catches_what_the_catch_equation_gives(export):
    """Crabs are first fished in June, by 2-day trips from one of the two cells of their zone."""
    growth = np.linalg.matrix_power([[0.9, 0.1], [0, 1]], 5)
    numbers = np.array([80000, 40000]) @ growth * np.exp(-0.24 * 5 / 12)
    km = 2 * 6378.388 * np.arcsin(np.cos(np.radians(46)) * np.sin(np.radians(0.5)))
    fishing_days = (30 - 10) / 2 * (48 - km / 20) / 24
    f = np.array([1e-4, 4e-4]) * 10 * 0.75 * fishing_days / 2
    caught = numbers * f / (f + 0.02) * (1 - np.exp(-f - 0.02))

    export.properties |= {"numberOfMonths": "6", "populations": "crab"}
    result = MODEL.simulate(imported(export)[0], RunRequest(), lambda share: None)
    catch = query(result, "catch_weight", ["population"])
    assert catch.values.tolist() == pytest.approx([caught @ (2e-4 * np.array([10, 14]) ** 3)])


def test_accents_match_however_they_are_composed(export):
    export.row("STRATEGY", "all year")["NAME"] = "\u00e9t\u00e9"
    export.properties["strategies"] = "e\u0301te\u0301"
    assert imported(export)[0].strategies[0].simulated


def test_a_region_is_all_simulated_and_asks_for_initial_numbers():
    result = import_zip(small_region_zip())
    assert [(each.simulated, each.initial_numbers) for each in result.document.populations] == [
        (True, None)
    ] * 2
    assert "/populations/crab/initial_numbers" in [note.place for note in result.notes]


def test_the_simulations_choices(export):
    export.row("POPULATION", "crab")["NAME"] = "crab, edible"
    export.properties |= {"populations": "crab, edible,ghost", "strategies": "", "rules": "Tac,Closure,"}
    export.properties |= {"simulatorName": "DefaultSimulator.java", "plans": "Grid", "preScript": "x();"}
    export.add("VARIABLE", NAME="temperature")
    fishery, notes = imported(export)
    assert [each.simulated for each in (*fishery.populations, *fishery.strategies)] == [False, True, False]
    assert fishery.mixing == "zone"
    assert import_zip(export.zip()).java_rules == ["Tac", "Closure"]
    for word in ("ghost", "'Tac'", "'Grid'", "pre-script", "temperature"):
        assert word in notes


def test_costs_go_to_the_fleet_where_its_metiers_agree(export):
    export.row("SETOFVESSELS", "côtiers").update(FIXEDCOSTS=1000.0, INTERESTCOST=200.0)
    export.row("VESSELTYPE", "small")["UNITFUELCOSTOFTRAVEL"] = 30.0
    for effort, fuel in zip(export.tables["EFFORTDESCRIPTION"], (50.0, 0.0), strict=True):
        effort.update(UNITCOSTOFFISHING=fuel, CREWSHARERATE=40.0, OTHERRUNNINGCOST=7.0, CREWFOODCOST=5.0)
    fishery, notes = imported(export)
    (fleet,) = fishery.fleets
    assert (fleet.fixed_cost_per_year, fleet.fuel_cost_per_travel_hour) == (1200, 30)
    assert (fleet.crew_share_rate, fleet.running_cost_per_day, fleet.fuel_cost_per_operation) == (
        0.4,
        12,
        None,
    )
    assert fleet.practices["trawling"].fuel_cost_per_operation == 50
    assert "percentage" in notes


@pytest.mark.parametrize(
    ("labels", "values", "expected", "note"),
    [
        (lambda large, coast: [coast, large], [0.1, 0.2], {"large": 0.2, "côte": 0.1}, ""),
        (
            lambda *_: [stale("CÔTE"), "null()", stale("Large")],
            [0.1, 0.3, 0.2],
            {"large": 0.2, "côte": 0.1},
            "name",
        ),
        (lambda *_: [stale("côte"), stale("a, (b)")], [0.1, 0.2], {"large": 0.1, "côte": 0.2}, "by position"),
        (lambda *_: [stale("old")], [0.1], {"large": 0.1}, "lacks 1 of the zones"),
        (lambda large, coast: [coast], [0.1], {"côte": 0.1}, "by id"),
    ],
)
def test_axes_match_by_id_then_name_then_position(export, labels, values, expected, note):
    zones = labels(label(export.row("ZONE", "large")), label(export.row("ZONE", "côte")))
    classes = [label(row) for row in export.tables["POPULATIONGROUP"][:3]]
    export.tables["POPULATIONSEASONINFO"][0] |= matrix("EMIGRATIONMATRIX", [values] * 3, classes, zones)
    fishery, notes = imported(export)
    assert fishery.populations[0].seasons[0].emigration == {
        zone: [share] * 3 for zone, share in expected.items()
    }
    assert note in notes if note else not notes


def test_equations_take_the_place_of_tables_where_the_region_says_so(export):
    winter = export.tables["POPULATIONSEASONINFO"][0]
    winter.update(USEEQUATIONMIGRATION=True, MIGRATIONEQUATION=export.equation("return 0.25;"))
    inactivity = export.equation("return month.getMonthNumber() == 0 ? -500 : 3;")
    export.row("STRATEGY", "all year").update(INACTIVITYEQUATIONUSED=True, INACTIVITYEQUATION=inactivity)
    fishery, notes = imported(export)
    assert fishery.populations[0].seasons[0].migration == "return 0.25"
    assert fishery.strategies[0].inactive_days == [-500] + [3] * 11
    assert "/populations/whiting/seasons/Jan-Mar/migration: The season uses equations" in notes


def test_length_classes_without_a_table_follow_the_growth_curve(export):
    export.tables["POPULATIONSEASONINFO"][2]["LENGTHCHANGEMATRIX_DATA"] = ""
    export.row("POPULATION", "crab")["GROWTH"] = export.equation("return 20 * (1 - Math.exp(-age / 30));")
    assert imported(export)[0].populations[1].seasons[0].class_change == "growth"


def test_an_untidy_region_imports_with_a_note_for_each_repair(export):
    export.row("ZONE", "grounds")["NAME"] = "large"
    export.row("METIER", "potting").update(GEAR=None, GEARPARAMETERVALUE="wide")
    export.row("PORT", "Kerlouan")["CELL"] = None
    export.row("SETOFVESSELS", "côtiers").update(NUMBEROFVESSELS=-1, MASCOT="gull")
    export.row("POPULATION", "whiting")["PRICE"] = export.equation("return Market.price();")
    export.row("POPULATION", "crab")["NATURALDEATHRATE"] = export.equation("return -0.1;")
    export.link(
        "POPULATION_RECRUITMENTZONE",
        POPULATION=export.row("POPULATION", "crab"),
        RECRUITMENTZONE=export.tables["ZONE"][1],
    )
    export.add("CELL", LONGITUDE=-2.0, LATITUDE=46.0)
    del export.tables["EFFORTDESCRIPTION"][1]
    for _ in range(40):
        export.add("METIERSEASONINFO", FIRSTMONTH=0, LASTMONTH=11)
    fishery, notes = imported(export)
    assert fishery.metiers[0].seasons[0].zones == ["large (2)"]
    assert (fishery.grid.columns, fishery.zones[1].cells) == (4, [0, 4])
    assert fishery.fleets[0].practices["potting"].operations_per_day == 0
    assert fishery.populations[1].natural_mortality == "return -0.1"
    for expected in (
        "/zones/large (2)/name: It was called 'large'",
        "/metiers/potting/gear: It has no gear",
        "'Kerlouan' has no cell",
        "/fleets/côtiers/vessels: -1 is not allowed",
        "MASCOT",
        "/populations/whiting/price: The Java equation could not be translated: Market.price()",
        "/populations/crab/recruitment_zones: 'large' was not among",
        "/grid: Some cells lie outside",
        "/fleets/côtiers/practices/potting",
        "seasons without a métier (40)",
    ):
        assert expected in notes


def test_biscay_is_whole_and_fully_translated(biscay):
    counts = [len(each) for each in (biscay.zones, biscay.populations, biscay.metiers, biscay.strategies)]
    assert counts == [445, 7, 432, 46]
    assert (biscay.grid.size, sum(each.class_count for each in biscay.populations)) == (7200, 157)
    assert "untranslated" not in biscay.model_dump_json()
