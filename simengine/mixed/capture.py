"""How well each segment catches each class of a stock: target factor times selectivity."""

from collections.abc import Callable

import numpy as np

from simengine.mixed.activities import Activities, Grounds
from simengine.mixed.clock import Memo
from simengine.mixed.effort import padded
from simengine.mixed.parameters import Parameters
from simengine.mixed.rows import Row
from simengine.mixed.spec import Gear, MetierSeason
from simengine.mixed.traits import Traits
from simengine.request import Array, Indices
from simengine.schema import hints


class Capture:
    """`gear_parameter` gives [run, métier]."""

    def __init__(
        self,
        traits: Traits,
        activities: Activities,
        grounds: Grounds,
        parameters: Parameters,
        gear_parameter: Callable[[], Array],
    ) -> None:
        fishery, stock, shape = activities.fishery, traits.population.name, (traits.classes,)
        self._grounds = grounds
        self._clock = clock = parameters.scope.context.clock
        self._segment_metier = activities.segment_metier
        names = {metier.name: {"metier": metier.name, "gear": metier.gear} for metier in fishery.metiers}

        # Selectivity belongs to the gear, but each métier may set the gear's parameter its own way.
        gears = {gear.name: gear for gear in fishery.gears}
        rows = [
            Row(
                ("gears", metier.gear, "selectivity", stock),
                gears[metier.gear].selectivity.get(stock, 0.0),
                names[metier.name],
            )
            for metier in fishery.metiers
        ]
        rows += [Row(("gears", gear, "selectivity", stock), None) for gear in gears]  # unused gears' paths
        self._selectivity = parameters.block(
            rows, hints(Gear, "selectivity"), traits.scope, shape, {"gear_parameter": gear_parameter}
        )

        rows = [
            Row(
                ("metiers", metier.name, "seasons", season.name, "target_factor", stock),
                season.target_factor.get(stock, 0.0),
                names[metier.name],
            )
            for metier, season in grounds.seasons
        ]
        metier_of = [activities.position["metier"][metier.name] for metier, _ in grounds.seasons]
        memo = Memo(clock)
        by_season = {"gear_parameter": lambda: memo(lambda value: value[:, metier_of], gear_parameter())}
        self._target_factor = parameters.block(
            rows, hints(MetierSeason, "target_factor"), traits.scope, shape, by_season
        )
        self._memo = Memo(clock)

    def value(self) -> Array:
        """[run, segment, class]"""
        season = self._grounds.season(self._clock.month)
        return self._memo(self._product, season, self._target_factor.value(), self._selectivity.value())

    def _product(self, season: Indices, target_factor: Array, selectivity: Array) -> Array:
        return np.ascontiguousarray(
            padded(target_factor, 0.0).take(season, axis=1) * selectivity.take(self._segment_metier, axis=1)
        )
