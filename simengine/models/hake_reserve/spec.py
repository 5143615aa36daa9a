"""The hake reserve model's document. The defaults are those of Mediterranean hake."""

from typing import Annotated, Literal

from pydantic import Field

from simengine.errors import Problem
from simengine.models.common import PlainDocument
from simengine.schema import MAX_YEARS, Spec, field

STEPS = 8
MAX_CLASSES = 40

Step = Annotated[int, Field(ge=1, le=STEPS)]
SeasonalFactor = Annotated[float, Field(ge=0, le=10)]


class SizeClass(Spec):
    upper_length_cm: float = field(
        ..., "Where the next class begins.", title="Upper length", unit="cm", gt=0, le=2000, structural=True
    )
    natural_mortality: float = field(..., "M of this class.", unit="1/year", ge=0.001, le=50)
    maturity: float = field(..., "Share of the class that is mature.", ge=0, le=1)
    fishing_small: float = field(
        ..., "F at multiplier 1, when the fishery selects small fish.", unit="1/year", ge=0, le=50
    )
    fishing_large: float = field(
        ..., "F at multiplier 1, when the fishery selects large fish.", unit="1/year", ge=0, le=50
    )


# The paper's Tables 3 and 4, in the order of SizeClass's fields.
_HAKE = (
    (8.5, 2.6, 0, 0.35, 0.05),
    (11, 2.1, 0, 1.0, 0.1),
    (16.5, 1.55, 0, 1.4, 0.1),
    (22, 1.1, 0, 0.73, 0.1),
    (28.5, 0.8, 0, 0.37, 0.3),
    (36, 0.65, 0, 0.2, 0.5),
    (43, 0.52, 1, 0.15, 0.7),
    (50, 0.43, 1, 0.15, 0.8),
    *((length, 0.4, 1, 0.2, 0.8) for length in (55, 60, 65, 70, 75, 79)),
)
HAKE_CLASSES = [SizeClass(**dict(zip(SizeClass.model_fields, row, strict=True))) for row in _HAKE]


class Growth(Spec):
    recruit_length_cm: float = field(
        7.0,
        "Where the first class begins.",
        title="Recruits' length",
        unit="cm",
        gt=0,
        le=2000,
        structural=True,
    )
    asymptotic_length_cm: float = field(
        79.1, "Von Bertalanffy's L-infinity.", title="Asymptotic length", unit="cm", gt=0, le=2000
    )
    rate: float = field(0.185, "Von Bertalanffy's k.", unit="1/year", gt=0, le=10)
    weight_coefficient: float = field(0.0041, "a in W = a L^b, with L in cm.", unit="g", gt=0, le=10)
    weight_exponent: float = field(3.192, "b in W = a L^b.", ge=1, le=5)


class Fecundity(Spec):
    intercept: float = field(
        -3.52, "c in log10 f = c + d log10 L, with f in thousands of eggs.", ge=-15, le=5
    )
    slope: float = field(3.33, "d in log10 f = c + d log10 L, with L in cm.", ge=0, le=6)
    female_share: float = field(0.5, "Share of the spawners that lay eggs.", gt=0, le=1)


class Recruitment(Spec):
    given_by: Literal["alpha_beta", "steepness"] = field(
        "alpha_beta",
        "Whether the curve comes from alpha and beta, or from steepness and unfished recruits.",
        structural=True,
    )
    alpha: float = field(
        1512.04, "Eggs needed for one recruit in a rare stock.", unit="eggs", ge=1e-6, le=1e15
    )
    beta: float = field(7.87e-7, "One over the most recruits that a step can give.", ge=1e-18, le=1)
    steepness: float = field(
        0.7, "Share of the unfished recruitment that a fifth of the unfished eggs gives.", ge=0.201, le=0.999
    )
    unfished_recruits: float = field(
        9e6, "Recruits of the unfished stock, used with steepness.", unit="fish/year", ge=1, le=1e15
    )
    delay_steps: int = field(
        4, "From spawning to recruitment.", title="Delay", unit="steps", ge=1, le=STEPS, structural=True
    )


class Inshore(Spec):
    role: Literal["nursery", "spawning", "both"] = field(
        "nursery", "What the inshore area is to the stock. The rest happens offshore.", structural=True
    )
    area_share: float = field(
        0.35, "Its share of the whole area, and so of the effort that a reserve displaces.", gt=0, le=0.95
    )


class Mobility(Spec):
    leaving_young: float = field(..., "Share of young fish inshore that leave.", unit="1/step", ge=0, le=1)
    leaving_older: float = field(..., "Share of older fish inshore that leave.", unit="1/step", ge=0, le=1)
    entering_immature: float = field(
        ...,
        "Share of immature fish offshore that enter an inshore spawning ground.",
        unit="1/step",
        ge=0,
        le=1,
    )
    entering_mature: float = field(
        ..., "Share of mature fish offshore that enter an inshore spawning ground.", unit="1/step", ge=0, le=1
    )


def _mobility(*shares: float) -> Mobility:
    return Mobility(**dict(zip(Mobility.model_fields, shares, strict=True)))


