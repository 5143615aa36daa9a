"""From vessels and trips to standard effort."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simengine.mixed.fishing.activities import Activities, Grounds
from simengine.mixed.fishing.seascape import Seascape
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.blocks import Block, otherwise
from simengine.mixed.runtime.caches import remembered
from simengine.mixed.runtime.lazy import lazy
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.runtime.rows import Row, Rows
from simengine.mixed.spec import Fleet, Gear, Metier, MetierSeason, Practice, Strategy
from simengine.request import Array, Indices
from simengine.schema import Spec, hints

HOURS_PER_DAY = 24


@dataclass(frozen=True, eq=False)
class Effort:
    """One month's fishing, which measures change by copying. Arrays are [run, activity] unless noted."""

    activities: Activities
    grounds: Grounds
    days: Array  # vessel-days at sea
    spread: Array  # [run, ground]: its share of the segment's effort
    vessels: Array  # [run, owner]
    days_per_vessel: Array  # [run, owner]: at sea in a usual month
    days_per_trip: Array
    fishing_share: Array  # of the time at sea; the rest is travel
    operations_per_day: Array
    power: Array  # standard effort per day at sea
    displaced: Array  # vessel-days that measures moved or stopped

    @lazy
    def standard(self) -> Array:
        return self.days * self.power

    @lazy
    def by_segment(self) -> Array:
        return self.segment_totals(self.standard)

    @lazy
    def density(self) -> Array:
        """[run, ground]: the share of the segment's effort in each cell of it."""
        return self.grounds.per_cell(self.spread)

    @lazy
    def intensity(self) -> Array:
        """[run, ground]: standard effort per cell."""
        return self.by_segment.take(self.grounds.segment, axis=1) * self.density

    @lazy
    def by_patch(self) -> Array:
        """[run, patch]: standard effort."""
        grounds = self.grounds
        return np.asarray(sums.sum_into(self.intensity * grounds.area, grounds.patch, grounds.patches))

    def segment_totals(self, by_activity: Array) -> Array:
        return np.asarray(sums.sum_into(by_activity, self.activities.segment, self.activities.segments))

    def catching(self, portion: Array) -> Array:
        """[run, segment, class or 1]: the standard effort that catches a portion, as `Catch` defines it."""
        segment, counted = self.activities.segment, np.ascontiguousarray(self.standard[:, :, None] * portion)
        each = np.arange(len(segment))
        return np.asarray(sums.transfer(counted, each, segment, np.ones(len(each)), self.activities.segments))

    def over_grounds(self, by_ground: Array) -> Array:
        """[run, ground] summed to [run, segment]."""
        return np.asarray(sums.sum_spans(np.ascontiguousarray(by_ground), self.grounds.starts))


class Practised:
    """A field that a fleet may restate for one métier."""

    def __init__(self, name: str, activities: Activities, parameters: Parameters) -> None:
        fleets = activities.fishery.fleets
        practices = [(fleet, metier) for fleet in fleets for metier in fleet.practices]
        owners = [
            (("fleets", fleet.name, "practices", metier), fleet.practices[metier])
            for fleet, metier in practices
        ]
        self.block = parameters.field(Practice, name, owners)
        row = np.full((len(fleets), len(activities.fishery.metiers)), len(practices))
        for index, (fleet, metier) in enumerate(practices):
            row[activities.position["fleet"][fleet.name], activities.position["metier"][metier]] = index
        self._row = row[activities.of["fleet"], activities.of["metier"]]

    def over(self, stated: Array, usual: Array | float) -> Array:
        """[run, activity] from the block's value and the usual one."""
        return otherwise(padded(stated, np.nan)[:, self._row], usual)


def padded(value: Array, filler: float) -> Array:
    """A block's value with one row more, for those that have no row."""
    return np.concatenate([value, np.full((len(value), 1, *value.shape[2:]), filler)], axis=1)


def entity_field(
    parameters: Parameters, spec: type[Spec], collection: str, entities: list[Any], name: str
) -> Block:
    return parameters.field(spec, name, [((collection, entity.name), entity) for entity in entities])


def _efficiencies(activities: Activities) -> Rows:
    """A row for each activity, then an empty one for each fleet, so that an idle fleet's path is known."""
    fleets, metier = activities.fishery.fleets, activities.of["metier"]
    fleet_of = [*activities.of["fleet"].tolist(), *range(len(fleets))]
    given = [fleets[fleet].technical_efficiency for fleet in fleet_of[: activities.count]] + [None] * len(
        fleets
    )

    def row_at(index: int) -> Row:
        place = ("fleets", fleets[fleet_of[index]].name, "technical_efficiency")
        return Row(place, given[index], activities.names[metier[index]] if index < activities.count else {})

    return Rows(given, row_at)


