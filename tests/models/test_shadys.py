import numpy as np
import pytest
from scipy.integrate import quad

from fisheryapp.cli import main
from simengine.documents import validate, warnings
from simengine.errors import InputError
from simengine.examples import example
from simengine.exhibits import exhibits_of
from simengine.models.shadys.outputs import yield_per_recruit
from simengine.models.shadys.tables import USUAL_MARGINS
from simengine.registry import model_named, simulate
from simengine.request import Design, Margin, RunRequest
from simengine.results import margins, query
from simengine.schema import ForcingRow


def small(**fields):
    base = {"model": "shadys", "name": "Small", "rows": 12, "columns": 16, "years": 3}
    return validate(base | {"fleet": {"vessels": 20}} | fields)


def run(document, **request):
    return simulate(document, RunRequest(margins=USUAL_MARGINS, **request))


def test_every_quick_comparison_holds(capsys):
    assert main(["reproduce", "shadys"]) == 0
    assert "9 of 9 published results reproduced, and 61 of 61 from a trial" in capsys.readouterr().out


def test_without_fishing_the_cohort_decays_and_grows_as_in_closed_form():
    result = run(small(fleet={"vessels": 0}, temperature={"attraction": 300}))
    time = np.arange(1, 37) / 12
    numbers = 192 * np.exp(-0.2 * time)
    np.testing.assert_allclose(query(result, "abundance", ["time"]), numbers, rtol=1e-12)
    weight = 1e-5 * (100 * (1 - np.exp(-0.2 * (time + 0.5)))) ** 3
    np.testing.assert_allclose(query(result, "biomass", ["time"]), numbers * weight, rtol=1e-12)


def test_one_cell_of_sea_gives_the_textbook_yield_per_recruit():
    document = small(
        rows=2,
        columns=2,
        years=10,
        habitat={"grid": [[None, 0], [None, None]]},
        fleet={"vessels": 3, "fishing_power": 0.1, "half_catch_length": 1e-3},
    )
    expected, _ = quad(lambda t: 0.3 * np.exp(-0.5 * t) * 10 * (1 - np.exp(-0.2 * (t + 0.5))) ** 3, 0, 10)
    result = run(document)
    assert float(query(result, "yield_per_recruit")) == pytest.approx(expected, rel=1e-4)
    assert float(query(result, "effort")) == pytest.approx(3 * 365 * 10)


def test_an_uploaded_map_has_its_top_row_first_and_land_and_drawn_cells_stop_boats():
    grid = [[0, 0, None, 0], [0, 0, None, 0], [1, 0, None, None]]
    result = simulate(small(rows=3, columns=4, habitat={"grid": grid}, reserve={"cells": [1, 2, 7, 11]}))
    (film,) = exhibits_of(result).films
    assert film.land[0].values.tolist() == [[0, 0, 1, 1], [0, 0, 1, 0], [0, 0, 1, 0]]
    assert np.flatnonzero(film.reserve[0]).tolist() == [1, 7, 11]
    assert not (film.marks.values * (film.land.values + film.reserve.values)).any()
    assert (film.marks.values.sum(axis=(1, 2)) == 20).all()
    # The closed lagoon on the right has 2 of the 7 good cells, and so of the 8 recruits, and is never fished.
    lagoon = film.values.values[-1, :, 3].sum() / (10 * (1 - np.exp(-0.7)) ** 3)
    assert lagoon == pytest.approx(8 * 2 / 7 * np.exp(-0.6), rel=1e-6)


def test_migrants_trail_their_optimum_as_a_damped_oscillator():
    document = small(rows=100, columns=4, years=1, temperature={"attraction": 300}, habitat={"avoidance": 0})
    rows = exhibits_of(simulate(document)).films[0].values.values.sum(axis=2).argmax(axis=1)
    rate = 2 * 300 * 0.1**2  # at which they close on an optimum that swings by 35 rows
    swing = 35 * rate**2 / (rate**2 + 4 * np.pi**2)
    assert [rows[5], rows[11]] == pytest.approx([49.5 - swing, 49.5 + swing], abs=1.5)


