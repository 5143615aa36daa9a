"""What the reader of a result should know before trusting it."""

from collections.abc import Iterable

from simengine.mixed.spec import Fishery
from simengine.mixed.tables import MONEY, TABLES
from simengine.request import Margin


def fishery_notes(fishery: Fishery, recorded: Iterable[Margin]) -> list[str]:
    """The notes that follow from the fishery itself, whatever measures are in force."""
    return money_notes(fishery) if any(TABLES[margin.table].units == MONEY for margin in recorded) else []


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
