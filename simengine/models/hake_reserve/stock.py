"""The stock's rates, and one step of its life: the paper's equations 1 to 5."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from simengine.models.common import Settings
from simengine.models.hake_reserve.spec import STEPS, HakeReserve
from simengine.request import Array

ZONES = ("inshore", "offshore")
INSHORE, OFFSHORE = 0, 1


@dataclass(frozen=True, eq=False)
class Stock:
    """Rates are per step. Arrays are [run, 1, class], to fit fish [..., run, zone, class], unless noted."""

    natural_mortality: Array
    fishing_mortality: Array  # at multiplier 1
    growing: Array  # the chance of reaching the next class
    weight_kg: Array
    maturity: Array
    eggs: Array  # of a spawner of either sex
    moving: Array  # [step, run, zone, class]: the share that leaves each zone
    spawning: Array  # [step, run, zone, class]: the share of mature fish that spawn, Q
    nursery: int
    delay: int


class Flows(NamedTuple):
    """[..., run, zone, class]: the fish at the step's end, and those that spawned and were caught in it."""

    fish: Array
    spawners: Array
    catch: Array


def stock_of(
    settings: Settings[HakeReserve], spawning: Array, year: int | None = None, step: int | None = None
) -> Stock:
    document = settings.document

    def number(pattern: str) -> Array:
        return settings.values(pattern, year, step)[:, None, :]

    edges = np.array(
        [document.growth.recruit_length_cm, *(each.upper_length_cm for each in document.classes)]
    )
    middle = (edges[:-1] + edges[1:]) / 2
    growth_cm = (number("/growth/asymptotic_length_cm") - middle) * -np.expm1(-number("/growth/rate") / STEPS)
    growing = np.clip(growth_cm / np.diff(edges), 0, 1)
    growing[..., -1] = 0
    exponent = number("/growth/weight_exponent")
    mean_power = (edges[:-1] ** exponent + middle**exponent + edges[1:] ** exponent) / 3
    thousands = 10 ** number("/fecundity/intercept") * middle ** number("/fecundity/slope")
    maturity = number("/classes/*/maturity")

    rates = f"/movement/{document.movement.mobility}"
    young = np.arange(len(middle)) < document.movement.young_classes
    leaving = np.where(young, number(f"{rates}/leaving_young"), number(f"{rates}/leaving_older"))
    entering = maturity * number(f"{rates}/entering_mature")
    entering += (1 - maturity) * number(f"{rates}/entering_immature")
    if document.inshore.role == "nursery":
        entering *= number("/movement/nursery_return")
    seasons = np.hstack([number("/movement/leaving_by_step/*"), number("/movement/entering_by_step/*")])
    moving = seasons.transpose(2, 0, 1)[..., None] * np.hstack([leaving, entering])

    selectivity = document.fishing.selectivity
    fishing = number(
        "/fishing/flat_mortality" if selectivity == "flat" else f"/classes/*/fishing_{selectivity}"
    )
    return Stock(
        natural_mortality=number("/classes/*/natural_mortality") / STEPS,
        fishing_mortality=fishing / STEPS,
        growing=growing,
        weight_kg=number("/growth/weight_coefficient") * mean_power / 1000,
        maturity=maturity,
        eggs=1000 * thousands * number("/fecundity/female_share"),
        moving=np.minimum(moving, 1),
        spawning=spawning,
        nursery=OFFSHORE if document.inshore.role == "spawning" else INSHORE,
        delay=document.recruitment.delay_steps,
    )


def one_step(stock: Stock, step: int, fish: Array, recruits: Array, effort: Array) -> Flows:
    """Recruit; spawn, fish and die; move; grow. `effort` [run, zone] multiplies fishing mortality."""
    fish = fish.copy()
    fish[..., stock.nursery, 0] += recruits

    fishing = effort[..., None] * stock.fishing_mortality
    total = fishing + stock.natural_mortality
    mean_alive = -np.expm1(-total) / total
    spawners = fish * (mean_alive * stock.maturity * stock.spawning[step])
    catch = fish * (mean_alive * fishing)
    fish *= np.exp(-total)

    movers = fish * stock.moving[step]
    fish -= movers
    fish += movers[..., ::-1, :]

    grown = fish * stock.growing
    fish -= grown
    fish[..., 1:] += grown[..., :-1]
    return Flows(fish, spawners, catch)


def total(fish: Array, each: Array) -> Array:
    """[..., run]: the weight or the eggs of these fish."""
    # In C order, a run's terms are added the same way whatever the number of runs.
    return np.multiply(fish, each, order="C").sum((-2, -1))


def over_steps(values: Iterable[Array]) -> Array:
    """The sum along the first axis, in order. NumPy's own takes another order for a batch of one run."""
    return reduce(np.add, values)
