"""Report where Halieus, on purpose, works an imported fishery out otherwise than ISIS-Fish does."""

from simengine.formats.isisfish.region import Region
from simengine.mixed.spec import Fishery, Fleet

_IN_ISIS_FISH = {
    "cell": "ISIS-Fish loses the effort of the repeats",
    "zone": "ISIS-Fish gives them effort once for each zone",
}
# By field: how ISIS-Fish's accounts treat it.
_ACCOUNTS = {
    "crew_share_rate": "takes the crew's share before fuel and running costs, where Halieus takes it after",
    "running_cost_per_day": "never reads the crew's food, which is part of this cost in Halieus",
    "gear_cost_per_day": "always finds this cost to be 0, where Halieus charges it",
    "wage_per_month": "never reads this cost, which Halieus charges",
    "fixed_cost_per_year": "never reads this cost, which Halieus charges",
}


def note_departures(region: Region, fishery: Fishery) -> None:
    _note_overlaps(region, fishery)
    for fleet in fishery.fleets:
        _note_accounts(region, fleet)


def _note_overlaps(region: Region, fishery: Fishery) -> None:
    cells = {zone.name: zone.cells for zone in fishery.zones}
    for metier in fishery.metiers:
        for season in metier.seasons:
            listed = [cell for zone in season.zones for cell in cells[zone]]
            if len(set(listed)) < len(listed):
                region.note(
                    ("metiers", metier.name, "seasons", season.name, "zones"),
                    "These zones overlap, so results will differ from ISIS-Fish's. Halieus spreads all the "
                    f"effort evenly and counts shared cells once; {_IN_ISIS_FISH[fishery.mixing]}.",
                )


def _note_accounts(region: Region, fleet: Fleet) -> None:
    owners = (fleet, *fleet.practices.values())
    costs = {
        name for owner in owners for name in owner.model_fields_set if "cost" in name or name in _ACCOUNTS
    }
    for name in sorted(costs & _ACCOUNTS.keys()):
        region.note(("fleets", fleet.name, name), f"Accounts will differ: ISIS-Fish {_ACCOUNTS[name]}.")
    if costs:
        region.note(
            ("fleets",),
            "Accounts will differ: ISIS-Fish charges costs only where there is revenue, and Halieus always.",
        )
