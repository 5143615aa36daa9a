"""A composed and a decomposed accent are one name, in documents and in experiments."""

import json
from unicodedata import normalize

import pytest

from simengine import documents, registry
from simengine.errors import InputError
from simengine.request import RunRequest

FORMS = [normalize(form, "côtiers") for form in ("NFC", "NFD")]
either_way = pytest.mark.parametrize(("defined", "used"), [FORMS, FORMS[::-1]])


def renamed(document, name):
    data = json.loads(json.dumps(document.given()).replace("fleet1", name))
    return data | {"scenarios": [{"name": name}]}


@either_way
def test_references_take_the_spelling_of_the_name(two_stocks, defined, used):
    data = renamed(two_stocks, used)
    data["fleets"][0]["name"] = defined
    # A scenario's name is a definition too, and either spelling may then prevail.
    assert documents.validate(data).given() in (renamed(two_stocks, defined), renamed(two_stocks, used))
    data["scenarios"][0]["name"] = defined
    assert documents.validate(data).given() == renamed(two_stocks, defined)


@either_way
def test_a_formula_finds_a_parameter_in_either_spelling(pond, defined, used):
    data = pond("x").given() | {"parameters": {defined: 7}, "scenarios": []}
    data["populations"][0]["weight_kg"] = f'parameter("{used}")'
    assert registry.simulate(documents.validate(data), RunRequest())["biomass"].values.sum() == 7


@either_way
def test_experiments_and_runs_find_names_in_either_spelling(two_stocks, conduct, defined, used):
    document = documents.validate(renamed(two_stocks, defined))

    def runs(name):
        return conduct(
            document, kind="design", years=1, scenarios=[name],
            factors=[{"path": f"/*/{name}/vessels", "values": [0.5, 2], "relative": True}],
            outputs=[{"table": "catch_weight", "where": {"fleet": [name]}}],
        ).tables["runs"]  # fmt: skip

    assert runs(used).equals(runs(defined))
    assert RunRequest(used).scenario_of(document).name == defined


def test_two_entities_that_differ_only_in_spelling_still_open_with_a_warning(two_stocks):
    data = json.loads(json.dumps(renamed(two_stocks, FORMS[0])).replace("fleet2", FORMS[1]))
    document = documents.validate(data)
    assert document.given() == data
    assert f"/fleets/{FORMS[1]}" in [warning.place for warning in documents.warnings(document)]


def test_a_share_given_in_both_spellings_is_refused(two_stocks):
    data = renamed(two_stocks, FORMS[0])
    data["strategies"][0]["fleet_share"] = dict.fromkeys(FORMS, 0.5)
    with pytest.raises(InputError, match="no fleet"):
        documents.validate(data)
