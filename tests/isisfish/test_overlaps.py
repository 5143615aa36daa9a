"""A métier season whose zones overlap catches what ISIS-Fish's scripts say; and a gear parameter in words."""

import math

import numpy as np
import pytest

from simengine import registry, results
from simengine.formats.isisfish import import_zip
from simengine.request import Margin, RunRequest
from tests.isisfish.builder import small_simulation

# In January, trawlers fish zones {0, 1} and {1, 2}. The oldest whiting live in {0, 3} and {1, 2}.
LISTED_CELLS = (0, 1, 1, 2)
PORT_LATITUDE = math.radians(46)
CATCHABILITY, MONTHLY_M = 2e-4, 0.3 / 12


def overlapping(target_factor="return 1;"):
    export = small_simulation()
    link = export.tables["METIERSEASONINFO_ZONE"][0]
    export.link("METIERSEASONINFO_ZONE", **link | {"ZONE": export.row("ZONE", "côte")})
    export.tables["TARGETSPECIES"][0]["TARGETFACTOREQUATION"] = export.equation(target_factor)
    return export


def januarys_catch(document):
    margin = Margin("catch_number", ("population", "class"))
    result = registry.simulate(document, RunRequest(years=1, margins=[margin]))
    where = {"population": ["whiting"], "class": [2]}
    return float(results.query(result, "catch_number", ["month"], where)[0])


def effort_per_listed_cell():
    """Ten vessels make 21 trips of a day from cell 2, at 20 km/h, with three hauls a day."""
    halves = np.radians(2 - np.array(LISTED_CELLS)) / 2
    km = 2 * 6378.388 * np.arcsin(math.cos(PORT_LATITUDE) * np.sin(halves))
    return 10 * 21 * (1 - 2 * km.mean() / 20 / 24) * 3 / len(LISTED_CELLS)


def caught(fish, shares_of_effort):
    f = CATCHABILITY * effort_per_listed_cell() * shares_of_effort
    return fish * f / (f + MONTHLY_M) * (1 - math.exp(-f - MONTHLY_M))


# Four fifths of the 50,000 on the coast have moved offshore, to join 150,000.
OFFSHORE, COAST = 190_000, 10_000


@pytest.mark.parametrize(
    "target_factor", ["return 1;", "double a = group.getAge(); if (a > 2) return 3 - 2; return a / 4;"]
)
def test_by_cell_each_of_the_three_cells_gets_a_quarter(target_factor):
    imported = import_zip(overlapping(target_factor).zip(), mixing="cell")
    assert januarys_catch(imported.document) == pytest.approx(caught(OFFSHORE / 2 + COAST, 1), rel=1e-9)
    assert any("multiplied by 3/4" in note.message for note in imported.notes)


def test_by_zone_the_shared_cell_counts_twice():
    imported = import_zip(overlapping().zip(), mixing="zone")
    assert imported.document.metiers[0].seasons[0].effort_map.given() == {
        "cells": [0, 1, 2],
        "weights": [1, 2, 1],
    }
    assert januarys_catch(imported.document) == pytest.approx(
        caught(OFFSHORE, 1) + caught(COAST, 3), rel=1e-9
    )
    assert any("These zones overlap" in note.message for note in imported.notes)


def test_zones_that_do_not_overlap_are_left_alone():
    season = import_zip(small_simulation().zip(), mixing="zone").document.metiers[0].seasons[0]
    assert (season.effort_map, season.travel_hours, season.target_factor["whiting"]) == (None, None, 1)


@pytest.mark.parametrize(("written", "share"), [("square", 0.25), ("diamond", 1)])
def test_a_gear_parameter_that_is_no_number_is_a_category_that_selectivity_reads(written, share):
    export = overlapping()
    export.row("METIER", "trawling")["GEARPARAMETERVALUE"] = written
    java = 'return metier.getGearParameterValue().equals("square") ? 0.25 : 1;'
    export.tables["SELECTIVITY"][0]["EQUATION"] = export.equation(java)
    document = import_zip(export.zip()).document
    assert (document.metiers[0].gear_category, document.metiers[0].gear_parameter) == (written, None)
    assert januarys_catch(document) == pytest.approx(caught(OFFSHORE / 2 + COAST, share), rel=1e-9)
