"""The sea as patches: sets of cells that lie in exactly the same zones, and that no map weighs.

Nothing in the model can tell two cells of a patch apart, so it works on patches and loses nothing.
"""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from simengine import paths
from simengine.errors import InputError, Problem
from simengine.mixed.fishing.outlines import parts_in_shared_cells
from simengine.mixed.spec import Fishery, Grid, Measure, Zone
from simengine.mixed.spec.space import EARTH_RADIUS_KM
from simengine.request import Array, Indices, Mask
from simengine.schema import hints

MAX_PIECES = 4_000_000
SLIVER = 1e-9  # of a cell. Less is rounding, left where two outlines share an edge.


def zones_named_by(measure: Measure) -> list[str]:
    spec = type(measure)
    given = [getattr(measure, name) for name in spec.model_fields if hints(spec, name).refers_to == "zones"]
    return [zone for value in given for zone in ([value] if isinstance(value, str) else value or ())]


def zones_in_use(fishery: Fishery, measures: Sequence[Measure]) -> tuple[list[Zone], list[Zone]]:
    """Those that hold fish or fishing, and those that only the measures name."""
    inhabited = {zone for population in fishery.populations for zone in population.zones}
    inhabited |= {zone for metier in fishery.metiers for season in metier.seasons for zone in season.zones}
    inhabited |= {zone for each in measures for zone in each.grounds_opened()}
    managed = {zone for each in measures for zone in zones_named_by(each)}
    return (
        [zone for zone in fishery.zones if zone.name in inhabited],
        [zone for zone in fishery.zones if zone.name in managed and zone.name not in inhabited],
    )


def mapped_cells(fishery: Fishery, stocks: Collection[str]) -> list[int]:
    """Those that maps of effort weigh, and those of these populations' zones."""
    zones = {zone for each in fishery.populations if each.name in stocks for zone in each.zones}
    maps = [season.effort_map for metier in fishery.metiers for season in metier.seasons]
    listed = [
        *(each.cells for each in maps if each),
        *(zone.cells for zone in fishery.zones if zone.name in zones),
    ]
    return [cell for cells in listed for cell in cells]


class Seascape:
    """`inhabited` zones hold fish or fishing; `managed` zones only divide them further. Each of the `mapped`
    cells is a patch of its own, or several.

    A zone that covers part of a cell cuts it into two pieces. Where several do, their parts overlap as
    their outlines do, and without outlines as if placed independently. Areas are in cells.
    """

    def __init__(
        self, grid: Grid, inhabited: Sequence[Zone], managed: Sequence[Zone], mapped: Sequence[int] = ()
    ) -> None:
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
        self._partly = [zone for zone in zones.values() if zone.cover and min(zone.cover) < 1]
        self._parts = parts_in_shared_cells(grid, self._partly)
        self._shapes: dict[int, Any] = {}  # of the pieces that outlines have cut
        for zone in self._partly:
            self._cut(zone)
        pieces = {name: self._pieces_of(name, cells[name]) for name in zones}

        # Summed random tags tell sets of zones apart, but for one chance in 2^64.
        generator = np.random.default_rng(0)
        tags = generator.integers(2**64, size=len(zones), dtype=np.uint64)
        signature = np.zeros(len(self.piece_cell), dtype=np.uint64)
        for tag, inside in zip(tags, pieces.values(), strict=True):
            signature[inside] += tag
        if len(mapped):
            own_tags = generator.integers(2**64, size=len(self.cells), dtype=np.uint64)
            signature += (own_tags * np.isin(self.cells, mapped))[self.piece_cell]
        _, first, patch = np.unique(signature, return_index=True, return_inverse=True)
        self.piece_patch: Indices = np.argsort(np.argsort(first))[patch]
        self.area: Array = np.bincount(self.piece_patch, self.piece_area, len(first)).astype(float)
        self.patch_cell: Indices = self.cells[self.piece_cell[np.sort(first)]]  # the first, if it has several
        self._pieces = pieces

    def _on_cells(self, cells: Sequence[int] | Indices, values: Array | float) -> Array:
        position = self._position[np.asarray(cells, dtype=np.int64)]
        spread = np.zeros(len(self.cells) + 1)
        spread[position] = values  # cells out of use land in the spare last item
        return spread[self.piece_cell]

    def _cut(self, zone: Zone) -> None:
        cover = self._on_cells(zone.cells, np.array(zone.cover))
        shapes_outside = self._follow_outline(zone, cover)
        cut = np.flatnonzero((cover > 0) & (cover < 1))
        for new, piece in enumerate(cut.tolist() if self._shapes else (), len(cover)):
            if piece in self._shapes:
                self._shapes[new] = shapes_outside.get(piece, self._shapes[piece])
        if len(cover) + len(cut) > MAX_PIECES:
            message = "Too many zones cover parts of the same cells. Use whole cells, or a finer grid."
            raise InputError(Problem(paths.join("zones", zone.name, "cover"), message))
        outside = self.piece_area[cut] * (1 - cover[cut])
        self.piece_area[cut] *= cover[cut]
        self.piece_area = np.concatenate([self.piece_area, outside])
        self.piece_cell = np.concatenate([self.piece_cell, self.piece_cell[cut]])
        self._cut_by = {name: np.concatenate([inside, inside[cut]]) for name, inside in self._cut_by.items()}
        self._cut_by[zone.name] = np.concatenate([cover > 0, np.zeros(len(cut), dtype=bool)])

    def _follow_outline(self, zone: Zone, cover: Array) -> dict[int, Any]:
        """Correct each piece's `cover` by the zone's outline. A piece that it cuts takes the shape of its
        part inside, and the shape of its part outside is returned."""
        if not (parts := self._parts.get(zone.name)):
            return {}
        from shapely import box

        outside, cell_of = {}, self.cells[self.piece_cell]
        for piece in np.flatnonzero(np.isin(cell_of, list(parts))).tolist():
            shape, part = self._shapes.get(piece, box(0, 0, 1, 1)), parts[int(cell_of[piece])]
            within, without = shape & part, shape - part
            if min(within.area, without.area) < SLIVER:
                cover[piece] = within.area > without.area
            else:
                cover[piece] = within.area / shape.area
                self._shapes[piece], outside[piece] = within, without
        return outside

    def overlapping_by_chance(self, name: str) -> list[str]:
        """The other zones that share a partly covered cell with this one, unless outlines place both."""
        partly = {
            zone.name: {
                cell
                for cell, share in zip(zone.cells, zone.cover or (), strict=True)
                if share < 1 and self._position[cell] >= 0
            }
            for zone in self._partly
        }
        own, placed = partly.pop(name, set()), self._parts.get(name, {}).keys()
        return [
            other
            for other, cells in partly.items()
            if (own & cells) - (placed & self._parts.get(other, {}).keys())
        ]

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
