"""What an imported fishery remembers, and where it is said to depart from ISIS-Fish."""

import json

import pytest

from fisheryapp.cli import main
from simengine.formats.isisfish import import_zip
from tests.formats.test_forcing import matrix
from tests.isisfish.builder import small_region_zip, small_simulation, small_simulation_zip


def test_lost_scripts_keep_their_values():
    export = small_simulation()
    export.properties |= {
        "rules": "Tac,Tac,",
        "rule.0.parameter.tonnes": "900",
        "rule.1.parameter.tonnes": "50",
        "plans": "Sweep",
        "plan.0.parameter.steps": "4",
        "preScript": "int a = 1;",
    }
    assert import_zip(export.zip()).document.given()["lost_scripts"] == [
        {"name": "Tac", "kind": "rule", "values": {"tonnes": "900"}},
        {"name": "Tac (2)", "kind": "rule", "values": {"tonnes": "50"}},
        {"name": "Sweep", "kind": "plan", "values": {"steps": "4"}},
        {"name": "preScript", "kind": "pre_script", "values": {"code": "int a = 1;"}},
    ]


@pytest.mark.parametrize(("chosen", "mixing"), [(None, "zone"), ("zone", "zone"), ("cell", "cell")])
def test_the_mixing_of_a_region_is_assumed_unless_it_is_chosen(chosen, mixing):
    document = import_zip(small_region_zip(), mixing=chosen).document
    assert (document.mixing, document.mixing_is_assumed) == (mixing, chosen is None)


def test_costs_are_noted():
    export = small_simulation()
    export.tables["SETOFVESSELS"][0]["FIXEDCOSTS"] = 100.0
    notes = "\n".join(map(str, import_zip(export.zip()).notes))
    assert "fixed_cost_per_year: Accounts will differ: ISIS-Fish never reads" in notes


def test_the_command_line_from_import_to_an_implausible_run(tmp_path, capsys):
    source, document, files = tmp_path / "a.zip", tmp_path / "a.json", tmp_path / "rest.csv"
    source.write_bytes(small_simulation_zip(rules=["Effort"]))
    strategy = import_zip(source.read_bytes()).document.strategies[0].name

    def run(*arguments):
        assert main(list(map(str, arguments))) == 0
        return capsys.readouterr()

    files.write_bytes(matrix([-5000], f"Strategy:{strategy}"))
    assert main(["import", str(source), "-o", str(document), "--forcing", str(files)]) == 2
    assert "--matrix-holds" in capsys.readouterr().err and not document.exists()
    forcing = ["--forcing", files, "--matrix-holds", "inactive_days"]
    run("import", source, "-o", document, "--mixing", "zone", *forcing)
    stored = json.loads(document.read_text())
    assert (stored["mixing"], [row["value"] for row in stored["forcing"]]) == ("zone", [-5000])

    output, errors = run("run", document, "--table", "effort")
    assert output.startswith("value") and "IMPLAUSIBLE: This run is not plausible" in errors
    assert "rule 'Effort'" in errors.splitlines()[0] and "Likely cause: " in errors
    assert "not plausible" in run("run", document).out.splitlines()[1]

    files.write_bytes(matrix([25], f"Strategy:{strategy}"))
    errors = run("run", document, "--table", "effort", *forcing).err
    assert "IMPLAUSIBLE" not in errors and "days at sea" not in errors

    document.write_text(json.dumps(stored | {"assumed_mixing": "zone"}))
    assert "was assumed" in run("run", document).err
    assert "was assumed" not in run("run", document, "--mixing", "zone").err
    assert main(["run", "example:two-patch", "--mixing", "cell"]) == 2
