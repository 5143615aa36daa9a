"""Fisheries whose answers can be worked out by hand."""

from simengine.comparison.cases import Case
from simengine.documents import validate
from simengine.formats.bundle import Bundle
from tests.engine.fisheries import pond, under

YEARS = 6


def slow_pond(**population):
    """A tonne-scale pond with no births: M is 0.24 a year, and F is 0.12 in each of its four cells."""
    return pond(**{"catchability": 0.004, "initial_numbers": {"all": 1e6}} | population) | {
        "months": 12 * YEARS
    }


def restocked_pond(**population):
    """Two ages, with a million recruits each January."""
    fields = {"ages": [1, 2], "recruits": None, "initial_numbers": {"all": [1e6, 2e6]}}
    past = {"years": [2001, 2002], "recruits": [1e6, 1e6]}
    return slow_pond(**fields | {"stock_recruitment": past} | population)


def neighbours(**closure):
    """Roamers fish the whole pond, and locals its east alone. West and east have their own fish.

    When the west closes, the locals lose if the roamers crowd into the east, and gain if they stay in port
    for the closed share of their time while the fish are pooled.
    """
    data = slow_pond(catchability=0.02)
    east = {"name": "year", "zones": ["east"], "target_factor": {"cod": 1}}
    data["metiers"].append({"name": "local netting", "gear": "net", "seasons": [east]})
    data["strategies"] = [
        {"name": "roamers", "fleet_share": {"boats": 0.5}, "metier_share": {"netting": 1}},
        {"name": "locals", "fleet_share": {"boats": 0.5}, "metier_share": {"local netting": 1}},
    ]
    return under(data, {"kind": "closure", "zone": "west"} | closure)


def pair(data, **inputs):
    """With no scenario, and under "managed"."""
    document = validate(data)
    return [Case(name or "today", Bundle(document, name, **inputs)) for name in (None, "managed")]