class Movement(Spec):
    mobility: Literal["low", "moderate", "high"] = field(
        "moderate", "Which of the three sets of rates is used.", structural=True
    )
    low: Mobility = field(_mobility(0.02, 0.13, 0.01, 0.04), "Rates at low mobility.", advanced=True)
    moderate: Mobility = field(_mobility(0.11, 0.24, 0.02, 0.06), "Rates at moderate mobility.")
    high: Mobility = field(_mobility(0.15, 0.45, 0.025, 0.1), "Rates at high mobility.", advanced=True)
    young_classes: int = field(
        3, "How many of the first classes count as young.", ge=0, le=MAX_CLASSES, structural=True
    )
    nursery_return: float = field(
        0.0, "Multiplies the entering rates when inshore is only a nursery.", ge=0, le=1, advanced=True
    )
    leaving_by_step: list[SeasonalFactor] = field(
        [1.5, 1.5, 1, 0.8, 0.8, 0.8, 0.8, 0.8],
        "Multiplies the leaving rates in each of the year's eight steps.",
        min_length=STEPS,
        max_length=STEPS,
        minimum=0,
        maximum=10,
    )
    entering_by_step: list[SeasonalFactor] = field(
        [2.5, 1, 0.5, 0.5, 0.5, 0.5, 0.5, 2],
        "Multiplies the entering rates in each of the year's eight steps.",
        min_length=STEPS,
        max_length=STEPS,
        minimum=0,
        maximum=10,
    )


class Fishing(Spec):
    multiplier: float = field(
        0.7, "Multiplies each class's F. A run starts from the equilibrium at this level.", ge=0, le=100
    )
    selectivity: Literal["small", "flat", "large"] = field(
        "small", "Whether the fishery selects small fish, all sizes alike, or large fish.", structural=True
    )
    flat_mortality: float = field(
        0.5, "F of every class at multiplier 1, when selectivity is flat.", unit="1/year", ge=0, le=50
    )


class Management(Spec):
    measure: Literal["none", "reserve", "effort_control"] = field(
        "none",
        "A reserve closes the inshore area. Effort control cuts effort in both areas.",
        structural=True,
    )
    first_year: int = field(1, "The year in which management starts.", ge=1, le=MAX_YEARS, structural=True)
    redistribution: Literal["full", "none", "equal_catch"] = field(
        "none",
        "The reserve's effort moves offshore in full, not at all, or as far as keeps the first year's catch.",
        structural=True,
    )
    closed_steps: list[Step] = field(
        list(range(1, STEPS + 1)),
        "The steps of the year, from 1 to 8, in which the reserve is closed.",
        min_length=1,
        max_length=STEPS,
        structural=True,
        advanced=True,
    )
    first_year_loss: float = field(
        0.15, "Effort control cuts effort until the first year's catch falls by this share.", ge=0, le=1
    )
    effort_cut: float = field(
        0.0,
        "Share of the effort that is withdrawn from the first year on, on top of any measure.",
        ge=0,
        le=1,
    )


class HakeReserve(PlainDocument):
    model: Literal["hake-reserve"] = field("hake-reserve", "The model that runs this document.")
    years: int = field(
        30, f"Length of a run, at most {MAX_YEARS}.", unit="years", ge=1, le=MAX_YEARS, structural=True
    )
    fishing: Fishing = field(Fishing(), "The fishery before any measure.")
    management: Management = field(Management(), "What is done about it.")
    inshore: Inshore = field(Inshore(), "The area that a reserve closes (the paper's area a).")
    movement: Movement = field(Movement(), "Movement between inshore and offshore, in steps of 1.5 months.")
    growth: Growth = field(Growth(), "Length and weight.")
    fecundity: Fecundity = field(Fecundity(), "Eggs f of a female of length L, who spawns once a year.")
    recruitment: Recruitment = field(
        Recruitment(), "Beverton-Holt on each step's eggs: E / (alpha + beta E)."
    )
    classes: list[SizeClass] = field(
        HAKE_CLASSES,
        f"From the smallest fish up: 2 to {MAX_CLASSES} classes.",
        title="Size classes",
        min_length=2,
        max_length=MAX_CLASSES,
    )


def errors(document: HakeReserve) -> list[Problem]:
    problems = []
    lower = document.growth.recruit_length_cm
    for index, size_class in enumerate(document.classes):
        if size_class.upper_length_cm <= lower:
            message = f"This should be greater than {lower:g} cm, where the class begins."
            problems.append(Problem(f"/classes/{index}/upper_length_cm", message))
        lower = size_class.upper_length_cm
    if not any(size_class.maturity for size_class in document.classes):
        problems.append(Problem("/classes", "No class is mature, so the stock could never spawn."))
    return problems


def warnings(document: HakeReserve) -> list[Problem]:
    problems = []
    movement = document.movement
    rates = getattr(movement, movement.mobility)
    for name, largest in (
        ("leaving_by_step", max(rates.leaving_young, rates.leaving_older)),
        ("entering_by_step", max(rates.entering_immature, rates.entering_mature)),
    ):
        if largest * max(getattr(movement, name)) > 1:
            message = "With this factor a share that moves exceeds 1; it is taken as 1."
            problems.append(Problem(f"/movement/{name}", message))
    if document.growth.asymptotic_length_cm <= document.classes[-2].upper_length_cm:
        message = "The largest class begins beyond the length that fish can reach."
        problems.append(Problem("/growth/asymptotic_length_cm", message))
    if document.management.first_year > document.years:
        problems.append(Problem("/management/first_year", "The run ends before management starts."))
    return problems
