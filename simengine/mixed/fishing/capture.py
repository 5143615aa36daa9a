"""How well each segment catches each class of a stock: target factor times selectivity."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from simengine.mixed.biology.traits import Traits
from simengine.mixed.fishing.activities import Activities, Grounds
from simengine.mixed.fishing.effort import padded
from simengine.mixed.runtime.caches import Memo, remembered
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.runtime.rows import Row, Rows
from simengine.mixed.spec import Gear, MetierSeason
from simengine.request import Array, Indices
from simengine.schema import hints


class Capture:
    """`gear_parameter` gives [run, métier], and `names` has the texts that each métier's formulas read."""

    def __init__(
        self,
        traits: Traits,
        activities: Activities,
        grounds: Grounds,
        parameters: Parameters,
        gear_parameter: Callable[[], Array],
        names: Sequence[Mapping[str, str]],
    ) -> None:
        fishery, stock, shape = activities.fishery, traits.population.name, (traits.classes,)
        self._grounds = grounds
        self.clock = clock = parameters.scope.context.clock

        def for_rows(metiers: list[int]) -> dict[str, Callable[[], Array]]:
            memo = Memo(clock)
            return {"gear_parameter": lambda: memo(lambda value: value[:, metiers], gear_parameter())}

        # Selectivity belongs to the gear, but a formula may read the métier and its own gear parameter.
        given = [gear.selectivity.get(stock, 0.0) for gear in fishery.gears]
        places = [("gears", gear.name, "selectivity", stock) for gear in fishery.gears]
        gear_of = activities.gear_of_metier.tolist()
        own = [metier for metier, gear in enumerate(gear_of) if isinstance(given[gear], str)]
        rows = [Row(places[gear_of[each]], given[gear_of[each]], names[each]) for each in own]
        rows += [
            Row(place, None if isinstance(value, str) else value)
            for place, value in zip(places, given, strict=True)
        ]
        self._selectivity = parameters.block(
            rows, hints(Gear, "selectivity"), traits.scope, shape, for_rows(own)
        )
        row_of_metier = len(own) + activities.gear_of_metier
        row_of_metier[own] = np.arange(len(own))
        self._selectivity_row = row_of_metier[activities.segment_metier]

        seasons, metier_of = grounds.seasons, grounds.season_metier
        factors = [season.target_factor.get(stock, 0.0) for _, season in seasons]

        def row_at(index: int) -> Row:
            metier, season = seasons[index]
            place = ("metiers", metier.name, "seasons", season.name, "target_factor", stock)
            return Row(place, factors[index], names[metier_of[index]])

        self._target_factor = parameters.block(
            Rows(factors, row_at),
            hints(MetierSeason, "target_factor"),
            traits.scope,
            shape,
            for_rows(metier_of),
        )

    def value(self) -> Array:
        """[run, segment, class]"""
        season = self._grounds.season(self.clock.month)
        return self._product(season, self._target_factor.value(), self._selectivity.value())

    @remembered
    def _product(self, season: Indices, target_factor: Array, selectivity: Array) -> Array:
        return np.ascontiguousarray(
            padded(target_factor, 0.0).take(season, axis=1) * selectivity.take(self._selectivity_row, axis=1)
        )
