"""The answer to "what if?": a few plain sentences, a card for each stock, and who wins and loses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from simengine.comparison import cards, figures, measure_words, words
from simengine.comparison.cards import Change, Fortune, Fortunes, StockCard
from simengine.comparison.cases import Case
from simengine.comparison.figures import WHOLE_STOCK, Period, Row
from simengine.comparison.noise import has_any_noise
from simengine.comparison.reasons import why_little
from simengine.comparison.status import StockStatus, statuses
from simengine.comparison.words import NO_FINDING, listed
from simengine.request import Margin

LITTLE = 0.02  # if no population's figure changes by this share, little changes
DRIFT = 0.2  # a baseline that moves a population by this share is worth a word
NAMED = 3
# All that an answer reads of a mixed fishery's result, besides the margins that judge its plausibility.
ANSWER_MARGINS = (
    *(
        Margin(table, ("population",))
        for table in ("biomass", "ssb_at_spawning", "fishing_mortality", "catch_weight", "discards_weight")
    ),
    *(Margin(table, ("population", "strategy")) for table in ("landings_weight", "revenue")),
    *(Margin(table, ("strategy",)) for table in ("profit", "days_at_sea", "displaced_effort")),
)


@dataclass(frozen=True)
class ScenarioAnswer:
    """`tried` says what the scenario changes, and `sentences` what comes of it, the chief one first.

    `assumption` names the assumed response of fishers, and `doubts` are the signs that this scenario's own
    run is past belief.
    """

    name: str
    tried: list[str]
    sentences: list[str]
    little_changes: bool
    assumption: str
    doubts: list[str]
    stocks: list[StockCard]
    fishers: Fortunes | None


@dataclass(frozen=True)
class Answer:
    """`scenarios` has every case but the baseline. `baseline` says what the baseline itself does.

    If the baseline is not `plausible`, the sentences say only that, and there are no cards or winners.
    """

    plausible: bool
    short_term: str
    long_term: str
    baseline: str
    scenarios: list[ScenarioAnswer]


def answer_of(cases: Sequence[Case]) -> Answer:
    """The baseline comes first. If the results hold ANSWER_MARGINS, all that is simulated is the few years
    that our own reference points need, and the baseline's `memo` keeps those."""
    rows = figures.stock_rows(cases) + figures.fisher_rows(cases, "strategy")
    return answer_from(cases, rows, statuses(cases))


def answer_from(cases: Sequence[Case], rows: Sequence[Row], status: Sequence[StockStatus]) -> Answer:
    """As `answer_of`, for a caller that has the rows and the statuses already."""
    baseline, (short, long, _) = cases[0], figures.periods_of(cases)
    if implausible := baseline.implausibility:
        said = [NO_FINDING, *implausible.signs]
        withheld = [
            ScenarioAnswer(
                case.name, measure_words.what_is_tried(baseline, case), said, False, "", [], [], None
            )
            for case in cases[1:]
        ]
        return Answer(False, short.years, long.years, "", withheld)
    trend = _of_the_baseline(baseline, cards.size_rows(cases, rows))
    scenarios = [_scenario(cases, rows, status, index, trend) for index in range(1, len(cases))]
    return Answer(True, short.years, long.years, trend, scenarios)


def _scenario(
    cases: Sequence[Case], rows: Sequence[Row], status: Sequence[StockStatus], index: int, trend: str
) -> ScenarioAnswer:
    baseline, case, (short, long, _) = cases[0], cases[index], figures.periods_of(cases)
    stocks, fishers = cards.stock_cards(cases, rows, status, index), cards.fortunes(cases, rows, index)
    changes = [
        each
        for card in stocks
        for each in (card.size, card.landings, card.early_landings, card.discards)
        if each
    ]
    largest = max((each.magnitude for each in changes), default=0.0)
    is_known = all(card.size.value is not None and card.size.baseline is not None for card in stocks)
    little = is_known and largest < LITTLE
    of_fishers = _of_fishers(fishers)
    if little:
        said = [_of_little(stocks, largest, bool(of_fishers)), why_little(baseline, case)]
    else:
        said = [_of_sizes(stocks, long), _of_catches(rows, stocks, index, short, long)]
        if is_known and all(card.size.magnitude < LITTLE for card in stocks):  # then the catch is the news
            said.reverse()
    return ScenarioAnswer(
        case.name,
        measure_words.what_is_tried(baseline, case),
        list(filter(None, [*said, of_fishers, trend])),
        little,
        measure_words.assumed_response(baseline, case),
        case.implausibility.signs if case.implausibility else [],
        stocks,
        fishers,
    )


def _name(card: StockCard) -> str:
    return "the population" if card.population == WHOLE_STOCK else card.title


def _of_little(stocks: Sequence[StockCard], largest: float, fishers_change: bool) -> str:
    opening = "Little changes for the fish" if fishers_change else "Little changes"
    if not largest:
        return f"{opening}: no population's size or catch moves by as much as 0.5%."
    said = f"{opening}: no population's size or catch moves by more than {math.ceil(100 * largest)}%"
    moved = [f"{_name(card)} is {card.size.than()}" for card in stocks if card.size.direction][:NAMED]
    return f"{said} ({listed(moved)})." if moved else f"{said}."


