"""The two-patch model's document. The defaults are the thesis's."""

from typing import Literal

from simengine.errors import Problem
from simengine.models.common import PlainDocument
from simengine.schema import MAX_YEARS, Spec, field

MAX_FISH = 1e12


class Stock(Spec):
    natural_mortality: float = field(
        0.1, "Share of the fish that die of natural causes each half-year (μ).", ge=0, le=1
    )
    fish_weight_kg: float = field(
        1.0,
        "Turns numbers into biomass and catch weight. The dynamics count fish only.",
        title="Weight of a fish",
        unit="kg",
        gt=0,
        le=1e6,
    )
    collapse_below: float = field(
        1.0, "The stock has collapsed once it ends a year below this.", unit="fish", gt=0, le=MAX_FISH
    )


class Start(Spec):
    spawning: float = field(50.0, "Fish on the spawning ground at the start.", unit="fish", ge=0, le=MAX_FISH)
    feeding: float = field(50.0, "Fish on the feeding ground at the start.", unit="fish", ge=0, le=MAX_FISH)


class Movement(Spec):
    migration: float = field(
        0.8,
        "Share of the fish that go to the spawning ground as the year starts, and back at mid-year (γ).",
        ge=0,
        le=1,
    )
    diffusion: float = field(
        0.0,
        "Share of the difference between the grounds that spills to the emptier one each half-year (λ). "
        "0.5 evens them out.",
        ge=0,
        le=1,
    )


class Logistic(Spec):
    growth_rate: float = field(1.0, "Recruits per spawner in a rare stock (r).", ge=0, le=100)
    carrying_capacity: float = field(
        200.0,
        "Spawners at which recruitment falls to zero (K). The control rule refers to it with every curve.",
        unit="fish",
        ge=1e-6,
        le=MAX_FISH,
    )


class Ricker(Spec):
    log_growth_rate: float = field(0.3, "Log of the recruits per spawner in a rare stock (a).", gt=0, le=10)
    replacement: float = field(
        30.207, "Spawners that give one recruit each (B).", unit="fish", ge=1e-6, le=MAX_FISH
    )


class BevertonHolt(Spec):
    growth_rate: float = field(2.0, "Recruits per spawner in a rare stock (f).", gt=1, le=100)
    replacement: float = field(
        33.333, "Spawners that give one recruit each (G).", unit="fish", ge=1e-6, le=MAX_FISH
    )


class Recruitment(Spec):
    curve: Literal["logistic", "ricker", "beverton_holt"] = field(
        "logistic", "The stock-recruitment curve. Only its own parameters are used.", structural=True
    )
    logistic: Logistic = field(Logistic(), "R = r S (1 - S/K), and never below zero.")
    ricker: Ricker = field(Ricker(), "R = S exp(a (1 - S/B)).", advanced=True)
    beverton_holt: BevertonHolt = field(
        BevertonHolt(), "R = f S / (1 + (f - 1) S/G).", title="Beverton-Holt", advanced=True
    )
    share_to_feeding: float = field(
        0.0, "Share of the recruits that settle on the feeding ground.", ge=0, le=1, advanced=True
    )


class Noise(Spec):
    distribution: Literal["none", "normal", "truncated_normal", "weibull"] = field(
        "normal",
        "How each year's recruitment varies about the curve. A negative normal draw gives no recruits; "
        "'none' makes the model deterministic.",
        structural=True,
    )
    spread: Literal["constant_cv", "constant_sd", "decreasing_sd"] = field(
        "constant_cv", "How the standard deviation depends on the expected recruitment R.", structural=True
    )
    cv: float = field(
        0.6, "For 'constant_cv': standard deviation over R.", title="Coefficient of variation", ge=0, le=10
    )
    sd: float = field(
        20.0, "For 'constant_sd'.", title="Standard deviation", unit="fish", ge=0, le=MAX_FISH, advanced=True
    )
    log_variance: float = field(
        8.0, "For 'decreasing_sd': u in variance = exp(u + v R).", ge=-50, le=50, advanced=True
    )
    log_variance_slope: float = field(
        -0.02,
        "For 'decreasing_sd': v in variance = exp(u + v R).",
        unit="1/fish",
        ge=-10,
        le=0,
        advanced=True,
    )


class Fishing(Spec):
    quota: float = field(
        12.5,
        "Target catch on each ground in each half-year (c), so a year's quota is four times this. "
        "If there are fewer fish, all are caught.",
        unit="fish",
        ge=0,
        le=MAX_FISH,
    )
    reserve: bool = field(
        False, "Close the spawning ground, and move its quota to the feeding ground.", structural=True
    )
    carry_over: bool = field(
        False,
        "Add what is left of a ground's quota in the first half-year to its quota in the second.",
        title="Carry-over",
        structural=True,
    )


class ControlRule(Spec):
    enabled: bool = field(
        False, "Cut next year's quota in proportion when the stock is below the trigger.", structural=True
    )
    trigger: float = field(
        0.5, "Stock below which the quota is cut, as a share of the carrying capacity.", ge=1e-6, le=10
    )
    largest_cut: float = field(
        0.15, "Largest share by which the quota falls in one year. Rises are not limited.", ge=0, le=1
    )


class TwoPatch(PlainDocument):
    model: Literal["two-patch"] = field("two-patch", "The model that runs this document.")
    years: int = field(
        100, f"Length of a run, at most {MAX_YEARS}.", unit="years", ge=1, le=MAX_YEARS, structural=True
    )
    stock: Stock = field(Stock(), "The fish.")
    start: Start = field(Start(), "The stock as the first year begins.")
    movement: Movement = field(Movement(), "Movement between the two grounds.")
    recruitment: Recruitment = field(Recruitment(), "Recruits R from spawners S, added at the year's end.")
    noise: Noise = field(Noise(), "Good and bad years for recruitment.", title="Recruitment noise")
    fishing: Fishing = field(Fishing(), "The quota, and where it may be taken.")
    control_rule: ControlRule = field(ControlRule(), "A harvest control rule.")


def warnings(document: TwoPatch) -> list[Problem]:
    problems = []
    if document.start.spawning + document.start.feeding < document.stock.collapse_below:
        problems.append(Problem("/start", "The stock starts below the level that counts as a collapse."))
    if document.movement.diffusion > 0.5:
        message = "Above 0.5, so many fish spill over that the emptier ground becomes the fuller."
        problems.append(Problem("/movement/diffusion", message))
    return problems
