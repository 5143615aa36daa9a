"""Stock assessments are read as they are published, or get a message that names the file and the cause."""

import io
import json
import zipfile

import numpy as np
import pytest
from openpyxl import Workbook

from simengine.errors import InputError
from simengine.formats.assessments import files_at, inspect_assessment, read_assessment

YEARS, AGES = (2014, 2015, 2016), (1, 2, 3)
TAF_NAMES = {
    "natage": ("stock_numbers", "stock.n", "N", 1000),
    "fatage": ("fishing_mortality", "harvest", "F", 1),
    "natmort": ("natural_mortality", "m", "M", 1),
    "wstock": ("stock_weights", "stock.wt", "SWt", 1),
    "wcatch": ("catch_weights", "catch.wt", "CWt", 1),
    "maturity": ("maturity", "mat", "Mat", 1),
    "catage": ("catch_numbers", "catch.n", "Catch", 1000),
}


def invented(seed=0):
    """[year, age] tables by their TAF names, in thousands and kg."""
    random = np.random.default_rng(seed)
    tables = {name: random.uniform(0.1, 0.9, (3, 3)) for name in TAF_NAMES}
    tables["natage"] *= 5000
    total = tables["fatage"] + tables["natmort"]
    tables["catage"] = tables["natage"] * tables["fatage"] / total * (1 - np.exp(-total))
    return tables


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def by_year(table, years=YEARS, ages=(1, 2, "3+")):
    return [["Year", *ages], *([year, *row] for year, row in zip(years, table.tolist(), strict=True))]


def taf(tables):
    return {f"{name}.csv": text(by_year(table)) for name, table in tables.items()}


def transposed(tables):
    return {f"{name}.csv": text(zip(*by_year(table), strict=True)) for name, table in tables.items()}


def french(tables):
    return {
        f"Morue_{name.upper()}.CSV": ("Données\n\n" + content.replace(",", ";").replace(".", ",")).encode(
            "utf-16"
        )
        for name, content in zip(tables, taf(tables).values(), strict=True)
    }


def from_r(tables):
    """As write.table leaves a data frame: no corner, and headings made into names."""
    return {
        f"{name}.txt": text([['"X1"', '"X2"', '"X3."'], *by_year(table)[1:]], " ")
        for name, table in tables.items()
    }


def lowestoft_file(rows, code=2, layout=1, ages="1 3", title="Invented"):
    return f"{title}\n1 {code}\n2014 2016\n{ages}\n{layout}\n" + text(rows, "\t")


def lowestoft(tables):
    return {f"{name}.dat": lowestoft_file(table.tolist()) for name, table in tables.items()}


def flr_rows(tables, iteration=1, area="unique"):
    return [
        [TAF_NAMES[name][1], age, year, "unique", "all", area, iteration, table[row, column]]
        for name, table in tables.items()
        for row, year in enumerate(YEARS)
        for column, age in enumerate(AGES)
    ]


def flr_file(rows):
    return {"stock.csv": text([["slot", "age", "year", "unit", "season", "area", "iter", "data"], *rows])}


def flr(tables):
    return flr_file(flr_rows(tables)[::-1])


def ages_by_quantities(tables):
    rows = []
    for row, year in enumerate(YEARS):
        rows += [[year], ["Age", *(TAF_NAMES[name][2] for name in tables)]]
        rows += [[age, *(table[row, age - 1] for table in tables.values())] for age in AGES]
    return {"input.csv": text(rows)}


def zipped(tables):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in {**taf(tables), "model.R": "x <- 1", "._natage.csv": b"\0\5\x16\7"}.items():
            archive.writestr(f"output/{name}", content)
    return {"stock.zip": buffer.getvalue()}


def workbook(tables):
    book, buffer = Workbook(), io.BytesIO()
    for name, table in tables.items():
        sheet = book.create_sheet(TAF_NAMES[name][1])
        for row in by_year(table):
            sheet.append(row)
    book.save(buffer)
    return {"stock.xlsx": buffer.getvalue()}


def refusal(files, corrections=None):
    with pytest.raises(InputError) as caught:
        read_assessment(files, corrections)
    return str(caught.value)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "write", [taf, transposed, french, from_r, lowestoft, flr, ages_by_quantities, zipped, workbook]
)
def test_every_form_gives_the_same_stock_in_fish_and_kg(write, seed):
    tables = invented(seed)
    assessment = read_assessment(write(tables))
    assert (assessment.years, assessment.ages, assessment.missing) == (YEARS, AGES, [])
    for name, (quantity, _, _, scale) in TAF_NAMES.items():
        np.testing.assert_allclose(assessment.at_age[quantity], tables[name] * scale, rtol=1e-14)


