"""Maps that weigh cells: of a métier's effort, and of a population's habitat."""

from typing import Self

import numpy as np
from pydantic import model_validator

from simengine.mixed.spec.space import Cell
from simengine.mixed.spec.values import Months
from simengine.request import Array, Indices
from simengine.schema import Spec, field


class CellWeights(Spec):
    """Only the ratios of the weights count. A cell that is not listed weighs 0."""

    cells: list[Cell] = field(..., "The cells that have a weight.", min_length=1)
    weights: list[float] = field(..., "One for each cell, as if the cell were whole.", minimum=0)

    @model_validator(mode="after")
    def _has_one_weight_for_each_cell(self) -> Self:
        if len(self.weights) != len(self.cells):
            raise ValueError(f"The map has {len(self.cells):,} cells and {len(self.weights):,} weights.")
        if len(set(self.cells)) < len(self.cells):
            raise ValueError("The map lists a cell twice.")
        if min(self.weights) < 0 or not any(self.weights):
            raise ValueError("A map's weights cannot be negative, and one at least must be above 0.")
        return self

    def on(self, cells: Indices) -> Array:
        """The weight of each of these cells, with the greatest of the map as 1."""
        order = np.argsort(self.cells)
        listed, weights = np.array(self.cells)[order], np.array(self.weights)[order]
        position = np.minimum(np.searchsorted(listed, cells), len(listed) - 1)
        return np.where(listed[position] == cells, weights[position] / weights.max(), 0.0)


class HabitatMap(CellWeights, Months):
    """Where some classes prefer to be in some months."""

    first_class: int = field(0, "The first class that it is for, from 0.", ge=0)
    last_class: int | None = field(None, "The last class that it is for. Empty means the last of all.", ge=0)
