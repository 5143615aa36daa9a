"""Documents and specs as R's jsonlite writes them mean what they meant before."""

import json
import re
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from xarray.testing import assert_allclose

from simengine import documents, examples
from simengine.errors import Harm, InputError
from simengine.experiments import spec
from simengine.mixed.spec import Zone
from simengine.registry import model_named, simulate
from simengine.request import Margin, RunRequest
from tests.conftest import require_r_packages

# The ways in which people read JSON in R. The first makes data frames, and so pads the most.
READINGS = {"usual": "", "lists": ", simplifyDataFrame = FALSE", "as it is": ", simplifyVector = FALSE"}
SPECS = {
    "replicates": {
        "kind": "replicates",
        "scenarios": [None],
        "quantiles": [0.5],
        "values": {},
        "outputs": [
            {"table": "biomass", "where": {"population": ["pop1"]}},
            {"table": "ssb", "by": ["year"]},
        ],
    },
    "design": {
        "kind": "design",
        "method": "table",
        "scenarios": ["none"],
        "closure": None,
        "years": None,
        "table": {"paths": ["/fleets/fleet1/vessels"], "rows": [[100000]]},
        "outputs": [{"table": "biomass", "where": {"year": [2]}}],
    },
}


def varied_fishery():
    """Entities of one collection differ in their fields, and each list that can has one item."""
    data = examples.example("mixed-2005").given()
    data["zones"].append({"name": "one", "cells": [3], "cover": [0.5]})
    data["measures"] += [
        {"name": "quota", "kind": "tac", "populations": ["pop2"], "amount": 100000},
        {"name": "rule", "kind": "custom", "memory": {"seen": 1}, "gears": [data["gears"][0]["name"]]},
    ]
    data["populations"][0]["natural_mortality"] = "0.2 + 0.01 * class_index"
    forcing = [{"year": 1, "path": "/fleets/fleet1/vessels", "value": 30}]
    data["scenarios"].append({"name": "all", "measures": ["quota"], "forcing": forcing, "overrides": {}})
    return data


def land_and_reserves():
    grid = [[0.0, None, 1.0] * 4] * 12
    scenarios = [{"name": "own", "overrides": {}}, {"name": "other", "overrides": {"/reserve/cells": [2, 3]}}]
    return {
        **{"model": "shadys", "name": "Land", "rows": 12, "columns": 12},
        **{"habitat": {"grid": grid}, "reserve": {"cells": [0]}, "scenarios": scenarios},
    }


@pytest.fixture(scope="module")
def fisheries():
    data = {name: examples.example(name).given() for name in examples.NAMES}
    return data | {"varied": varied_fishery(), "land": land_and_reserves()}


def through_r(folder, data, readings=READINGS):
    """For each reading, `data` after fromJSON and toJSON. Each of its values is a file of its own."""
    require_r_packages("jsonlite")
    lines = ["library(jsonlite)"]
    for name, value in data.items():
        (folder / name).write_text(json.dumps(value))
        for reading, options in readings.items():
            read = f'fromJSON("./{name}"{options})'
            lines.append(f'write_json({read}, "{name} {reading}", auto_unbox = TRUE, digits = NA)')
    (folder / "script.R").write_text("\n".join(lines))
    subprocess.run(["Rscript", "script.R"], cwd=folder, check=True)
    return {
        (name, reading): json.loads((folder / f"{name} {reading}").read_bytes())
        for name in data
        for reading in readings
    }


@pytest.fixture(scope="module")
def from_r(fisheries, tmp_path_factory):
    return through_r(tmp_path_factory.mktemp("r"), fisheries | SPECS)


def values_of(document):
    """By place. jsonlite writes a number as text if its column also has a formula, which means the same."""

    def leaves(value, place):
        if isinstance(value, dict | list):
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                yield from leaves(item, (*place, key))
        else:
            is_number = isinstance(value, str) and re.fullmatch(r"[\d.]+(e-?\d+)?", value)
            yield place, float(value) if is_number else value

    return dict(leaves(document.model_dump(mode="json"), ()))


