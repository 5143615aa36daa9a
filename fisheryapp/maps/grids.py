from typing import Any

from simengine.mixed.spec import Grid
from simengine.names import display_name
from simengine.schema import Document


def grid_of(document: Document) -> dict[str, Any] | None:
    """The grid as map.js takes it, or None for a model that has none."""
    grid = getattr(document, "grid", None)
    if not isinstance(grid, Grid):
        return None
    ports = getattr(document, "ports", ())
    return {
        "west": grid.west,
        "south": grid.south,
        "cellWidth": grid.cell_width,
        "cellHeight": grid.cell_height,
        "columns": grid.columns,
        "rows": grid.rows,
        "land": grid.land,
        "ports": [(display_name(document, "ports", port.name), port.cell) for port in ports],
    }
