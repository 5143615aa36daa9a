"""The cells of a grid that are land."""

from simengine.formats.gis import cover
from simengine.geometry.coastline import dry_land
from simengine.geometry.coastline import land as land  # where 0.1.0 had it
from simengine.mixed.spec import Grid


def land_cells(grid: Grid) -> list[int]:
    """The cells that are mostly land."""
    east, north = grid.west + grid.columns * grid.cell_width, grid.south + grid.rows * grid.cell_height
    cells, shares = cover(grid, dry_land(grid.west, grid.south, east, north))
    return list(cells[shares > 0.5].tolist())
