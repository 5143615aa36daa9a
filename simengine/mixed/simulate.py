"""Run a mixed fishery: compile it, set the request's parameters, and step through the months."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from simengine import paths, results
from simengine.errors import InputError, Problem
from simengine.mixed.checks.notes import fishery_notes, missing_plugins
from simengine.mixed.compiling import compiled
from simengine.mixed.compiling import measures_of as measures_of  # where 0.1.0 had it
from simengine.mixed.month import simulate_month
from simengine.mixed.outputs.margins import coordinates, empty_margins
from simengine.mixed.outputs.record import Recorder, traces_catch
from simengine.mixed.outputs.tables import MONEY, OUTSIDE_MARGINS, QUOTA_MARGINS, TABLES, USUAL_MARGINS
from simengine.mixed.rehearsal import plan_year
from simengine.mixed.rules import Policy, quota_names
from simengine.mixed.runtime.garbage import collector_paused
from simengine.mixed.spec import Fishery
from simengine.mixed.world import World
from simengine.request import Array, Margin, Progress, RunRequest
from simengine.tables import margin_for

# Runs go through in batches, so that working memory does not grow with a design.
BATCH_RUNS = 500
BATCH_NUMBERS = 25_000_000


def check_request(fishery: Fishery, request: RunRequest) -> None:
    _check_can_start(fishery)
    world, _ = compiled(fishery, request)
    empty_margins(_margins(fishery, request), coordinates(world), request.runs, _steps(fishery, request))


def _check_can_start(fishery: Fishery) -> None:
    if missing := missing_plugins(fishery):
        raise InputError(missing)
    simulated = [population for population in fishery.populations if population.simulated]
    if not simulated:
        raise InputError(Problem("/populations", "There is no population to simulate."))
    needs = {
        "zones": "It needs a zone to live in.",
        "initial_numbers": "Give its initial numbers before a run.",
    }
    problems = [
        Problem(paths.join("populations", population.name, field), message)
        for population in simulated
        for field, message in needs.items()
        if not getattr(population, field)
    ]
    if problems:
        raise InputError(problems)


def _steps(fishery: Fishery, request: RunRequest) -> int:
    return fishery.months if request.years is None else 12 * request.years


def usual_margins(fishery: Fishery) -> Sequence[Margin]:
    """What a run records unless it is asked for other margins."""
    has_outside_fishing = any(each.other_fishing_mortality for each in fishery.populations)
    return (
        *USUAL_MARGINS,
        *OUTSIDE_MARGINS * has_outside_fishing,
        *QUOTA_MARGINS * bool(quota_names(fishery)),
    )


def _margins(fishery: Fishery, request: RunRequest) -> Sequence[Margin]:
    if request.margins is None:
        return usual_margins(fishery)
    if not quota_names(fishery) and any("measure" in margin.by for margin in request.margins):
        raise InputError("This fishery has no TAC, so there is no quota to report.")
    return [margin_for(TABLES, margin.table, margin.by) for margin in request.margins]


def _batch_runs(world: World, policy: Policy, request: RunRequest, trace: bool) -> int:
    """Runs that differ only in catchability or luck share their fishing, which is most of the memory."""
    designed = request.design.paths if request.design else ()
    own_fishing = policy.has_rules or any("/catchability" not in path for path in designed)
    margins = _margins(world.fishery, request)
    by_patch = trace or policy.has_rules or any("cell" in margin.by for margin in margins)
    numbers = own_fishing * 4 * len(world.grounds.patch)
    for habitat in world.habitats.values():
        fishing = 3 * len(habitat.patches) + 2 * world.activities.segments
        tracing = 2 * len(habitat.link_patch) + 2 * len(habitat.patches) + world.activities.segments
        per_class = 10 * habitat.compartments + own_fishing * fishing + by_patch * tracing
        numbers += habitat.stock.traits.classes * per_class
    return min(max(BATCH_NUMBERS // numbers, 1), BATCH_RUNS)


class _Simulation:
    """The result so far, as one batch of runs after another adds to it."""

    def __init__(self, fishery: Fishery, request: RunRequest, progress: Progress) -> None:
        self._fishery, self._request, self._progress = fishery, request, progress
        self.steps = _steps(fishery, request)
        self.runs_done = 0
        self.labels: dict[str, Any] = {}
        self.arrays: dict[Margin, Array] = {}
        self.fired: dict[tuple[int, int, str, str], list[int]] = {}
        self._remarks: Counter[str] = Counter()  # of how many runs each is true
        self._margins = _margins(fishery, request)
        self._trace = traces_catch(self._margins)
        self._batch = BATCH_RUNS

    def run_batch(self) -> None:
        request, first = self._request, self.runs_done
        world, policy = compiled(self._fishery, request, slice(first, first + self._batch))
        if first == 0:
            self.labels = coordinates(world)
            self.arrays = empty_margins(self._margins, self.labels, request.runs, self.steps)
            self._batch = _batch_runs(world, policy, request, self._trace)
            if self._batch < world.context.runs:
                world, policy = compiled(self._fishery, request, slice(0, self._batch))
        runs = world.context.runs
        arrays = {margin: array[first : first + runs] for margin, array in self.arrays.items()}
        recorder = Recorder(world, policy, arrays)
        for stock in world.stocks.values():
            stock.start()
        for step in range(self.steps):
            world.clock.go_to(step)
            if world.clock.month == 1:
                plan_year(world, policy)
            fishing = simulate_month(world, policy, self._trace)
            recorder.record(fishing)
            policy.end_month(fishing)
            recorder.record_quotas()
            self._progress((first + runs * (step + 1) / self.steps) / request.runs)
        recorder.finish()
        for event, numbers in policy.log.items():
            self.fired.setdefault(event, []).extend(numbers)
        for text, true_of in dict(policy.remarks()).items():
            self._remarks[text] += int(np.broadcast_to(true_of, runs).sum())
        self.runs_done += runs

    def remarks(self) -> list[str]:
        """What the measures have to say of the runs."""
        runs = self._request.runs
        return [
            text if count == runs else f"{text} (In {count:,} of {runs:,} runs.)"
            for text, count in self._remarks.items()
            if count
        ]


def simulate(fishery: Fishery, request: RunRequest, progress: Progress) -> xr.Dataset:
    _check_can_start(fishery)
    done = _Simulation(fishery, request, progress)
    while done.runs_done < request.runs:
        with collector_paused():
            done.run_batch()

    events = [
        results.Event(*event, runs=None if len(numbers) == request.runs else numbers)
        for event, numbers in sorted(done.fired.items())
    ]
    tables = {
        name: replace(table, units=fishery.currency) if table.units == MONEY else table
        for name, table in TABLES.items()
    }
    notes = fishery_notes(fishery, done.arrays) + done.remarks()
    return results.assemble(
        fishery, request, tables, done.arrays, done.labels, done.steps, events=events, notes=notes
    )
