"""A fishery compiled to arrays, for one batch of runs."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from simengine import paths
from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.activities import Activities, Grounds
from simengine.mixed.fishing.capture import Capture
from simengine.mixed.fishing.economics import Economics
from simengine.mixed.fishing.effort import Fleets, entity_field
from simengine.mixed.fishing.grades import Discarding
from simengine.mixed.fishing.habitat import Habitat
from simengine.mixed.fishing.mortality import Mortality
from simengine.mixed.fishing.seascape import Seascape, mapped_cells, zones_in_use
from simengine.mixed.runtime.blocks import otherwise
from simengine.mixed.runtime.caches import Memo, remembered
from simengine.mixed.runtime.parameters import Parameters, folded
from simengine.mixed.runtime.rows import Row
from simengine.mixed.runtime.scope import Context, Scope
from simengine.mixed.spec import Fishery, Gear, Measure, Metier
from simengine.request import Array, Mask
from simengine.schema import Hints
from simengine.years import Calendar


class World:
    """Populations that are not simulated are compiled too, so that their paths are known."""

    def __init__(
        self, fishery: Fishery, measures: Sequence[Measure], set_paths: Iterable[str], context: Context
    ) -> None:
        self.fishery = fishery
        self.context = context
        self.clock = context.clock
        self.clock.calendar = Calendar.of(fishery)
        self.parameters = parameters = Parameters(Scope(context))
        named = [Row(("parameters", name), value) for name, value in fishery.parameters.items()]
        context.parameter_rows = {name: row for row, name in enumerate(fishery.parameters)}
        context.parameter_values = parameters.block(named, Hints()).value
        context.zone_sizes = {
            zone.name: float(sum(zone.cover) if zone.cover else len(zone.cells)) for zone in fishery.zones
        }

        set_paths = [*set_paths]
        swimming = _diffusing(fishery, set_paths)
        mapped = {each.name for each in fishery.populations if each.habitat or each.name in swimming}
        mapped &= {each.name for each in fishery.populations if each.simulated and each.zones}
        self.seascape = Seascape(
            fishery.grid, *zones_in_use(fishery, measures), mapped_cells(fishery, mapped)
        )
        self.activities = activities = Activities(fishery, measures, set_paths)
        self.grounds = Grounds(activities, self.seascape, measures)
        self.fleets = Fleets(activities, self.grounds, self.seascape, parameters)
        self.economics = Economics(activities, parameters)
        self._gear_parameter = entity_field(parameters, Gear, "gears", fishery.gears, "parameter")
        self._metier_parameter = entity_field(
            parameters, Metier, "metiers", fishery.metiers, "gear_parameter"
        )

        stocks = [Stock(population, parameters) for population in fishery.populations]
        zones = {zone.name: zone for zone in fishery.zones}
        for stock in (each for each in stocks if each.name in mapped):
            stock.follow_by_cell(
                fishery.grid, [zones[name] for name in stock.spec.zones], stock.name in swimming
            )
        self.captures = {
            stock.name: self.capture(stock, self.gear_parameter, activities.names) for stock in stocks
        }
        on_discards = [path for path in set_paths if "discard" in path.lower()]
        self.discarding = {
            stock.name: Discarding(stock.traits, activities, parameters, on_discards) for stock in stocks
        }
        for stock in stocks:
            stock.has_unwanted = self.discarding[stock.name].has_unwanted
        self.stocks = {stock.name: stock for stock in stocks if stock.spec.simulated and stock.spec.zones}
        self.habitats = {
            name: Habitat(stock, fishery.mixing, self.seascape, self.grounds)
            for name, stock in self.stocks.items()
        }
        self.mortality = {name: Mortality(habitat) for name, habitat in self.habitats.items()}
        context.zones_of = {name: stock.traits.zone_position for name, stock in self.stocks.items()}
        self._catches_memos = {name: Memo(self.clock) for name in self.stocks}

    def capture(
        self, stock: Stock, gear_parameter: Callable[[], Array], names: Sequence[Mapping[str, str]]
    ) -> Capture:
        return Capture(stock.traits, self.activities, self.grounds, self.parameters, gear_parameter, names)

    def gear_parameter(self) -> Array:
        """[run, métier]"""
        return self._own_or_gears(self._metier_parameter.value(), self._gear_parameter.value())

    @remembered
    def _own_or_gears(self, of_metier: Array, of_gear: Array) -> Array:
        return otherwise(of_metier, of_gear[:, self.activities.gear_of_metier])

    def catches(self, stock: str) -> Mask:
        """[run, activity]: whether it can catch this stock on this month's usual grounds."""

        def meets(capture: Array, spread: Array) -> Mask:
            reach = self.grounds.reach(self.clock.month, self.habitats[stock].covers)
            return np.asarray((capture.any(axis=2) & reach).take(self.activities.segment, axis=1))

        return self._catches_memos[stock](
            meets, self.captures[stock].value(), self.grounds.usual_spread(self.clock.month)
        )


def _diffusing(fishery: Fishery, set_paths: Iterable[str]) -> set[str]:
    """The populations that have a rate of diffusion, or that the run will give one."""
    given = (paths.split(path) for path in set_paths if path.startswith("/") and "diffusion" in path.lower())
    named = {
        folded(each[1]) for each in given if len(each) > 2 and folded(each[2]) == "diffusion_km2_per_year"
    }
    return {
        each.name
        for each in fishery.populations
        if each.diffusion_km2_per_year is not None or not named.isdisjoint(("*", folded(each.name)))
    }


def world_of(fishery: Fishery, measures: Sequence[Measure], set_paths: Iterable[str] = ()) -> World:
    """A world of one run, to look at."""
    return World(fishery, measures, set_paths, Context(0, np.zeros(1, dtype=np.int64)))
