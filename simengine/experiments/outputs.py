"""From a batch's result to each run's outputs.

Sums here add one term after another. NumPy's own choose their order by an array's shape, which would make
the last digits depend on the size of the chunk.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import xarray as xr

from simengine import results
from simengine.errors import InputError
from simengine.experiments.members import Answers, Column
from simengine.experiments.spec import Output
from simengine.request import Array, Margin
from simengine.schema import Document
from simengine.tables import RUN_AND_TIME, Table, margin_for
from simengine.years import Calendar

_FOLDS: dict[str, Callable[[Sequence[Array]], Array]] = {
    "sum": lambda parts: reduce(np.add, parts),
    "mean": lambda parts: reduce(np.add, parts) / len(parts),
    "minimum": lambda parts: reduce(np.minimum, parts),
    "first": lambda parts: parts[0],
    "last": lambda parts: parts[-1],
}


def margin_of(output: Output, tables: Mapping[str, Table]) -> Margin:
    margin = margin_for(tables, output.table, [*output.by, *(set(output.where) - set(output.by))])
    for dimension in margin.by:
        summed = dimension not in output.by and len(output.where[dimension]) > 1
        if summed and not tables[output.table].additive:
            raise InputError(f"The table '{output.table}' cannot be added up over '{dimension}'.")
    return margin


def units_of(table: Table, document: Document) -> str:
    """Empty for a pure number."""
    return {"currency": getattr(document, "currency", ""), "1": ""}.get(table.units, table.units)


def measured(result: xr.Dataset, outputs: Sequence[Output], margins: Sequence[Margin]) -> Answers:
    columns: list[Column] = []
    values = []
    for output, margin in zip(outputs, margins, strict=True):
        stored = results.query(result, output.table, ("run", "time", *margin.by), output.where)
        kept = [dimension for dimension in margin.by if dimension in output.by]
        steps = stored.transpose("time", "run", *kept, ...).values
        while steps.ndim > 2 + len(kept):
            steps = _FOLDS["sum"](list(np.moveaxis(steps, -1, 0)))
        places, real = _places(result, stored, kept)
        steps = steps.reshape(*steps.shape[:2], -1)[:, :, real]
        for period, years in _periods(stored, output).items():
            values.append(_over_time(steps, years, stored.attrs["over_time"], output.over_years))
            columns += [Column(output.label, (*period, *place)) for place in places]
    return Answers(columns, np.concatenate(values, axis=1), {}, result.nbytes // result.sizes["run"])


def _places(result: xr.Dataset, stored: xr.DataArray, kept: list[str]) -> tuple[list[Any], list[int]]:
    """The labels of the combinations of `kept` that exist, and their positions among all."""
    if not kept:
        return [()], [0]
    shape = [stored.sizes[dimension] for dimension in kept]
    coordinates = {dimension: stored[dimension].values for dimension in kept}
    rows = results.tidy(result, xr.DataArray(np.arange(np.prod(shape)).reshape(shape), coordinates, kept))
    labels = zip(*(rows[dimension].tolist() for dimension in kept), strict=True)
    return [tuple(zip(kept, each, strict=True)) for each in labels], rows["value"].tolist()


def _periods(stored: xr.DataArray, output: Output) -> dict[tuple[Any, ...], dict[int, list[int]]]:
    """For each period that the output tells apart, the steps of each of its years."""
    clock = {name: stored[name].values.tolist() for name in RUN_AND_TIME[1:]}
    last = max(clock["year"])
    run_year = Calendar.of_result(stored).run_year
    first_wanted, last_wanted = run_year(output.first_year), run_year(output.last_year or last)
    if max(first_wanted, last_wanted) > last:
        ending = Calendar.of_result(stored).name(last)
        asked = output.last_year or output.first_year
        raise InputError(f"The output '{output.label}' asks for year {asked}, but runs end in {ending}.")
    periods: dict[tuple[Any, ...], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for step, year in enumerate(clock["year"]):
        if first_wanted <= year <= last_wanted:
            periods[tuple((name, clock[name][step]) for name in clock if name in output.by)][year].append(
                step
            )
    if not periods:
        raise InputError(f"The output '{output.label}' keeps no month of the run.")
    return periods


def _over_time(steps: Array, years: dict[int, list[int]], within: str, across: str) -> Array:
    if across == "period":
        return _FOLDS[within]([steps[step] for year in years.values() for step in year])
    return _FOLDS[across]([_FOLDS[within]([steps[step] for step in year]) for year in years.values()])
