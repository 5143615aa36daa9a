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
OVERTURNED = ("reverses", "appears", "fades")  # the gravest first


@dataclass(frozen=True)
class Effect:
    """A figure's change from the baseline. `share` is None if the baseline has none, or it is unknown."""

    share: float | None
    direction: int
    text: str


@dataclass(frozen=True)
class Outcome:
    """`verdict` is "holds", "reverses", "fades" to nothing, "appears" where there was little or nothing, or
    "wavers": a change too little to matter comes and goes."""

    condition: str
    effect: Effect
    verdict: str


@dataclass(frozen=True)
class Conclusion:
    """`chance` is the share of the replicates that do not overturn it, or None if chance played no part.

    It `holds` if no assumption overturns it, and chance seldom does.
    """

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
    if max(_size(usual), _size(other)) < LITTLE:
        return "wavers" if usual.direction and other.direction != usual.direction else "holds"
    if usual.direction * other.direction < 0:
        return "reverses"
    if _size(usual) < min(LITTLE, _size(other) / 2):
        return "appears"
    return "holds" if other.direction else "fades"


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
    chance = (
        _chance(effect, claim.values(by_chance[index]), claim.values(by_chance[0])) if by_chance else None
    )
    holds = all(each.verdict not in OVERTURNED for each in outcomes) and (chance is None or chance >= SURE)
    return Conclusion(claim.group, claim.subject, effect, outcomes, chance, holds)


def _chance(effect: Effect, values: Array, usual: Array) -> float | None:
    if np.ptp(values) == 0 and np.ptp(usual) == 0:
        return None
    verdicts = [verdict_of(effect, effect_of(*pair)) for pair in zip(values, usual, strict=True)]
    return float(np.mean([verdict not in OVERTURNED for verdict in verdicts]))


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
    # A group stands or falls by the changes that the answer reports or, with none, by "little changes".
    reported = {each.group for each in conclusions if _size(each.effect) >= LITTLE}
    chief = [each for each in conclusions if _size(each.effect) >= LITTLE or each.group not in reported]
    shaky = {each.group for each in chief if not each.holds}
    if not shaky and not all(each.holds for each in conclusions):
        return "The changes in the answer hold under everything that was tried, but further ones can appear."
    if not shaky:
        but = f", though some changes of under {LITTLE:.0%} come and go" * any(map(_wavers, conclusions))
        return f"The answer holds under everything that was tried{but}."
    topics = {"stock": "the populations", "catch": "the total catch", "fishers": "who wins or loses"}
    present = {each.group for each in conclusions}
    firm, unsure = ([topics[key] for key in topics if key in keys] for keys in (present - shaky, shaky))
    if not firm:
        return f"The answer is not sure: what it says of {listed(unsure)} depends on chance or assumptions."
    return f"The answer is firm on {listed(firm)}, but not on {listed(unsure)}."


def _wavers(conclusion: Conclusion) -> bool:
    return any(each.verdict == "wavers" for each in conclusion.outcomes)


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
    def effects_of(conclusion: Conclusion) -> list[Effect]:
        return sorted([conclusion.effect, *(each.effect for each in conclusion.outcomes)], key=_size)

    parts, nouns = [], {"stock": "no population", "catch": "no total of the catch", "fishers": "no strategy"}
    for group, nothing in nouns.items():
        own = [each for each in conclusions if each.group == group]
        if own and all(each.holds and _size(effects_of(each)[-1]) < LITTLE for each in own):
            parts.append(f"{nothing} changes by more than {LITTLE:.0%}")
            continue
        firm = [each for each in own if each.holds and each.effect.direction and not _wavers(each)]
        for each in sorted(firm, key=lambda each: -_size(each.effect)):
            span = " to ".join(dict.fromkeys(effects_of(each)[end].text for end in (0, -1)))
            parts.append(f"{_state(each.subject, each.effect.direction)} ({span})")
    if parts:
        yield f"Throughout, {_some(parts, NAMED + 2)}."


def _of_assumptions(conclusions: Sequence[Conclusion]) -> Iterator[str]:
    """Assumptions that overturn the same things in the same way share a sentence."""
    conditions: dict[str, list[str]] = {}
    for outcomes in zip(*(each.outcomes for each in conclusions), strict=True):
        changed = [pair for pair in zip(conclusions, outcomes, strict=True) if pair[1].verdict in OVERTURNED]
        changed.sort(
            key=lambda pair: (
                OVERTURNED.index(pair[1].verdict),
                pair[0].group != "stock",
                -_size(pair[0].effect) - _size(pair[1].effect),
            )
        )
        if changed:
            conditions.setdefault(_some([_instead(*pair) for pair in changed]), []).append(
                outcomes[0].condition
            )
    for said, alike in conditions.items():
        yield f"If {', or if '.join(alike)}, {said}."


def _instead(usual: Conclusion, other: Outcome) -> str:
    before = (
        "about the same" if other.verdict == "appears" else ("", "higher", "lower")[usual.effect.direction]
    )
    figure = f" ({other.effect.text})" * bool(other.effect.direction)
    return (
        f"{_state(usual.subject, other.effect.direction)}{figure} instead of {before} ({usual.effect.text})"
    )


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
