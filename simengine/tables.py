"""What a result table is, apart from its numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from simengine.errors import InputError, did_you_mean
from simengine.request import Margin

# Every variable keeps these, whatever its margin.
RUN_AND_TIME = ("run", "year", "month", "time")
# Where a fishery has a start year, this can be asked for in place of "year".
CALENDAR_YEAR = "calendar_year"


@dataclass(frozen=True)
class Table:
    """`over_time` is "sum" for flows, "last" or "first" for stocks, and "mean" for rates.

    A table that is not `additive` (a mean, a rate) cannot be summed over a dimension; `needs` lists
    the dimensions without which it has no meaning.
    """

    title: str
    units: str
    over_time: Literal["sum", "last", "first", "mean"]
    dimensions: tuple[str, ...]
    additive: bool = True
    needs: tuple[str, ...] = ()
    yearly: bool = False  # it has one value a year, which stands in each of the year's steps


def finest_margins(tables: Mapping[str, Table]) -> tuple[Margin, ...]:
    """Every table, split by all its dimensions."""
    return tuple(Margin(name, table.dimensions) for name, table in tables.items())


def margin_for(tables: Mapping[str, Table], name: str, by: Sequence[str]) -> Margin:
    """The margin that a run must record to answer a query, or an error that says what can be asked."""
    if name not in tables:
        hint = did_you_mean(name, tables) or f" There are: {', '.join(tables)}."
        raise InputError(f"There is no table '{name}'.{hint}")
    table = tables[name]
    known = (*RUN_AND_TIME, CALENDAR_YEAR, *table.dimensions)
    for dimension in by:
        if dimension not in known:
            hint = did_you_mean(dimension, known) or f" It can be split by: {', '.join(known)}."
            raise InputError(f"The table '{name}' has no dimension '{dimension}'.{hint}")
        if list(by).count(dimension) > 1:
            raise InputError(f"The dimension '{dimension}' is given twice.")
    for dimension in table.needs:
        if dimension not in by:
            raise InputError(
                f"The table '{name}' cannot be added up over '{dimension}': split it by that too."
            )
    return Margin(name, tuple(dimension for dimension in table.dimensions if dimension in by))
