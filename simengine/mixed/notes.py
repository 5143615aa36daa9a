"""What the reader of a result should know before trusting it."""

from collections.abc import Sequence

from simengine.mixed.spec import Fishery
from simengine.results import Event


def money_notes(fishery: Fishery) -> list[str]:
    unpriced = [each.name for each in fishery.populations if each.simulated and each.price is None]
    notes = []
    if unpriced:
        notes.append(
            f"No price is given for {', '.join(unpriced)}. Their revenue is unknown, and so is the profit "
            "of whoever lands them."
        )
    costs = (
        getattr(owner, name)
        for fleet in fishery.fleets
        for owner in (fleet, *fleet.practices.values())
        for name in owner.model_fields_set
        if "cost" in name or name.startswith(("crew", "wage"))
    )
    if not any(costs):
        notes.append("No costs are given, so profit equals revenue wherever that is known.")
    return notes


def late_quota_notes(fishery: Fishery, events: Sequence[Event]) -> list[str]:
    late = {each.name for each in fishery.measures if getattr(each, "timing", "") == "month_start"}
    reached = (each.measure for each in events if each.measure in late and each.text.startswith("TAC on "))
    return [
        f"'{name}' is checked only as each month starts, so a year's landings can end well above it."
        for name in dict.fromkeys(reached)
    ]
