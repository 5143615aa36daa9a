"""What becomes of each conclusion under chance and under other assumptions, in figures and in words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from simengine.comparison.answer import LITTLE
from simengine.comparison.status import Risk
from simengine.comparison.sureness.trials import Claim, Readings
from simengine.comparison.words import NEXT_TO_NOTHING, NOTICEABLE, listed, percent
from simengine.request import Array

SURE = 0.9  # the share of replicates in which a conclusion must hold
NAMED = 3


@dataclass(frozen=True)
class Effect:
    """A figure's change from the baseline. `share` is None if the baseline has none, or it is unknown."""

    share: float | None
    direction: int
    text: str


@dataclass(frozen=True)
class Outcome:
    """`verdict` is "holds", "fades" to nothing, "reverses", or "appears" where there was nothing."""

    condition: str
    effect: Effect
    verdict: str


@dataclass(frozen=True)
class Conclusion:
    """`chance` is the share of the replicates in which it holds, or None if chance played no part."""

    group: str
    subject: str
    effect: Effect
    outcomes: list[Outcome]
    chance: float | None
    holds: bool


@dataclass(frozen=True)
class StockRisk:
    """Without a Blim, or without chance in its recruitment, a population has no risks."""

    population: str
    title: str
    blim_tonnes: float | None
    blim_is_ours: bool
    risk: Risk | None
    baseline_risk: Risk | None


def effect_of(value: float, usual: float) -> Effect:
    if not np.isfinite([value, usual]).all():
        return Effect(None, 0, "unknown")
    if abs(usual) < NEXT_TO_NOTHING:
        direction = 0 if abs(value) < NEXT_TO_NOTHING else int(np.sign(value))
        return Effect(None if direction else 0.0, direction, "from none" if direction else "0%")
    share = (value - usual) / abs(usual)
    return Effect(share, int(np.sign(share)) if abs(share) >= NOTICEABLE else 0, percent(share))


def verdict_of(usual: Effect, other: Effect) -> str:
    if not usual.direction:
        return (
            "appears" if other.direction and (other.share is None or abs(other.share) >= LITTLE) else "holds"
        )
    if other.direction:
        return "holds" if other.direction == usual.direction else "reverses"
    # An effect that was barely noticeable may slip just under the mark, and still be much the same.
    return "holds" if usual.share and other.share and other.share / usual.share >= 0.5 else "fades"


def conclusion(
    claim: Claim,
    index: int,
    usual: Sequence[Readings],
    others: Mapping[str, Sequence[Readings]],
    by_chance: Sequence[Readings] | None,
) -> Conclusion:
    """Each set of readings has one for each case, the baseline first. `others` are by their conditions."""

    def mean_effect(readings: Sequence[Readings]) -> Effect:
        return effect_of(*(float(claim.values(readings[each]).mean()) for each in (index, 0)))

    effect = mean_effect(usual)
    effects = {condition: mean_effect(readings) for condition, readings in others.items()}
    outcomes = [Outcome(condition, each, verdict_of(effect, each)) for condition, each in effects.items()]
    chance = by_chance and _chance(effect, claim.values(by_chance[index]), claim.values(by_chance[0]))
    chance = chance if isinstance(chance, float) else None
    holds = all(each.verdict == "holds" for each in outcomes) and (chance is None or chance >= SURE)
    return Conclusion(claim.group, claim.subject, effect, outcomes, chance, holds)


def _chance(effect: Effect, values: Array, usual: Array) -> float | None:
    if np.ptp(values) == 0 and np.ptp(usual) == 0:
        return None
    if effect.direction:
        return float((np.sign(values - usual) == effect.direction).mean())
    return float(
        np.mean([verdict_of(effect, effect_of(*pair)) == "holds" for pair in zip(values, usual, strict=True)])
    )


def sentences(conclusions: Sequence[Conclusion], anything_varied: bool) -> list[str]:
    """The verdict, then what holds throughout, then what each assumption and chance overturn."""
    if not anything_varied:
        return ["Nothing could be varied, so this says nothing about how sure the answer is."]
    return [
        _verdict(conclusions),
        *_of_what_holds(conclusions),
        *_of_assumptions(conclusions),
        *_of_chance(conclusions),
    ]


