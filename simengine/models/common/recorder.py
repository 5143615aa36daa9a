"""The tables of a run, as it goes."""

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from simengine.errors import InputError
from simengine.request import Array, Margin, RunRequest
from simengine.tables import Table, margin_for

MAX_RECORDED_NUMBERS = 250_000_000


class Recorder:
    """The margins that a request asks for, filled step by step. `sizes` gives each dimension's length."""

    def __init__(
        self,
        request: RunRequest,
        tables: Mapping[str, Table],
        usual: Sequence[Margin],
        sizes: Mapping[str, int],
        steps: int,
    ) -> None:
        asked = usual if request.margins is None else request.margins
        margins = [margin_for(tables, margin.table, margin.by) for margin in asked]
        shapes = {margin: (request.runs, steps, *(sizes[name] for name in margin.by)) for margin in margins}
        if (numbers := sum(map(prod, shapes.values()))) > MAX_RECORDED_NUMBERS:
            raise InputError(
                f"This would record {numbers:,} numbers, and the limit is {MAX_RECORDED_NUMBERS:,}. "
                "Ask for fewer runs, years or tables."
            )
        self._tables = tables
        self.wanted = {margin.table for margin in margins}
        self.recorded: dict[Margin, Array] = {margin: np.empty(shape) for margin, shape in shapes.items()}

    def record(self, table: str, runs: slice, step: int, values: Array) -> None:
        """`values` is [run, *the table's dimensions], and `step` counts from 0."""
        dimensions = self._tables[table].dimensions
        for margin, stored in self.recorded.items():
            if margin.table == table:
                summed = tuple(axis for axis, name in enumerate(dimensions, 1) if name not in margin.by)
                stored[runs, step] = values.sum(summed) if summed else values
