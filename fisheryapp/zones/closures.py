"""From a drawn closure to a queued comparison."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from fisheryapp.compare.queueing import queue_comparison
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.zones.access import mapped_document
from simengine.errors import InputError


def needs_copy(fishery: Fishery, user: User) -> bool:
    """An example is everyone's, so even an administrator tries closures in a copy."""
    return bool(fishery.example) or not fishery.is_editable_by(user)


def save_closure(fishery: Fishery, user: User, choices: dict[str, Any], compare: bool) -> str:
    """Store what a ClosureForm gave, whole or not at all, and give the address to go on to."""
    zone = choices["sketch"].fields(mapped_document(fishery).grid)
    if not zone["cells"]:
        raise InputError("Paint or draw the area to close, within the region.")
    name, baseline = choices["name"], choices["baseline"] or None
    measure = {key: choices[key] for key in ("name", "first_month", "last_month", "gears", "response")}
    if choices["response"] == "spread" and choices.get("max_crowding") is not None:
        measure |= {"max_crowding": choices["max_crowding"], "when_crowded": choices["when_crowded"]}
    with transaction.atomic():
        # A fresh object, so that the caller's is still true if this is undone.
        target = Fishery.objects.get(pk=fishery.pk)
        if needs_copy(target, user):
            target = editing.copy(target.document(), user)
        with editing.edit(target, user, f"Drew the closure '{name}'") as draft:
            scenarios = draft.data.setdefault("scenarios", [])
            base: dict[str, Any] = next((each for each in scenarios if each["name"] == baseline), {})
            draft.data.setdefault("zones", []).append({"name": name, **zone})
            draft.data.setdefault("measures", []).append({**measure, "kind": "closure", "zone": name})
            description = f"'{baseline}' with the closure." if baseline else "The closure alone."
            measures = [*base.get("measures", []), name]
            scenarios.append(base | {"name": name, "description": description, "measures": measures})
        if not compare:
            return target.get_absolute_url()
        return str(queue_comparison(target, user, [baseline, name], choices["years"]).get_absolute_url())
