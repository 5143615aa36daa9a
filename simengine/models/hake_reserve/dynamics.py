"""The years that follow a fished equilibrium, under a reserve or effort control."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simengine.models.common import Settings
from simengine.models.hake_reserve.equilibrium import Curve, biology_of, equilibrium
from simengine.models.hake_reserve.spec import STEPS, HakeReserve
from simengine.models.hake_reserve.stock import (
    INSHORE,
    ZONES,
    Flows,
    Stock,
    one_step,
    over_steps,
    stock_of,
    total,
)
from simengine.request import Array

# Equal catch looks no further than this many times the former effort.
MAX_EFFORT_FACTOR = 64


class Step(NamedTuple):
    stock: Stock
    flows: Flows
    recruits: Array  # [run]
    effort: Array  # [run, zone]


def effort_of(document: HakeReserve, multiplier: Array, offshore: Array | float | None = None) -> Array:
    """[step, run, zone]. With `offshore`, the reserve is in force, and that multiplies effort outside."""
    effort = np.ones((STEPS, 1, len(ZONES))) * multiplier[..., None]
    if offshore is not None:
        closed = np.unique(document.management.closed_steps) - 1
        effort[closed] *= np.reshape(offshore, (-1, 1))
        effort[closed, :, INSHORE] = 0
    return effort


def yield_of(steps: list[Step]) -> Array:
    """[run], in kg."""
    return over_steps(total(step.flows.catch, step.stock.weight_kg) for step in steps)


class Projection:
    """A batch of runs, advanced a year at a time. `steps` holds the latest year: at first the equilibrium."""

    def __init__(self, settings: Settings[HakeReserve]) -> None:
        self.settings = settings
        self.biology = biology_of(settings)
        self.year = 0
        # [run]: the multiple of the former effort that equal catch or effort control arrived at.
        self.effort_factor: Array = np.ones(settings.runs)
        self._rates: dict[tuple[float | None, ...], tuple[Stock, Curve]] = {}
        stock = self.biology.stock
        effort = effort_of(settings.document, settings.value("/fishing/multiplier"))
        cycle = equilibrium(self.biology, effort)
        recruits = self.biology.curve().recruits(np.roll(total(cycle.spawners, stock.eggs), stock.delay, 0))
        self.steps = [
            Step(stock, Flows(*(part[step] for part in cycle)), recruits[step], effort[step])
            for step in range(STEPS)
        ]

    def advance(self) -> list[Step]:
        self.year += 1
        management = self.settings.document.management
        if self.year == management.first_year:
            if management.measure == "effort_control":
                self.effort_factor = self._factor_for(1 - self.settings.value("/management/first_year_loss"))
            elif management.measure == "reserve" and management.redistribution == "equal_catch":
                self.effort_factor = self._factor_for(np.ones(self.settings.runs))
        effort = self._effort(self.effort_factor)
        if self.year >= management.first_year:
            effort *= 1 - self._by_step("/management/effort_cut")[..., None]
        self.steps = self._year_with(effort)
        return self.steps

    def _by_step(self, path: str) -> Array:
        return np.stack([self.settings.value(path, self.year, step + 1) for step in range(STEPS)])

    def _effort(self, factor: Array) -> Array:
        document, multiplier = self.settings.document, self._by_step("/fishing/multiplier")
        management = document.management
        if self.year < management.first_year or management.measure != "reserve":
            return effort_of(document, multiplier * factor)
        if management.redistribution == "full":
            factor = 1 / (1 - self.settings.value("/inshore/area_share"))
        return effort_of(document, multiplier, factor)

    def _year_with(self, effort: Array) -> list[Step]:
        steps = list(self.steps)
        for step in range(STEPS):
            stock, curve = self._rates_in(step + 1)
            parents = steps[-stock.delay]
            recruits = curve.recruits(total(parents.flows.spawners, parents.stock.eggs))
            flows = one_step(stock, step, steps[-1].flows.fish, recruits, effort[step])
            steps.append(Step(stock, flows, recruits, effort[step]))
        return steps[STEPS:]

    def _rates_in(self, step: int) -> tuple[Stock, Curve]:
        forcing = self.settings.forcing_at(self.year, step)
        if forcing not in self._rates:
            if len(self._rates) > STEPS:
                self._rates.clear()
            stock = stock_of(self.settings, self.biology.stock.spawning, self.year, step)
            self._rates[forcing] = stock, self.biology.curve(self.year, step)
        return self._rates[forcing]

    def _factor_for(self, share: Array) -> Array:
        """The effort at which this year's yield is `share` of last year's."""
        target = share * yield_of(self.steps)
        factor = _least(lambda factor: yield_of(self._year_with(self._effort(factor))) >= target, len(share))
        # With no catch to match, there is nothing to adjust.
        return np.where(yield_of(self.steps) > 0, factor, 1)


def _least(enough: Callable[[Array], np.ndarray], runs: int) -> Array:
    """[run]: by doubling and then bisection, or MAX_EFFORT_FACTOR where even that is not enough."""
    low, high = np.zeros(runs), np.ones(runs)
    while (short := ~enough(high) & (high < MAX_EFFORT_FACTOR)).any():
        low, high = np.where(short, high, low), np.where(short, 2 * high, high)
    for _ in range(40):
        middle = (low + high) / 2
        reached = enough(middle)
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return high
