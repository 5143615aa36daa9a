"""Forcing from several files, zips and ISIS-Fish's semantic matrices."""

import numpy as np
import pytest

from simengine.documents import validate
from simengine.errors import InputError
from simengine.examples import example
from simengine.formats.forcing import MatrixOptions, read_forcing_files, with_forcing
from simengine.formats.tables import read_sheet, to_xlsx
from tests.engine.fisheries import pond
from tests.isisfish.builder import zip_of


def harbour():
    data = pond()
    data["metiers"].append(data["metiers"][0] | {"name": "côtier"})
    data["fleets"] = [{"name": "boats"}, {"name": "ships"}]
    data["strategies"] = [
        {"name": "near", "fleet_share": {"boats": 0.5}, "metier_share": {"netting": 1}},
        {"name": "near shore", "fleet_share": {"boats": 0.5}, "metier_share": {"netting": 1}},
        {"name": "far", "fleet_share": {"ships": 1}, "metier_share": {"netting": 1}},
    ]
    return validate(data)


def matrix(values, *axes):
    values = np.array(values, dtype=float)
    entries = [
        ";".join(map(str, [*index, values[index]])) for index in np.ndindex(values.shape) if values[index]
    ]
    return "\n".join([str(list(values.shape)), *axes, *entries, ""]).encode()


def read(files, **options):
    forcing = read_forcing_files(files.items(), harbour(), MatrixOptions(**options))
    with_forcing(harbour(), forcing)
    values = {(row.year, row.month, row.path): row.value for row in forcing.rows}
    return values, " ".join(map(str, forcing.notes))


RESTING = matrix([[20, 0]], "Strategy:FAR", "Month:0,1")
FAR = "/strategies/far/inactive_days"


def test_a_study_of_all_four_kinds_in_folders_by_year():
    files = {"__MACOSX/._x.csv": b"\0", "study/Effort.java": b"class"}
    for year, more in ((2014, 9), (2015, 0), (2016, 1)):
        files |= {
            f"inactivite/years/{year}.csv": matrix([[20 + more]], "Strategy:far", "Month:11"),
            f"nb_vessels/years/{year}.csv": matrix([4 + more], "SetOfVessels:ships"),
            f"nb_prop_vessels/years/{year}.csv": matrix([[0.25]], "Strategy:near", "SetOfVessels:boats"),
            f"str_prop_met/years/near_shore_{year}.csv": matrix(
                [[0], [1]], "Metier:netting,cotier", "Month:0"
            ),
        }
    values, notes = read({"forcing.zip": zip_of(files)}, first_year=2015)
    assert values == {
        key: value
        for year in (1, 2)
        for key, value in {
            (year, 12, FAR): 19 + year,
            (year, None, "/fleets/ships/vessels"): 3 + year,
            (year, None, "/strategies/near/fleet_share/boats"): 0.25,
            (year, 1, "/strategies/near shore/metier_share/netting"): 0,
            (year, 1, "/strategies/near shore/metier_share/côtier"): 1,
        }.items()
    }
    assert "2015 is year 1 of a run. Earlier years are left out." in notes and "Effort.java" in notes
    with pytest.raises(InputError, match="2014 to 2016. Say which calendar year"):
        read({"forcing.zip": zip_of(files)})


def test_one_year_holds_in_every_year_and_absent_entries_are_zero():
    values, notes = read({"inactive 2017.csv": RESTING})
    assert values == {(None, 1, FAR): 20, (None, 2, FAR): 0}
    assert "Read as inactive days (going by its name), by month" in notes and "in every year" in notes
    assert read({"x2017.csv": RESTING}, holds="inactive_days", first_year=2016)[0][2, 1, FAR] == 20


def test_vessels_by_strategy_become_a_fleet_and_its_shares():
    content = matrix([[3, 0], [1, 0]], "Strategy:near,near shore", "java.lang.Integer:0,1")
    values, notes = read({"Total.NbBateau.csv": content})
    assert [values[year, None, "/fleets/boats/vessels"] for year in (1, 2)] == [4, 0]
    assert values[1, None, "/strategies/near/fleet_share/boats"] == 0.75
    assert "by year, with 0 as year 1" in notes


