"""From a drawn closure to a proposal, and to its queued comparison."""

from typing import Any

from django.contrib.auth.models import User

from fisheryapp.fisheries.models import Fishery
from fisheryapp.preview.keeping import keep
from fisheryapp.preview.keeping import needs_copy as needs_copy  # where 0.1.0 had it
from fisheryapp.preview.proposal import Proposal
from fisheryapp.zones.access import mapped_document
from simengine.errors import InputError
from simengine.mixed.spec import Grid


def closure_proposal(grid: Grid, choices: dict[str, Any]) -> Proposal:
    """From what a ClosureForm gave: a zone, a closure of it and a scenario, all under one name."""
    name, zone = choices["name"], choices["sketch"].fields(grid)
    if not zone["cells"]:
        raise InputError("Paint or draw the area to close, within the region.")
    measure = {key: choices[key] for key in ("name", "first_month", "last_month", "gears", "response")}
    measure |= {"kind": "closure", "zone": name, "max_crowding": None}
    if choices["response"] == "spread" and choices.get("max_crowding") is not None:
        measure |= {key: choices[key] or None for key in ("max_crowding", "when_crowded")}
    return Proposal(name, choices["baseline"] or None, [{"name": name, **zone}], [measure])


def save_closure(fishery: Fishery, user: User, choices: dict[str, Any], compare: bool) -> str:
    """Store it, whole or not at all, and give the address to go on to."""
    proposal = closure_proposal(mapped_document(fishery).grid, choices)
    return keep(fishery, user, proposal, choices["years"], compare)
