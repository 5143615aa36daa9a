"""Maps of effort or habitat, from values by place."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from halieus.arguments import FilePath, checks_keywords, file_name, mapping, text
from halieus.fishery import Fishery
from halieus.inputs import Reading
from halieus.notices import warn
from simengine.errors import InputError
from simengine.files import read_file
from simengine.formats.places import weights_from
from simengine.mixed.spec import Grid


@checks_keywords
def read_map(
    source: FilePath | pd.DataFrame,
    fishery: Fishery,
    column: str | None = None,
    *,
    where: Mapping[str, Any] | None = None,
    crs: str | None = None,
    reading: Mapping[str, Any] | None = None,
) -> dict[str, list[Any]]:
    """Values by place, laid on a fishery's grid by area, as an `effort_map` or a `habitat` takes them.

    The `weights` of the `cells` add up to the file's total, less what warnings say was left out.

    Args:
        source: A table by ICES rectangle, c-square, or longitude and latitude; or a GIS file.
        fishery: The mixed fishery whose grid it is.
        column: The column or attribute to read. By default, one that is named like effort or landings.
        where: The rows to keep, such as `{"species": "COD"}`.
        crs: A GIS file's projection, if it states none: `"EPSG:2154"`.
        reading: Settles what a table leaves ambiguous, such as `{"decimal": ","}`.

    Example:
        >>> import pandas as pd
        >>> grid = {"west": 1, "south": 53, "east": 3, "north": 54, "cell_width": 0.5, "cell_height": 0.5}
        >>> fishery = halieus.load({"model": "mixed", "name": "Mine", "grid": grid})
        >>> halieus.read_map(pd.DataFrame({"rectangle": ["35F1", "36F2"], "hours": [10, 4]}), fishery)
        {'cells': [0, 1, 6, 7], 'weights': [5.0, 5.0, 2.0, 2.0]}
    """
    grid = getattr(fishery, "grid", None)
    if not isinstance(grid, Grid):
        raise InputError("'fishery' is a mixed fishery, as `halieus.load` gives one.")
    name, content = named_content(source, "source")
    placed = weights_from(
        name,
        content,
        grid,
        None if column is None else text(column, "column"),
        where=mapping(where, "where", '{"species": "COD"}'),
        options=Reading.of(reading).of_tables,
        crs=None if crs is None else text(crs, "crs"),
    )
    for note in placed.notes:
        warn(f"{name}: {note}")
    return {"cells": placed.cells, "weights": placed.weights}


def named_content(table: FilePath | pd.DataFrame, argument: str) -> tuple[str, bytes]:
    """A file's name and bytes, or a DataFrame's as CSV."""
    if isinstance(table, pd.DataFrame):
        return argument, table.to_csv(index=any(table.index.names)).encode()
    name = file_name(table, argument)
    return name, read_file(name)
