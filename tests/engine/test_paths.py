"""Forcing, designs, overrides and edits, all by path."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simengine.documents import validate
from simengine.errors import InputError
from simengine.mixed.editing.renaming import dependents, rename
from simengine.mixed.model import MODEL
from simengine.paths import matching
from simengine.request import Design
from simengine.schema import ForcingRow
from tests.engine.fisheries import bay, pond, run, table, under

VESSELS = "/fleets/boats/vessels"


def design(path, *values):
    return Design((path,), np.array(values, dtype=float)[:, None])


def test_forcing_holds_only_in_the_months_it_names_and_the_most_specific_wins():
    rows = [(2, 3, 5), (2, None, 4), (None, 3, 3), (None, 1, 2)]
    forcing = [ForcingRow(year=year, month=month, path=VESSELS, value=value) for year, month, value in rows]
    plain, second = [2, 1, 3] + [1] * 9, [4, 4, 5] + [4] * 9
    assert_allclose(
        table(pond(), "effort", "year", "month", years=3, forcing=forcing) / 10, [plain, second, plain]
    )


def test_the_later_row_wins_where_two_paths_overlap():
    every_class = "/populations/cod/catchability"
    rows = [(1, f"{every_class}/0", 0.03), (2, every_class, 0.01), (2, f"{every_class}/0", 0.02)]
    forcing = [ForcingRow(year=year, path=path, value=value) for year, path, value in rows]
    # 120 units of effort a year over 4 cells.
    assert_allclose(
        table(pond(), "fishing_mortality", "population", "year", years=2, forcing=forcing), [[0.9, 0.6]]
    )


def test_forcing_holds_for_every_run_of_a_design():
    forcing = [ForcingRow(month=2, path=VESSELS, value=9)]
    effort = table(pond(), "effort", "run", "month", design=design(VESSELS, 2, 3), forcing=forcing)
    assert_allclose(effort[:, :3], [[20, 90, 20], [30, 90, 30]])


@pytest.mark.parametrize(
    ("data", "path", "name", "per_unit"),
    [
        (pond(), VESSELS, "effort", 10),
        ({"model": "two-patch", "name": "Test"}, "/fishing/quota", "quota", 2),
    ],
    ids=["mixed", "plain"],
)
def test_every_model_gives_its_inputs_the_same_precedence(data, path, name, per_unit):
    def rows(*listed):
        return [{"year": year, "month": month, "path": path, "value": value} for year, month, value in listed]

    own = rows((2, None, 3), (3, 1, 4), (4, None, 5), (None, 2, 6))
    data = data | {"scenarios": [{"name": "managed", "overrides": {path: 1}, "forcing": own}]}

    def values(*forcing, **request):
        forcing = [ForcingRow(**row) for row in rows(*forcing)]
        return table(data, name, "year", "month", years=4, forcing=forcing, **request)[:, :2] / per_unit

    assert_allclose(values(), [[1, 6], [3, 3], [4, 6], [5, 5]])
    assert_allclose(values(design=design(path, 2)), [[2, 6], [3, 3], [4, 6], [5, 5]])
    # The run's rows beat the scenario's only where they are as specific.
    assert_allclose(values((None, None, 7), design=design(path, 2)), [[7, 6], [3, 3], [4, 6], [5, 5]])
    assert_allclose(
        values((None, 2, 7), (3, None, 8), (4, None, 0), (4, None, 9)), [[1, 7], [3, 3], [4, 8], [9, 9]]
    )


def test_catchability_is_set_in_every_season():
    data = pond(seasons=[{"name": "winter", "last_month": 3, "catchability": 0.5}])
    every = table(
        data,
        "fishing_mortality",
        "population",
        "month",
        design=design("/populations/cod/catchability/0", 0.01),
    )
    assert_allclose(every, 0.3)
    one = table(
        data,
        "fishing_mortality",
        "population",
        "month",
        design=design("/populations/cod/seasons/winter/catchability", 0.01),
    )
    assert_allclose(one[0], [0.3] * 3 + [1.2] * 9)


def test_a_path_can_give_a_strategy_a_new_metier_or_fleet():
    paths = ("/strategies/trawlers/metier_share/line cape", "/strategies/netters/fleet_share/large")
    days = table(
        bay(), "days_at_sea", "strategy", "fleet", "metier", design=Design(paths, np.array([[0.5, 0.1]]))
    )
    assert_allclose(days[0, :, 4], days[0, :, 0])
    assert_allclose(days[1, 1], days[1, 0] / 12)


def test_names_in_paths_may_hold_slashes_and_differ_in_case():
    fishery = rename(validate(pond()), "fleets", "boats", "Côte/large~")
    assert table(fishery.given(), "effort", design=design("/fleets/CO\u0302TE~1large~0/vessels", 2)) == 240


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("/fleets/boat/vessels", 1, "there is no 'boat' in /fleets. Did you mean 'boats'"),
        ("/fleets/boats/vessel", 1, "Did you mean 'vessels'"),
        ("/fleets/boats", 1, "does not name one parameter"),
        ("/fleets/boats/vessels/0", 1, "there is no '0' in /fleets/boats/vessels"),
        ("fleets/boats/vessels", 1, "A path starts with '/'"),
        ("/populations/cod/catchability/1", 1, "classes run from 0 to 0"),
        (VESSELS, -1, "-1 is too low"),
        (VESSELS, np.nan, "not a finite number"),
    ],
)
def test_a_bad_path_or_value_is_refused_with_its_cause(path, value, message):
    with pytest.raises(InputError, match=message) as refusal:
        run(pond(), design=design(path, value))
    assert refusal.value.problems[0].place == path


def test_a_negative_replicate_is_refused():
    with pytest.raises(InputError, match="0 or more, not -1"):
        run(pond(), replicates=[3, -1])


def test_a_scenario_with_an_unknown_path_is_not_a_valid_document():
    with pytest.raises(InputError, match="/scenarios/s/overrides: /fleets/x/vessels: Unknown path"):
        validate(pond() | {"scenarios": [{"name": "s", "overrides": {"/fleets/x/vessels": 1}}]})


def test_a_named_parameter_varies_by_run():
    data = pond(natural_mortality='0.12 * parameter("m")', catchability=0) | {"parameters": {"m": 1}}
    assert_allclose(
        table(data, "abundance", "run", design=design("/parameters/m", 0, 5)), 1000 * np.exp([0, -0.6])
    )


def test_writing_any_parameter_into_the_document_runs_like_a_design_of_it():
    data = under(
        bay() | {"months": 5},
        {"kind": "tac", "populations": ["sole"], "amount": 2, "shares": {"netters": 0.3}},
    )
    data["populations"][0]["seasons"][0]["catchability"] = 1e-4
    fishery = validate(data)
    listed = {each.path: each.value for each in MODEL.parameters(fishery)}
    assert listed["/fleets/small/vessels"] == 20
    assert len(matching("/populations/sole/catchability/*", listed)) == 3
    skipped = ("/growth/", "_month", "_year", "/catchability/", "/price/", "age_at_length")
    values = {
        path: 0.9 * value
        for path, value in listed.items()
        if value and not any(each in path for each in skipped)
    }
    values |= {"/populations/hake/catchability/1": 1e-3, "/gears/net/selectivity/sole/2": 0.1}
    assert len(values) > 80
    written = MODEL.with_values(fishery, values).given()
    designed = Design(tuple(values), np.array([list(values.values())]))
    for name in ("catch_weight", "profit"):
        assert_allclose(
            table(written, name, "strategy", "time"), table(data, name, "strategy", "time", design=designed)
        )


def test_renaming_everything_changes_no_number():
    data = under(
        bay() | {"months": 6},
        {
            "kind": "tac",
            "populations": ["sole"],
            "amount": 2,
            "shares": {"netters": 0.3},
            "condition": 'ssb("hake") > 0',
        },
        {
            "kind": "custom",
            "gears": ["net"],
            "before": 'scale("/strategies/netters/metier_share/net box", 0.5)',
        },
    )
    data["populations"][0]["natural_mortality"] = "0.5 if zone == 'north' else 0.1"
    data["fleets"][0]["practices"] = {"net box": {"gears_per_operation": 2}}
    data["scenarios"][0] |= {
        "overrides": {
            "/populations/hake/seasons/rest/migration/south/north/1": 0.9,
            "/measures/m0/amount": 3,
        },
        "forcing": [{"month": 2, "path": "/strategies/netters/fleet_share/small", "value": 0.1}],
    }
    fishery = validate(data)
    for collection in (
        "zones",
        "ports",
        "populations",
        "gears",
        "metiers",
        "fleets",
        "strategies",
        "measures",
    ):
        for entity in getattr(fishery, collection):
            fishery = rename(fishery, collection, entity.name, f'new/"{entity.name}"')
    assert_allclose(
        table(fishery.given(), "landings_weight", "population", "metier"),
        table(data, "landings_weight", "population", "metier"),
    )
    assert dependents(validate(data), "metiers", "net box") == [
        "/fleets/small/practices",
        "/strategies/netters/metier_share",
        "/measures/m1/before",
    ]
    with pytest.raises(InputError, match="already a gear called 'net'"):
        rename(validate(data), "gears", "trawl", "net")


def test_what_reads_the_year_is_not_carried_over_from_the_year_before():
    data = pond(growth="year + month / 100", weight_kg="2 * length", natural_mortality=0, catchability=0)
    expected = 2000 * (np.arange(1, 4)[:, None] + np.arange(1, 13) / 100)
    assert_allclose(table(data, "biomass", "year", "month", years=3), expected)


@pytest.mark.parametrize(
    ("formula", "moves"),
    [
        ("now = step\n0.5 * (now != 0) * (step <= 24)", [0, 1, 1, 0]),
        ("0.5 * (step == 24)", [0, 0, 1, 0]),
        ("now = step\nnow -= 12\n0.5 * (now == 0)", [0, 1, 0, 0]),
        ("0.5 * (step % 24 == 0)", [1, 0, 1, 0]),
    ],
)
def test_a_migration_that_reads_the_step_follows_it(formula, moves):
    data = pond(
        zones=["west", "east"],
        initial_numbers={"west": 64},
        natural_mortality=0,
        catchability=0,
        seasons=[{"name": "year", "migration": formula.replace("0.5", '0.5 * (origin == "west")')}],
    )
    assert_allclose(table(data, "abundance", "zone", "year", years=4)[0], 64 / 2 ** np.cumsum(moves))


@pytest.mark.parametrize("formula", ['{} * (2 if gear == "net" else 0)', "sum(2 for i in range({}))"])
def test_formulas_that_differ_only_in_their_numbers_each_keep_their_own(formula):
    data = pond(catchability=1e-12)
    data["metiers"] = [
        {
            "name": f"m{n}",
            "gear": "net",
            "seasons": [
                {"name": "year", "zones": ["all"], "target_factor": {"cod": formula.format(n % 3 + 1)}}
            ],
        }
        for n in range(4)
    ]
    data["strategies"][0]["metier_share"] = {f"m{n}": 1 for n in range(4)}
    catch = table(data, "catch_number", "metier")
    assert_allclose(catch / catch[0], [1, 2, 3, 1])
    data["metiers"][2]["seasons"][0]["target_factor"]["cod"] = formula.format(1.5).replace("2", "2 / 0")
    with pytest.raises(InputError, match="/metiers/m2/seasons/year/target_factor/cod: In January"):
        run(data)
