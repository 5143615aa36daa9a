"""Equilibria, their stability, and the chance of collapse against migration."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from simengine.models.common import Settings
from simengine.models.two_patch.dynamics import Year, batch_size, one_year, ruled_share, years_of
from simengine.models.two_patch.rates import Number, Rates, rates_of
from simengine.models.two_patch.recruitment import expected_recruits
from simengine.models.two_patch.spec import TwoPatch
from simengine.request import Array, Design, RunRequest

_NEWTON_STEPS = 40
_IMAGINARY_STEP = 1e-30


@dataclass(frozen=True)
class Equilibrium:
    """Fish at the year's end, without noise. `eigenvalue` is the largest modulus of the yearly map's two."""

    spawning: float
    feeding: float
    eigenvalue: float

    @property
    def stability(self) -> Literal["stable", "unstable", "marginal"]:
        """Marginal is the empty sea when all adults are caught and each spawner leaves one recruit."""
        if abs(self.eigenvalue - 1) < 1e-9:
            return "marginal"
        return "stable" if self.eigenvalue < 1 else "unstable"

    @property
    def stable(self) -> bool:
        return self.stability == "stable"


def equilibria(document: TwoPatch) -> list[Equilibrium]:
    """Stable and unstable ones, largest stock first, by Newton's method from a grid of stocks."""
    rates = rates_of(Settings(document, RunRequest()))
    ceiling = _stock_ceiling(rates)
    axis = np.concatenate([[0], np.geomspace(1e-5, 0.04, 8), np.linspace(0.05, 1, 20)]) * ceiling
    fish = np.stack(np.meshgrid(axis, axis)).reshape(2, -1)
    with np.errstate(all="ignore"):  # a start with a singular Jacobian is lost, and others make up for it
        for _ in range(_NEWTON_STEPS):
            (a, b), (c, d) = _jacobian(fish, rates) - np.eye(2)[:, :, None]
            x, y = _next_year(fish, rates) - fish
            fish = np.maximum(fish - np.stack([d * x - b * y, a * y - c * x]) / (a * d - b * c), 0)
        fish[fish < 1e-12 * ceiling] = 0
        fish[:, fish.sum(0) < 1e-8 * ceiling] = 0  # the method only creeps towards a marginal zero
        settled = np.abs(_next_year(fish, rates) - fish).sum(0) <= 1e-11 * fish.sum(0)
    left = np.hstack([fish[:, settled & np.isfinite(fish).all(0)], np.zeros((2, 1))])
    found = []
    while left.size:
        point = left[:, [left.sum(0).argmax()]]
        eigenvalue = np.abs(np.linalg.eigvals(_jacobian(point, rates)[:, :, 0])).max()
        found.append(Equilibrium(float(point[0, 0]), float(point[1, 0]), float(eigenvalue)))
        left = left[:, np.abs(left - point).sum(0) > 1e-6 * point.sum()]
    return found


def nullclines(document: TwoPatch, largest: float, points: int = 120) -> tuple[Array, Array]:
    """[zone, point] twice: stocks up to `largest` at which a year leaves each ground's numbers unchanged."""
    rates = rates_of(Settings(document, RunRequest()))
    axis = np.linspace(largest * 1e-9, largest, points)
    grid = np.stack(np.meshgrid(axis, axis))
    spawning, feeding = (
        np.hstack([_crossings(grid, change), _crossings(grid.swapaxes(1, 2), change.T)])
        for change in _next_year(grid, rates) - grid
    )
    return spawning, feeding


def _crossings(grid: Array, change: Array) -> Array:
    crossed = (change[:-1] > 0) != (change[1:] > 0)
    before, after = change[:-1][crossed], change[1:][crossed]
    return (grid[:, 1:][:, crossed] * before - grid[:, :-1][:, crossed] * after) / (before - after)


def _next_year(fish: Array, rates: Rates) -> Array:
    """[zone, ...]. Near an equilibrium the quota hardly changes, so the limit on cuts does not bind."""
    rule = rates.document.control_rule
    share: Number = ruled_share(fish[0] + fish[1], rates) if rule.enabled and rule.largest_cut else 1.0
    return np.stack(one_year((fish[0], fish[1]), rates, rates, share).second.fish)


def _jacobian(fish: Array, rates: Rates) -> Array:
    """[to, from, point], by a complex step. At a kink it gives the slope towards more fish."""
    steps = 1j * _IMAGINARY_STEP * np.eye(2)[:, :, None]
    return _next_year(fish[:, None] + steps, rates).imag / _IMAGINARY_STEP


def _stock_ceiling(rates: Rates) -> float:
    """What the best recruitment would sustain without fishing."""
    best = expected_recruits(rates.curve_scale * np.geomspace(1e-3, 1e4, 500), rates).max()
    return float(max(1.1 * best / max(1 - float(rates.survival) ** 2, 1e-3), 1e-6))


def last_year(document: TwoPatch, request: RunRequest) -> Year:
    """The end of each run, without recording the years before."""
    settings = Settings(document, request)
    years = request.years or settings.document.years
    return deque(years_of(settings, years, request.seed, request.replicate_numbers), maxlen=1)[0][0]


def collapse_chance(
    document: TwoPatch,
    migration: Sequence[float] | Array,
    replicates: int = 1000,
    years: int = 100,
    seed: int = 0,
) -> Array:
    """For each migration rate, the share of replicates that collapse. Every rate meets the same luck."""
    design = Design(("/movement/migration",), np.tile(np.asarray(migration, float), replicates)[:, None])
    request = RunRequest(years=years, design=design, seed=seed)
    numbers = np.repeat(np.arange(replicates), len(migration))
    collapsed = [
        deque(years_of(batch, years, seed, numbers[runs]), maxlen=1)[0][1]
        for runs, batch in Settings(document, request).batches(batch_size(years))
    ]
    return np.concatenate(collapsed).reshape(replicates, -1).mean(0)
