from copy import deepcopy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simengine import examples
from simengine.difference import describe, differences
from simengine.mixed.editing.renaming import rename

FISHERY = examples.example("mixed-2005")


def texts(change):
    after = FISHERY.given()
    change(after)
    return [each.text for each in differences(FISHERY.given(), after)]


@pytest.mark.parametrize(
    ("collection", "change", "text"),
    [
        ("fleets", {"vessels": 1200}, "Fleet 'fleet1', vessels: changed from 60 to 1,200."),
        ("fleets", {"speed_kmh": 15}, "Fleet 'fleet1', speed kmh: set to 15."),
        ("zones", {"cells": [0, 1, 3]}, "Zone 'zp1', cells: 2 cells added and 1 cell removed, now 3."),
        ("measures", {"last_month": 6}, "Measure 'zg3-2', last month: changed from April to June."),
        ("populations", {"zones": ["zp2", "zp4"]}, "Population 'pop1', zones: 'zp4' added; 'zp3' removed."),
        (
            "gears",
            {"selectivity": {"pop1": [0, 1, 1]}},
            "Gear 'gear1', selectivity for 'pop2': cleared; it was 0.5; 1; 1; 1.",
        ),
        (
            "strategies",
            {"metier_share": {f"m{number}": 0.1 for number in range(9)}},
            "Strategy 'strategy1', métier share: 10 entries changed.",
        ),
    ],
)
def test_a_change_reads_as_a_sentence(collection, change, text):
    assert texts(lambda data: data[collection][0].update(change)) == [text]


def test_entities_are_matched_by_name():
    assert texts(lambda data: data["zones"].pop(0)) == ["Zone 'zp1': removed."]
    assert texts(lambda data: data.update(ports=[{"name": "Brest", "cell": 1}])) == ["Port 'Brest': added."]
    assert texts(lambda data: data["gears"].reverse()) == ["Gears: put in another order."]


@pytest.mark.parametrize(("collection", "old"), [("zones", "zp2"), ("zones", "zg2"), ("populations", "pop1")])
def test_a_rename_is_one_difference(collection, old):
    (found,) = differences(FISHERY.given(), rename(FISHERY, collection, old, "a/b").given())
    assert (found.path, found.before, found.after) == (f"/{collection}/a~1b/name", old, "a/b")


def test_a_plain_model_differs_by_its_settings():
    before = examples.example("two-patch").given()
    (found,) = differences(before, before | {"fishing": {"reserve": True}})
    assert (found.path, found.text) == ("/fishing/reserve", "Fishing, reserve: set to yes.")
    assert describe("/metiers/a_b/seasons/May/zones") == "Métier 'a_b', season 'May', zones"


def numbers_in(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(item, dict | list):
            yield from numbers_in(item)
        elif type(item) in (int, float):
            yield value, key


@given(st.sampled_from(examples.FROM_PAPERS[:2]), st.data())
def test_no_changed_number_goes_unnoticed(name, data):
    before = examples.example(name).given()
    after = deepcopy(before)
    assert differences(before, after) == []
    holder, key = data.draw(st.sampled_from(list(numbers_in(after))))
    holder[key] += 100
    assert len(differences(before, after)) == len(differences(after, before)) == 1
