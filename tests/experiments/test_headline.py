"""The sentence that each kind of experiment leads with, and risk against each population's own Blim."""

import math

import pytest

from simengine.documents import validate
from simengine.experiments import spec as specs
from simengine.experiments.headline import headline
from simengine.experiments.kinds import study_of
from simengine.experiments.readable import Readable
from simengine.experiments.running import run
from tests.comparison.known import restocked_pond, slow_pond
from tests.engine.fisheries import bay, under

SSB = {"table": "ssb_at_spawning", "by": ["year", "population"]}
VESSELS, DEATHS = "/fleets/boats/vessels", "/populations/cod/natural_mortality/0"
CUT = {"kind": "effort_cut", "cut": 0.5}


def conducted(data, **asked):
    document, spec = validate(data), specs.validate(asked)
    outcome = run(study_of(document, spec), workers=1)
    return outcome, headline(spec, Readable(document, spec), outcome.tables, outcome.table)


def test_each_stock_is_held_against_its_own_blim_unless_a_limit_is_given():
    data = bay()
    for stock, blim in zip(data["populations"], (20, 35), strict=True):
        stock.update(recruitment_sd=0.5, reference_points={"blim_tonnes": blim})

    def limits(**output):
        tables = conducted(data, kind="replicates", replicates=4, outputs=[SSB | output])[0].tables
        return set(tables["risks"]["limit"]) if "risks" in tables else None

    assert limits() == {20_000, 35_000} and limits(limit=7) == {7}
    assert limits(by=[], where={"population": ["sole"]}) == {35_000}
    assert limits(by=["year"]) is None and limits(by=["population", "zone"]) is None


def test_replicates():
    data = under(restocked_pond(recruitment_sd=0.6, reference_points={"blim_tonnes": 5500}), CUT)
    asked = {"kind": "replicates", "replicates": 25, "scenarios": [None, "managed"]}
    outcome, said = conducted(data, outputs=[SSB], **asked)
    usual, own = outcome.tables["risks"].groupby("scenario")["risk"].max()
    assert said == (
        "In its worst year, the chance that spawning stock biomass of cod is below 5,500 t is "
        f"{usual:.0%} with no scenario and {own:.0%} under managed."
    )
    assert outcome.charts[0].series[-1].name == "Blim"
    said = conducted(data, outputs=[{"table": "biomass"}], **asked)[1]
    assert said.startswith("In 100% of replicates, biomass is higher under managed than with no scenario.")
    said = conducted(under(restocked_pond(), CUT), outputs=[SSB], **asked)[1]
    assert said == "All the replicates are alike, so they say nothing about risk."


def test_a_design_names_its_range_or_its_peak():
    asked = {"kind": "design", "years": 1, "factors": [{"path": VESSELS, "values": [1, 2, 3]}]}
    low, high = (f"{round(2000 * math.exp(-0.24 - 0.12 * vessels), -1):,.0f} t" for vessels in (3, 1))
    said = conducted(slow_pond(), outputs=[{"table": "biomass"}], **asked)[1]
    assert f"ranges from {low} to {high}" in said and said.endswith("vessels” at 1.")
    said = conducted(slow_pond(), outputs=[{"table": "catch_weight"}], msy="catch_weight", **asked)[1]
    assert f"highest at {2000 * 0.6 * (1 - math.exp(-0.6)):.0f} t" in said and said.endswith("at 3.")


@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_sensitivity_names_the_parameter_that_matters_most(method):
    factors = [{"path": VESSELS, "low": 1, "high": 1.01}, {"path": DEATHS, "low": 0.1, "high": 0.9}]
    asked = {"method": method, "samples": 8, "years": 1, "outputs": [{"table": "biomass"}]}
    said = conducted(slow_pond(), kind="sensitivity", factors=factors, **asked)[1]
    assert said.startswith("What matters most for biomass is “Population 'cod', natural mortality")


def test_a_calibration_and_a_search():
    observed = [{"table": "biomass", "rows": [{"at": {"year": 1}, "value": 1e6}]}]
    said = conducted(slow_pond(), kind="calibration", years=1, fit=[{"path": DEATHS}], observed=observed)[1]
    assert said == "With 1 parameter fitted, the model meets the observation to within 0.1%."
    said = conducted(slow_pond(), kind="closure_search", years=1, max_cells=2, response="stay_in_port")[1]
    assert f"closing nothing, with biomass of {round(2000 * math.exp(-0.36), -1):,.0f} t" in said
    assert "closing 2 cells" in said
