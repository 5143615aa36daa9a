"""Gather the months' observations into the margins of a result."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from simengine.errors import InputError
from simengine.mixed import kernels, observe
from simengine.mixed.activities import COLLECTION_OF
from simengine.mixed.month import Outcome
from simengine.mixed.observe import BY_OWNER, STANDING, Grain
from simengine.mixed.tables import FLEET_DIMENSIONS, TABLES
from simengine.mixed.world import World
from simengine.request import Array, Indices, Margin

MAX_RESULT_BYTES = 4_000_000_000
# Observations wait for a year or this many numbers, as folding many months at once is cheaper.
BUFFER_SIZE = 2_000_000

Source = tuple[str, Grain, str | None]  # table, grain and stock


def coordinates(world: World) -> dict[str, Any]:
    """The labels of every dimension, with the masks that tell real classes and zones from padding."""
    fishery, stocks = world.fishery, list(world.stocks.values())
    zones = list(dict.fromkeys(zone for stock in stocks for zone in stock.spec.zones))
    longitude, latitude = fishery.grid.corners(world.seascape.cells)
    labels: dict[str, Any] = {
        "population": list(world.stocks),
        "class": np.arange(max((stock.traits.classes for stock in stocks), default=0)),
        "zone": zones,
        "cell": world.seascape.cells,
        "lon": ("cell", longitude, {"units": "degrees_east", "long_name": "Western edge"}),
        "lat": ("cell", latitude, {"units": "degrees_north", "long_name": "Southern edge"}),
    }
    for dimension, collection in COLLECTION_OF.items():
        labels[dimension] = [entity.name for entity in getattr(fishery, collection)]
    has_class = [labels["class"] < stock.traits.classes for stock in stocks]
    has_zone = [np.isin(zones, stock.spec.zones) for stock in stocks]
    labels["has_class"] = (("population", "class"), np.array(has_class, dtype=np.int8))
    labels["has_zone"] = (("population", "zone"), np.array(has_zone, dtype=np.int8))
    return labels


def empty_margins(
    margins: Sequence[Margin], labels: dict[str, Any], runs: int, steps: int
) -> dict[Margin, Array]:
    shapes = {
        margin: (runs, steps, *(len(labels[dimension]) for dimension in margin.by)) for margin in margins
    }
    size = 8 * sum(float(np.prod(shape, dtype=float)) for shape in shapes.values())
    if size > MAX_RESULT_BYTES:
        raise InputError(
            f"The result would take {size / 1e9:.1f} GB, and the limit is {MAX_RESULT_BYTES / 1e9:g} GB. "
            "Ask for one table, fewer dimensions, fewer runs or fewer years."
        )
    return {margin: np.zeros(shape) for margin, shape in shapes.items()}


def _grain(margin: Margin) -> Grain:
    by = set(margin.by)
    always = "population" not in TABLES[margin.table].dimensions and "cell" not in by
    return Grain(always or not by.isdisjoint(FLEET_DIMENSIONS), "zone" in by, "cell" in by, "class" in by)


class Recorder:
    """Fills `arrays`, which are [run, time, *margin.by] for this batch of runs and start as zeros."""

    def __init__(self, world: World, arrays: dict[Margin, Array], labels: dict[str, Any]) -> None:
        self._world = world
        self._labels = labels
        self._zone_position = {zone: index for index, zone in enumerate(labels["zone"])}
        self._per_vessel = []
        self._feeds: dict[Source, list[tuple[Margin, Array]]] = defaultdict(list)
        for margin, array in arrays.items():
            if margin.table == "profit_per_vessel":
                vessels = np.zeros_like(array)
                self._per_vessel.append((array, vessels))
                self._feeds["profit", _grain(margin), None].append((margin, array))
                self._feeds["vessels", _grain(margin), None].append((margin, vessels))
                continue
            stocks: Sequence[str | None] = [None]
            if "population" in TABLES[margin.table].dimensions:
                stocks = list(world.stocks)
            for stock in stocks:
                self._feeds[margin.table, _grain(margin), stock].append((margin, array))
        self.traces_catch = any(
            table not in ("effort", "days_at_sea", "displaced_effort", "fishing_mortality", *STANDING)
            and (grain.fishers or grain.patch)
            for table, grain, _ in self._feeds
        )
        self._waiting: dict[Source, list[Array | None]] = defaultdict(list)
        self._waiting_size = self._first_waiting = self._steps = 0

    def record(self, outcome: Outcome) -> None:
        seen: dict[Source, Array | None] = {}
        for source in self._feeds:
            table, grain, stock = source
            if stock is None:
                values: Array | None = observe.of_fleets(outcome, table, grain)
            else:
                if outcome.landed[stock] is None:
                    table = table.replace("landings", "catch")
                if (table, grain, stock) not in seen:
                    seen[table, grain, stock] = observe.of_stock(outcome, stock, table, grain)
                values = seen[table, grain, stock]
            self._waiting[source].append(values)
            self._waiting_size += 0 if values is None else values.size
        self._steps += 1
        if self._waiting_size > BUFFER_SIZE:
            self._flush()

    def finish(self) -> None:
        self._flush()
        for profit, vessels in self._per_vessel:
            profit /= np.where(vessels > 0, vessels, np.nan)

    def _flush(self) -> None:
        period = slice(self._first_waiting, self._steps)
        for source, months in self._waiting.items():
            shapes = [values.shape for values in months if values is not None]
            if not shapes:
                continue
            stacked = np.zeros((max(shape[0] for shape in shapes), len(months), *shapes[0][1:]))
            for index, values in enumerate(months):
                if values is not None:
                    stacked[:, index] = values
            for margin, array in self._feeds[source]:
                self._add(stacked, source, margin, array[:, period])
        self._waiting.clear()
        self._waiting_size, self._first_waiting = 0, self._steps

    def _add(self, values: Array, source: Source, margin: Margin, array: Array) -> None:
        """Fold [run, time, fishers, zone, patch, class] onto the margin's own dimensions."""
        table, grain, stock = source
        world, by = self._world, margin.by
        fleet_dimensions = [dimension for dimension in by if dimension in FLEET_DIMENSIONS]
        sizes = [len(self._labels[dimension]) for dimension in fleet_dimensions]
        if grain.fishers:
            of = world.activities.owner_of if table in BY_OWNER else world.activities.of
            group = np.zeros(values.shape[2], dtype=np.int64)
            for dimension, size in zip(fleet_dimensions, sizes, strict=True):
                group = group * size + of[dimension]
            values = _along(values, 2, np.arange(len(group)), group, np.ones(len(group)), int(np.prod(sizes)))
        if grain.patch:
            values = self._on_cells(values, stock, TABLES[margin.table].additive)

        # A view of the margin with its axes in the order of `values`, and the missing ones as length 1.
        if stock is not None and "population" in by:
            array = array[(slice(None),) * (2 + by.index("population")) + (list(world.stocks).index(stock),)]
        by = tuple(dimension for dimension in by if dimension != "population")
        for dimension in ("zone", "cell", "class"):
            if dimension not in by:
                array, by = array[..., None], (*by, dimension)
        array = array.transpose(
            0, 1, *(2 + by.index(name) for name in (*fleet_dimensions, "zone", "cell", "class"))
        )
        values = values.reshape(*values.shape[:2], *sizes, *values.shape[3:])
        zones: slice | list[int] = slice(None)
        if grain.zone:
            assert stock is not None
            zones = [self._zone_position[zone] for zone in world.stocks[stock].spec.zones]
            if zones == list(range(zones[0], zones[-1] + 1)):
                zones = slice(zones[0], zones[-1] + 1)
        array[..., zones, :, : values.shape[-1]] += values

    def _on_cells(self, values: Array, stock: str | None, additive: bool) -> Array:
        seascape = self._world.seascape
        patch, cell, share = seascape.piece_patch, seascape.piece_cell, seascape.piece_area
        if additive:
            share = share / seascape.area[patch]
        if stock is not None:
            habitat = self._world.habitats[stock]
            inside = habitat.covers[patch]
            patch, cell, share = np.searchsorted(habitat.patches, patch[inside]), cell[inside], share[inside]
        return _along(values, 4, patch, cell, share, len(seascape.cells))


def _along(values: Array, axis: int, source: Indices, target: Indices, share: Array, targets: int) -> Array:
    before, after = values.shape[:axis], values.shape[axis + 1 :]
    flat = np.ascontiguousarray(values).reshape(int(np.prod(before)), values.shape[axis], int(np.prod(after)))
    return np.asarray(kernels.transfer(flat, source, target, share, targets)).reshape(
        *before, targets, *after
    )
