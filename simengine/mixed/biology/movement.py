"""Fish that are followed by cell: their diffusion toward their habitat, and the dispersal of their young."""

import numpy as np

from simengine.mixed.biology.compartments import CellsOfZones
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.exponential import Generator
from simengine.mixed.runtime.lazy import lazy
from simengine.mixed.spec.space import KM_PER_DEGREE
from simengine.request import Array, Indices, Mask

# Faster fish are mixed within any zone in hours, and rounding would swamp the solution.
FASTEST_CROSSINGS = 1e7  # of a cell, in a month


def crossing_rates(distance_km: Array, habitat_from: Array, habitat_to: Array) -> Array:
    """The rate at which a fish goes to a neighbouring cell, for each km² of diffusion. It is 1 / distance² on
    even habitat, and otherwise leans so that the fish come to lie in proportion to the habitat."""
    both = habitat_from + habitat_to
    lean = np.divide(2 * habitat_to, both, out=np.ones_like(both), where=both > 0)
    return np.asarray(lean / distance_km**2)


class Diffusion:
    """Fish cross the sides that sea cells of one zone share."""

    def __init__(self, cells: CellsOfZones) -> None:
        self._cells, grid = cells, cells.grid
        own, (row, column) = np.arange(len(cells.cell)), np.divmod(cells.cell, grid.columns)
        rows, columns = row[:, None] + np.array([0, 0, -1, 1]), column[:, None] + np.array([-1, 1, 0, 0])
        if grid.columns * grid.cell_width >= 360:
            columns %= grid.columns
        keys = cells.zone * grid.size + np.maximum(cells.cell, 0)
        wanted = cells.zone[:, None] * grid.size + rows * grid.columns + columns
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        on_grid = (rows >= 0) & (rows < grid.rows) & (columns >= 0) & (columns < grid.columns)
        is_open = on_grid & (keys[found] == wanted) & cells.is_sea[found] & cells.is_sea[:, None]
        self._neighbour: Indices = np.where(is_open, found, own[:, None])  # west, east, south, north

        latitude = np.radians(np.clip(grid.south + (row + 0.5) * grid.cell_height, -89.9, 89.9))
        across, up = grid.cell_width * np.cos(latitude), np.full(len(row), grid.cell_height)
        self._distance_km = KM_PER_DEGREE * np.column_stack([across, across, up, up])
        # Cells that the zone covers in part exchange as if both were as small as the smaller.
        theirs = cells.cover[self._neighbour]
        self._open_share = is_open * np.minimum(cells.cover[:, None], theirs) / theirs
        self._generators: dict[int, Generator] = {}

    def _generator(self, map_index: int) -> Generator:
        if map_index not in self._generators:
            habitat = self._cells.habitat[map_index]
            rates = crossing_rates(self._distance_km, habitat[self._neighbour], habitat[:, None])
            self._generators[map_index] = Generator(self._neighbour, rates * self._open_share)
        return self._generators[map_index]

    @lazy
    def _most_km2(self) -> float:
        return FASTEST_CROSSINGS * float(self._distance_km.min()) ** 2

    def after_a_month(self, numbers: Array, km2_per_year: Array) -> Array:
        """[run, compartment, class]. Where the rate [run, class] is NaN, each zone's fish are pooled."""
        cells, is_pooled = self._cells, np.isnan(km2_per_year)
        if is_pooled.all():
            return cells.settled(cells.by_zone(numbers))
        moved, km2 = (
            np.empty_like(numbers),
            np.minimum(np.where(is_pooled, 0, km2_per_year) / 12, self._most_km2),
        )
        for run in range(len(numbers)):
            for classes, map_index in cells.preferring():
                self._generator(map_index).apply(
                    km2[min(run, len(km2) - 1)], numbers[run], classes, moved[run]
                )
        return (
            np.where(is_pooled[:, None], cells.settled(cells.by_zone(numbers)), moved)
            if is_pooled.any()
            else moved
        )


class Dispersal:
    """Each cell's young settle by habitat in the cells whose centres lie within a distance of its own, in a
    straight line."""

    def __init__(self, cells: CellsOfZones, distance_km: float) -> None:
        self._cells, grid = cells, cells.grid
        row, column = np.divmod(np.where(cells.cell < 0, cells.cell.max(initial=0), cells.cell), grid.columns)
        self._shape = (int(np.ptp(row)) + 1, int(np.ptp(column)) + 1)
        self._spot = (row - row.min()) * self._shape[1] + column - column.min()
        latitude = np.radians(grid.south + (row.min() + np.arange(self._shape[0]) + 0.5) * grid.cell_height)
        # The haversine formula, solved for the difference of longitude.
        arc = min(np.radians(distance_km / KM_PER_DEGREE), np.pi)
        spare = np.sin(arc / 2) ** 2 - np.sin((latitude[:, None] - latitude) / 2) ** 2
        sine = np.sqrt(np.clip(spare / np.abs(np.outer(np.cos(latitude), np.cos(latitude))), 0, 1))
        columns = np.minimum(np.degrees(2 * np.arcsin(sine)) / grid.cell_width + 1e-9, self._shape[1])
        self._half_width: Indices = np.where(spare < 0, -1, columns).astype(np.int64)

    def _near(self, values: Array) -> Array:
        """[run, compartment]: the sum over the compartments within reach of each."""
        on_grid = sums.sum_into(values, self._spot, self._shape[0] * self._shape[1]).reshape(-1, *self._shape)
        return np.asarray(
            sums.within_reach(on_grid, self._half_width).reshape(len(values), -1)[:, self._spot]
        )

    def shares(self, parents: Array, is_nursery: Mask) -> Array:
        """[run, compartment]: of each zone's recruits, given where they were born [run, compartment]. In a
        zone that no parent reaches, they follow the habitat alone. `is_nursery` is [run, zone]."""
        cells = self._cells
        room = cells.habitat[cells.preferring()[0].map] * cells.cover * is_nursery[:, cells.zone]
        in_reach = self._near(room)
        settling = room * self._near(parents / np.where(in_reach > 0, in_reach, np.inf))
        total = cells.by_zone(settling[:, :, None])[:, cells.zone, 0]
        return np.where(total > 0, settling / np.where(total > 0, total, 1), cells.shares()[:, :, 0])