def test_twelve_plain_numbers_are_what_the_user_says():
    files = {"inactive.csv": matrix([range(12)], "Strategy:far", f"Integer:{','.join(map(str, range(12)))}")}
    with pytest.raises(InputError, match="line 3: The numbers 0 to 11 may be months or years"):
        read(files)
    assert read(files, steps="months")[0][None, 4, FAR] == read(files, steps="years")[0][4, None, FAR] == 3
    assert read({"inactive.csv": matrix([[7]], "Strategy:far", "TimeStep:14")})[0] == {(2, 3, FAR): 7}


def test_tables_workbooks_and_matrices_go_together():
    header = ("year", "month", "path", "value")
    files = {
        "a.csv": b"year,month,path,value\n2,,/fleets/ships/vessels,3\n",
        "b.xlsx": to_xlsx([header, (None, 5, "/fleets/boats/vessels", 8)], "Forcing"),
        "inactive.csv": RESTING,
    }
    assert sorted(read(files)[0].values()) == [0, 3, 8, 20]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"effort.csv": RESTING}, "effort.csv: Nothing says what this matrix holds"),
        ({"inactive vessels.csv": RESTING}, "Nothing says what"),
        ({"inactive.csv": matrix([1], "Strategy:fra")}, "line 2: The fishery has no strategy 'fra'"),
        ({"inactive.csv": matrix([[1, 1]], "Strategy:far", "Month:1,12")}, "counts months from 0"),
        (
            {"inactive.csv": matrix([[1]], "Strategy:far", "Zone:all")},
            "'Zone' is not one that forcing can use",
        ),
        ({"vessels.csv": matrix([3], "Strategy:near")}, "also follows the strategy 'near shore'"),
        ({"near far.csv": matrix([1], "Metier:netting")}, "exactly one strategy"),
        (
            {"vessels.csv": matrix([-1], "SetOfVessels:ships")},
            "vessels.csv: /fleets/ships/vessels: -1 is too low",
        ),
        (
            {"inactive a.csv": RESTING, "inactive b.csv": RESTING.replace(b"20", b"21")},
            "both set .* 20 and 21",
        ),
        ({"a.csv": b"year,month,path,value\n,,/fleets/shops/vessels,3\n"}, "a.csv: from line 2: .*'ships'"),
        ({"a.csv": b"year,month,path,value\n"}, "no rows"),
        ({"a.zip": zip_of({"map.png": b"x"})}, "a.zip: This zip holds no table"),
        ({"a.zip": b"PK\3\4"}, "a.zip: This file is damaged"),
    ],
)
def test_what_is_unclear_or_wrong_gets_a_message(files, message):
    with pytest.raises(InputError, match=message):
        read(files)


def test_a_matrix_cannot_force_another_model():
    with pytest.raises(InputError, match="only a mixed fishery"):
        read_forcing_files([("inactive.csv", RESTING)], example("two-patch"))


def test_real_matrices(shared):
    boats, effort = (
        shared / "files/tables" / name for name in ("Total.NbBateau.effort.csv", "tableEffMaree2017.csv")
    )
    names = read_sheet(boats.read_bytes()).semantic.axes[0].labels
    strategies = [{"name": name, "fleet_share": {name: 1}} for name in names]
    document = validate(pond() | {"fleets": [{"name": name} for name in names], "strategies": strategies})
    rows = read_forcing_files([(boats.name, boats.read_bytes())], document).rows
    counts = {(row.year, row.path): row.value for row in rows if row.path.endswith("/vessels")}
    assert len(counts) == 17 * 3 and counts[1, f"/fleets/{names[2]}/vessels"] == 5
    with pytest.raises(InputError, match="Nothing says what this matrix holds"):
        read_forcing_files([(effort.name, effort.read_bytes())], document)


def test_a_share_of_zero_gets_a_row_only_where_it_changes_something():
    files = [("far.csv", matrix([1, 0], "Metier:netting,côtier"))]
    assert len(read_forcing_files(files, harbour()).rows) == 1
    earlier = {"path": "/strategies/far/metier_share/côtier", "value": 0.5}
    forced = validate(harbour().given() | {"forcing": [earlier]})
    added = with_forcing(forced, read_forcing_files(files, forced), add=True)
    assert [row.value for row in added.forcing] == [1, 0]


def test_a_matrix_that_a_spreadsheet_saved_with_commas_reads_the_same():
    assert read({"inactive.csv": RESTING.replace(b";", b",")}) == read({"inactive.csv": RESTING})
