"""The sea as patches: sets of cells that lie in exactly the same zones.

Nothing in the model can tell two cells of a patch apart, so it works on patches and loses nothing.
"""

from collections.abc import Sequence

import numpy as np

from simengine import paths
from simengine.errors import InputError, Problem
from simengine.mixed.spec import Fishery, Grid, Measure, Zone
from simengine.request import Array, Indices, Mask

EARTH_RADIUS_KM = 6378.388
MAX_PIECES = 4_000_000


def zones_in_use(fishery: Fishery, measures: Sequence[Measure]) -> tuple[list[Zone], list[Zone]]:
    """Those that hold fish or fishing, and those that only the measures name."""
    inhabited = {zone for population in fishery.populations for zone in population.zones}
    inhabited |= {zone for metier in fishery.metiers for season in metier.seasons for zone in season.zones}
    managed = {zone for each in measures for zone in (each.zone, *getattr(each, "rotation", ()))}
    return (
        [zone for zone in fishery.zones if zone.name in inhabited],
        [zone for zone in fishery.zones if zone.name in managed and zone.name not in inhabited],
    )


class Seascape:
    """`inhabited` zones hold fish or fishing; `managed` zones only divide them further.

    A zone that covers part of a cell cuts it into two pieces. Where several do, their parts are taken
    to overlap as if placed independently. Areas are in cells.
    """

    def __init__(self, grid: Grid, inhabited: Sequence[Zone], managed: Sequence[Zone]) -> None:
        self.grid = grid
        zones = {zone.name: zone for zone in (*inhabited, *managed)}
        cells = {name: np.fromiter(zone.cells, np.int64, len(zone.cells)) for name, zone in zones.items()}
        used = np.zeros(grid.size, dtype=bool)
        for zone in inhabited:
            used[cells[zone.name]] = True
        self.cells: Indices = np.flatnonzero(used)
        self._position = np.where(used, np.cumsum(used) - 1, -1)

        # A piece is a cell, or a part of one. piece_cell holds positions in `cells`.
        self.piece_cell: Indices = np.arange(len(self.cells))
        self.piece_area: Array = np.ones(len(self.cells))
        self._cut_by: dict[str, Mask] = {}
        for zone in zones.values():
            if zone.cover and min(zone.cover) < 1:
                self._cut(zone)
        pieces = {name: self._pieces_of(name, cells[name]) for name in zones}

        # Summed random tags tell sets of zones apart, but for one chance in 2^64.
        tags = np.random.default_rng(0).integers(2**64, size=len(zones), dtype=np.uint64)
        signature = np.zeros(len(self.piece_cell), dtype=np.uint64)
        for tag, inside in zip(tags, pieces.values(), strict=True):
            signature[inside] += tag
        _, first, patch = np.unique(signature, return_index=True, return_inverse=True)
        self.piece_patch: Indices = np.argsort(np.argsort(first))[patch]
        self.area: Array = np.bincount(self.piece_patch, self.piece_area, len(first)).astype(float)
        self._pieces = pieces

    def _on_cells(self, cells: Sequence[int] | Indices, values: Array | float) -> Array:
        position = self._position[np.asarray(cells, dtype=np.int64)]
        spread = np.zeros(len(self.cells) + 1)
        spread[position] = values  # cells out of use land in the spare last item
        return spread[self.piece_cell]

    def _cut(self, zone: Zone) -> None:
        cover = self._on_cells(zone.cells, np.array(zone.cover))
        cut = np.flatnonzero((cover > 0) & (cover < 1))
        if len(cover) + len(cut) > MAX_PIECES:
            message = "Too many zones cover parts of the same cells. Use whole cells, or a finer grid."
            raise InputError(Problem(paths.join("zones", zone.name, "cover"), message))
        outside = self.piece_area[cut] * (1 - cover[cut])
        self.piece_area[cut] *= cover[cut]
        self.piece_area = np.concatenate([self.piece_area, outside])
        self.piece_cell = np.concatenate([self.piece_cell, self.piece_cell[cut]])
        self._cut_by = {name: np.concatenate([inside, inside[cut]]) for name, inside in self._cut_by.items()}
        self._cut_by[zone.name] = np.concatenate([cover > 0, np.zeros(len(cut), dtype=bool)])

    def _pieces_of(self, name: str, cells: Indices) -> Indices:
        if name in self._cut_by:
            return np.flatnonzero(self._cut_by[name])
        if self._cut_by:
            return np.flatnonzero(self._on_cells(cells, 1.0))
        position = self._position[cells]
        return position[position >= 0]

    def covers(self, *zones: str) -> Mask:
        """[patch]: whether it is in any of these zones."""
        return np.asarray(self.each_covers([zones])[0])

    def each_covers(self, groups: Sequence[Sequence[str]]) -> Mask:
        """[group, patch]: `covers` for each group of zones."""
        inside = np.zeros((len(groups), len(self.area)), dtype=bool)
        for row, zones in zip(inside, groups, strict=True):
            for zone in zones:
                row[self.piece_patch[self._pieces[zone]]] = True
        return inside

    def patches_of(self, zones: Sequence[str]) -> tuple[Indices, Indices]:
        """Each pair of a zone, by its position in `zones`, and one of its patches; in that order."""
        pieces = [self._pieces[zone] for zone in zones]
        zone = np.repeat(np.arange(len(zones)), [len(each) for each in pieces])
        pairs = np.unique(zone * len(self.area) + self.piece_patch[np.concatenate(pieces)])
        return np.divmod(pairs, max(len(self.area), 1))

    def distance_km(self, cell: int) -> Array:
        """[patch]: the mean great-circle distance from a cell of the grid."""
        longitude, latitude = np.radians(self.grid.corners(self.cells))
        from_longitude, from_latitude = np.radians(self.grid.corners(cell))
        haversine = (
            np.sin((latitude - from_latitude) / 2) ** 2
            + np.cos(latitude) * np.cos(from_latitude) * np.sin((longitude - from_longitude) / 2) ** 2
        )
        distance = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        weighted = distance[self.piece_cell] * self.piece_area
        return np.bincount(self.piece_patch, weighted, len(self.area)) / self.area
