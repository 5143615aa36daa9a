"""Numbers and findings in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from simengine.comparison.cases import STOCK_TABLES, Case
from simengine.comparison.figures import PRICED_REVENUE, WHOLE_STOCK, Figure, Period, Row, yearly
from simengine.years import Calendar

NOTICEABLE = 0.005  # a smaller change rounds to 0%
VANISHED = 0.01  # of a stock's highest size
REMNANT = 0.001  # of a figure's highest value: a share of so little says nothing
NEXT_TO_NOTHING = 1e-3  # tonnes, fish or money
STOCKS_NAMED = 3
# The measures of a strategy's fortune, the best first, each with its word.
FORTUNES = {"profit": "profit", PRICED_REVENUE: "known revenue", "landings_weight": "landings"}
NO_FINDING = "The baseline is not plausible, so nothing can be concluded from this comparison."


def number(value: float | None) -> str:
    """To three significant digits."""
    if value is None:
        return "unknown"
    rounded = float(f"{value:.3g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= abs(rounded) < 1e15:
            return f"{rounded / size:g} {word}".replace("-", "−")
    if 0 < abs(rounded) <= 1e-9:
        return "almost 0"
    if 0 < abs(rounded) < 1e-4:
        return np.format_float_positional(rounded).replace("-", "−")
    return (f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e6 else f"{rounded + 0:g}").replace("-", "−")


def amount(value: float | None) -> str:
    """As `number`, for tonnes, fish or money, of which a trace is as good as none."""
    return "almost 0" if value and abs(value) < NEXT_TO_NOTHING else number(value)


def percent(share: float) -> str:
    """A change, with its sign."""
    return "0%" if abs(share) < NOTICEABLE else f"{share:+,.0%}".replace("-", "−")


def size_word(table: str) -> str:
    return {"ssb_at_spawning": "spawning stock"}.get(table, table)


def share_in_words(share: float) -> str:
    """A share from 0 to 1, with no more digits than it needs."""
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def trend(share: float) -> str:
    """What a population does, given its change as a share of its first size."""
    if share < VANISHED - 1:
        return "all but vanishes"
    if abs(share) < NOTICEABLE:
        return "stays level"
    if share >= 1:
        return f"grows {float(f'{1 + share:.2g}'):,g}-fold"
    return f"{'grows' if share > 0 else 'falls'} by {abs(share):.0%}"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or f'{one}s'}"


def change(figure: Figure, baseline: Figure, period: str) -> str:
    share, value, usual = figure.changes[period], figure.values[period], baseline.values[period]
    if value is None or usual is None:
        return "unknown"
    if not direction(figure, baseline, period):
        return "0%"
    if share is None or abs(usual) < NEXT_TO_NOTHING:
        return f"to {amount(value)}"
    if share >= 9 and usual > 0:
        return f"×{number(1 + share)}"
    return percent(share)


def direction(figure: Figure, baseline: Figure, period: str) -> int:
    """1 for noticeably more than the baseline, -1 for less, and 0 for the same or unknown."""
    share, value, usual = figure.changes[period], figure.values[period], baseline.values[period]
    if value is None or usual is None or (share is not None and abs(share) < NOTICEABLE):
        return 0
    if max(abs(value), abs(usual)) < NEXT_TO_NOTHING:
        return 0
    return 1 if value > usual else -1


def recovery(figure: Figure) -> str:
    if figure.values["whole"] is None:
        return "unknown"
    if figure.recovery_year is None:
        late = figure.changes["long"]
        return "about level by the end" if late is not None and late > -NOTICEABLE else "not by the end"
    lost = figure.recovery_year - 1
    return f"after {lost} year{'s' * (lost > 1)}" if lost else "never lower"


def sentences(rows: Sequence[Row], index: int, periods: Sequence[Period]) -> list[str]:
    """What differs between the case at `index` and the baseline."""
    short, long = periods[:2]
    stocks = [row for row in rows if row.group == "stock"]
    if not any(direction(row.figures[index], row.figures[0], each.key) for row in rows for each in periods):
        return ["Nothing in the table differs from the baseline by as much as 0.5%."]
    said = list(_of_sizes([row for row in stocks if row.role == "size" and not row.is_total], index, long))
    if total := next((row for row in stocks if row.role == "yield"), None):
        said += _of_yield(total, index, short, long)
    total = next((row for row in stocks if row.role == "discards"), None)
    if total and direction(total.figures[index], total.figures[0], "long"):
        said.append(f"Discards are {_than(total, index, 'long')} in {long.years}.")
    return said + list(_of_strategies(rows, index, long))


def _than(row: Row, index: int, period: str) -> str:
    figure, baseline = row.figures[index], row.figures[0]
    share, sign = figure.changes[period], direction(figure, baseline, period)
    if figure.values[period] is None or baseline.values[period] is None:
        return "unknown"
    if not sign:
        return "about the same"
    if share is None:
        return f"{number(figure.values[period])} {row.units}{' a year' * (row.role != 'size')} instead of 0"
    if share >= 1:
        return f"{number(1 + share)} times as high"
    return f"{abs(share):.0%} {'higher' if sign > 0 else 'lower'}"


def _of_sizes(rows: Sequence[Row], index: int, long: Period) -> Iterator[str]:
    moved = [row for row in rows if direction(row.figures[index], row.figures[0], "long")]
    moved.sort(key=lambda row: -abs(row.figures[index].changes["long"] or np.inf))
    if not moved:
        if any(row.figures[index].changes["long"] is not None for row in rows):
            yield f"In {long.years}, no population's size differs by as much as 0.5%."
        return
    parts = [
        f"{'the population' if row.subject == WHOLE_STOCK else row.subject} is {_than(row, index, 'long')}"
        for row in moved[:STOCKS_NAMED]
    ]
    what = "biomass" if rows[0].table == "biomass" else "numbers"
    rest = f" {len(moved) - STOCKS_NAMED} more change by less." if len(moved) > STOCKS_NAMED else ""
    yield f"In {long.years}, by {what}, {listed(parts)}.{rest}"


def _of_yield(row: Row, index: int, short: Period, long: Period) -> Iterator[str]:
    subject = "Landings are" if row.table == "landings_weight" else "Catches are"
    terms = [f"{_than(row, index, each.key)} in {each.years}" for each in (short, long)]
    yield f"{subject} {listed(list(dict.fromkeys(terms)))}."
    figure = row.figures[index]
    if figure.recovery_year and figure.recovery_year > 1 and direction(figure, row.figures[0], "short") < 0:
        since = Calendar(short.start_year).name(figure.recovery_year)
        yield f"They are back at the baseline's level from {since}."


def winnings(rows: Sequence[Row]) -> list[Row]:
    """The strategies' rows for the best measure of their fortune that is known."""
    for table in FORTUNES:
        found = [row for row in rows if row.group == "strategy" and row.table == table]
        if found and all(row.figures[0].values["whole"] is not None for row in found):
            return found
    return []