@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("name", [*examples.NAMES, "varied", "land"])
def test_a_fishery_comes_back_from_r_whole(fisheries, from_r, name, reading):
    before, after = documents.validate(fisheries[name]), documents.validate(from_r[name, reading])
    assert values_of(after) == {
        place: pytest.approx(value, rel=1e-13, abs=0) if isinstance(value, float) else value
        for place, value in values_of(before).items()
    }
    assert documents.validate(after.given()).given() == after.given()


def test_an_override_of_a_list_may_be_its_one_item(fisheries):
    document = documents.validate(fisheries["land"])
    assert model_named("shadys").with_values(document, {"/reserve/cells": 2}).reserve.cells == [2]


def test_it_then_runs_the_same(fisheries, from_r):
    assert from_r["varied", "usual"]["zones"][-1]["cells"] == 3
    runs = (documents.validate(data) for data in (fisheries["varied"], from_r["varied", "usual"]))
    assert_allclose(*(simulate(document, RunRequest("all", 2)) for document in runs), rtol=1e-10)


def test_biscay_comes_back_from_r_and_runs_the_same(biscay, tmp_path):
    (data,) = through_r(tmp_path, {"biscay": biscay.given()}, {"lists": READINGS["lists"]}).values()
    request = RunRequest(years=1, margins=[Margin("catch_weight", ("population", "metier"))])
    assert_allclose(simulate(documents.validate(data), request), simulate(biscay, request), rtol=1e-10)


@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("name", SPECS)
def test_an_experiment_comes_back_from_r_whole(from_r, name, reading):
    assert spec.validate(from_r[name, reading]).model_dump() == spec.validate(SPECS[name]).model_dump()


@given(st.lists(st.integers(0, 19), max_size=3), st.sampled_from([None, {}]))
def test_one_item_stands_for_its_list_and_an_empty_object_for_nothing(cells, nothing):
    unboxed = cells[0] if len(cells) == 1 else cells
    zone = Zone.model_validate({"name": "z", "cells": unboxed, "cover": nothing})
    assert zone.given() == {"name": "z", "cells": cells}


def test_what_was_valid_is_kept_as_it_was_given():
    data = examples.example("mixed-2005").given()
    data["populations"][0] |= {"price": 2.0, "earlier_births": [5.0]}
    data["zones"][0]["outline"] = {}
    data["fleets"][0]["practices"] = {data["metiers"][0]["name"]: {}}
    assert documents.validate(data).given() == data


def test_an_empty_list_stands_for_an_empty_mapping_and_one_object_for_its_list():
    asked = spec.validate({"kind": "replicates", "values": [], "outputs": {"table": "ssb", "where": []}})
    assert asked.given() == {"kind": "replicates", "values": {}, "outputs": [{"table": "ssb", "where": {}}]}


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"cells": "north"}, "/zones/z/cells: This should be a valid integer"),
        ({"cells": {"a": 1}}, "/zones/z/cells: This should be a valid list"),
        ({"cells": 1, "covr": 0.5}, "/zones/z/covr: There is no such field. Did you mean 'cover'"),
        ({"cells": 99}, "/zones/z/cells"),
    ],
)
def test_what_is_wrong_is_still_refused_at_its_place(fisheries, fields, problem):
    data = fisheries["mixed-2005"]
    with pytest.raises(InputError, match=problem):
        documents.validate(data | {"zones": [*data["zones"], {"name": "z", **fields}]})


def test_links_that_r_emptied_are_not_taken_in_silence():
    data = examples.example("mixed-2005").given()
    population = data["populations"][0]
    for links in ({}, {population["reproduction_zones"][0]: {}}):
        population["recruitment_links"] = links
        first = documents.warnings(documents.validate(data))[0]
        assert (first.place, first.harm) == ("/populations/pop1/recruitment_links", Harm.HIGH)
