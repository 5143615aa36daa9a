"""`halieus build` and `halieus forecast`, and the same in the library."""

import io
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import halieus as library
from fisheryapp.cli import main

TABLE = "age,N,F,M,Mat,SWt,CWt\n1,900,0.1,0.2,0,0.2,0.3\n2,500,0.3,0.2,1,0.6,0.7\n3+,400,0.3,0.2,1,1.5,1.5\n"


@pytest.fixture
def halieus(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("dab.csv").write_text(TABLE)

    def call(command, status=0):
        returned, captured = main(command.split()), capsys.readouterr()
        assert returned == status, captured.err
        assert status == 0 or not Path("refused.json").exists()
        return captured

    return call


@pytest.fixture
def cod(halieus, shared):
    return Path(shutil.copytree(shared / "north-sea/cod", "cod", copy_function=shutil.copyfile))


def refusal(halieus, options):
    return halieus(f"build {options} -o refused.json", status=2).err


def rewrite(file, change):
    change(pd.read_csv(file, index_col=0)).to_csv(file)


@pytest.mark.parametrize("path", ["turbot", "turbot/forecast-input.csv"])
def test_turbots_files_give_its_published_options(halieus, shared, path):
    Path("sea").symlink_to(shared / "north-sea")
    halieus(f"build --stock TUR=sea/{path} --year 2018 --fbar TUR=2-6 -o turbot.json")
    printed = halieus(
        "forecast turbot.json --interim f=0.32 --option f=0.36 --option catch=4952 --option ssb=2974"
    )
    table = pd.read_csv(io.StringIO(printed.out), index_col="option")
    assert table.columns.tolist() == ["f", "catch", "ssb", "ssb_next"]
    assert table.index.tolist() == ["f=0.36", "catch=4952", "ssb=2974"]
    assert table["f"].tolist() == pytest.approx([0.36, 0.518809, 1.758891], rel=1e-5)
    assert table["ssb_next"].tolist() == pytest.approx([9961.130, 8613.151, 2974], rel=1e-5)
    assert "the catch 3,489.63 t" in printed.err


def test_build_says_what_it_assumed(halieus):
    printed = halieus("build --stock dab=dab.csv --year 2024 -o dab.json").out
    for assumed in (
        "those of 1 January 2024",
        "mean F is over",
        "whole catch counts as landed",
        "not agreed",
    ):
        assert assumed in printed
    assert "Mean F is over all the classes" in halieus("forecast dab.json").err
    assert "dab.json: ssb=1e9: This cannot be" in halieus("forecast dab.json --option ssb=1e9", status=2).err


def test_tables_that_disagree_on_ages_are_named(halieus, cod):
    rewrite(cod / "natmort.csv", lambda table: table.iloc[:, :-1])
    message = refusal(halieus, "--stock COD=cod --year 2015")
    assert all(part in message for part in ("COD", "natmort.csv", "ages"))


def test_tables_that_disagree_on_years_are_named(halieus, cod):
    rewrite(cod / "maturity.csv", lambda table: table.loc[:2010])
    message = refusal(halieus, "--stock COD=cod --year 2015")
    assert (
        "COD: maturity.csv: The table of maturity has nothing for 2015. Its years are 1963 to 2010" in message
    )


def test_a_missing_quantity_is_named(halieus, cod):
    (cod / "natmort.csv").unlink()
    assert "No file gives the natural mortality" in refusal(halieus, "--stock COD=cod --year 2015")


def test_units_a_thousand_times_off_are_named_and_can_be_corrected(halieus, cod):
    rewrite(cod / "natage.csv", lambda table: table * 1000)
    message = refusal(halieus, "--stock COD=cod --year 2015")
    assert all(part in message for part in ("natage.csv", "times", "units"))
    Path("units.json").write_text(json.dumps({"tables": {"natage.csv": {"units": "fish"}}}))
    halieus("build --stock COD=cod --year 2015 --corrections COD=units.json -o cod.json")
    assert float(halieus("run cod.json --years 1 --table ssb_at_spawning").out.split()[1]) == pytest.approx(
        151_122_271
    )


@pytest.mark.parametrize("split", ["iter", "area", "season"])
def test_several_iterations_areas_or_seasons_need_a_choice(halieus, shared, split):
    first = pd.read_csv(shared / "north-sea/saithe.csv").query("year == 2015").assign(**{split: 1})
    second = first.assign(**{split: 2}, data=first["data"] * (1 + first["slot"].str.endswith(".n")))
    pd.concat([first, second]).to_csv("two.csv", index=False)
    message = refusal(halieus, "--stock POK=two.csv --year 2015")
    assert all(
        part in message for part in ("two.csv", "There are 2", "Choose one", f"--select POK={split}:1")
    )
    halieus(f"build --stock POK=two.csv --year 2015 --select POK={split}:2 -o two.json")
    ssb = float(halieus("run two.json --years 1 --table ssb_at_spawning").out.split()[1])
    assert ssb == pytest.approx(2 * 210_704_000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--stock dab.csv", "--stock: 'dab.csv' needs a stock's name"),
        ("--stock dab=absent.csv", "absent.csv: This cannot be read"),
        ("--stock dab=dab.csv --fbar dabs=1-2", "--fbar: No --stock is named 'dabs'. Did you mean 'dab'?"),
        ("--stock dab=dab.csv --fbar dab=two", "Write it as 2-6"),
        ("--stock dab=dab.csv --fbar dab=2-9", "ages"),
        ("--stock dab=dab.csv --fbar dab=3-2", "ages"),
        ("--stock dab=dab.csv --fbar dab=1-2 dab=2-3", "given twice"),
        ("--stock dab=dab.csv --select dab=1", "as in iter:1"),
        (
            "--stock dab=dab.csv --corrections dab=dab.csv",
            "dab.csv: line 1, column 1: This is not valid JSON",
        ),
        ("--stock dab=dab.csv --recruitment riker", "Did you mean 'ricker'?"),
        ("--stock dab=dab.csv --year 24", "24 is not a calendar year"),
    ],
)
def test_a_bad_option_is_explained(halieus, options, message):
    assert message in refusal(halieus, f"--year 2024 {options}")


