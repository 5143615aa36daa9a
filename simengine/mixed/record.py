"""Note what the months' outcomes hold, and add it to the margins of a result."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from simengine.mixed import observe
from simengine.mixed.margins import Share, grain_of
from simengine.mixed.month import Outcome
from simengine.mixed.observe import Grain, Observation, Probe, StockObserver
from simengine.mixed.tables import TABLES
from simengine.mixed.world import World
from simengine.request import Array, Margin

# Notes wait until they hold this many numbers. A large month does not wait: copying it would cost more.
MAX_WAITING = 2_000_000
LARGE_MONTH = 100_000

_UNTRACED = ("effort", "days_at_sea", "displaced_effort", "fishing_mortality", *observe.STANDING)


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
        self._observers = {
            name: StockObserver(habitat, name in discarded) for name, habitat in world.habitats.items()
        }
        self._feeds: dict[tuple[str, Grain, str | None], tuple[Observation, list[Share]]] = {}
        self._per_vessel = []
        for margin, array in arrays.items():
            if margin.table == "profit_per_vessel":
                vessels = np.zeros_like(array)
                self._per_vessel.append((array, vessels))
                self._feed("vessels", Margin("profit", margin.by), vessels, None)
                self._feed("profit", Margin("profit", margin.by), array, None)
            elif "population" in TABLES[margin.table].dimensions:
                for stock, observer in self._observers.items():
                    self._feed(observer.same_as(margin.table), margin, array, stock)
            else:
                self._feed(margin.table, margin, array, None)
        self._probes = list(
            dict.fromkeys(probe for observation, _ in self._feeds.values() for probe in observation.probes)
        )
        self._waiting: list[list[Array]] = []  # by month, then by probe
        self._waiting_size = self._months_added = 0

    def _feed(self, table: str, margin: Margin, array: Array, stock: str | None) -> None:
        grain = grain_of(margin)
        if (table, grain, stock) not in self._feeds:
            observation_of = observe.of_fleets if stock is None else self._observers[stock].observation
            if (observation := observation_of(table, grain)) is None:
                return
            self._feeds[table, grain, stock] = observation, []
        self._feeds[table, grain, stock][1].append(Share(self._world, margin, array, stock))

    def record(self, outcome: Outcome) -> None:
        notes = [probe(outcome) for probe in self._probes]
        self._waiting.append(notes)
        size = sum([note.size for note in notes])
        self._waiting_size += size
        if size > LARGE_MONTH or self._waiting_size > MAX_WAITING:
            self._flush()

    def finish(self) -> None:
        if self._waiting:
            self._flush()
        for profit, vessels in self._per_vessel:
            profit /= np.where(vessels > 0, vessels, np.nan)

    def _flush(self) -> None:
        months = len(self._waiting)
        period = slice(self._months_added, self._months_added + months)
        notes: dict[Probe, Sequence[Array]] = dict(
            zip(self._probes, zip(*self._waiting, strict=True), strict=True)
        )
        for observation, shares in self._feeds.values():
            values = observation.combine(*_end_to_end([notes[probe] for probe in observation.probes]))
            values = values.reshape(months, len(values) // months, *values.shape[1:])
            for share in shares:
                share.add(values, period)
        self._waiting, self._waiting_size, self._months_added = [], 0, period.stop


def _end_to_end(notes: list[Sequence[Array]]) -> list[Array]:
    """For each probe, its months' arrays [run or 1, ...] as one array [month × run, ...]."""
    if len(notes[0]) == 1:
        return [months[0] for months in notes]
    runs = max(max(map(len, months)) for months in notes)
    if runs > 1:
        notes = [[np.broadcast_to(note, (runs, *note.shape[1:])) for note in months] for months in notes]
    return [np.ascontiguousarray(np.concatenate(months)) for months in notes]
