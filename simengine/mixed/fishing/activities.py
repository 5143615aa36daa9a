"""Who fishes, and where: the index arrays that effort runs along.

- An owner is one fleet's vessels in one strategy.
- An activity is an owner practising one métier.
- A segment is the activities of one métier that every measure treats alike; they share a map of effort.
- A ground is one patch that a segment fishes in some season.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from simengine import paths
from simengine.mixed.fishing.seascape import Seascape
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.lazy import read_only
from simengine.mixed.runtime.parameters import folded
from simengine.mixed.spec import Fishery, Measure
from simengine.request import Array, Indices, Mask

COLLECTION_OF = {"gear": "gears", "metier": "metiers", "strategy": "strategies", "fleet": "fleets"}


def _indices(values: Iterable[int]) -> Indices:
    return np.fromiter(values, dtype=np.int64)


class _Positions(dict[str, int | None]):
    """By exact name, or else by folded name."""

    def __missing__(self, name: str) -> int | None:
        return self._by_folded.get(folded(name))

    @cached_property
    def _by_folded(self) -> dict[str, int | None]:
        return {folded(name): position for name, position in self.items()}


class Activities:
    """`set_paths` are those that the run will set: they may give a strategy a new métier or fleet."""

    def __init__(self, fishery: Fishery, measures: Sequence[Measure], set_paths: Iterable[str]) -> None:
        self.fishery = fishery
        self.position = {
            dimension: {entity.name: index for index, entity in enumerate(getattr(fishery, collection))}
            for dimension, collection in COLLECTION_OF.items()
        }
        set_paths = [*set_paths, *(path for measure in measures for path in measure.paths_set(fishery))]
        split_paths = [paths.split(path) for path in set_paths if path.startswith("/")]
        self.owners = self._pairs("fleet", split_paths)  # (strategy, fleet)
        self.repertoire = self._pairs("metier", split_paths)  # (strategy, métier)
        self.owner_of = {
            "strategy": _indices(strategy for strategy, _ in self.owners),
            "fleet": _indices(fleet for _, fleet in self.owners),
        }
        simulated = np.array([strategy.simulated for strategy in fishery.strategies], dtype=bool)
        self.owner_simulated: Mask = simulated[self.owner_of["strategy"]]
        same_strategy = self.owner_of["strategy"][:, None] == _indices(
            strategy for strategy, _ in self.repertoire
        )
        self.owner, self.repertoire_item = (
            index.copy() for index in np.nonzero(same_strategy & self.owner_simulated[:, None])
        )
        metier = _indices(metier for _, metier in self.repertoire)[self.repertoire_item]
        self.gear_of_metier = _indices(self.position["gear"][each.gear] for each in fishery.metiers)
        # [activity]: its position in each collection of the fishery.
        self.of: dict[str, Indices] = {
            "gear": self.gear_of_metier[metier],
            "metier": metier,
            **{dimension: index[self.owner] for dimension, index in self.owner_of.items()},
        }
        self.count = len(metier)

        segment = first = metier
        for distinction in (np.zeros(self.count, dtype=bool), *map(self.named_by, measures)):
            _, first, segment = np.unique(2 * segment + distinction, return_index=True, return_inverse=True)
        self.segment: Indices = segment
        self.segment_example: Indices = first  # one activity of each segment
        self.segment_metier: Indices = metier[first]
        self.segments = len(first)

    def _pairs(self, dimension: str, set_paths: list[list[str]]) -> list[tuple[int, int]]:
        share, position = f"{dimension}_share", self.position[dimension]
        pairs = {
            (index, position[name])
            for index, strategy in enumerate(self.fishery.strategies)
            for name in getattr(strategy, share)
        }
        strategies, others = (_Positions(names) for names in (self.position["strategy"], position))
        for segments in set_paths:
            if len(segments) == 4 and segments[2].lower() == share:
                strategy, other = strategies[segments[1]], others[segments[3]]
                if strategy is not None and other is not None:
                    pairs.add((strategy, other))
        return sorted(pairs)

    def named_by(self, measure: Measure) -> Mask:
        """[activity]: within the measure's gears, métiers, fleets and strategies."""
        named = np.ones(self.count, dtype=bool)
        for dimension, collection in COLLECTION_OF.items():
            if names := getattr(measure, collection):
                named &= np.isin(self.of[dimension], [self.position[dimension][name] for name in names])
        return named

    @cached_property
    def names(self) -> list[dict[str, str]]:
        """For each métier: the texts that its formulas read."""
        usual = {gear.name: gear.category for gear in self.fishery.gears}
        return [
            {"metier": each.name, "gear": each.gear, "gear_category": each.gear_category or usual[each.gear]}
            for each in self.fishery.metiers
        ]

    @cached_property
    def owner_and_gear(self) -> Indices:
        """[activity]: a group number, the same for those with one owner and one gear."""
        return np.unique(self.owner * len(self.fishery.gears) + self.of["gear"], return_inverse=True)[1]