class Fleets:
    """The effort that the fleets would make in the absence of measures."""

    def __init__(
        self, activities: Activities, grounds: Grounds, seascape: Seascape, parameters: Parameters
    ) -> None:
        self.activities, self.grounds = activities, grounds
        self._fishery = fishery = activities.fishery
        self.clock = parameters.scope.context.clock

        def of_fleets(name: str) -> Block:
            return entity_field(parameters, Fleet, "fleets", fishery.fleets, name)

        def of_strategies(name: str) -> Block:
            return entity_field(parameters, Strategy, "strategies", fishery.strategies, name)

        def shares(name: str, pairs: list[tuple[int, int]], others: list[Any]) -> Block:
            named = [(fishery.strategies[strategy], others[other].name) for strategy, other in pairs]
            rows = [
                Row(("strategies", each.name, name, key), getattr(each, name).get(key, 0.0))
                for each, key in named
            ]
            return parameters.block(rows, hints(Strategy, name))

        self._operations = Practised("operations_per_day", activities, parameters)
        self._gears_set = Practised("gears_per_operation", activities, parameters)
        seasons = [
            (("metiers", metier.name, "seasons", season.name), season) for metier, season in grounds.seasons
        ]
        self._blocks = {
            "vessels": of_fleets("vessels"),
            "fleet_trip_days": of_fleets("trip_days"),
            "trips": of_fleets("trips_per_month"),
            "speed": of_fleets("speed_kmh"),
            "trip_days": of_strategies("trip_days"),
            "inactive_days": of_strategies("inactive_days"),
            "fleet_share": shares("fleet_share", activities.owners, fishery.fleets),
            "metier_share": shares("metier_share", activities.repertoire, fishery.metiers),
            "travel_hours": parameters.field(MetierSeason, "travel_hours", seasons),
            "standardisation": entity_field(parameters, Gear, "gears", fishery.gears, "standardisation"),
            "efficiency": parameters.block(_efficiencies(activities), hints(Fleet, "technical_efficiency")),
            "metier_operations": entity_field(
                parameters, Metier, "metiers", fishery.metiers, "operations_per_day"
            ),
            "operations": self._operations.block,
            "gears_set": self._gears_set.block,
        }
        # [port, patch], with a last row for fleets that have no port.
        self._port_distance = np.array(
            [*(seascape.distance_km(port.cell) for port in fishery.ports), 0 * seascape.area]
        )
        ports = {port.name: index for index, port in enumerate(fishery.ports)}
        self._port = np.array(
            [ports.get(fleet.port or "", len(ports)) for fleet in fishery.fleets], dtype=np.int64
        )

    def usual_effort(self) -> Effort:
        month = self.clock.month
        values = (block.value() for block in self._blocks.values())
        return self._effort(
            self.clock.days_in_month,
            self.grounds.season(month),
            self.grounds.usual_spread(month),
            *values,
        )

    @remembered
    def _distance_km(self, spread: Array) -> Array:
        """[activity]: from the port to the métier's cells, on average."""
        activities, grounds = self.activities, self.grounds
        weighted = self._port_distance.take(grounds.patch, axis=1) * spread
        by_port = sums.sum_spans(weighted, grounds.starts)
        return np.asarray(by_port[self._port[activities.of["fleet"]], activities.segment])

    @remembered
    def _effort(self, days_in_month: int, season: Indices, spread: Array, *values: Array) -> Effort:
        given = dict(zip(self._blocks, values, strict=True))
        activities = self.activities
        strategy, fleet = activities.owner_of["strategy"], activities.owner_of["fleet"]
        of, owner = activities.of, activities.owner

        vessels = given["vessels"][:, fleet] * given["fleet_share"] * activities.owner_simulated
        trip_days = otherwise(given["trip_days"][:, strategy], given["fleet_trip_days"][:, fleet])
        active_days = np.maximum(days_in_month - given["inactive_days"][:, strategy], 0)
        days_per_vessel = otherwise(given["trips"][:, fleet] * trip_days, active_days) * (trip_days > 0)
        has_ground = self.grounds.reach(self.clock.month)[activities.segment]
        days = (
            (vessels * days_per_vessel)[:, owner]
            * given["metier_share"][:, activities.repertoire_item]
            * has_ground
        )

        trip_hours = HOURS_PER_DAY * trip_days[:, owner]
        with np.errstate(divide="ignore", invalid="ignore"):
            steaming = 2 * self._distance_km(spread) / given["speed"][:, of["fleet"]]
            stated = padded(given["travel_hours"], np.nan)[:, season[activities.segment]]
            travel_hours = otherwise(stated, otherwise(steaming, 0.0))
            fishing_share = np.where(travel_hours < trip_hours, 1 - travel_hours / trip_hours, 0)

        operations = self._operations.over(given["operations"], given["metier_operations"][:, of["metier"]])
        power = (
            fishing_share
            * given["standardisation"][:, of["gear"]]
            * given["efficiency"][:, : activities.count]
            * operations
            * self._gears_set.over(given["gears_set"], 1.0)
        )
        return Effort(
            activities,
            self.grounds,
            days=np.ascontiguousarray(days),
            spread=spread,
            vessels=np.ascontiguousarray(vessels),
            days_per_vessel=days_per_vessel,
            days_per_trip=trip_days[:, owner],
            fishing_share=fishing_share,
            operations_per_day=operations,
            power=np.ascontiguousarray(power),
            displaced=np.zeros((1, activities.count)),
        )
