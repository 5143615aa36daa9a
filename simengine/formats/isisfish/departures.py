"""Report where Halieus, on purpose, works an imported fishery out otherwise than ISIS-Fish does."""

from simengine.formats.isisfish.region import Region
from simengine.mixed.spec import Fishery, Fleet

# By field: how ISIS-Fish's accounts treat it.
_ACCOUNTS = {
    "crew_share_rate": "takes the crew's share before fuel and running costs, where Halieus takes it after",
    "running_cost_per_day": "never reads the crew's food, which is part of this cost in Halieus",
    "gear_cost_per_day": "always finds this cost to be 0, where Halieus charges it",
    "wage_per_month": "never reads this cost, which Halieus charges",
    "fixed_cost_per_year": "never reads this cost, which Halieus charges",
}


def note_departures(region: Region, fishery: Fishery) -> None:
    for fleet in fishery.fleets:
        _note_accounts(region, fleet)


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
