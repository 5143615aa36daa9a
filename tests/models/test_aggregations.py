import numpy as np
import pytest
import xarray as xr

from fisheryapp.cli import main
from simengine.documents import validate, warnings
from simengine.errors import InputError, SimulationError
from simengine.examples import example
from simengine.exhibits import exhibits_of
from simengine.models.aggregations.outputs import history, individuals
from simengine.models.aggregations.spawning import aggregations_in
from simengine.registry import model_named, simulate
from simengine.request import Design, Margin, RunRequest
from simengine.results import margins, query
from simengine.schema import ForcingRow

BUSY = {
    "fishing": {"pressure": 0.4, "pattern": "feeding-closed", "update_every": 4, "first_year": 8},
    "expansion": {"initial_columns": 24, "speed": "medium", "first_year": 3},
    "straying": {"rate": 0.1, "first_year": 9},
}


def small(**fields):
    base = {"model": "aggregations", "name": "Small", "rows": 24, "columns": 30, "years": 12}
    return validate(base | {"founders": {"number": 4000}} | fields)


def yearly(result, table):
    return query(result, table, ["year"]).values


@pytest.fixture(scope="module")
def settled():
    return simulate(small(years=20))


class Shelf:
    content = None

    def load(self):
        return self.content

    def save(self, state):
        self.content = state


class Stopped(Exception):
    pass


def interrupted(document, at, **request):
    def stop(done):
        if done >= at:
            raise Stopped

    shelf = Shelf()
    with pytest.raises(Stopped):
        simulate(document, RunRequest(checkpoints=shelf, **request), stop)
    return shelf


def test_every_quick_comparison_holds(capsys):
    assert main(["reproduce", "aggregations"]) == 0
    assert "8 of 8 published results reproduced\n" in capsys.readouterr().out


def test_going_on_from_a_stored_end_is_the_same_as_one_long_run(tmp_path):
    document = small(**BUSY)
    whole = simulate(document, RunRequest(years=24, replicates=[2, 5]))
    simulate(document, RunRequest(years=13, replicates=[5, 2])).to_netcdf(
        tmp_path / "a.nc", engine="h5netcdf"
    )
    with xr.open_dataset(tmp_path / "a.nc", engine="h5netcdf") as start:
        rest = simulate(document, RunRequest(years=11, replicates=[2, 5], start=start))
    for name, values in rest.data_vars.items():
        np.testing.assert_array_equal(values, whole[name][:, 13:] if "time" in values.dims else whole[name])
        assert "units" in values.attrs


@pytest.mark.parametrize(
    "asked",
    [
        {"years": 40},
        {"years": 14, "replicates": [0, 1, 2]},
        {"years": 25, "replicates": [0, 1], "margins": [Margin("recruits")]},
    ],
)
def test_a_resumed_run_is_identical_and_does_not_start_over(asked):
    document, told = small(**BUSY), []
    shelf = interrupted(document, 0.8, **asked)
    resumed = simulate(document, RunRequest(checkpoints=shelf, **asked), told.append)
    xr.testing.assert_identical(resumed, simulate(document, RunRequest(**asked)))
    assert told[0] >= 0.5


def test_another_runs_checkpoint_or_a_damaged_one_is_ignored(settled):
    saved = interrupted(small(), 0.9, years=30).content
    cases = [
        (small(mortality={"survival": 0.5}), {}, saved),
        (small(), {"seed": 1}, saved),
        (small(), {"start": settled}, saved),
        (small(), {"forcing": [ForcingRow(path="/fishing/pressure", value=0.1)]}, saved),
        (small(), {}, saved[:-100]),
        (small(), {}, saved[:5000] + bytes(100) + b"x" + saved[5101:]),
    ]
    for document, request, content in cases:
        shelf, told = Shelf(), []
        shelf.content = content
        simulate(document, RunRequest(years=30, checkpoints=shelf, **request), told.append)
        assert told[0] == 0


def test_a_replicate_is_the_same_however_the_batch_is_split():
    design = Design(("/fishing/pressure",), np.array([[0.1], [0.1], [0.3]]))
    batch = simulate(small(), RunRequest(design=design, replicates=[0, 4, 4]))["catch_number"].values
    alone = simulate(small(fishing={"pressure": 0.3}), RunRequest(replicates=[4]))
    np.testing.assert_array_equal(batch[2], alone["catch_number"][0])
    assert len({each.sum() for each in batch}) == 3


def test_recruits_come_a_year_after_they_are_spawned(settled):
    recruits = yearly(settled, "recruits")
    assert recruits[:2].tolist() == [4000, 0]
    assert recruits[2] > 0


@pytest.mark.parametrize(
    ("speed", "widths"),
    [
        ("none", [20] * 4),
        ("instantaneous", [30] * 4),
        ("fast", [21, 25, 30, 30]),
        ("medium", [20, 21, 22, 22]),
        ("slow", [20, 20, 21, 21]),
    ],
)
def test_the_habitat_widens_at_its_speed(speed, widths):
    narrow = simulate(small(columns=20))
    result = simulate(small(expansion={"initial_columns": 20, "speed": speed}), RunRequest(start=narrow))
    assert (yearly(result, "habitat_area")[[0, 4, 9, 11]] / 24).tolist() == widths
    assert individuals(result)["x"].max() <= widths[-1]


def closures(settled, **fishing):
    """The closed cells of each year, and the spawning grounds of the year before."""
    result = simulate(small(years=6, fishing={"pressure": 0.5, **fishing}), RunRequest(start=settled))
    film, before = exhibits_of(result).films[0], exhibits_of(settled).films[0].values.values[-1]
    grounds = [aggregations_in(counts, small().detection) > 0 for counts in (before, *film.values.values)]
    return film.reserve.values == 1, np.array(grounds), result


