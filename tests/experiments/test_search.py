from itertools import combinations

import numpy as np
import pytest

from simengine import documents, registry, results
from simengine.errors import InputError
from simengine.experiments import spec
from simengine.experiments.closures import add_scenario
from simengine.request import Margin, RunRequest

TABLES = ["biomass", "landings_weight"]
SEASONS = [{"first_month": 1, "last_month": 4}, {"first_month": 5, "last_month": 12}, {}]


def plainly(document, asked, design):
    """Both outputs of a design, as an ordinary scenario with one closure."""
    data = document.given()
    add_scenario(data, document, spec.validate(asked), design, "found")
    request = RunRequest("found", asked["years"], margins=[Margin(table) for table in TABLES])
    result = registry.simulate(documents.validate(data), request)
    return [float(results.query(result, table)) for table in TABLES]


@pytest.mark.parametrize("response", ["spread", "stay_in_port", "switch_metier"])
def test_every_design_gives_what_one_plain_closure_gives(two_stocks, conduct, response):
    """Closing both cells of zm3 shuts metier2 out, which is where pieces and their union could differ."""
    data = two_stocks.given()
    data["measures"].append({"name": "chase", "kind": "gravity", "among": "cells"})
    data["scenarios"].append({"name": "busy", "measures": ["chase", "tac-210"]})
    document = documents.validate(data)
    asked = {
        "kind": "closure_search", "years": 2, "scenario": "busy", "max_cells": 3, "zones": ["zm3", "zg1"],
        "response": response, "seasons": [{"first_month": 11, "last_month": 3}],
        "values": {"/fleets/fleet1/vessels": 80},
    }  # fmt: skip
    runs = conduct(document, **asked).tables["runs"]
    assert len(runs) == 8
    for design in runs.iloc[1:].to_dict("records"):
        assert [design[table] for table in TABLES] == pytest.approx(
            plainly(document, asked, design), rel=1e-10
        )


def test_the_search_finds_the_front_that_enumeration_finds(two_stocks, conduct):
    asked = {"kind": "closure_search", "years": 4, "max_cells": 4, "seasons": SEASONS}
    everything = conduct(two_stocks, **asked, max_runs=10_000).tables
    designs = 1 + 3 * sum(len(list(combinations(range(15), size))) for size in (1, 2, 3, 4))
    assert len(everything["runs"]) == designs
    tried, front = everything["runs"][TABLES].to_numpy(), everything["front"][TABLES].to_numpy()
    assert not any((tried > point * (1 + 1e-9)).all(axis=1).any() for point in front)
    assert all((front >= point * (1 - 1e-9)).all(axis=1).any() for point in tried)

    searched = conduct(two_stocks, **asked, max_runs=designs // 6).tables
    assert len(searched["runs"]) == designs // 6
    np.testing.assert_allclose(searched["front"][TABLES], front, rtol=1e-9)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"zones": ["zm"]}, "no zone 'zm'"),
        ({"block": 3}, "squares of 3 by 3"),
        ({"outputs": [{"table": "biomass"}, {"table": "profit"}]}, "Give every stock a price"),
    ],
)
def test_a_search_that_cannot_work_says_why(two_stocks, conduct, changes, message):
    with pytest.raises(InputError, match=message):
        conduct(two_stocks, kind="closure_search", years=1, max_cells=1, **changes)
