"""The answer to "How sure is it?"."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from simengine.comparison import figures
from simengine.comparison.cases import Case
from simengine.comparison.noise import has_any_noise, without_noise
from simengine.comparison.reference import SPAWNING_STOCK, points_of
from simengine.comparison.status import risk_of
from simengine.comparison.sureness import variants, verdicts
from simengine.comparison.sureness.trials import Readings, Trials, batches_of, claims_of, read
from simengine.comparison.sureness.verdicts import Conclusion, StockRisk
from simengine.comparison.words import NO_FINDING, listed
from simengine.errors import InputError
from simengine.mixed.spec import Fishery
from simengine.request import Progress

REPLICATES, MAX_REPLICATES = 100, 2000
MAX_SD = 3.0


@dataclass(frozen=True)
class ScenarioSureness:
    """`sentences` open with the verdict, and end with the risks."""

    name: str
    sentences: list[str]
    conclusions: list[Conclusion]
    risks: list[StockRisk]


@dataclass(frozen=True)
class Sureness:
    """`tried` and `not_tried` say what was varied, one thing at a time, and what was not and why."""

    replicates: int
    tried: list[str]
    not_tried: list[str]
    scenarios: list[ScenarioSureness]


def check_can_be_tried(cases: Sequence[Case], recruitment_sd: float | None, replicates: int) -> None:
    """Raise InputError if it cannot, as when noise is lacking and none is given."""
    fishery = cases[0].document
    if not isinstance(fishery, Fishery):
        raise InputError(
            "Only a mixed fishery has responses and mobility to vary. Use a replicates experiment."
        )
    if any(case.inputs.design for case in cases):
        raise InputError("These runs are of a design. Vary its parameter sets in an experiment.")
    if cases[0].implausibility:
        raise InputError(NO_FINDING)
    if not 2 <= replicates <= MAX_REPLICATES:
        raise InputError(f"The number of replicates must be from 2 to {MAX_REPLICATES:,}, not {replicates}.")
    if recruitment_sd is not None and not 0 <= recruitment_sd <= MAX_SD:
        raise InputError(f"The recruitment noise must be from 0 to {MAX_SD:g}, not {recruitment_sd:g}.")
    if recruitment_sd is None and (quiet := without_noise(fishery)):
        raise InputError(
            f"There is no recruitment noise for {listed([each.name for each in quiet])}, so replicates "
            f"would be alike. Give recruitment_sd: we propose {variants.PROPOSED_SD:g}, and 0 adds none."
        )


def how_sure(
    cases: Sequence[Case],
    recruitment_sd: float | None = None,
    replicates: int = REPLICATES,
    progress: Progress = lambda done: None,
) -> Sureness:
    """Make the comparison again under recruitment noise, other responses of fishers, and other mobility.

    With a `recruitment_sd` above 0, populations that have no noise get some; see `variants.with_noise`.
    """
    check_can_be_tried(cases, recruitment_sd, replicates)
    fishery = cases[0].document
    assert isinstance(fishery, Fishery)
    claims, alternatives = claims_of(cases), variants.variants(cases)
    noisy = (
        partial(variants.with_noise, recruitment_sd=recruitment_sd) if recruitment_sd else lambda each: each
    )
    has_chance = has_any_noise(noisy(fishery))
    passes = len(cases) * (len(alternatives) + has_chance * len(batches_of(replicates)))
    trials = Trials(cases, claims, max(passes, 1), progress)

    others, tried, not_tried = {}, [], list(_left_out(cases, has_chance))
    for variant in alternatives:
        try:
            others[variant.condition] = trials.again(variant.applied)
            tried.append(f"{variant.condition[0].upper()}{variant.condition[1:]}.")
        except InputError as error:
            not_tried.append(f"If {variant.condition}: {error.problems[0].message}")
    by_chance = trials.replicated(noisy, replicates) if has_chance else None
    if has_chance:
        tried.insert(0, _of_noise(cases[0], fishery, recruitment_sd, replicates))

    usual, long, scenarios = [read(case, trials.wanted) for case in cases], figures.periods_of(cases)[1], []
    for index, case in enumerate(cases[1:], 1):
        conclusions = [verdicts.conclusion(claim, index, usual, others, by_chance) for claim in claims]
        risks = list(_risks(cases, index, by_chance)) if by_chance else []
        varied = bool(others) or any(each.chance is not None for each in conclusions)
        said = verdicts.sentences(conclusions, varied) + verdicts.of_risks(risks, long.years)
        scenarios.append(ScenarioSureness(case.name, said, conclusions, risks))
    return Sureness(replicates * has_chance, tried, not_tried, scenarios)


def _risks(cases: Sequence[Case], index: int, by_chance: Sequence[Readings]) -> Iterator[StockRisk]:
    long = figures.periods_of(cases)[1]
    own, usual = (by_chance[each][SPAWNING_STOCK, "population"] for each in (index, 0))
    for name in (each for each in usual if each in own):
        points = points_of(cases[0], name)
        blim = points.sizes.get("Blim") if points else None
        risk, usual_risk = (risk_of(each[name], blim, long) if blim else None for each in (own, usual))
        is_ours = bool(blim and points and points.ours)
        yield StockRisk(name, cases[0].shown("population", name), blim, is_ours, risk, usual_risk)


def _of_noise(baseline: Case, fishery: Fishery, recruitment_sd: float | None, replicates: int) -> str:
    said = f"{replicates:,} replicates of good and bad years of recruitment, the same for every scenario."
    quiet = without_noise(fishery)
    for stocks, words in (
        (
            [each for each in quiet if variants.has_own_scatter(each)],
            "The scatter of past years was used for",
        ),
        (
            [each for each in quiet if not variants.has_own_scatter(each)],
            f"An SD of {recruitment_sd} was assumed for",
        ),
    ):
        if stocks:
            names = [baseline.shown("population", each.name) for each in stocks]
            who = "every population" if len(stocks) == len(fishery.populations) > 1 else listed(names)
            said += f" {words if recruitment_sd else 'There is no noise for'} {who}."
    return said


def _left_out(cases: Sequence[Case], has_chance: bool) -> Iterator[str]:
    if not has_chance:
        yield "Chance: no population has any recruitment noise."
    if not variants.is_spatial(cases):
        yield "Fish mobility: no measure here is tied to a place."
    elif getattr(cases[0].document, "mixing", "") != "cell":
        yield "Fish mobility: this fishery mixes by zone, so its fish have no place within one."
    yield "The fishery's other inputs, such as catchability, natural mortality and prices."