def test_a_replicate_is_the_same_however_the_batch_is_split():
    document = small(fleet={"vessels": 20, "search": 0.02})
    design = Design(("/movement/diffusion",), np.array([[5.0], [5.0], [50.0]]))
    batch = run(document, design=design, replicates=[0, 4, 4], seed=3)["catch_weight"].values
    alone = run(
        small(fleet={"vessels": 20, "search": 0.02}, movement={"diffusion": 50}), replicates=[4], seed=3
    )
    np.testing.assert_array_equal(batch[2], alone["catch_weight"][0])
    assert len({each.sum() for each in batch}) == 3


def test_forcing_closes_the_sea_in_the_months_it_names():
    coast = {"grid": [[None] + [0] * 15] * 12}
    result = run(small(habitat=coast), forcing=[ForcingRow(year=2, month=3, path="/reserve/share", value=1)])
    for table in ("catch_weight", "effort"):
        assert np.flatnonzero(query(result, table, ["time"]) == 0).tolist() == [14]


def test_only_the_margins_asked_are_recorded_and_nothing_is_exhibited():
    result = simulate(small(reserve={"share": 0.3}), RunRequest(years=2, margins=[Margin("biomass")]))
    assert list(margins(result)) == [Margin("biomass")]
    assert not exhibits_of(result).films
    by_zone = run(small(reserve={"share": 0.3}))["biomass"]
    np.testing.assert_allclose(result["biomass"], by_zone.sum("zone")[:, :24])


def test_the_exhibited_curve_passes_through_the_run():
    document = small(years=7, reserve={"share": 0.2})
    shown = exhibits_of(simulate(document))
    line, point = shown.charts[0].series
    assert line.y == pytest.approx(yield_per_recruit(document)[0])
    assert (line.x[2], line.y[2], line.y[-1]) == pytest.approx((20, point.y[0], 0))
    assert len(shown.films[0].frames) <= 60
    assert shown.films[0].frames[-1] == "Year 7, month 12"


def test_progress_rises_to_one():
    told = []
    simulate(small(), progress=told.append)
    assert told == sorted(told)
    assert told[-1] == 1
    assert max(np.diff(told)) < 0.01


def test_the_examples_scenarios_all_differ():
    document = example("shadys")
    catches = {
        float(query(run(document, scenario=each.name, years=1), "catch_weight"))
        for each in document.scenarios
    }
    assert len(catches) == len(document.scenarios)
    assert document.scenarios[0].name == "none"
    assert warnings(document) == []


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"rows": 201}, "/rows"),
        ({"years": 101}, "/years"),
        ({"fleet": {"search": 1.5}}, "/fleet/search"),
        ({"fleet": {"vessels": 1e6}}, "/fleet/vessels"),
        ({"habitat": {"patches": {"fragmentation": 7}}}, "/habitat/patches/fragmentation"),
        ({"reserve": {"cells": [192]}}, "/reserve/cells"),
        ({"reserve": {"cells": [-1]}}, "/reserve/cells"),
        ({"habitat": {"grid": []}}, "/habitat/grid"),
        ({"habitat": {"grid": [[0] * 16] * 11 + [[0]]}}, "/habitat/grid"),
        ({"habitat": {"grid": [[None] * 16] * 12}}, "/habitat/grid"),
        ({"habitat": {"grid": [[1e300] * 16] * 12}}, "/habitat/grid"),
        ({"scenarios": [{"name": "a", "overrides": {"/reserve/share": 2}}]}, "/scenarios/a/overrides"),
        (
            {"scenarios": [{"name": "a", "forcing": [{"path": "/growth/rate", "value": 1}]}]},
            "/scenarios/a/forcing",
        ),
    ],
)
def test_bad_fields_are_refused_by_name(fields, place):
    with pytest.raises(InputError) as refusal:
        small(**fields)
    assert refusal.value.problems[0].place.startswith(place)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (RunRequest(years=101), "at most 100 years"),
        (RunRequest(margins=[Margin("biomass", ("metier",))]), "no dimension 'metier'"),
        (RunRequest(forcing=[ForcingRow(path="/growth/rate", value=0.3)]), "fixed for a whole run"),
        (RunRequest(design=Design(("/rows",), np.array([[10.0]]))), "/rows"),
    ],
)
def test_bad_requests_are_refused_before_the_run(asked, message):
    with pytest.raises(InputError, match=message):
        model_named("shadys").check_request(small(), asked)
