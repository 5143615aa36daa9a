"""Revenue, costs and profit of one month. An unknown price makes NaN of whatever depends on it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simengine.mixed.fishing.activities import Activities
from simengine.mixed.fishing.effort import HOURS_PER_DAY, Effort, Practised, entity_field
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.blocks import Block, otherwise
from simengine.mixed.runtime.caches import remembered
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.runtime.rows import Row
from simengine.mixed.spec import Fishery, Fleet
from simengine.mixed.spec.fishing import VariableCosts
from simengine.request import Array
from simengine.schema import hints

ACCOUNTS = (
    "fuel_cost",
    "running_cost",
    "landing_cost",
    "crew_pay",
    "fixed_cost",
    "profit",
    "net_present_value",
)


class Outlay(NamedTuple):
    """What a month's effort costs, whatever it lands: [run, activity], but `fixed` is [run, owner]."""

    fuel: Array
    running: Array
    shared: Array  # what comes off the revenue before the crew's share
    unshared: Array
    wages: Array
    fixed: Array


class Terms(NamedTuple):
    """All that a month's accounts depend on, apart from its revenue."""

    outlay: Outlay
    landing_cost_rate: Array
    crew_share_rate: Array
    discount: Array

    def accounts(self, activities: Activities, revenues: Iterable[Array]) -> dict[str, Array]:
        """Each of ACCOUNTS, from each stock's revenue [run, activity]. The first four are [run, activity],
        and the others [run, owner]. There is also the `margin` [run, activity]: profit before fixed costs."""
        outlay, revenue = self.outlay, sum(revenues, np.zeros((1, activities.count)))
        landing = _share_of(revenue, self.landing_cost_rate)
        to_share = revenue - landing - outlay.shared
        crew = _share_of(np.maximum(to_share, 0), self.crew_share_rate) + outlay.wages
        margin = np.ascontiguousarray(to_share - outlay.unshared - crew)
        profit = sums.sum_into(margin, activities.owner, len(activities.owners)) - outlay.fixed
        accounts = (outlay.fuel, outlay.running, landing, crew, outlay.fixed, profit, profit / self.discount)
        return dict(zip(ACCOUNTS, accounts, strict=True)) | {"margin": margin}


class Economics:
    def __init__(self, activities: Activities, parameters: Parameters) -> None:
        fishery = activities.fishery
        self._activities = activities
        self.clock = parameters.scope.context.clock
        self._of_fleet: dict[str, Block] = {
            name: entity_field(parameters, Fleet, "fleets", fishery.fleets, name)
            for name in (*VariableCosts.model_fields, "fuel_cost_per_travel_hour", "fixed_cost_per_year")
        }
        self._of_practice = {
            name: Practised(name, activities, parameters) for name in VariableCosts.model_fields
        }
        self._discount_rate = parameters.block(
            [Row(("discount_rate",), fishery.discount_rate)], hints(Fishery, "discount_rate")
        )
        self._blocks = (*self._of_fleet.values(), *(each.block for each in self._of_practice.values()))

    @remembered
    def _rates(self, *values: Array) -> dict[str, Array]:
        """[run, activity] for each cost, but [run, owner] for the fixed one."""
        activities = self._activities
        rates = {}
        for name, block in self._of_fleet.items():
            fleet = (activities.owner_of if name == "fixed_cost_per_year" else activities.of)["fleet"]
            rates[name] = otherwise(block.value(), 0.0).take(fleet, axis=1)
            if practice := self._of_practice.get(name):
                rates[name] = np.ascontiguousarray(practice.over(practice.block.value(), rates[name]))
        return rates

    @remembered
    def _outlay(
        self,
        days: Array,
        fishing_share: Array,
        operations_per_day: Array,
        days_per_vessel: Array,
        vessels: Array,
        *rates: Array,
    ) -> Outlay:
        rate = dict(zip(self._of_fleet, rates, strict=True))
        fishing_days = days * fishing_share
        travel_hours = HOURS_PER_DAY * (days - fishing_days)
        fuel = travel_hours * rate["fuel_cost_per_travel_hour"]
        fuel = fuel + fishing_days * operations_per_day * rate["fuel_cost_per_operation"]
        running = fishing_days * rate["running_cost_per_day"]
        gear = fishing_days * rate["gear_cost_per_day"]
        days_per_vessel = days_per_vessel.take(self._activities.owner, axis=1)
        wages = days / np.where(days_per_vessel > 0, days_per_vessel, 1) * rate["wage_per_month"]
        fixed = vessels * rate["fixed_cost_per_year"] / 12
        return Outlay(fuel, running + gear, fuel + running, gear, wages, fixed)

    def terms(self, effort: Effort) -> Terms:
        rate = self._rates(*[block.value() for block in self._blocks])
        at_sea = (effort.days, effort.fishing_share, effort.operations_per_day, effort.days_per_vessel)
        outlay = self._outlay(*at_sea, effort.vessels, *rate.values())
        discount = (1 + self._discount_rate.value()) ** (self.clock.year - 1)
        return Terms(outlay, rate["landing_cost_rate"], rate["crew_share_rate"], discount)


def _share_of(amount: Array, rate: Array) -> Array:
    """No share of an unknown amount is still nothing."""
    return np.where(rate > 0, amount * rate, 0)
