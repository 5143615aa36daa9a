"""Keep the months for a while, then add their tables to the margins of a result."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from simengine.mixed.biology.spawning import SpawningYear
from simengine.mixed.biology.stock import Stock
from simengine.mixed.fishing.economics import ACCOUNTS
from simengine.mixed.outputs import observe
from simengine.mixed.outputs.margins import Share, add_to, grain_of
from simengine.mixed.outputs.observe import FleetsMonth, Grain, Observation, Probe, StockMonth
from simengine.mixed.outputs.quota_tables import QUOTA_TABLES
from simengine.mixed.outputs.tables import TABLES
from simengine.mixed.rules import Fishing
from simengine.mixed.world import World
from simengine.request import Array, Margin

# Months wait, as going through one stock's months in a row keeps its arrays in the processor's cache.
MAX_MONTHS = 120
MAX_WAITING = 4_000_000  # numbers
LARGE_MONTH = 20_000  # runs × zones × classes. It does not wait, as copying it would cost more.

_UNTRACED = (
    "effort",
    "days_at_sea",
    "displaced_effort",
    "fishing_mortality",
    *observe.STANDING,
    *QUOTA_TABLES,
)


def traces_catch(margins: Iterable[Margin]) -> bool:
    """Whether they ask who caught the fish, or where."""
    grains = (grain_of(margin) for margin in margins if margin.table not in _UNTRACED)
    return any(grain.fishers or grain.patch for grain in grains)


class Recorder:
    """Fills `arrays`, which are [run, time, *margin.by] for this batch of runs and start as zeros.

    `discarded` names the stocks whose catch may not all be landed.
    """

    def __init__(self, world: World, arrays: dict[Margin, Array], discarded: Collection[str]) -> None:
        self._world = world
        self._fleets = _Ledger(observe.of_fleets)
        self._stocks = {
            name: _Ledger(partial(observe.of_stock, each)) for name, each in world.habitats.items()
        }
        # A year's spawning stock is known only once the year's deaths are.
        self._spawners = {
            name: _Ledger(partial(observe.of_stock, each)) for name, each in world.habitats.items()
        }
        self._per_vessel: list[tuple[Array, Array]] = []
        for margin, array in arrays.items():
            self._enter(margin, array, discarded)
        tables = {margin.table for margin in arrays}
        self._reads_accounts = not tables.isdisjoint((*ACCOUNTS, "profit_per_vessel"))
        self._reads_worth = self._reads_accounts or "revenue" in tables
        self._reads_length = "mean_length" in tables
        numbers = sum(stock.traits.nobody.size for stock in world.stocks.values())
        self._is_large = numbers * world.context.runs > LARGE_MONTH
        self._fleets_months: deque[FleetsMonth] = deque()
        self._stock_months: dict[str, deque[StockMonth]] = {name: deque() for name in world.stocks}
        self._held: set[int] = set()  # the large arrays that waiting months hold, and often share
        self._held_numbers = 0

    def _enter(self, margin: Margin, array: Array, discarded: Collection[str]) -> None:
        world, table, grain = self._world, margin.table, grain_of(margin)
        if table == "profit_per_vessel":
            self._per_vessel.append((array, vessels := np.zeros_like(array)))
            for name, part in (("profit", array), ("vessels", vessels)):
                self._fleets.feed(name, grain, Share(world, Margin("profit", margin.by), part, None))
        elif "population" not in TABLES[table].dimensions:
            self._fleets.feed(table, grain, Share(world, margin, array, None))
        elif table == "ssb_at_spawning":
            for stock, ledger in self._spawners.items():
                ledger.feed(table, grain, Share(world, margin, array, stock))
        else:
            for stock, ledger in self._stocks.items():
                if stock in discarded:
                    ledger.feed(table, grain, Share(world, margin, array, stock))
                elif not table.startswith("discards"):
                    ledger.feed(table.replace("landings", "catch"), grain, Share(world, margin, array, stock))

    def record(self, fishing: Fishing) -> None:
        terms = self._world.economics.terms(fishing.effort) if self._reads_accounts else None
        self._fleets_months.append(FleetsMonth(fishing.effort, terms))
        self._hold(fishing.effort.days, fishing.effort.intensity)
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
        self._hold(stock.numbers, catch.numbers, catch.capture, catch.fates.pressure, catch.fates.traced)
        if landed is not None:
            self._hold(landed)
        if not self._is_large:  # a copy does not keep alive what the measures work out from the catch
            catch = replace(catch)
        return StockMonth(
            catch,
            landed,
            stock.numbers,
            traits.nobody[:, :, : stock.recruited_classes] if stock.recruits is None else stock.recruits,
            traits.one,
            traits.weight(),
            traits.per_fish("ssb"),
            traits.length() if self._reads_length else None,
            traits.worth() if self._reads_worth else None,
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

    def __init__(self, observation_of: Callable[[str, Grain], Observation]) -> None:
        self._observation_of = observation_of
        self._feeds: dict[tuple[str, Grain], tuple[Observation, list[Share]]] = {}
        self._notes: dict[Probe, list[Array]] = {}  # by month
        self._months_added = 0

    def feed(self, table: str, grain: Grain, share: Share) -> None:
        if (table, grain) not in self._feeds:
            observation = self._observation_of(table, grain)
            self._feeds[table, grain] = observation, []
            self._notes |= {probe: [] for probe in observation.probes}
        self._feeds[table, grain][1].append(share)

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