def test_lowestoft_files_are_known_by_their_codes_and_spread_over_years_and_ages():
    assessment = read_assessment(
        {
            "A.DAT": lowestoft_file([[10], [20], [30]], code=1, layout=5),
            "B.DAT": lowestoft_file([[0, 0.5, 1]], code=6, layout=2),
            "C.DAT": lowestoft_file([[0.2]], code=5, layout=3),
            "D.DAT": lowestoft_file([[1, 2], [3], [4, -1], [6], [7, 8], [9]], title="Discards (millions)"),
        }
    )
    assert assessment.yearly["landings"].tolist() == [10e3, 20e3, 30e3]
    assert assessment.at_age["maturity"].tolist() == [[0, 0.5, 1]] * 3
    assert assessment.at_age["natural_mortality"].tolist() == [[0.2] * 3] * 3
    np.testing.assert_equal(assessment.at_age["discard_numbers"][1], [4e6, np.nan, 6e6])


def test_an_index_confirms_the_codes_and_code_2_is_landings_beside_discards():
    files = {
        "index.txt": "Invented\n1\nCN.TXT\ndata\\b.txt\nfleet.txt\n",
        "cn.txt": lowestoft_file([[5, 6, 7]], layout=2),
        "b.txt": lowestoft_file([[3, 2, 1]], code=22, layout=2),
    }
    assessment = read_assessment(files)
    assert assessment.source_of("landings_numbers") == "cn.txt"
    assert assessment.source_of("discard_numbers") == "b.txt"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            lowestoft_file([[1, 2, 3]] * 2),
            "line 3: The header gives the 3 years 2014 to 2016, but there are 2",
        ),
        (lowestoft_file([[1, 2, 3], [1, 2], [1, 2, 3, 4]]), "line 7: This line has 2 values"),
        (lowestoft_file([[1, 2, 3]], layout=4), "line 5: A Lowestoft file's layout code is 1, 2, 3 or 5"),
        ("Year,1,2\n2014,1,x\n", "line 2, column 3: 'x' is not a number"),
        ("Year,1,2\n2014,1,-3\n", "line 2, column 3: -3 is not possible"),
        ("Year,1,2\n2014,1,2,3\n2015,1,2\n", "line 2, column 4: '3' is in a column that has no heading"),
        ("Year,1,2\n2014,1,2\n2014,1,2\n", "age 1 in 2014 is also given at line 2"),
        ("Year,1,2\n2014,1,2\n20l5,1,2\n", "'20l5' is not a year"),
        ("Year,1,2+,3\n2014,1,2,3\n", "Age 2 is marked as a plus group"),
        ("Year,1,2,4\n2014,1,2,3\n", "lack 3"),
    ],
)
def test_a_faulty_file_is_named_with_the_cause(content, message):
    said = refusal({"cn.dat": content})
    assert said.startswith("cn.dat")
    assert message in said


def test_tables_that_disagree_on_ages_or_years_are_named():
    tables = invented()
    fewer = text(by_year(tables["natage"][:, :2], ages=(1, 2)))
    assert "natage.csv: This has ages 1 to 2, but" in refusal(taf(tables) | {"natage.csv": fewer})
    earlier = text(by_year(tables["natmort"], years=(2001, 2002, 2003)))
    assert "natmort.csv: This has the years 2001 to 2003" in refusal(taf(tables) | {"natmort.csv": earlier})
    gap = read_assessment(taf(tables) | {"wstock.csv": text(by_year(tables["wstock"][::2], YEARS[::2]))})
    assert any(str(each).startswith("wstock.csv: There is nothing for 2015") for each in gap.warnings)
    with pytest.raises(InputError, match=r"wstock\.csv: The table of stock weights has nothing for 2015"):
        gap.in_year("stock_weights", 2015)


def test_two_files_that_differ_on_a_quantity_need_one_ignored():
    files = taf(invented()) | {"old/natmort.csv": taf(invented(1))["natmort.csv"]}
    assert "old/natmort.csv: This and natmort.csv both give the natural mortality" in refusal(files)
    assessment = read_assessment(files, {"tables": {"old": {"quantity": "ignore"}}})
    assert assessment.source_of("natural_mortality") == "natmort.csv"


def test_a_missing_quantity_points_to_the_file_that_was_not_recognised():
    files = taf(invented())
    files["ogv.csv"] = files.pop("maturity.csv")
    with pytest.raises(InputError, match=r"No file gives the maturity.*of ogv\.csv"):
        read_assessment(files).require()
    assert not read_assessment(files, {"tables": {"ogv.csv": {"quantity": "maturity"}}}).missing