def _verdict(conclusions: Sequence[Conclusion]) -> str:
    shaky = {each.group for each in conclusions if not each.holds}
    if not shaky:
        return "The answer holds under everything that was tried."
    topics = {"stock": "the populations", "catch": "the total catch", "fishers": "who wins and loses"}
    present = {each.group for each in conclusions}
    firm, unsure = ([topics[key] for key in topics if key in keys] for keys in (present - shaky, shaky))
    if not firm:
        return f"The answer is not sure: some of what it says of {listed(unsure)} depends on what is assumed."
    return f"What it says of {listed(firm)} holds, but some of what it says of {listed(unsure)} does not."


def _size(effect: Effect) -> float:
    return np.inf if effect.share is None and effect.direction else abs(effect.share or 0)


def _some(parts: Sequence[str], most: int = NAMED) -> str:
    rest = len(parts) - most
    return "; ".join([*parts[:most], *[f"and {rest} more"] * (rest > 0)])


def _state(subject: str, direction: int) -> str:
    return f"{subject} {_is(subject)} {('about the same', 'higher', 'lower')[direction]}"


def _is(subject: str) -> str:
    return "are" if subject.startswith(("landings", "the landings", "discards")) else "is"


def _of_what_holds(conclusions: Sequence[Conclusion]) -> Iterator[str]:
    firm = [each for each in conclusions if each.holds and each.effect.direction]
    firm.sort(key=lambda each: (each.group == "fishers", each.group == "catch", -_size(each.effect)))
    parts = []
    for each in firm:
        effects = sorted([each.effect, *(one.effect for one in each.outcomes)], key=_size)
        span = " to ".join(dict.fromkeys([effects[0].text, effects[-1].text]))
        parts.append(f"{_state(each.subject, each.effect.direction)} ({span})")
    stocks = [each for each in conclusions if each.group == "stock"]
    if all(each.holds and not each.effect.direction for each in stocks):
        parts.insert(0, f"no population changes by as much as {LITTLE:.0%}")
    if parts:
        yield f"Throughout, {_some(parts, NAMED + 2)}."


def _of_assumptions(conclusions: Sequence[Conclusion]) -> Iterator[str]:
    gravity = ["reverses", "appears", "fades"]
    for position, condition in enumerate(each.condition for each in conclusions[0].outcomes):
        changed = [
            (each, each.outcomes[position])
            for each in conclusions
            if each.outcomes[position].verdict != "holds"
        ]
        changed.sort(
            key=lambda pair: (gravity.index(pair[1].verdict), -_size(pair[0].effect) - _size(pair[1].effect))
        )
        parts = [
            f"{_state(usual.subject, other.effect.direction)} ({other.effect.text}) instead of "
            f"{('the same', 'higher', 'lower')[usual.effect.direction]} ({usual.effect.text})"
            for usual, other in changed
        ]
        if parts:
            yield f"If {condition}, {_some(parts)}."


def _of_chance(conclusions: Sequence[Conclusion]) -> Iterator[str]:
    unsure = sorted((each.chance, at) for at, each in enumerate(conclusions) if each.chance is not None)
    parts = [
        f"{_state(conclusions[at].subject, conclusions[at].effect.direction)} in only "
        f"{chance:.0%} of replicates"
        for chance, at in unsure
        if chance < SURE
    ]
    if parts:
        yield f"With good and bad years of recruitment, {_some(parts)}."


def of_risks(risks: Sequence[StockRisk], years: str) -> list[str]:
    pairs = [(each, each.risk, each.baseline_risk) for each in risks if each.risk and each.baseline_risk]
    pairs.sort(key=lambda each: -each[1].long_term - each[2].long_term)
    parts = [
        f"{own.long_term:.0%} for {stock.title} "
        f"(baseline {usual.long_term:.0%}{', our Blim' * stock.blim_is_ours})"
        for stock, own, usual in pairs
    ]
    said = [f"The chance of falling below Blim in {years} is {_some(parts, 8)}."] if parts else []
    if lacking := [each.title for each in risks if each.blim_tonnes is None]:
        who = (
            "No population has a Blim"
            if len(lacking) == len(risks)
            else f"There is no Blim for {listed(lacking)}"
        )
        said.append(f"{who}, so that risk is unknown.")
    if certain := [
        each.title for each in risks if each.blim_tonnes and not (each.risk and each.baseline_risk)
    ]:
        said.append(f"Chance does not reach {listed(certain)} in these runs, so that risk is unknown.")
    return said
