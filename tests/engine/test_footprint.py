import pytest
from hypothesis import given
from hypothesis import strategies as st

from simengine import documents, registry, results
from simengine.examples import example
from simengine.mixed.footprint import Footprint
from simengine.mixed.spec import Zone
from simengine.mixed.spec.values import Months
from simengine.request import Margin, RunRequest


def test_a_metiers_days_lie_evenly_over_its_cells():
    footprint = Footprint(example("mixed-2005"))
    (found,) = footprint.exposures(Zone(name="z", cells=[10, 11], cover=[1, 0.5]), [1, 2])
    # Strategy 1 has 50 x 20 + 20 x 28 days a month, and strategy 2 gives half of its 10 x 20 + 30 x 28.
    assert (found.metier, found.days_in_months) == ("metier1", pytest.approx(2 * 2080))
    assert found.days_inside == pytest.approx(2 * 2080 * 1.5 / 7)
    assert footprint.days_by_cell([1])[10] == pytest.approx(2080 / 7)
    assert footprint.days_in_year == pytest.approx(12 * 2600)


@given(
    st.dictionaries(st.integers(0, 19), st.sampled_from([0.25, 1.0]), min_size=1),
    st.integers(1, 12),
    st.integers(1, 12),
    st.sampled_from([[], ["gear1"], ["gear2"]]),
)
def test_it_foretells_the_effort_that_a_run_displaces(shares, first, last, gears):
    data, months = example("mixed-2005").given(), {"first_month": first, "last_month": last}
    zone = {"name": "z", "cells": list(shares), "cover": list(shares.values())}
    data["zones"].append(zone)
    data["zones"][4]["cover"] = [0.5] * 3 + [1] * 4  # of metier1's ground
    data["measures"] = [{"name": "z", "kind": "closure", "zone": "z", "gears": gears, **months}]
    forcing = [{"month": 3, "path": "/fleets/fleet1/vessels", "value": 7}]
    data["scenarios"] = [
        {"name": "base", "forcing": forcing},
        {"name": "z", "measures": ["z"], "forcing": forcing},
    ]
    fishery = documents.validate(data)
    run = registry.simulate(fishery, RunRequest("z", 1, margins=[Margin("displaced_effort", ("metier",))]))
    rows = results.tidy(run, results.query(run, "displaced_effort", ["metier"])).to_dict("records")
    foretold = Footprint(fishery, "base").exposures(Zone(**zone), Months(**months).months, gears)
    assert {each.metier: each.days_inside for each in foretold} == pytest.approx(
        {row["metier"]: row["value"] for row in rows if row["value"]}
    )
