import json
import threading

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fisheryapp.errors import Conflict
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.examples import load_examples
from fisheryapp.fisheries.models import ROWS, Fishery, Snapshot
from fisheryapp.fisheries.rows import Rows
from simengine import documents, examples
from simengine.errors import InputError


def assert_stored_exactly(fishery, document):
    """As text, so that the order of keys and the last digit of each number count."""
    stored = Fishery.objects.get(pk=fishery.pk)
    expected = json.dumps(document.given())
    assert json.dumps(documents.validate(Rows(stored).data()).given()) == expected
    assert json.dumps(stored.document().given()) == expected


def change(fishery, collection, name, changes, **options):
    return editing.save_entity(fishery, collection, changes, fishery.owner, name, partial=True, **options)


@pytest.mark.parametrize("name", examples.NAMES)
def test_examples_come_back_unchanged(ann, name):
    document = examples.example(name)
    assert_stored_exactly(editing.create(document, ann), document)


def test_biscay_comes_back_unchanged(ann, biscay):
    assert_stored_exactly(editing.create(biscay, ann), biscay)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=15)
@given(
    number=st.floats(min_value=0, allow_infinity=False),
    text=st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=10),
    stocks=st.permutations(["pop1", "pop2"]),
)
def test_odd_values_come_back_unchanged(fishery, number, text, stocks):
    data = examples.example("mixed-2005").given() | {"ports": [], "description": text}
    data["gears"][0] |= {
        "standardisation": number,
        "description": text,
        "selectivity": dict.fromkeys(stocks, number),
    }
    editing.replace(fishery, data, fishery.owner)
    assert_stored_exactly(fishery, documents.validate(data))


def test_every_field_has_a_column_and_a_migration(db):
    for row_type in ROWS.values():
        assert set(row_type.columns()) == set(row_type.spec.model_fields)
    call_command("makemigrations", check=True, dry_run=True, verbosity=0)


def test_an_edit_writes_one_row_and_a_revision_that_can_be_restored(fishery, ann):
    original = fishery.document()
    change(fishery, "fleets", "fleet1", {"vessels": 3})
    changed = [row.name for rows in Rows(fishery).named.values() for row in rows.values() if row.version == 2]
    assert changed == ["fleet1"]
    latest, first = fishery.revisions.all()
    assert (latest.version, latest.author, latest.summary) == (2, ann, "Changed the fleet 'fleet1'")

    change(fishery, "fleets", "fleet1", {"vessels": 3})
    assert fishery.version == 2, "saving the same again is no edit"
    editing.replace(fishery, first.document().given(), ann)
    assert_stored_exactly(fishery, original)


def test_an_edit_of_biscay_takes_as_many_queries_as_one_of_the_example(fishery, ann, biscay):
    def queries_to_save(each, changes):
        name = each.metier_set.first().name
        each.document()  # or the count would depend on which documents earlier tests left open
        with CaptureQueriesContext(connection) as queries:
            change(each, "metiers", name, changes)
        return len(queries)

    large = editing.create(biscay, ann)
    # New text has the whole fishery checked, and a new value for a number only its entity.
    whole, alone = {"description": "Trawling", "operations_per_day": 2.5}, {"operations_per_day": 3.5}
    counts = [[queries_to_save(each, changes) for changes in (whole, alone)] for each in (fishery, large)]
    assert counts[0] == counts[1]
    assert counts[0][1] < counts[0][0]


@pytest.mark.parametrize(
    ("collection", "name", "changes", "field"),
    [
        ("fleets", "fleet1", {"vessels": -1}, "vessels"),
        ("fleets", "fleet1", {"vesels": 1}, "vesels"),
        ("fleets", "fleet1", {"port": "Atlantis"}, "port"),
        ("populations", "pop1", {"weight_kg": [1]}, "weight_kg"),
        ("populations", "pop1", {"weight_kg": "1 +"}, "weight_kg"),
        ("measures", None, {"name": "m", "kind": "effort_cut", "cut": 0.1, "last_year": 10**30}, "last_year"),
    ],
)
def test_a_bad_edit_names_its_field_and_stores_nothing(fishery, collection, name, changes, field):
    before = fishery.document()
    with pytest.raises(InputError) as raised:
        change(fishery, collection, name, changes)
    assert [key for key, _ in editing.by_field(raised.value, collection, name or "m")] == [field]
    assert_stored_exactly(fishery, before)
    assert fishery.revisions.count() == 1


def test_a_rename_keeps_the_row_and_is_followed(fishery):
    before = fishery.zone_set.get(name="zp2")
    assert change(fishery, "zones", "zp2", {"name": "bank"}).pk == before.pk
    assert fishery.population_set.get(name="pop1").zones == ["bank", "zp3"]
    change(fishery, "gears", "gear1", {"name": "trawl", "standardisation": 9})
    assert fishery.metier_set.filter(gear__name="trawl", gear__standardisation=9).exists()
    assert_stored_exactly(fishery, fishery.document())
    for name in ("zp3", " ", None, 4):
        with pytest.raises(InputError, match="/name"):
            change(fishery, "zones", "bank", {"name": name})


def test_deleting_says_what_depends_on_it(fishery, ann):
    with pytest.raises(Conflict, match="/populations/pop1/zones"):
        editing.delete_entity(fishery, "zones", "zp2", ann)
    editing.delete_entity(fishery, "scenarios", "none", ann)
    assert not fishery.scenario_set.filter(name="none").exists()
    assert_stored_exactly(fishery, fishery.document())


def test_only_a_stale_version_of_the_same_thing_conflicts(fishery, ann):
    change(fishery, "fleets", "fleet1", {"vessels": 3}, version=1)
    change(fishery, "fleets", "fleet2", {"vessels": 4}, version=1)
    editing.save_settings(fishery, {"months": 24}, ann, version=1)
    with pytest.raises(Conflict):
        change(fishery, "fleets", "fleet1", {"vessels": 5}, version=1)
    with pytest.raises(Conflict):
        editing.save_settings(fishery, {"months": 36}, ann, version=1)


@pytest.mark.django_db(transaction=True)
def test_edits_at_the_same_moment_are_all_kept(fishery, ann):
    def add(name):
        editing.save_entity(Fishery.objects.get(pk=fishery.pk), "zones", {"name": name}, ann)
        connection.close()

    threads = [threading.Thread(target=add, args=(f"new {number}",)) for number in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    fishery.refresh_from_db()
    assert fishery.version == 5
    assert sum(zone.name.startswith("new") for zone in fishery.document().zones) == 4


def test_loading_examples_again_keeps_edits(ann):
    first, *others = load_examples(ann)
    assert first.example == "mixed-2005" and {each.example for each in (first, *others)} == set(
        examples.NAMES
    )
    editing.save_settings(first, {"name": "Mine now"}, ann)
    assert load_examples(ann) == []
    assert Fishery.objects.get(example=first.example).name == "Mine now"


def test_snapshots_are_shared_and_pruned_only_when_unused(fishery, ann):
    editing.create(fishery.document(), ann)
    editing.copy(fishery.document(), ann).delete()
    assert Snapshot.objects.count() == 2
    Snapshot.objects.update(frozen=timezone.now().replace(year=2000, day=1))
    Snapshot.objects.prune()
    assert [snapshot.pk for snapshot in Snapshot.objects.all()] == [fishery.snapshot_id]