def _of_strategies(rows: Sequence[Row], index: int, long: Period) -> Iterator[str]:
    judged = winnings(rows)
    signs = [direction(row.figures[index], row.figures[0], "long") for row in judged]
    if len(judged) > 1 and any(signs):
        gain, lose = signs.count(1), signs.count(-1)
        yield (
            f"By {judged[0].title.lower()} in {long.years}, {gain or 'none'} of {len(judged)} strategies "
            f"gain{'s' * (gain <= 1)} and {lose or 'none'} lose{'s' * (lose <= 1)}."
        )


def collapses(case: Case) -> list[str]:
    """A sentence for each stock that ends below a hundredth of its highest yearly size."""
    table = case.first_of(STOCK_TABLES)
    said = []
    for name, sizes in yearly(case, table, "population").items() if table else ():
        subject = "The population" if name == WHOLE_STOCK else f"The population {name}"
        if sizes.max() == 0:
            said.append(f"{subject} has no fish at the end of any year.")
        elif sizes.iloc[-1] < VANISHED * sizes.max():
            since = int(sizes.index[sizes >= VANISHED * sizes.max()][-1]) + 1
            said.append(
                f"{subject} all but vanishes: from {case.extent.calendar.name(since)} it is under 1% of "
                "its highest size."
            )
    return said


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
