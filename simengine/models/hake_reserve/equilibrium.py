"""The yearly cycle that a stock settles into, solved for directly.

Given its recruits the stock is linear, so the cycle follows from the fate of one recruit in each step.
Effort is [step, run, zone] throughout. A stock of one run can be paired with many runs of effort.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from simengine.models.common import Settings
from simengine.models.hake_reserve.spec import STEPS, HakeReserve
from simengine.models.hake_reserve.stock import (
    INSHORE,
    OFFSHORE,
    ZONES,
    Flows,
    Stock,
    one_step,
    over_steps,
    stock_of,
    total,
)
from simengine.request import Array

_NEWTON_STEPS = 60


class Curve(NamedTuple):
    """Beverton-Holt; each is [run]."""

    alpha: Array
    beta: Array

    def recruits(self, eggs: Array) -> Array:
        return eggs / (self.alpha + self.beta * eggs)


@dataclass(frozen=True, eq=False)
class Biology:
    """The stock without forcing, and what is fixed by its unfished state."""

    settings: Settings[HakeReserve]
    stock: Stock
    eggs_per_recruit: Array  # [run]

    def curve(self, year: int | None = None, step: int | None = None) -> Curve:
        def number(name: str) -> Array:
            return self.settings.value(f"/recruitment/{name}", year, step)

        if self.settings.document.recruitment.given_by == "alpha_beta":
            return Curve(number("alpha"), number("beta"))
        steepness, recruits = number("steepness"), number("unfished_recruits") / STEPS
        # A stock that lays no eggs gets an alpha all the same, and dies out.
        alpha = np.maximum(self.eggs_per_recruit * (1 - steepness) / (4 * steepness), 1e-100)
        return Curve(alpha, (5 * steepness - 1) / (4 * steepness * recruits))


def biology_of(settings: Settings[HakeReserve]) -> Biology:
    """Sets Q so that, unfished, each mature fish spawns once a year, as far as a Q of 1 allows."""
    stock = stock_of(settings, np.zeros(STEPS))
    unfished = np.zeros((STEPS, settings.runs, len(ZONES)))
    recruits = np.ones((STEPS, settings.runs))
    start = _start_per_recruit(stock, unfished).sum(0)
    fish = np.roll(_year(stock, start, recruits, unfished).fish, 1, axis=0)  # as each step begins
    fish[..., stock.nursery, 0] += recruits
    spawning = np.zeros_like(fish)
    if settings.document.inshore.role == "nursery":
        spawning[:, :, OFFSHORE] = 1 / np.maximum(STEPS * _shares(fish)[:, :, OFFSHORE], 1)
    else:
        spawning[:, :, INSHORE] = 1 / np.maximum(_shares(fish)[:, :, INSHORE].sum(0), 1)
    stock = replace(stock, spawning=spawning)
    return Biology(
        settings,
        stock,
        over_steps(total(_year(stock, start, recruits, unfished).spawners, stock.eggs)) / STEPS,
    )


def _shares(fish: Array) -> Array:
    return fish / np.maximum(fish.sum(-2, keepdims=True), np.finfo(float).tiny)


def _year(stock: Stock, fish: Array, recruits: Array, effort: Array) -> Flows:
    """The flows of each step, on a new first axis."""
    steps = []
    for step in range(STEPS):
        steps.append(one_step(stock, step, fish, recruits[step], effort[step]))
        fish = steps[-1].fish
    return Flows(*map(np.stack, zip(*steps, strict=True)))


def _start_per_recruit(stock: Stock, effort: Array) -> Array:
    """[step, run, zone, class]: the fish as a year starts, if every year has one recruit in that step."""
    runs, classes = effort.shape[1], stock.growing.shape[-1]
    size = len(ZONES) * classes
    # Follow for a year one fish of each zone and class, and one recruit of each step.
    units = np.eye(size + STEPS)
    fish: Array = np.repeat(units[:, :size].reshape(-1, 1, len(ZONES), classes), runs, axis=1)
    for step in range(STEPS):
        fish = one_step(stock, step, fish, units[:, [size + step]], effort[step]).fish
    fates = fish.reshape(-1, runs, size).transpose(1, 2, 0)
    start = np.linalg.solve(np.eye(size) - fates[..., :size], fates[..., size:])
    return np.maximum(start, 0).transpose(2, 0, 1).reshape(STEPS, runs, len(ZONES), classes)


def _renewal(stock: Stock, start: Array, effort: Array) -> Array:
    """[run, to, from]: the eggs behind the recruits of one step, per recruit of another."""
    eggs = total(_year(stock, start, np.eye(STEPS)[..., None], effort).spawners, stock.eggs)
    return np.roll(eggs, stock.delay, axis=0).transpose(2, 0, 1)


def _replacement(renewal: Array, curve: Curve) -> Array:
    return np.abs(np.linalg.eigvals(renewal)).max(-1) / curve.alpha


def replacement(biology: Biology, effort: Array) -> Array:
    """[run]: the recruits that one recruit leaves in a rare stock. Below 1 the stock dies out."""
    start = _start_per_recruit(biology.stock, effort)
    return _replacement(_renewal(biology.stock, start, effort), biology.curve())


def equilibrium(biology: Biology, effort: Array) -> Flows:
    """[step, run, zone, class]: a year of the cycle."""
    stock, curve = biology.stock, biology.curve()
    start = _start_per_recruit(stock, effort)
    renewal = _renewal(stock, start, effort)
    renewal = renewal * (_replacement(renewal, curve) > 1 + 1e-9)[:, None, None]
    alpha, beta = curve.alpha[:, None, None], curve.beta[:, None, None]
    # The curve is concave, so Newton's method comes down from its ceiling without overshooting.
    recruits = np.ones((len(renewal), STEPS, 1)) / beta
    for _ in range(_NEWTON_STEPS):
        eggs = np.multiply(renewal, recruits.swapaxes(1, 2), order="C").sum(2, keepdims=True)
        slope = alpha / (alpha + beta * eggs) ** 2 * renewal
        excess = np.linalg.solve(np.eye(STEPS) - slope, recruits - eggs / (alpha + beta * eggs))
        # A run that has settled is left alone, so that it does not depend on the others in its batch.
        excess *= np.abs(excess).max(1, keepdims=True) > 1e-13 * recruits.max(1, keepdims=True)
        if not excess.any():
            break
        recruits = np.maximum(recruits - excess, 0)
    by_step = recruits[..., 0].T
    return _year(stock, (start * by_step[..., None, None]).sum(0), by_step, effort)
