"""What a document refuses, and how it says so."""

import pytest

from simengine import documents
from simengine.errors import InputError
from tests.engine.fisheries import pond


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"wieght_kg": 1}, "/populations/cod/wieght_kg: There is no such field. Did you mean 'weight_kg'?"),
        (
            {"weight_kg": [1, 2]},
            "/populations/cod/weight_kg: There are 2 values, but one for each class makes 1.",
        ),
        ({"weight_kg": -1}, "/populations/cod/weight_kg: -1 is too low"),
        ({"weight_kg": {"a": 1}}, "/populations/cod/weight_kg: This should be a number, a list"),
        ({"weight_kg": float("nan")}, "/populations/cod/weight_kg: This should be a number, a list"),
        ({"weight_kg": "2 *"}, "/populations/cod/weight_kg: line 1: This does not parse"),
        (
            {"weight_kg": "x = 1\nlenght"},
            "line 2: The name 'lenght' is not known here. Did you mean 'length'?",
        ),
        ({"weight_kg": 'parameter("a")'}, "/populations/cod/weight_kg: line 1: There is no parameter 'a'"),
        ({"zones": ["all", "al"]}, "/populations/cod/zones: There is no zone 'al'. Did you mean 'all'?"),
        ({"initial_numbers": {"west": 1}}, "initial_numbers: 'west' is not among the population's zones."),
        ({"initial_numbers": {"all": [1, 2]}}, "/populations/cod/initial_numbers/all: There are 2 values"),
        ({"ages": []}, "/populations/cod/ages: A population by age needs 1 to"),
        (
            {"seasons": [{"name": "s", "spawning": [1]}]},
            "seasons/s/spawning: There are 1 values, but the season has 12",
        ),
        (
            {"seasons": [{"name": "s", "first_month": 13}]},
            "/populations/cod/seasons/s/first_month: This should be less",
        ),
        ({"seasons": [{"name": "s", "migraton": {}}]}, "Did you mean 'migration'?"),
        ({"description": "a\0b"}, "/populations/cod/description: The text holds a character"),
        (
            {"structure": "stage", "stages": ["a"], "seasons": [{"name": "s", "class_change": [[1, 0]]}]},
            "seasons/s/class_change: The table must have 1 rows of 1 values",
        ),
    ],
)
def test_an_error_names_the_entity_and_the_field(fields, message):
    with pytest.raises(InputError) as refusal:
        documents.validate(pond(**fields))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"model": "mixed",\n "name": }', "f.json: line 2, column 10: This is not valid JSON"),
        ("[]", "A document is a JSON object"),
        ('{"model": "mixt"}', "Did you mean 'mixed'"),
        ('{"model": "mixed", "format_version": 99}', "from a newer Halieus"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_document_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        documents.loads(content, "f.json")


def test_a_document_keeps_only_what_was_given():
    assert documents.validate(pond()).given() == {"format_version": 1, **pond()}


def test_untidy_numbers_are_warnings_and_are_not_repaired():
    data = pond(price=1)
    data["strategies"][0] |= {"metier_share": {"netting": 2.8}, "inactive_days": -100_000}
    document = documents.validate(data)
    places = {problem.place for problem in documents.warnings(document)}
    assert {"/strategies/only/metier_share", "/strategies/only/inactive_days"} <= places
    assert document.strategies[0].metier_share == {"netting": 2.8}


def test_checking_stops_at_a_hundred_problems():
    with pytest.raises(InputError) as refusal:
        documents.validate(pond(zones=[f"zone {number}" for number in range(3000)]))
    assert len(refusal.value.problems) == 100
