"""A fishery's own forcing: who inherits it, what beats it, and what follows it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine import registry
from simengine.difference import differences
from simengine.documents import validate
from simengine.errors import InputError
from simengine.examples import FROM_PAPERS, example
from simengine.experiments import spec
from simengine.experiments.kinds import study_of
from simengine.experiments.running import run
from simengine.mixed.editing import renaming
from simengine.mixed.footprint import Footprint
from simengine.request import Design, Margin, RunRequest
from simengine.results import query
from simengine.schema import ForcingRow
from tests.engine.fisheries import bay, pond

VESSELS = "/fleets/boats/vessels"
FORCING = [{"path": VESSELS, "value": 2}, {"year": 1, "month": 3, "path": VESSELS, "value": 5}]
FORCED = [2, 2, 5, *[2] * 9]


def forced(**fields):
    return validate(pond() | {"forcing": FORCING} | fields)


def vessels(document, **request):
    """By month. Each vessel of the pond is at sea for ten days."""
    return query(registry.simulate(document, RunRequest(**request)), "days_at_sea", ["time"]).values / 10


def experiment(document, **data):
    return run(study_of(document, spec.validate(data)), workers=1)


def test_runs_scenarios_and_footprints_inherit_it():
    document = forced(scenarios=[{"name": "other", "overrides": {"/populations/cod/weight_kg": 3}}])
    assert_allclose(vessels(document), FORCED)
    assert_allclose(vessels(document, scenario="other"), FORCED)
    assert_allclose(vessels(document, years=2)[12:], 2)
    assert Footprint(document).days_in_year == pytest.approx(10 * sum(FORCED))


def test_all_else_beats_it_however_specific_its_rows():
    row = {"path": VESSELS, "value": 7}
    scenarios = [{"name": "set", "overrides": {VESSELS: 7}}, {"name": "forced", "forcing": [row]}]
    document = forced(scenarios=scenarios)
    design = Design((VESSELS.upper(),), np.array([[7.0]]))
    for request in ({"scenario": "set"}, {"scenario": "forced"}, {"design": design}):
        assert_allclose(vessels(document, **request), 7)
    assert_allclose(vessels(document, forcing=[ForcingRow(**row)]), 7)
    in_january = [ForcingRow(month=1, **row)]
    assert_allclose(vessels(document, forcing=in_january), [7, *FORCED[1:]])


def test_a_multiplier_scales_every_month_of_it():
    factor = {"path": VESSELS, "relative": True, "values": [0.5, 2]}
    document = forced(scenarios=[{"name": "set", "overrides": {VESSELS: 7}}])
    outputs = [{"table": "days_at_sea"}]
    outcome = experiment(document, kind="design", factors=[factor], scenarios=[None, "set"], outputs=outputs)
    assert sorted(outcome.tables["runs"]["days_at_sea"]) == pytest.approx([135, 420, 540, 1680])


def test_a_multiplier_cannot_take_it_out_of_range():
    design = Design((VESSELS,), np.array([[-1.0]]), frozenset([VESSELS]))
    with pytest.raises(InputError, match="-5 is too low"):
        vessels(forced(), design=design)


def test_a_calibration_fits_a_forced_parameter_and_the_fit_holds():
    observed = [{"table": "days_at_sea", "rows": [{"at": {"year": 1}, "value": 480}]}]
    fit = experiment(forced(), kind="calibration", fit=[{"path": VESSELS}], observed=observed).fit
    assert fit == {VESSELS: pytest.approx(4)}
    assert_allclose(vessels(registry.model_named("mixed").with_values(forced(), fit)), 4, rtol=1e-6)


@pytest.mark.parametrize(("forced_part", "set_part"), [("", "/1"), ("/1", ""), ("/1", "/1"), ("/1", "/2")])
def test_written_values_run_as_their_design_does_where_paths_overlap(forced_part, set_part):
    data = bay()
    path = f"/populations/{data['populations'][0]['name']}/catchability"
    rows = [{"month": month, "path": path + forced_part, "value": 1e-4 * month} for month in (2, 3)]
    document = validate(data | {"forcing": rows})
    design = Design((path + set_part,), np.array([[9e-4]]))
    written = registry.model_named("mixed").with_values(document, {path + set_part: 9e-4})
    by_design, by_writing = registry.simulate(document, RunRequest(design=design)), registry.simulate(written)
    assert_allclose(by_writing["catch_weight"], by_design["catch_weight"], rtol=1e-12)


def test_its_paths_are_checked():
    for row, message in (
        ({"path": "/fleets/boat/vessels"}, "Did you mean 'boats'"),
        ({"value": -1}, "too low"),
    ):
        with pytest.raises(InputError, match=message) as refusal:
            forced(forcing=[FORCING[0] | row])
        assert refusal.value.problems[0].place == "/forcing"


def test_a_rename_is_followed_and_is_one_difference():
    before = forced(forcing=[*FORCING, {"path": "/strategies/only/fleet_share/BOATS", "value": 1}])
    after = renaming.rename(before, "fleets", "boats", "ships")
    assert [row.path for row in after.forcing] == [
        *["/fleets/ships/vessels"] * 2,
        "/strategies/only/fleet_share/ships",
    ]
    assert [each.text for each in differences(forced().given(), renamed(forced()).given())] == [
        "Fleet 'boats': renamed to 'ships'."
    ]
    assert "/forcing" in renaming.dependents(before, "fleets", "boats")
    assert "/forcing" not in renaming.dependents(forced(), "fleets", "boats")


def renamed(document):
    return renaming.rename(document, "fleets", "boats", "ships")


def test_a_change_is_described_by_its_rows():
    after = forced(forcing=[FORCING[0] | {"value": 3}, {"path": "/fleets/boats/trip_days", "value": 2}])
    (difference,) = differences(forced().given(), after.given())
    assert difference.text == (
        "Forcing: 1 row added, 1 row changed, 1 row removed, "
        "for /fleets/boats/trip_days, /fleets/boats/vessels; now 2 rows."
    )


PLAIN = {
    "hake-reserve": ("/fishing/multiplier", 0.5),
    "two-patch": ("/fishing/quota", 2.0),
    "shadys": ("/cohort/natural_mortality", 0.6),
    "aggregations": ("/mortality/crowding", 0.001),
}


@pytest.mark.parametrize("name", [name for name in FROM_PAPERS if not name.startswith("mixed")])
def test_every_other_model_takes_it_beneath_the_rest(name):
    path, value = PLAIN[name]
    data = example(name).given() | {"scenarios": [{"name": "set", "overrides": {path: value / 2}}]}
    row = {"year": 2, "path": path, "value": value}
    plain, document = validate(data), validate(data | {"forcing": [row]})

    def numbers(document, **request):
        result = registry.simulate(document, RunRequest(years=2, margins=[Margin("abundance")], **request))
        return result["abundance"].values

    assert_allclose(numbers(document), numbers(plain, forcing=[ForcingRow(**row)]))
    assert not np.array_equal(numbers(document), numbers(plain))
    assert_allclose(numbers(document, scenario="set"), numbers(plain, scenario="set"))
    design = Design((path,), np.array([[value / 2]]))
    assert_allclose(numbers(document, design=design), numbers(plain, scenario="set"))
    halved = Design((path,), np.array([[0.5]]), frozenset([path]))
    own = next(each.value for each in registry.model_named(name).parameters(plain) if each.path == path)
    by_hand = {
        "design": Design((path,), np.array([[own / 2]])),
        "forcing": [ForcingRow(**row | {"value": value / 2})],
    }
    assert_allclose(numbers(document, design=halved), numbers(plain, **by_hand))
    assert registry.model_named(name).with_values(document, {path: value}).forcing == []
    with pytest.raises(InputError, match="/forcing: /nothing: Unknown path"):
        validate(data | {"forcing": [row | {"path": "/nothing"}]})