def test_the_library_gives_what_the_commands_do(halieus):
    halieus("build --stock dab=dab.csv --year 2024 --fbar dab=2-3 -o dab.json")
    with pytest.warns(library.HalieusWarning, match="name no year"):
        fishery = library.build({"dab": Path("dab.csv")}, 2024, fbar={"dab": (2, 3)})
    assert fishery.to_dict() == json.loads(Path("dab.json").read_text())
    printed = pd.read_csv(io.StringIO(halieus("forecast dab.json --interim catch=200 --option f=0.2").out))
    table = fishery.forecast("f=0.2", interim="catch=200")
    pd.testing.assert_frame_equal(table[printed.columns], printed)
    assert table.attrs["interim"]["catch"] == pytest.approx(200)
    with pytest.raises(library.InputError, match="'fbar' names 'dob'"):
        library.build({"dab": "dab.csv"}, 2024, fbar={"dob": (2, 3)})


@pytest.mark.filterwarnings("ignore::halieus.HalieusWarning")
def test_a_build_from_landings_has_the_forecast_of_its_whole_stock():
    rows = [("DAB", "OTB", "37F4", 30), ("DAB", "TBB", "38F5", 20)]
    landings = pd.DataFrame(rows, columns=["species", "gear", "rectangle", "tonnes"])
    stocks = {"DAB": pd.read_csv(io.StringIO(TABLE)).sort_values("N")}
    simple, spatial = library.build(stocks, 2024), library.build(stocks, 2024, landings=landings)
    assert len(spatial.metiers) == 2
    tables = (each.forecast(["f=0.1", "catch=150"], interim="f=0.2") for each in (simple, spatial))
    pd.testing.assert_frame_equal(*tables, rtol=0.01)
    with pytest.raises(library.InputError, match="go with 'landings'"):
        library.build(stocks, 2024, effort=landings)
