"""`halieus build --landings`, and the same in the library."""

import json
from pathlib import Path

import pytest

import halieus
from fisheryapp.cli import main
from tests.conditioning.test_landings import EFFORT, LANDINGS

STOCK = "age,N,F,M,Mat,SWt,CWt\n1,2000,0.1,0.2,0,0.5,0.5\n2,1500,0.4,0.2,1,1,1\n3+,1000,0.4,0.2,1,2,2\n"
BUILD = ["build", "--stock", "torsk=cod.csv", "--year", "2020", "-o", "out.json"]
TABLES = ["--landings", "landings.csv", "--effort", "effort.csv"]

pytestmark = pytest.mark.filterwarnings("ignore::halieus.HalieusWarning")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    effort = EFFORT.replace("TR1", "trawl>=120")
    for name, text in {"cod.csv": STOCK, "landings.csv": LANDINGS, "effort.csv": effort}.items():
        Path(name).write_text(text)


def test_the_command_its_report_and_the_library_agree(capsys):
    options = ["--species", "torsk=COD", "--match", "trawl>=120=OTB", "--fleet-by", "gear"]
    assert main([*BUILD, *TABLES, *options, "--report", "report.json"]) == 0
    assert "Left out: 150.0 t of species with no assessment: PLE (150.0 t)." in capsys.readouterr().out
    document, report = (json.loads(Path(name).read_text()) for name in ("out.json", "report.json"))
    assert [(each["days_at_sea"], each["tonnes"]) for each in report["fleets"]] == [pytest.approx((170, 400))]

    Path("choices.json").write_text(json.dumps(report["choices"]))
    assert main([*BUILD, *TABLES, "--choices", "choices.json"]) == 0
    assert json.loads(Path("out.json").read_text()) == document

    fishery = halieus.build(
        {"torsk": "cod.csv"}, 2020, landings="landings.csv", effort="effort.csv", choices=report["choices"]
    )
    assert fishery.to_dict() == document
    rows = halieus.compare_landings(fishery).query("observed > 0")
    assert rows[["first_month", "rectangle"]].values.tolist() == [[1, "37F2"], [1, "38F3"], [7, "38F3"]]
    assert rows["simulated"].tolist() == pytest.approx([80, 120, 200], rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--effort", "effort.csv"], "--effort: This goes with --landings"),
        (TABLES, "landings.csv: No species is named like the stocks torsk. The table has COD, PLE."),
        ([*TABLES, "--match", "BEAM"], "--match: 'BEAM' needs a name and its matches"),
        ([*TABLES, "--pool-below", "5"], "pool_below"),
        ([*TABLES, "--report", "landings.csv"], "This is also an input"),
    ],
)
def test_bad_options_exit_with_a_message_and_write_nothing(options, message, capsys):
    assert main([*BUILD, *options]) == 2
    assert message in capsys.readouterr().err
    assert not Path("out.json").exists()
