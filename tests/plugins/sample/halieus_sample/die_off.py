"""A measure: a mortality that differs by zone."""

from typing import Literal

import numpy as np

from simengine.plugins import Measure, Rule, field, register_measure


class DieOff(Measure):
    """Kill fish in some of their zones, as a lack of oxygen or a bloom of algae does."""

    kind: Literal["sample.die_off"]
    struck: list[str] = field(..., "The population zones that it strikes.", refers_to="zones", min_length=1)
    mortality: float = field(..., "The rate of death that it adds there.", unit="per year", ge=0)


@register_measure(DieOff)
class DieOffRule(Rule[DieOff]):
    def added_mortality(self, stock):
        is_struck = np.isin(stock.spec.zones, self.measure.struck)
        rate = self.number("mortality") * self.number("compliance") * self.in_force[:, None]
        return (rate * is_struck)[:, :, None]
