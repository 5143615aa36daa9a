"""One entity is saved without checking and packing the whole fishery again, and to the same effect."""

import json
import random
import zlib

import pytest

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.models.packing import pack
from fisheryapp.fisheries.models.snapshot import stored_json
from fisheryapp.fisheries.rows import Rows
from simengine import documents
from simengine.errors import InputError
from simengine.examples import NAMES, example
from simengine.names import COLLECTIONS
from tests.engine.fisheries import bay, under


def as_json(document):
    return json.dumps(document.given(), separators=(",", ":")).encode()


@pytest.mark.parametrize("name", NAMES)
def test_the_packed_parts_are_the_documents_json(name):
    assert zlib.decompress(pack(example(name)).content) == as_json(example(name))


def test_parts_are_reused_across_the_ends_of_their_lists():
    document = documents.validate(bay())
    packed = pack(document)
    for index in range(70):
        document = documents.with_entity(document, "zones", None, {"name": f"z{index}", "cells": [1]})
        earlier, packed = packed, pack(document, packed)
        assert zlib.decompress(packed.content) == as_json(document)
        assert packed.parts["populations", 0] is earlier.parts["populations", 0]


def spoiled(data, rng):
    """JSON data with one value changed, often to one that is not allowed."""
    if isinstance(data, dict | list) and data:
        key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
        changed = data.copy()
        changed[key] = spoiled(data[key], rng)
        return changed
    return rng.choice([0.5, 0.25, 3.5, -1.0, 0.0, 2, 99, "nobody", "south", "1 / nothing", []])


def test_whatever_the_short_check_lets_through_passes_the_whole_check():
    data = under(
        bay(),
        {"kind": "tac", "populations": ["sole"], "amount": 2, "shares": {"netters": 0.3, "trawlers": 0.6}},
        {"kind": "closure", "zone": "box", "first_year": 2, "last_year": 3},
        {
            "kind": "harvest_rule",
            "populations": ["hake"],
            "target": 0.1,
            "trigger_tonnes": 3,
            "limit_tonnes": 1,
        },
    ) | {"forcing": [{"path": "/measures/m0/shares/netters", "value": 0.1}]}
    data["metiers"][0]["seasons"][0]["effort_map"] = {"cells": [0, 5], "weights": [1, 1]}
    data["scenarios"][0] |= {
        "overrides": {"/measures/m0/amount": 3.0},
        "forcing": [{"path": "/fleets/small/vessels", "year": 2, "value": 1.0}],
    }
    document, rng, passed = documents.validate(data), random.Random(0), 0
    for _ in range(1500):
        collection = rng.choice(list(COLLECTIONS))
        entity = rng.choice(getattr(document, collection)).given()
        name = rng.choice([entity["name"], entity["name"], None])
        given = spoiled(entity | {"name": name or rng.choice(["new", entity["name"]])}, rng)
        if revised := documents.with_entity(document, collection, name, given):
            assert documents.validate(revised.given()) == revised
            passed += 1
    assert 100 < passed < 700


@pytest.mark.django_db
def test_rows_history_and_snapshot_are_as_after_the_whole_check(django_user_model, monkeypatch):
    user = django_user_model.objects.create_user("ann")

    def edited():
        fishery = editing.create(documents.validate(bay() | {"scenarios": []}), user)
        for _ in range(2):
            editing.save_entity(fishery, "fleets", {"vessels": 3}, user, "small", partial=True)
        editing.save_entity(fishery, "zones", {"name": "bank", "cells": [1]}, user)
        editing.save_entity(fishery, "measures", {"name": "shut", "kind": "closure", "zone": "bank"}, user)
        for name in ("one", "two"):
            editing.save_entity(fishery, "scenarios", {"name": name, "measures": ["shut"]}, user)
        with pytest.raises(InputError, match="There is no zone 'nowhere'"):
            editing.save_entity(
                fishery, "measures", {"name": "x", "kind": "closure", "zone": "nowhere"}, user
            )
        rows = Rows(Fishery.objects.get(pk=fishery.pk))
        stamps = [
            (row.name, row.version, row.position) for named in rows.named.values() for row in named.values()
        ]
        history = list(fishery.revisions.values_list("version", "summary", "snapshot_id"))
        return stored_json(fishery.snapshot_id), rows.data(), stamps, history

    short = edited()
    monkeypatch.setattr(documents, "with_entity", lambda *revision: None)
    assert edited() == short


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_document_reopens_the_same_while_it_is_open(name):
    first, again = (documents.reopen(as_json(example(name))) for _ in range(2))
    assert as_json(first) == as_json(again) == as_json(example(name))


def test_open_revisions_share_only_their_unchanged_entities():
    before = documents.validate(bay())
    fleet = before.fleets[0]
    after = documents.with_entity(before, "fleets", fleet.name, fleet.given() | {"vessels": 7.5})
    opened = [documents.reopen(as_json(each)) for each in (before, after)]
    assert opened == [before, after] and opened[1].fleets[0].vessels == 7.5
    assert opened[0].populations[0] is opened[1].populations[0]
