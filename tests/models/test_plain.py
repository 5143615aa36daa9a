import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simengine.documents import validate
from simengine.errors import InputError
from simengine.models import common as plain
from simengine.models.common import Recorder, Settings, with_values
from simengine.request import Design, Margin, RunRequest
from simengine.schema import Entity, ForcingRow, Spec, field
from simengine.tables import Table

QUOTA = "/fishing/quota"
TABLES = {"catch": Table("Catch", "kg", "sum", ("class", "zone"))}


def patches(**fields):
    return validate({"model": "two-patch", "name": "Test", **fields})


def hake(**fields):
    return validate({"model": "hake-reserve", "name": "Test", **fields})


def design(path, *values):
    return Design((path,), np.array(values)[:, None])


class Boat(Entity):
    crew: int = field(3, "People aboard.", ge=1, le=9)


class Port(Spec):
    boats: list[Boat] = field([], "The boats.")


def test_parameters_are_the_numbers_that_can_vary_with_their_bounds():
    listed = {each.path: each for each in plain.parameters(hake())}
    mortality, season = listed["/classes/2/natural_mortality"], listed["/movement/leaving_by_step/0"]
    assert (mortality.value, mortality.minimum, mortality.maximum) == (1.55, 0.001, 50)
    assert (season.value, season.minimum, season.maximum) == (1.5, 0, 10)
    assert not {"/years", "/format_version", "/classes/2/upper_length_cm"} & set(listed)


def test_items_go_by_name_unless_a_name_is_repeated():
    def listed(*names):
        return [each.path for each in plain.parameters(Port(boats=[Boat(name=name) for name in names]))]

    assert listed("a/b", "c") == ["/boats/a~1b/crew", "/boats/c/crew"]
    assert listed("a", "a") == ["/boats/0/crew", "/boats/1/crew"]


@given(st.data())
def test_setting_one_parameter_changes_it_and_no_other(data):
    document = data.draw(st.sampled_from([hake(), patches()]))
    before = {each.path: each for each in plain.parameters(document)}
    chosen = data.draw(st.sampled_from(list(before.values())))
    value = (chosen.value + chosen.maximum) / 2
    after = {each.path: each.value for each in plain.parameters(with_values(document, {chosen.path: value}))}
    assert after == {path: each.value for path, each in before.items()} | {chosen.path: value}


def test_defaults_stay_defaults():
    assert set(with_values(patches(), {QUOTA: 3}).given()) == {"format_version", "model", "name", "fishing"}


def test_a_path_can_lead_into_a_value_set_before_it_which_stays_as_it_was():
    classes = [each.model_dump() for each in hake().classes] + [
        hake().classes[-1].model_dump() | {"upper_length_cm": 90}
    ]
    changed = with_values(hake(), {"/classes": classes, "/classes/14/maturity": 0.5})
    assert (changed.classes[14].maturity, classes[14]["maturity"]) == (0.5, 1)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("/fishing/qouta", 1, "Did you mean 'quota'"),
        ("fishing/quota", 1, "starts with '/'"),
        ("/fishing/quota/more", 1, "no 'more' in /fishing/quota"),
        ("/model", 1, "not a number that can differ"),
        (QUOTA, -1, "-1 is refused"),
        (QUOTA, np.nan, "nan is refused"),
        ("/years", 5, "not a number that can differ"),
        ("/noise/distribution", 5, "not a number that can differ"),
    ],
)
def test_a_bad_design_is_refused_at_its_path(path, value, message):
    with pytest.raises(InputError, match=message) as raised:
        Settings(patches(), RunRequest(design=design(path, value, 1)))
    assert raised.value.problems[0].place == path


def test_a_fraction_between_whole_numbers_is_refused_for_a_whole_number():
    document = validate({"model": "aggregations", "name": "Test"})
    with pytest.raises(InputError, match="2.5 is refused"):
        Settings(document, RunRequest(design=design("/fishing/update_every", 1, 2.5, 4)))


def test_later_inputs_win_and_forcing_holds_only_when_it_says():
    rows = [{"year": year, "month": 1, "path": QUOTA, "value": 3} for year in (2, 3)]
    document = patches(scenarios=[{"name": "s", "overrides": {QUOTA: 1}, "forcing": rows}])
    assert Settings(document, RunRequest("s")).value(QUOTA, 1, 1) == [1]
    forcing = [ForcingRow(year=3, path="/Fishing/Quota", value=4)]
    settings = Settings(document, RunRequest("s", design=design(QUOTA, 2), forcing=forcing))
    moments = [(None, None), (1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (4, 1)]
    assert [settings.value(QUOTA, *when)[0] for when in moments] == [2, 2, 3, 2, 3, 4, 2]
    assert [settings.of_run(0, *when).fishing.quota for when in moments] == [2, 2, 3, 2, 3, 4, 2]


def test_batches_and_patterns():
    settings = Settings(patches(), RunRequest(design=design("/start/feeding", 1, 2, 3)))
    assert [(runs, batch.values("/start/*").tolist()) for runs, batch in settings.batches(2)] == [
        (slice(0, 2), [[50, 1], [50, 2]]),
        (slice(2, 3), [[50, 3]]),
    ]
    assert settings.values("/nothing/*").shape == (3, 0)


@pytest.mark.parametrize(
    ("scenarios", "place", "message"),
    [
        ([{"name": "s"}, {"name": "s"}], "name", "already a scenario"),
        ([{"name": "s", "overrides": {QUOTA: "lots"}}], "overrides", "valid number"),
        ([{"name": "s", "overrides": {"/scenarios": []}}], "overrides", "not a parameter"),
        ([{"name": "s", "forcing": [{"path": "/quota", "value": 1}]}], "forcing", "Unknown path"),
        (
            [{"name": "s", "forcing": [{"path": "/start/feeding", "value": 1}]}],
            "forcing",
            "fixed for a whole",
        ),
        ([{"name": "s", "forcing": [{"month": 3, "path": QUOTA, "value": 1}]}], "forcing", "from 1 to 2"),
        ([{"name": "s", "forcing": [{"path": QUOTA.upper(), "value": -1}]}], "forcing", "-1 is refused"),
        (
            [{"name": "s", "overrides": {QUOTA: -1}, "forcing": [{"path": QUOTA, "value": 1}]}],
            "overrides",
            "greater than or equal to 0",
        ),
    ],
)
def test_a_scenario_that_could_not_run_is_not_stored(scenarios, place, message):
    with pytest.raises(InputError, match=message) as raised:
        patches(scenarios=scenarios)
    assert [problem.place for problem in raised.value.problems] == [f"/scenarios/s/{place}"]


def test_the_recorder_sums_what_a_margin_leaves_out():
    request = RunRequest(margins=[Margin("catch", ("zone",)), Margin("catch")])
    recorder = Recorder(request, TABLES, [], {"class": 3, "zone": 2}, 1)
    recorder.record("catch", slice(0, 1), 0, np.arange(6.0).reshape(1, 3, 2))
    assert [values.tolist() for values in recorder.recorded.values()] == [[[[6, 9]]], [[15]]]


def test_the_recorder_refuses_unknown_and_huge_margins():
    with pytest.raises(InputError, match="no dimension 'gear'"):
        Recorder(RunRequest(margins=[Margin("catch", ("gear",))]), TABLES, [], {}, 1)
    with pytest.raises(InputError, match="fewer runs"):
        Recorder(RunRequest(replicates=range(10**6)), TABLES, [Margin("catch")], {}, 1000)
