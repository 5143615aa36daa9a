"""Effort by odds that grow with catch rates."""

import numpy as np

from simengine.mixed.rules.kinds.behaviour import Choice
from simengine.mixed.rules.rule import rule_for
from simengine.mixed.spec import measures
from simengine.request import Array


@rule_for(measures.Logit)
class Logit(Choice[measures.Logit]):
    def attraction(self, rates: Array, best: Array, mean: Array) -> Array:
        return np.exp(-self.number("sensitivity") * (best - rates) / np.where(mean > 0, mean, 1))
