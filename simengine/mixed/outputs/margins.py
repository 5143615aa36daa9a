"""The margins of a result: their labels, their arrays, and how an observation is added to one."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from simengine.errors import InputError
from simengine.mixed.fishing.activities import COLLECTION_OF
from simengine.mixed.outputs.observe import Grain
from simengine.mixed.outputs.tables import FLEET_DIMENSIONS, TABLES, FleetsTable
from simengine.mixed.rules import quota_names
from simengine.mixed.runtime import sums
from simengine.mixed.world import World
from simengine.request import Array, Indices, Margin

MAX_RESULT_BYTES = 4_000_000_000


def coordinates(world: World) -> dict[str, Any]:
    """The labels of every dimension, with the masks that tell real classes and zones from padding."""
    fishery, stocks = world.fishery, list(world.stocks.values())
    zones = list(_zone_positions(world))
    longitude, latitude = fishery.grid.corners(world.seascape.cells)
    west = {"units": "degrees_east", "long_name": "Western edge", "cell_width": fishery.grid.cell_width}
    south = {"units": "degrees_north", "long_name": "Southern edge", "cell_height": fishery.grid.cell_height}
    labels: dict[str, Any] = {
        "population": list(world.stocks),
        "class": np.arange(max((stock.traits.classes for stock in stocks), default=0)),
        "zone": zones,
        "measure": quota_names(fishery),
        "cell": world.seascape.cells,
        "lon": ("cell", longitude, west),
        "lat": ("cell", latitude, south),
    }
    for dimension, collection in COLLECTION_OF.items():
        labels[dimension] = [entity.name for entity in getattr(fishery, collection)]
    has_class = [labels["class"] < stock.traits.classes for stock in stocks]
    has_zone = [[zone in stock.traits.zone_position for zone in zones] for stock in stocks]
    labels["has_class"] = (("population", "class"), np.array(has_class, dtype=np.int8))
    labels["has_zone"] = (("population", "zone"), np.array(has_zone, dtype=np.int8))
    return labels


def _zone_positions(world: World) -> dict[str, int]:
    zones = dict.fromkeys(zone for stock in world.stocks.values() for zone in stock.spec.zones)
    return {zone: position for position, zone in enumerate(zones)}


def empty_margins(
    margins: Sequence[Margin], labels: dict[str, Any], runs: int, steps: int
) -> dict[Margin, Array]:
    shapes = {
        margin: (runs, steps, *(len(labels[dimension]) for dimension in margin.by)) for margin in margins
    }
    size = 8 * sum(math.prod(shape) for shape in shapes.values())
    if size > MAX_RESULT_BYTES:
        raise InputError(
            f"The result would take {size / 1e9:.1f} GB, and the limit is {MAX_RESULT_BYTES / 1e9:g} GB. "
            "Ask for one table, fewer dimensions, fewer runs or fewer years."
        )
    return {margin: _zeros(margin, shape) for margin, shape in shapes.items()}


def _zeros(margin: Margin, shape: tuple[int, ...]) -> Array:
    """Classes by cell are laid out in memory as the engine has them, classes last: turning them is slow."""
    if not {"class", "cell"} <= set(margin.by):
        return np.zeros(shape)
    axis = 2 + margin.by.index("class")
    return np.moveaxis(np.zeros((*shape[:axis], *shape[axis + 1 :], shape[axis])), -1, axis)


def grain_of(margin: Margin) -> Grain:
    by = set(margin.by)
    always = "population" not in TABLES[margin.table].dimensions and "cell" not in by
    return Grain(always or not by.isdisjoint(FLEET_DIMENSIONS), "zone" in by, "cell" in by, "class" in by)


class Fold(NamedTuple):
    """Links that each carry a share of one item along an axis to one of `targets`."""

    axis: int
    source: Indices
    target: Indices
    share: Array
    targets: int

    @property
    def changes_nothing(self) -> bool:
        each = np.arange(self.targets)
        return (
            np.array_equal(self.source, each)
            and np.array_equal(self.target, each)
            and (self.share == 1).all()
        )

    def applied_to(self, values: Array) -> Array:
        before, after = values.shape[: self.axis], values.shape[self.axis + 1 :]
        flat = np.ascontiguousarray(values).reshape(
            math.prod(before), values.shape[self.axis], math.prod(after)
        )
        folded: Array = sums.transfer(flat, self.source, self.target, self.share, self.targets)
        return folded.reshape(*before, self.targets, *after)


class Share:
    """One stock's part of a margin's array [run, time, *margin.by], or all of it for a table of fleets."""

    def __init__(self, world: World, margin: Margin, array: Array, stock: str | None) -> None:
        by, grain, table = margin.by, grain_of(margin), TABLES[margin.table]
        self.fleet_dimensions = fleet_dimensions = tuple(name for name in by if name in FLEET_DIMENSIONS)
        self._fleet_sizes = [len(world.activities.position[dimension]) for dimension in fleet_dimensions]
        self._folds = []
        if grain.fishers:
            by_owner = isinstance(table, FleetsTable) and table.by_owner
            self._folds.append(self._onto_fleets(world, by_owner, fleet_dimensions))
        if grain.patch and not (fold := _onto_cells(world, stock, table.additive)).changes_nothing:
            self._folds.append(fold)
        self._is_shared = stock is not None and "population" not in by

        # A view with its axes in the order of an observation's, and the missing ones as length 1.
        if stock is not None and "population" in by:
            array = array[(slice(None),) * (2 + by.index("population")) + (list(world.stocks).index(stock),)]
        by = tuple(dimension for dimension in by if dimension != "population")
        for dimension in ("zone", "cell", "class"):
            if dimension not in by:
                array, by = array[..., None], (*by, dimension)
        order = (2 + by.index(name) for name in (*fleet_dimensions, "zone", "cell", "class"))
        self._view = array.transpose(1, 0, *order)
        self._zones = _zones_of(world, stock) if stock is not None and grain.zone else slice(None)

    def _onto_fleets(self, world: World, by_owner: bool, dimensions: Sequence[str]) -> Fold:
        of = world.activities.owner_of if by_owner else world.activities.of
        group = np.zeros(len(of["fleet"]), dtype=np.int64)
        for dimension, size in zip(dimensions, self._fleet_sizes, strict=True):
            group = group * size + of[dimension]
        return Fold(2, np.arange(len(group)), group, np.ones(len(group)), math.prod(self._fleet_sizes))

    def folded(self, values: Array) -> Array:
        for fold in self._folds:
            values = fold.applied_to(values)
        return values.reshape(*values.shape[:2], *self._fleet_sizes, *values.shape[3:])

    def add(self, folded: Array, period: slice) -> None:
        own = (period, ..., self._zones, slice(None), slice(folded.shape[-1]))
        self._view[own] = self._view[own] + folded if self._is_shared else folded


def add_to(shares: Sequence[Share], values: Array, period: slice) -> None:
    """Add one observation [month, run, fishers, zone, patch, class] to the shares that it feeds."""
    folded: dict[tuple[str, ...], Array] = {}
    for share in shares:
        if share.fleet_dimensions not in folded:
            folded[share.fleet_dimensions] = share.folded(values)
        share.add(folded[share.fleet_dimensions], period)


def _zones_of(world: World, stock: str) -> slice | list[int]:
    position = _zone_positions(world)
    zones = [position[zone] for zone in world.stocks[stock].spec.zones]
    return slice(zones[0], zones[-1] + 1) if zones == list(range(zones[0], zones[-1] + 1)) else zones


def _onto_cells(world: World, stock: str | None, additive: bool) -> Fold:
    seascape = world.seascape
    patch, cell, share = seascape.piece_patch, seascape.piece_cell, seascape.piece_area
    if additive:
        share = share / seascape.area[patch]
    if stock is not None:
        habitat = world.habitats[stock]
        inside = habitat.covers[patch]
        patch, cell, share = np.searchsorted(habitat.patches, patch[inside]), cell[inside], share[inside]
    return Fold(4, patch, cell, share, len(seascape.cells))
