"""Effort in proportion to catch rates."""

import numpy as np

from simengine.mixed.rules.kinds.behaviour import Choice
from simengine.mixed.rules.rule import rule_for
from simengine.mixed.spec import measures
from simengine.request import Array


@rule_for(measures.Gravity)
class Gravity(Choice[measures.Gravity]):
    def attraction(self, rates: Array, best: Array, mean: Array) -> Array:
        relative = rates / np.maximum(best, np.finfo(float).tiny)
        if (self.number("concentration") == 1).all():
            return relative
        # One exponent per element: NumPy's shortcuts for a lone exponent round differently.
        return np.power(relative, self.number("concentration") + np.zeros_like(relative))