class Grounds:
    def __init__(self, activities: Activities, seascape: Seascape, measures: Sequence[Measure]) -> None:
        metiers = activities.fishery.metiers
        self.seasons = [(metier, season) for metier in metiers for season in metier.seasons]
        self.season_metier = [activities.position["metier"][metier.name] for metier, _ in self.seasons]
        # [month, métier]: its row in `seasons`. Out of season it is one past the end.
        season_in = [[len(self.seasons)] * len(metiers) for _ in range(12)]
        for row in reversed(range(len(self.seasons))):
            for month in self.seasons[row][1].months:
                season_in[month - 1][self.season_metier[row]] = row
        covers = seascape.each_covers([*(season.zones for _, season in self.seasons), []])
        weights = {
            row: season.effort_map.on(seascape.patch_cell)
            for row, (_, season) in enumerate(self.seasons)
            if season.effort_map
        }
        for row, by_patch in weights.items():
            covers[row] &= by_patch > 0
        # Months with the same seasons share their arrays, so that what follows from them is cached.
        by_segment = np.array(season_in, dtype=np.int64)[:, activities.segment_metier]
        by_month = [row.tobytes() for row in by_segment]
        distinct = list(dict.fromkeys(by_month))
        self._pattern_in = [distinct.index(pattern) for pattern in by_month]
        self._season: list[Indices] = [np.frombuffer(pattern, dtype=np.int64) for pattern in distinct]
        self.patches, self._segments = len(seascape.area), activities.segments
        ever = np.zeros((self._segments, self.patches), dtype=bool)
        for rows in self._season:
            ever |= covers[rows]
        opened_to = np.zeros_like(ever)
        for measure in measures:
            if opened := measure.grounds_opened():
                opened_to[activities.segment[activities.named_by(measure)]] |= seascape.covers(*opened)
        self.segment, self.patch = np.divmod(fished := np.flatnonzero(ever | opened_to), max(self.patches, 1))
        self.is_opened: Mask = opened_to.ravel()[fished]  # [ground]: a measure may send effort there
        self.starts: Indices = np.searchsorted(self.segment, np.arange(self._segments + 1))  # of each segment
        self.area: Array = seascape.area[self.patch]
        self._reach: list[Mask] = [np.any(covers[rows], axis=1) for rows in self._season]
        self._per_cell: tuple[Array, Array] | None = None
        self._spread = []
        for rows in self._season:
            area = self.area * covers[rows].ravel()[fished]
            for segment in np.flatnonzero(np.isin(rows, list(weights))) if weights else ():
                own = slice(*self.starts[segment : segment + 2])
                area[own] *= weights[rows[segment]][self.patch[own]]
            total = np.bincount(self.segment, area, self._segments)
            self._spread.append(read_only((area / np.where(total > 0, total, 1)[self.segment])[None]))

    def season(self, month: int) -> Indices:
        """[segment]: its row in `seasons`."""
        return self._season[self._pattern_in[month - 1]]

    def usual_spread(self, month: int) -> Array:
        """[1, ground]: the share of its segment's effort, by the season's map, or evenly over its zones."""
        return self._spread[self._pattern_in[month - 1]]

    def per_cell(self, spread: Array) -> Array:
        """[run, ground]: a spread as the share in each cell. Efforts share spreads, so the last is kept."""
        if (last := self._per_cell) is None or last[0] is not spread:
            last = self._per_cell = spread, read_only(spread / self.area)
        return last[1]

    def usual_spreads(self, months: Iterable[int]) -> list[Array]:
        """The distinct `usual_spread`s of these months."""
        return [
            self._spread[pattern] for pattern in sorted({self._pattern_in[month - 1] for month in months})
        ]

    def reach(self, month: int, patches: Mask | None = None) -> Mask:
        """[segment]: whether it usually fishes any of these patches, or anywhere, in this month."""
        if patches is None:
            return self._reach[self._pattern_in[month - 1]]
        fished = self.usual_spread(month) * patches[self.patch]
        return np.asarray(sums.sum_spans(fished, self.starts)[0] > 0)