def _of_sizes(stocks: Sequence[StockCard], long: Period) -> str:
    what, moved = words.size_word(stocks[0].size.table), [card for card in stocks if card.size.direction]
    unknown = [_name(card) for card in stocks if None in (card.size.value, card.size.baseline)]
    aside = f"; {listed(unknown)} cannot be compared" if unknown else ""
    if not moved:
        return (
            f"In {long.years}, no population's {what} differs from the baseline's by as much as 0.5%{aside}."
        )
    first, *others = moved[:NAMED]
    parts = [f"the {what} of {_name(first)} is {first.size.than()}"]
    parts += [f"that of {_name(card)} {card.size.than()}" for card in others]
    if rest := len(moved[NAMED:]):
        aside = f"; {rest} more change{'s' * (rest == 1)} by less{aside}"
    return f"Against the baseline in {long.years}, {listed(parts)}{aside}."


def _of_catches(
    rows: Sequence[Row], stocks: Sequence[StockCard], index: int, short: Period, long: Period
) -> str:
    """Of all populations together, and of the one that changes most if the total hides it."""
    landed, discarded = (
        next((row for row in rows if row.group == "stock" and row.role == role), None)
        for role in ("yield", "discards")
    )
    if landed is None:
        return ""
    early, late = (cards.change_of(landed, index, period) for period in ("short", "long"))
    subject = (
        f"{'total ' * (len(stocks) > 1)}{'landings' if landed.table == 'landings_weight' else 'catches'}"
    )
    said = f"{subject.capitalize()} are {late.than()}"
    if early.than() != late.than():
        said = f"{subject.capitalize()} are {early.than()} in {short.years} and {late.than()} in {long.years}"
    if len(stocks) > 1 and late.magnitude < LITTLE:
        said += _of_the_largest("those", [(card, card.landings) for card in stocks], LITTLE)
    if discarded:
        early, late = (cards.change_of(discarded, index, period) for period in ("short", "long"))
        if late.direction:
            said += f"; discards are {late.than()}"
        elif early.direction:
            said += f"; in {short.years}, discards are {early.than()}"
        else:
            said += _of_the_largest("discards", [(card, card.discards) for card in stocks], words.NOTICEABLE)
    return f"{said}."


def _of_the_largest(subject: str, changes: Sequence[tuple[StockCard, Change | None]], least: float) -> str:
    if not (large := [(card, each) for card, each in changes if each and each.magnitude >= least]):
        return ""
    card, change = max(large, key=lambda pair: pair[1].magnitude)
    return f"; {subject} of {_name(card)} are {change.than()}"


def _of_fishers(fishers: Fortunes | None) -> str:
    if fishers is None or not (changed := [*fishers.losers, *fishers.winners, *fishers.early_losers]):
        return ""
    count, fortune = (
        len(fishers.winners) + len(fishers.losers) + fishers.unchanged,
        words.FORTUNES[fishers.table],
    )
    if count == 1:  # whose landings have been told already
        only = changed[0]
        said = f"The {fortune} is {only.early_change.than()} at first, and later {only.change.than()}."
        return "" if fishers.table == "landings_weight" else said

    def several(those: Sequence[Fortune]) -> str:
        if len(those) < count:
            return f"{len(those)} of {count} strategies"
        return "both strategies" if count == 2 else f"all {count} strategies"

    parts = [
        f"the {noun} is {those[0].title} ({those[0].change.text})"
        if len(those) == 1
        else f"{several(those)} {verb}, {those[0].title} most ({those[0].change.text})"
        for those, noun, verb in ((fishers.losers, "loser", "lose"), (fishers.winners, "winner", "gain"))
        if those
    ]
    if not fishers.losers and (early := fishers.early_losers):
        parts.append(
            f"only the first years are worse, for {early[0].title if len(early) == 1 else several(early)}"
        )
    return f"By {fortune} in the long term, {'; '.join(parts)}."


def _of_the_baseline(baseline: Case, sizes: Sequence[Row]) -> str:
    trends = [(trend, row) for row in sizes if (trend := cards.baseline_trend(baseline, row))]
    if not trends:
        return ""
    if not (drifting := [(trend, row) for trend, row in trends if abs(trend.share) >= DRIFT]):
        return (
            f"Under the baseline itself, every population ends within {DRIFT:.0%} of its first year's size."
        )
    # Falls come first, the steepest leading, and then the largest rises.
    drifting.sort(key=lambda pair: (pair[0].share > 0, -abs(pair[0].share)))
    parts = [
        f"{'the population' if row.subject == WHOLE_STOCK else baseline.shown('population', row.subject)} "
        + trend.words
        for trend, row in drifting[:NAMED]
    ]
    # One draw of recruitment can pass for a trend.
    is_one_draw = baseline.extent.runs == 1 and has_any_noise(baseline.document)
    luck = ", in this one run of good and bad years" if is_one_draw else ""
    return f"Under the baseline itself, {listed(parts)}{luck}."