@pytest.mark.parametrize(
    ("name", "factor", "units"),
    [
        ("natage", 1e3, "fish"),
        ("catage", 1e-3, "millions"),
        ("wcatch", 1e3, "g"),
        ("wstock", 1e3, "g"),
        ("maturity", 100, "per cent"),
    ],
)
def test_wrong_units_are_refused_until_corrected_or_stated(name, factor, units):
    tables = invented()
    files = taf(tables | {name: tables[name] * factor})
    said = refusal(files)
    assert f"{name}.csv" in said
    assert "units" in said
    quantity, *_, scale = TAF_NAMES[name]
    stated = files | {f"{name}.csv": f"Invented ({units})\n" + files[f"{name}.csv"]}
    for assessment in (
        read_assessment(files, {"tables": {f"{name}.csv": {"units": units}}}),
        read_assessment(stated),
    ):
        np.testing.assert_allclose(assessment.at_age[quantity], tables[name] * scale)


def test_iterations_and_areas_need_a_choice_and_are_never_summed():
    parts = {(each, area): invented(each + len(area)) for each in (1, 2) for area in ("N", "South")}
    files = flr_file([row for levels, tables in parts.items() for row in flr_rows(tables, *levels)])
    inspection = inspect_assessment(files)
    assert inspection.assessment is None
    assert inspection.choices == {"iter": ["1", "2"], "area": ["N", "South"]}
    assert "stock.csv: column area: There are 2 areas" in refusal(files, {"select": {"iter": 2}})
    assert "'East' is not among the areas" in refusal(files, {"select": {"iter": 2, "area": "East"}})
    assessment = read_assessment(files, {"select": {"iter": 2, "area": "south"}})
    np.testing.assert_allclose(assessment.at_age["fishing_mortality"], parts[2, "South"]["fatage"])


@pytest.mark.parametrize(
    ("corrections", "message"),
    [
        ({"tables": {"natag.csv": {"units": "fish"}}}, "Did you mean 'natage.csv'?"),
        ({"tables": {"natage.csv": {"quantity": "maturty"}}}, "Did you mean 'maturity'?"),
        ({"tables": {"natage.csv": {"units": "kg"}}}, "The units of stock numbers are one of"),
        ({"tables": {"natage.csv": {"quantity": "ssb"}}}, "SSB needs one value a year"),
        ({"mean_f_ages": [2, 9]}, "Mean F cannot be over ages 2 to 9"),
        ({"selct": {}}, "selct"),
    ],
)
def test_a_correction_that_cannot_apply_is_refused(corrections, message):
    assert message in refusal(taf(invented()), corrections)


def test_a_table_without_a_year_takes_one_from_the_user():
    files = {"stock.csv": "age,N (millions),weight (g),remarks\n+gp,1,900,old\n1,4,100,\n2,NA,500,\n"}
    assert "names no year" in refusal(files)
    assessment = read_assessment(files, {"year": 2020})
    assert assessment.in_year("stock_weights", 2020).tolist() == [0.1, 0.5, 0.9]
    with pytest.raises(InputError, match=r"stock\.csv: N \(millions\): .* no value in 2020 for age 2"):
        assessment.in_year("stock_numbers", 2020)


def test_series_and_reference_points_and_the_report_as_json():
    files = taf(invented()) | {
        "summary.csv": "Year,Fbar(2-3)\n2015,0.4\n",
        "points.csv": "Reference point,Value\nBlim,900\nMSY Btrigger (kt),1.5\nF_MSY,0.3\n",
    }
    report = inspect_assessment(files).to_json()
    assert report == json.loads(json.dumps(report))
    assert report["assessment"]["mean_f_ages"] == [2, 3]
    assert report["assessment"]["reference_points"] == {"blim": 9e5, "msy_btrigger": 1.5e6, "fmsy": 0.3}
    numbers = next(each for each in report["findings"] if each["key"] == "natage.csv")
    assert (numbers["label"], numbers["units"], numbers["units_from"]) == (
        "stock numbers",
        "thousands",
        "assumed",
    )


def test_titles_remarks_and_odd_headings_lose_nothing_in_silence():
    blocks = "2018\nOur stock\nAGE,n\n1E+00,8\n2,4\n2019\nAge,N\n1,6\n2,3\n"
    assert read_assessment({"a.csv": blocks}).at_age["stock_numbers"].tolist() == [[8e3, 4e3], [6e3, 3e3]]
    assert "line 2: This table names no year" in refusal({"a.csv": blocks.removeprefix("2018\n")})
    long_form = "slot,age,year,data,remarks\nm,1,2018,0.2,ok\nmat,1,2018,1,ok\n"
    assert list(read_assessment({"a.csv": long_form}).at_age) == ["natural_mortality", "maturity"]
    mistyped = read_assessment({"natage.csv": "Year,l,2,3+\n2018,8,4,2\n"})
    assert [warning.place for warning in mistyped.warnings] == ["natage.csv: l"]


