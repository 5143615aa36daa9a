"""Read these freely; change them only through `fisheryapp.fisheries.editing`."""

from fisheryapp.fisheries.models.entities import (
    ROWS,
    EntityRow,
    Fleet,
    Gear,
    Measure,
    Metier,
    Population,
    Port,
    Scenario,
    Strategy,
    Zone,
)
from fisheryapp.fisheries.models.fishery import Fishery, Membership, Revision, Role
from fisheryapp.fisheries.models.snapshot import Snapshot

__all__ = [
    "ROWS",
    "EntityRow",
    "Fishery",
    "Fleet",
    "Gear",
    "Measure",
    "Membership",
    "Metier",
    "Population",
    "Port",
    "Revision",
    "Role",
    "Scenario",
    "Snapshot",
    "Strategy",
    "Zone",
]
