"""The parts of an answer that hold numbers: a card for each stock, and the winners and losers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simengine.comparison import figures, words
from simengine.comparison.cases import Case
from simengine.comparison.figures import WHOLE_STOCK, Row
from simengine.comparison.status import Risk, StockStatus

BOOM = 2  # a peak this many times both the first size and the last


@dataclass(frozen=True)
class Change:
    """A yearly mean beside the baseline's. `text` is such as "+4%", and `direction` is 1, 0 or -1.

    `share` is None where it would mean nothing, as the baseline has almost none.
    """

    table: str
    title: str
    units: str
    baseline: float | None
    value: float | None
    share: float | None
    text: str
    direction: int
    tone: str  # "better", "worse" or "same"

    def than(self) -> str:
        """Such as "4% higher"."""
        if self.baseline is None or self.value is None:
            return "unknown"
        if not self.direction:
            return "about the same"
        if self.share is None:
            return f"{words.amount(self.value)} {self.units} instead of {'almost ' * bool(self.baseline)}none"
        if self.share >= 1 and self.baseline > 0:
            return f"{words.number(1 + self.share)} times as high"
        return f"{abs(self.share):,.0%} {'higher' if self.direction > 0 else 'lower'}"

    @property
    def magnitude(self) -> float:
        return 0.0 if not self.direction else np.inf if self.share is None else abs(self.share)


@dataclass(frozen=True)
class Trend:
    """What a population does under the baseline itself, such as "falls by 70%". `share` is the change from
    year 1 to the long term, or from its peak if it booms and busts."""

    share: float
    words: str


@dataclass(frozen=True)
class StockCard:
    """One population in the long term, but for `early_landings`, which are of the short term.

    The statuses are empty where it has no reference points.
    """

    population: str
    title: str
    size: Change
    landings: Change | None
    early_landings: Change | None
    discards: Change | None
    changed: bool
    baseline_trend: Trend | None
    status: str
    status_tone: str
    baseline_status: str
    points_are_ours: bool
    risk: Risk | None
    baseline_risk: Risk | None


@dataclass(frozen=True)
class Fortune:
    """One strategy's, in the long term and in the short."""

    strategy: str
    title: str
    change: Change
    early_change: Change


@dataclass(frozen=True)
class Fortunes:
    """The strategies that gain and lose in the long term, the largest share first. `early_losers` lose in
    the short term only."""

    judged_by: str
    table: str
    winners: list[Fortune]
    losers: list[Fortune]
    early_losers: list[Fortune]
    unchanged: int


def change_of(row: Row, index: int, period: str, peak: float = 0.0) -> Change:
    """`peak` is the baseline's highest yearly value, beside which a remnant counts as none."""
    figure, baseline = row.figures[index], row.figures[0]
    value, usual, share = figure.values[period], baseline.values[period], figure.changes[period]
    text, direction = words.change(figure, baseline, period), words.direction(figure, baseline, period)
    if value is not None and usual is not None and abs(usual) < (remnant := words.REMNANT * peak):
        share, direction = None, int(value >= remnant)
        text = f"to {words.amount(value)}" if direction else "almost none" if value or usual else "0%"
    elif share is not None and text.startswith("to "):
        share = None
    units = row.units if row.role in ("size", "spawning") else f"{row.units} a year"
    tone = ("same", "better", "worse")[-direction if row.role == "discards" else direction]
    return Change(row.table, row.title, units, usual, value, share, text, direction, tone)


def size_rows(cases: Sequence[Case], rows: Sequence[Row]) -> list[Row]:
    """The spawning stock, unless it cannot show an effect: year 1's is given, and some have no maturity."""
    spawning, biomass = (
        [row for row in rows if row.role == role and not row.is_total] for role in ("spawning", "size")
    )
    telling = figures.shared_years(cases) > 1 and all(row.figures[0].values["whole"] for row in spawning)
    return spawning if spawning and telling else biomass


def baseline_trend(baseline: Case, row: Row) -> Trend | None:
    frame, late = figures.yearly(baseline, row.table, "population"), row.figures[0].values["long"]
    if late is None or len(frame) < 2 or not (sizes := frame[row.subject]).iloc[0] > 0:
        return None
    first, peak = float(sizes.iloc[0]), float(sizes.max())
    # A stock that booms and busts would otherwise pass for steady, or for growing.
    if peak > BOOM * max(first, late):
        year = baseline.extent.calendar.name(int(sizes.idxmax()))
        return Trend(late / peak - 1, f"{words.trend(late / peak - 1)} after a peak in {year}")
    return Trend(late / first - 1, words.trend(late / first - 1))


def stock_cards(
    cases: Sequence[Case], rows: Sequence[Row], statuses: Sequence[StockStatus], index: int
) -> list[StockCard]:
    """Those that change most come first."""
    by_role = {(row.subject, row.role): row for row in rows if row.group == "stock" and not row.is_total}
    status_of = {each.population: each for each in statuses}

    def change(row: Row, period: str = "long") -> Change:
        usual = figures.yearly(cases[0], row.table, "population")
        return change_of(row, index, period, usual[row.subject].max() if row.subject in usual else 0.0)

    cards = []
    for row in size_rows(cases, rows):
        name, status = row.subject, status_of.get(row.subject)
        landed, discarded = by_role.get((name, "yield")), by_role.get((name, "discards"))
        size = change(row)
        flows = (
            change(landed) if landed else None,
            change(landed, "short") if landed else None,
            change(discarded) if discarded else None,
        )
        own, usual = (status.standings[index], status.standings[0]) if status else (None, None)
        card = StockCard(
            name,
            "The population" if name == WHOLE_STOCK else cases[index].shown("population", name),
            size,
            *flows,
            changed=any(each.direction for each in (size, *flows) if each),
            baseline_trend=baseline_trend(cases[0], row),
            status=own.words if own else "",
            status_tone=own.tone if own else "unknown",
            baseline_status=usual.words if usual else "",
            points_are_ours=bool(status and status.points.ours),
            risk=own.risk if own else None,
            baseline_risk=usual.risk if usual else None,
        )
        cards.append(card)
    return sorted(cards, key=lambda card: (not card.changed, -card.size.magnitude))


def fortunes(cases: Sequence[Case], rows: Sequence[Row], index: int) -> Fortunes | None:
    if not (judged := words.winnings(rows)):
        return None
    every = [
        Fortune(
            row.subject,
            cases[index].shown("strategy", row.subject),
            change_of(row, index, "long"),
            change_of(row, index, "short"),
        )
        for row in judged
    ]
    every.sort(key=lambda each: (-each.change.magnitude, -each.early_change.magnitude))
    winners, losers = ([each for each in every if each.change.direction == sign] for sign in (1, -1))
    early = [each for each in every if each.early_change.direction < 0 <= each.change.direction]
    unchanged = len(every) - len(winners) - len(losers)
    return Fortunes(judged[0].title, judged[0].table, winners, losers, early, unchanged)
