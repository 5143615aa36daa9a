"""Where the métiers usually fish, to tell what an area holds before anything is run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simengine.mixed.compiling import compiled
from simengine.mixed.spec import Fishery, Zone
from simengine.request import Array, RunRequest


@dataclass(frozen=True)
class Exposure:
    """A métier's vessel-days at sea."""

    metier: str
    gear: str
    days_inside: float  # in the area, in the chosen months
    days_in_months: float  # anywhere, in the chosen months
    days_in_year: float


class Footprint:
    """The first year's days at sea, with forcing and a scenario's overrides, but before any measure.

    It is slow to make and quick to ask.
    """

    def __init__(self, fishery: Fishery, scenario: str | None = None) -> None:
        world, _ = compiled(fishery, RunRequest(scenario))
        for stock in world.stocks.values():
            if stock.spec.initial_numbers:
                stock.start()
        grounds = world.grounds
        self._metiers = fishery.metiers
        self._seascape = world.seascape
        self._patch = grounds.patch
        self._metier = world.activities.segment_metier[grounds.segment]
        self._days = np.zeros((12, len(grounds.patch)))  # [month, ground]
        for step in range(12):
            world.clock.go_to(step)
            effort = world.fleets.usual_effort()
            self._days[step] = effort.segment_totals(effort.days)[0, grounds.segment] * effort.spread[0]
        self._days_in_year = self._by_metier(self._days.sum(axis=0))

    @property
    def days_in_year(self) -> float:
        return float(self._days_in_year.sum())

    def exposures(self, zone: Zone, months: Sequence[int], gears: Sequence[str] = ()) -> list[Exposure]:
        """The métiers that fish the zone in these months (from 1), most days first. No gears means all."""
        sea = self._seascape
        cover = np.zeros(sea.grid.size)
        cover[zone.cells] = zone.cover or 1.0
        covered = sea.piece_area * cover[sea.cells[sea.piece_cell]]
        patch_share = np.bincount(sea.piece_patch, covered, len(sea.area)) / sea.area
        days = self._chosen(months, gears)
        inside, anywhere = self._by_metier(days * patch_share[self._patch]), self._by_metier(days)
        return [
            Exposure(
                self._metiers[index].name,
                self._metiers[index].gear,
                *(float(each[index]) for each in (inside, anywhere, self._days_in_year)),
            )
            for index in np.argsort(-inside, kind="stable")[: np.count_nonzero(inside > 0)]
        ]

    def days_by_cell(self, months: Sequence[int], gears: Sequence[str] = ()) -> Array:
        """[cell of the grid]"""
        sea = self._seascape
        density = np.bincount(self._patch, self._chosen(months, gears), len(sea.area)) / sea.area
        by_piece = density[sea.piece_patch] * sea.piece_area
        return np.bincount(sea.cells[sea.piece_cell], by_piece, sea.grid.size).astype(float)

    def _chosen(self, months: Sequence[int], gears: Sequence[str]) -> Array:
        """[ground]"""
        named = np.array([not gears or metier.gear in gears for metier in self._metiers], dtype=bool)
        return np.asarray(self._days[[month - 1 for month in months]].sum(axis=0) * named[self._metier])

    def _by_metier(self, by_ground: Array) -> Array:
        return np.bincount(self._metier, by_ground, len(self._metiers)).astype(float)
