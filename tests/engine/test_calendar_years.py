"""With a start year, calendar years work wherever years of the run do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from simengine.comparison import maps, series
from simengine.comparison.cases import Case
from simengine.comparison.summary import summarise
from simengine.documents import validate, warnings
from simengine.errors import InputError
from simengine.formats.bundle import Bundle
from simengine.formats.inputs import read_forcing
from simengine.results import events, query, tidy
from tests.engine.fisheries import bay, pond, run, table, under

VESSELS = "/fleets/boats/vessels"


def dated(data):
    return data | {"start_year": 2015, "months": 48}


@pytest.mark.parametrize(
    "measure",
    [
        {"kind": "closure", "zone": "box", "rotation": ["north", "cape"]},
        {"kind": "effort_cut", "cut": 0.6, "over_years": 3},
        {"kind": "harvest_rule", "populations": ["sole"], "target": 0.1, "max_change": 0.1},
    ],
)
def test_a_measure_takes_years_of_either_kind(measure):
    counted = table(
        under(dated(bay()), measure | {"first_year": 2, "last_year": 3}), "landings_weight", "time"
    )
    for first, last in ((2016, 2017), (2016, 3), (2, 2017)):
        data = under(dated(bay()), measure | {"first_year": first, "last_year": last})
        assert_array_equal(table(data, "landings_weight", "time"), counted)
    assert not np.allclose(counted, table(dated(bay()), "landings_weight", "time"))


def test_forcing_takes_years_of_either_kind_and_leaves_out_those_before_the_run():
    own = [{"year": year, "path": VESSELS, "value": value} for year, value in ((2014, 9), (2016, 2), (3, 3))]
    asked = read_forcing(f"year,month,path,value\n2018,,{VESSELS},4")
    assert_allclose(
        table(dated(pond()) | {"forcing": own}, "effort", "year", forcing=asked) / 120, [1, 2, 3, 4]
    )


def test_a_calendar_year_without_a_start_year_is_never_passed_over_in_silence():
    row = {"year": 2016, "path": VESSELS, "value": 2}
    with pytest.raises(InputError, match="2016 is not a year of the run"):
        run(pond(), forcing=read_forcing(f"year,month,path,value\n2016,,{VESSELS},4"))
    with pytest.raises(InputError, match="2016 is not a year of the run"):
        validate(pond() | {"forcing": [row]})
    found = warnings(validate(pond() | {"scenarios": [{"name": "s", "forcing": [row]}]}))
    assert any("2016 is not a year of the run" in each.message for each in found)


def test_formulas_read_the_calendar_year():
    assert_allclose(
        table(dated(pond(weight_kg="calendar_year", catchability=0, natural_mortality=0)), "biomass", "year"),
        1000 * np.arange(2015, 2019),
    )


def test_results_have_both_kinds_of_year():
    result = run(
        under(dated(pond()), {"kind": "closure", "zone": "west", "first_year": 2017}) | {"months": 30}
    )
    by_calendar = query(result, "effort", ["calendar_year"])
    assert by_calendar["calendar_year"].values.tolist() == [2015, 2016, 2017]
    assert query(result, "effort", ["year"])["year"].values.tolist() == [1, 2, 3]
    for where in ({"year": [3]}, {"year": [2017]}, {"calendar_year": ["2017"]}):
        assert query(result, "effort", [], where) == by_calendar[2] == 60
    assert len(tidy(result, query(result, "effort", ["calendar_year", "month"]))) == 30
    assert [each.text for each in events(result)] == ["west closed in January of 2017"]
    with pytest.raises(InputError, match="no start year"):
        table(pond(), "effort", "calendar_year")


def test_pages_show_calendar_years():
    document = validate(under(dated(pond()), {"kind": "closure", "zone": "all", "first_year": 2017}))
    cases = [Case(str(name), Bundle(document, name)) for name in (None, "managed")]
    assert "in 2017 to 2018" in " ".join(summarise(cases).scenarios[1].sentences)
    plot = series.plot(cases, series.View(["effort"]))
    assert plot.lines[0].x == [2015, 2016, 2017, 2018] and plot.marks[0].x == 2017
    frames = [maps.frames(maps.MapView(cases[1], "biomass", "year", {}), year)["frames"][0] for year in (2, 3)]
    assert [(each["label"], len(each["closed"])) for each in frames] == [
        ("End of 2016", 0),
        ("End of 2017", 1),
    ]
