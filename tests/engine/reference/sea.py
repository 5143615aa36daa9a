"""The fishery without its measures: who fishes where, and what a cell's effort does to its fish."""

from typing import NamedTuple

import numpy as np

DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class Activity(NamedTuple):
    strategy: str
    fleet: str
    metier: str
    gear: str

    @property
    def owner(self):
        return self.strategy, self.fleet


class Sea:
    def __init__(self, data):
        self.mixing = data["mixing"]
        for collection in ("populations", "gears", "metiers", "fleets", "strategies"):
            setattr(self, collection, {each["name"]: each for each in data[collection]})
        self.cells = {zone["name"]: zone["cells"] for zone in data["zones"]}
        self.size = len(self.cells["all"])
        changes = [each for each in data["measures"] if each["kind"] == "strategy_change"]
        joined = {(each["to_strategy"], fleet) for each in changes for _, fleet in self.leaving(each)}
        self.activities = [
            Activity(name, fleet, metier, self.metiers[metier]["gear"])
            for name, strategy in self.strategies.items()
            for fleet in self.fleets
            if fleet in strategy["fleet_share"] or (name, fleet) in joined
            for metier in strategy["metier_share"]
        ]
        # [zone, cell]: 1 where the zone has the cell.
        self.in_zone = {
            name: np.array([np.isin(range(self.size), self.cells[zone]) for zone in stock["zones"]]) * 1.0
            for name, stock in self.populations.items()
        }

    def season(self, activity):
        return self.metiers[activity.metier]["seasons"][0]

    def usual_spread(self, activity):
        cells = self.cells[self.season(activity)["zones"][0]]
        return np.isin(range(self.size), cells) / len(cells)

    def power(self, activity):
        return self.metiers[activity.metier]["operations_per_day"]

    def leaving(self, change):
        return [
            (name, fleet)
            for name, strategy in self.strategies.items()
            for fleet in strategy["fleet_share"]
            if name in change["strategies"]
            and name != change["to_strategy"]
            and fleet in change.get("fleets", [fleet])
        ]

    def days_per_vessel(self, activity, month):
        return DAYS[month - 1] - self.strategies[activity.strategy]["inactive_days"]

    def capture(self, activity, stock, gear_parameter):
        """[class]"""
        target = self.season(activity)["target_factor"].get(stock, 0)
        return target * np.minimum(1, np.array(self.populations[stock]["growth"]) / gear_parameter)

    def can_catch(self, activity, stock):
        meets = (self.in_zone[stock] * self.usual_spread(activity)).any()
        return meets and stock in self.season(activity)["target_factor"]

    def in_cells(self, stock, numbers):
        """[zone, cell, class]: the fish that effort in each cell meets, from numbers [zone, class]."""
        in_zone = self.in_zone[stock]
        share = in_zone / in_zone.sum(axis=1, keepdims=True) if self.mixing == "cell" else in_zone
        return share[:, :, None] * numbers[:, None]

    def pooled(self, stock, in_cells):
        in_zone = self.in_zone[stock]
        return in_cells.sum(axis=1) / (1 if self.mixing == "cell" else in_zone.sum(axis=1, keepdims=True))

    def deaths(self, stock, in_cells, killing, months):
        """Mean and surviving fish [zone, cell, class] over `months` of effort × capture [cell, class]."""
        population = self.populations[stock]
        rate = self.in_zone[stock][:, :, None] * killing * population["catchability"]
        if self.mixing == "zone":
            rate = rate.sum(axis=1, keepdims=True)
        total = (rate + population["natural_mortality"] / 12) * months
        return in_cells * -np.expm1(-total) / total, in_cells * np.exp(-total)
