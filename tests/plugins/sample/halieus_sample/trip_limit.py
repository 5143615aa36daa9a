"""A measure: a limit on what a trip may land."""

from typing import Literal

import numpy as np

from simengine.plugins import Measure, Rule, field, ratio, register_measure


class TripLimit(Measure):
    """Limit what a trip may land of each population. The rest is discarded."""

    kind: Literal["sample.trip_limit"]
    kg_per_trip: float = field(..., "The most that a trip may land.", unit="kg", title="Trip limit", ge=0)


@register_measure(TripLimit)
class TripLimitRule(Rule[TripLimit]):
    def landed_share_of_catch(self, stock, catch, wanted):
        kg_per_trip = catch.per_day(stock.traits.landings_weight(), wanted) * catch.effort.days_per_trip
        over_the_limit = 1 - np.minimum(ratio(self.number("kg_per_trip"), kg_per_trip, 1.0), 1)
        return (1 - self.obeying * over_the_limit)[:, :, None]
