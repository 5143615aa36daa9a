"""Keep the months for a while, then add their tables to the margins of a result."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np

from simengine.mixed.biology.spawning import SpawningYear
from simengine.mixed.biology.stock import Stock
from simengine.mixed.outputs import observers
from simengine.mixed.outputs.margins import Share, add_to, grain_of
from simengine.mixed.outputs.observe import FleetsMonth, Observation, Probe, StockMonth
from simengine.mixed.outputs.quota_tables import QuotaBooks
from simengine.mixed.outputs.tables import TABLES, FleetsTable, ObservedTable, QuotaTable, StockTable
from simengine.mixed.rules import Fishing, Policy
from simengine.mixed.world import World
from simengine.request import Array, Margin

# Months wait, as going through one stock's months in a row keeps its arrays in the processor's cache.
MAX_MONTHS = 120
MAX_WAITING = 4_000_000  # numbers
LARGE_MONTH = 20_000  # runs × zones × classes. It does not wait, as copying it would cost more.

_VESSELS = observers.by_fishers(attrgetter("effort.vessels"))


def _observed(margin: Margin) -> ObservedTable:
    if not isinstance(table := TABLES[margin.table], StockTable | FleetsTable | QuotaTable):
        raise TypeError(f"The table '{margin.table}' has no observer that a run can use.")
    return table


def traces_catch(margins: Iterable[Margin]) -> bool:
    """Whether they ask who caught the fish, or where."""
    grains = (grain_of(margin) for margin in margins if "who caught it" in _observed(margin).reads)
    return any(grain.fishers or grain.patch for grain in grains)


class Recorder:
    """Fills `arrays`, which are [run, time, *margin.by] for this batch of runs and start as zeros."""

    def __init__(self, world: World, policy: Policy, arrays: dict[Margin, Array]) -> None:
        self._world, self._policy = world, policy
        self._fleets = _Ledger()
        self._stocks = {name: _Ledger() for name in world.stocks}
        # A year's spawning stock is known only once the year's deaths are.
        self._spawners = {name: _Ledger() for name in world.stocks}
        self._quotas: list[tuple[QuotaTable, Margin, Array]] = []
        self._per_vessel: list[tuple[Array, Array]] = []
        for margin, array in arrays.items():
            self._enter(margin, array)
        self._reads = {extra for margin in arrays for extra in _observed(margin).reads}
        self._reads_accounts = "accounts" in self._reads
        numbers = sum(stock.nobody.size for stock in world.stocks.values())
        self._is_large = numbers * world.context.runs > LARGE_MONTH
        self._fleets_months: deque[FleetsMonth] = deque()
        self._stock_months: dict[str, deque[StockMonth]] = {name: deque() for name in world.stocks}
        self._held: set[int] = set()  # the large arrays that waiting months hold, and often share
        self._held_numbers = 0

    def _enter(self, margin: Margin, array: Array) -> None:
        world, table, grain = self._world, _observed(margin), grain_of(margin)
        if isinstance(table, QuotaTable):
            self._quotas.append((table, margin, array))
        elif isinstance(table, FleetsTable):
            self._fleets.feed(table.observer, (grain,), Share(world, margin, array, None))
            if table.per_vessel:
                self._per_vessel.append((array, vessels := np.zeros_like(array)))
                self._fleets.feed(_VESSELS, (grain,), Share(world, margin, vessels, None))
        elif isinstance(table, StockTable):
            for stock, ledger in (self._spawners if table.yearly else self._stocks).items():
                same = (
                    table
                    if stock in self._policy.discarded or table.if_all_landed is None
                    else TABLES.get(table.if_all_landed)
                )
                if isinstance(same, StockTable):
                    ledger.feed(
                        same.observer, (world.habitats[stock], grain), Share(world, margin, array, stock)
                    )

    def record_quotas(self) -> None:
        """Once the rules have ended the month."""
        if self._quotas:
            books = QuotaBooks(self._policy)
            for table, margin, array in self._quotas:
                month = array[:, self._world.clock.step]
                month[...] = table.observer(books, margin.by).reshape(month.shape)

    def record(self, fishing: Fishing) -> None:
        terms = self._world.economics.terms(fishing.effort) if self._reads_accounts else None
        self._fleets_months.append(FleetsMonth(fishing.effort, terms))
        self._hold(fishing.effort.days, fishing.effort.spread, fishing.effort.density)
        if terms is not None:
            self._hold(*terms.outlay)
            # Each stock's revenue will wait for the others'.
            self._held_numbers += self._world.context.runs * self._world.activities.count * len(self._stocks)
        for name, stock in self._world.stocks.items():
            self._stock_months[name].append(self._month_of(stock, fishing))
        if self._world.clock.month == 12:
            self._add_spawners()
        if self._is_large or self._held_numbers > MAX_WAITING or len(self._fleets_months) == MAX_MONTHS:
            self._add_waiting()

    def _add_spawners(self) -> None:
        for name, ledger in self._spawners.items():
            ledger.add([self._world.stocks[name].spawning_year] * self._world.clock.month)

    def _month_of(self, stock: Stock, fishing: Fishing) -> StockMonth:
        traits, catch, landed = stock.traits, fishing.catch(stock.name), fishing.landed(stock.name)
        self._hold(stock.numbers, catch.numbers, catch.capture, catch.chances.pressure, catch.chances.traced)
        if landed.marketable_landed is not None:
            self._hold(landed.marketable_landed)
        if not self._is_large:  # a copy does not keep alive what the measures work out from the catch
            catch = catch.anew()
        return StockMonth(
            catch,
            landed,
            stock.numbers,
            stock.nobody[:, :, : stock.recruited_classes] if stock.recruits is None else stock.recruits,
            traits.one,
            traits.weight(),
            traits.per_fish("ssb"),
            *stock.other_deaths(),
            traits.discard_share(),
            traits.length() if "length" in self._reads else None,
            traits.fish_value() if "value" in self._reads else None,
        )

    def _hold(self, *arrays: Array) -> None:
        for array in arrays:
            if id(array) not in self._held:
                self._held.add(id(array))
                self._held_numbers += array.size

    def finish(self) -> None:
        if self._world.clock.month < 12:
            self._add_spawners()
        self._add_waiting()
        for profit, vessels in self._per_vessel:
            profit /= np.where(vessels > 0, vessels, np.nan)

    def _add_waiting(self) -> None:
        for name, ledger in self._stocks.items():
            ledger.add(self._handed_over(self._stock_months[name]))
        self._fleets.add(self._fleets_months.popleft() for _ in range(len(self._fleets_months)))
        self._held, self._held_numbers = set(), 0

    def _handed_over(self, months: deque[StockMonth]) -> Iterator[StockMonth]:
        """Each is let go once it has been read, and with it whatever was worked out on the way."""
        for fleets in self._fleets_months:
            yield (month := months.popleft())
            if self._reads_accounts:
                fleets.revenues.append(month.revenue)


class _Ledger:
    """The tables of one stock, or of the fleets, and the shares of margins that each of them feeds."""

    def __init__(self) -> None:
        self._feeds: dict[tuple[Any, ...], tuple[Observation, list[Share]]] = {}
        self._notes: dict[Probe, list[Array]] = {}  # by month
        self._months_added = 0

    def feed(self, observer: Callable[..., Observation], arguments: tuple[Any, ...], share: Share) -> None:
        if (key := (observer, *arguments)) not in self._feeds:
            observation = observer(*arguments)
            self._feeds[key] = observation, []
            self._notes |= {probe: [] for probe in observation.probes}
        self._feeds[key][1].append(share)

    def add(self, months: Iterable[StockMonth | FleetsMonth | SpawningYear]) -> None:
        noted = size = 0
        for month in months:
            for probe, notes in self._notes.items():
                notes.append(note := probe(month))
                size += note.size
            noted += 1
            if size > MAX_WAITING:
                self._add_notes(noted)
                noted = size = 0
        if noted:
            self._add_notes(noted)

    def _add_notes(self, months: int) -> None:
        period = slice(self._months_added, self._months_added + months)
        widths = {probe: max(map(len, notes)) for probe, notes in self._notes.items()}
        laid_out = cache(lambda probe, runs: _end_to_end(self._notes[probe], runs))
        for observation, shares in self._feeds.values():
            runs = max(widths[probe] for probe in observation.probes)
            values = observation.combine(*(laid_out(probe, runs) for probe in observation.probes))
            add_to(shares, values.reshape(months, len(values) // months, *values.shape[1:]), period)
        for notes in self._notes.values():
            notes.clear()
        self._months_added = period.stop


def _end_to_end(months: list[Array], runs: int) -> Array:
    """The months' arrays [run or 1, ...] as one array [month × run, ...]."""
    if len(months) == 1:
        return months[0]
    if runs > 1:
        months = [np.broadcast_to(month, (runs, *month.shape[1:])) for month in months]
    return np.ascontiguousarray(np.concatenate(months))