def test_closures_follow_the_spawning_grounds_as_they_are_surveyed(settled):
    closed, grounds, _ = closures(settled, pattern="spawning-closed")
    np.testing.assert_array_equal(closed, grounds[[0] * 6])
    closed, grounds, _ = closures(settled, pattern="feeding-closed", update_every=2)
    np.testing.assert_array_equal(closed, ~grounds[[0, 0, 2, 2, 4, 4]])
    assert (grounds[0] != grounds[2]).any()


def test_the_closed_half_changes_sides(settled):
    closed, _, _ = closures(settled, pattern="half-closed", update_every=2)
    left = np.tile(np.arange(30) < 15, (24, 1))
    np.testing.assert_array_equal(closed, [left, left, ~left, ~left, left, left])


def test_nothing_is_caught_in_drawn_cells(settled):
    *_, result = closures(settled, cells=list(range(720)))
    assert float(query(result, "catch_number")) == 0
    assert float(query(result, "abundance", where={"zone": ["open"]})) == 0
    np.testing.assert_array_equal(
        yearly(result, "abundance"), yearly(simulate(small(years=6), RunRequest(start=settled)), "abundance")
    )


def test_forcing_opens_a_fishing_season(settled):
    forcing = [ForcingRow(year=2, month=12, path="/fishing/pressure", value=0.9)]
    result = simulate(small(years=3), RunRequest(start=settled, forcing=forcing))
    catch, spawners = yearly(result, "catch_number"), yearly(result, "abundance")[1]
    assert catch[0] == catch[2] == 0
    assert catch[1] / (catch[1] + spawners) == pytest.approx(1 - 0.1 ** (31 / 365), abs=0.05)


def test_lineages_stay_apart_unless_fish_stray(settled):
    def scatter(rate):
        result = simulate(small(straying={"rate": rate, "first_year": 21}), RunRequest(start=settled))
        assert yearly(result, "lineages")[0] == yearly(settled, "aggregations")[-1] > 1
        return individuals(result).groupby("lineage")[["site_x", "site_y"]].std().max().max()

    assert scatter(0.5) > 2 * scatter(0)
    assert np.isnan(yearly(settled, "lineages")).all()


def test_an_extinct_population_still_has_a_result_to_go_on_from():
    document = small(years=5, fishing={"pressure": 1})
    result = simulate(document, RunRequest(start=simulate(document)))
    assert history(result).iloc[-1].tolist() == pytest.approx([0, 0, 0, np.nan], nan_ok=True)
    assert exhibits_of(result).charts[-1].series[0].y == [None] * 5


def test_an_exploding_population_is_stopped_with_a_message():
    with pytest.raises(SimulationError, match="limit of 5,000,000 fish"):
        simulate(small(breeding={"ricker_a": 5, "ricker_b": 1000, "radius": 10}))


def test_the_film_and_the_map_hold_the_fish_of_the_tables(settled):
    shown = exhibits_of(settled)
    np.testing.assert_array_equal(
        shown.films[0].values.values.sum(axis=(1, 2)), history(settled)["abundance"]
    )
    assert len(shown.charts[0].series[0].x) == len(individuals(settled)) == yearly(settled, "abundance")[-1]
    assert individuals(settled)["mean_step"].mean() == pytest.approx(yearly(settled, "mean_step")[-1])


def test_only_the_margins_asked_are_recorded_and_nothing_is_exhibited(settled):
    result = simulate(small(), RunRequest(years=20, margins=[Margin("abundance")]))
    assert list(margins(result)) == [Margin("abundance")]
    np.testing.assert_array_equal(result["abundance"], settled["abundance"].sum("zone"))
    assert not exhibits_of(result).films


def test_the_example_is_clean_and_starts_with_no_fishing():
    document = example("aggregations")
    assert document.scenarios[0].name == "none"
    assert warnings(document) == []
    assert warnings(small(fishing={"pattern": "feeding-closed"}))[0].place == "/fishing/first_year"


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"columns": 201}, "/columns"),
        ({"founders": {"number": 2_000_000}}, "/founders/number"),
        ({"fishing": {"pressure": 1.2}}, "/fishing/pressure"),
        ({"fishing": {"cells": [720]}}, "/fishing/cells"),
        ({"expansion": {"initial_columns": 31}}, "/expansion/initial_columns"),
        ({"calendar": {"settling_from": 300}}, "/calendar/settling_from"),
    ],
)
def test_bad_fields_are_refused_by_name(fields, place):
    with pytest.raises(InputError) as refusal:
        small(**fields)
    assert [problem.place for problem in refusal.value.problems] == [place]


def test_bad_requests_are_refused_before_the_run(settled):
    pair = simulate(small(years=1), RunRequest(replicates=[1, 2]))
    fractional = Design(("/fishing/update_every",), np.array([[1], [1.5], [2]]))
    for document, asked, message in [
        (small(rows=25), RunRequest(start=settled), "had 24 rows"),
        (small(columns=29), RunRequest(start=settled), "cannot shrink"),
        (small(), RunRequest(start=settled.drop_vars("end_adults")), "no population"),
        (small(), RunRequest(start=pair), "0 runs of replicate 0"),
        (small(), RunRequest(margins=[Margin("biomass")]), "no table 'biomass'"),
        (small(), RunRequest(design=fractional), "update_every"),
    ]:
        with pytest.raises(InputError, match=message):
            model_named("aggregations").check_request(document, asked)