def test_size_is_limited(monkeypatch):
    monkeypatch.setattr("simengine.formats.assessments.files.MAX_UNPACKED_BYTES", 500)
    assert "too large" in refusal(taf(invented()))
    assert "too large" in refusal(zipped(invented()))


@pytest.mark.parametrize(
    ("path", "mean_f_ages", "ssb", "mean_f", "landings", "discards"),
    [
        ("plaice.csv", (2, 6), 1_024_688.5, 0.1242, 88_558.7, 47_173.0),
        ("saithe.csv", (4, 7), 210_704.0, 0.3341, 80_751.5, 4_477.9),
        ("witch.csv", (4, 8), 3_953.4, 0.2740, 2_692.8, 379.4),
        ("cod", (2, 4), 151_122.3, 0.3845, None, None),
    ],
)
def test_north_sea_stocks_in_2015(shared, path, mean_f_ages, ssb, mean_f, landings, discards):
    assessment = read_assessment(files_at(shared / "north-sea" / path))
    stock = {name: assessment.in_year(name, 2015) for name in assessment.at_age}
    numbers, f, m = stock["stock_numbers"], stock["fishing_mortality"], stock["natural_mortality"]
    spawners = numbers * np.exp(
        -f * stock.get("f_before_spawning", 0) - m * stock.get("m_before_spawning", 0)
    )
    assert spawners @ (stock["stock_weights"] * stock["maturity"]) / 1000 == pytest.approx(ssb, abs=0.05)
    first, last = map(assessment.ages.index, mean_f_ages)
    assert f[first : last + 1].mean() == pytest.approx(mean_f, abs=5e-5)
    if landings:
        caught = numbers * f / (f + m) * (1 - np.exp(-f - m))
        landed = caught * stock["landings_numbers"] / stock["catch_numbers"]
        assert landed @ stock["landings_weights"] / 1000 == pytest.approx(landings, abs=0.05)
        assert (caught - landed) @ stock["discard_weights"] / 1000 == pytest.approx(discards, abs=0.05)


def test_witch_has_unknown_catches_and_not_zero(shared):
    assessment = read_assessment(files_at(shared / "north-sea/witch.csv"))
    assert np.isnan(assessment.at_age["catch_numbers"]).sum() == 140


def test_cod_summary_shows_the_ages_of_mean_f(shared):
    cod = read_assessment(files_at(shared / "north-sea/cod"))
    assert cod.mean_f_ages == (2, 4)
    assert cod.yearly["ssb"][cod.years.index(2015)] == pytest.approx(151_145_767.8)
    assert np.isnan(cod.yearly["catch"][-1])
    assert not cod.warnings


def test_cod_lowestoft_inputs_gathered_into_a_plus_group_are_the_taf_tables(shared):
    inputs, tables = (files_at(shared / "north-sea" / name) for name in ("cod-lowestoft", "cod"))
    alone = read_assessment(inputs)
    assert (alone.ages[-1], alone.missing) == (15, ["stock_numbers", "fishing_mortality"])
    assert alone.source_of("landings_numbers") == "lf.dat"
    gathered = read_assessment(inputs | {name: tables[name] for name in ("natage.csv", "fatage.csv")})
    published = read_assessment(tables)
    for name in ("catch_numbers", "catch_weights", "natural_mortality"):
        np.testing.assert_allclose(gathered.at_age[name], published.at_age[name], rtol=1e-6)


@pytest.mark.parametrize("path", ["turbot", "turbot/forecast-input.csv"])
def test_turbot_forecast_input(shared, path):
    turbot = read_assessment(files_at(shared / "north-sea" / path))
    stock = np.prod(
        [turbot.in_year(name, 2018) for name in ("stock_numbers", "stock_weights", "maturity")], 0
    )
    assert stock.sum() / 1000 == pytest.approx(10_903.9422915563)
    assert np.isnan(turbot.at_age["stock_numbers"][-1]).tolist() == [False] + [True] * 7


def test_turbot_folder_joins_its_inputs_forecast_and_reference_points(shared):
    turbot = read_assessment(files_at(shared / "north-sea/turbot"))
    assert (turbot.years[0], turbot.years[-1], turbot.ages[-1]) == (1975, 2020, 8)
    assert turbot.reference_points["blim"] == pytest.approx(2_974_077.44)
    assert turbot.reference_points["fmsy"] == 0.36
    assert turbot.yearly["landings"][0] == 4_588_000
    # The forecast took the last year's weights, with the assessors' own plus group.
    np.testing.assert_allclose(turbot.in_year("stock_weights", 2017), turbot.in_year("stock_weights", 2018))
