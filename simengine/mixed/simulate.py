"""Run a mixed fishery: compile it, set the request's parameters, and step through the months."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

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
from simengine.mixed.outputs.tables import (
    MONEY,
    OUTSIDE_MARGINS,
    PARTLY_PRICED_MARGINS,
    QUOTA_MARGINS,
    TABLES,
    USUAL_MARGINS,
)
from simengine.mixed.rehearsal import plan_year
from simengine.mixed.rules import Policy, quota_names
from simengine.mixed.runtime.garbage import (
    collector_paused,
    free_garbage,
    keep_freed_memory,
    older_objects_set_aside,
)
from simengine.mixed.runtime.threads import cores, side_by_side
from simengine.mixed.spec import Fishery
from simengine.mixed.world import World
from simengine.request import Array, Margin, Progress, RunRequest
from simengine.tables import margin_for

# Runs go through in batches, so that working memory does not grow with a design.
BATCH_RUNS = 500
BATCH_NUMBERS = 60_000_000
# With less in a batch, threads would mostly wait for each other to be done with Python.
NUMBERS_PER_THREAD = 2_000_000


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
    is_partly_priced = len({each.price is None for each in fishery.populations if each.simulated}) > 1
    return (
        *USUAL_MARGINS,
        *OUTSIDE_MARGINS * has_outside_fishing,
        *PARTLY_PRICED_MARGINS * is_partly_priced,
        *QUOTA_MARGINS * bool(quota_names(fishery)),
    )


def _margins(fishery: Fishery, request: RunRequest) -> Sequence[Margin]:
    if request.margins is None:
        return usual_margins(fishery)
    if not quota_names(fishery) and any("measure" in margin.by for margin in request.margins):
        raise InputError("This fishery has no TAC, so there is no quota to report.")
    return [margin_for(TABLES, margin.table, margin.by) for margin in request.margins]


def _batches(world: World, policy: Policy, request: RunRequest, trace: bool) -> list[slice]:
    """Runs that differ only in catchability or luck share their fishing, which is most of the memory and the
    time. Those that do not are split among the cores, if there is enough to do."""
    designed = request.design.paths if request.design else ()
    own_fishing = policy.has_rules or any("/catchability" not in path for path in designed)
    margins = _margins(world.fishery, request)
    by_patch = trace or policy.has_rules or any("cell" in margin.by for margin in margins)
    numbers = own_fishing * 8 * len(world.grounds.patch)
    for habitat in world.habitats.values():
        fishing = 3 * len(habitat.patches) + 2 * world.activities.segments
        tracing = 2 * len(habitat.link_patch) + 2 * len(habitat.patches) + world.activities.segments
        per_class = 10 * habitat.compartments + own_fishing * fishing + by_patch * tracing
        numbers += habitat.stock.traits.classes * per_class * (10 + policy.months_remembered) // 10
    runs = request.runs
    count = math.ceil(runs / min(max(BATCH_NUMBERS // numbers, 1), BATCH_RUNS))
    if own_fishing or by_patch:
        threads = max(min(cores(), int(runs * numbers // NUMBERS_PER_THREAD)), 1)
        count = min(count + -count % threads, runs)
    return [slice(runs * index // count, runs * (index + 1) // count) for index in range(count)]


class _Findings(NamedTuple):
    """What a batch's measures have to say: their log, and of how many runs each remark is true."""

    log: dict[tuple[int, int, str, str], list[int]]
    remarks: Counter[str]


def _run_batch(
    world: World, policy: Policy, arrays: dict[Margin, Array], steps: int, progress: Progress
) -> _Findings:
    recorder, trace = Recorder(world, policy, arrays), traces_catch(arrays)
    for stock in world.stocks.values():
        stock.start()
    for step in range(steps):
        world.clock.go_to(step)
        if world.clock.month == 1:
            plan_year(world, policy)
        fishing = simulate_month(world, policy, trace)
        recorder.record(fishing)
        policy.end_month(fishing)
        recorder.record_quotas()
        progress((step + 1) / steps)
    recorder.finish()
    true_of, runs = dict(policy.remarks()), world.context.runs
    world.parameters.release()
    return _Findings(
        policy.log, Counter({text: int(np.broadcast_to(each, runs).sum()) for text, each in true_of.items()})
    )


def _run_all(
    fishery: Fishery, request: RunRequest, progress: Progress
) -> tuple[dict[str, Any], dict[Margin, Array], list[_Findings]]:
    """The result's labels and arrays, and each batch's findings."""
    margins, steps = _margins(fishery, request), _steps(fishery, request)
    world, policy = compiled(fishery, request, slice(0, BATCH_RUNS))
    labels = coordinates(world)
    arrays = empty_margins(margins, labels, request.runs, steps)
    batches = _batches(world, policy, request, traces_catch(margins))
    if len(batches) == 1:
        return labels, arrays, [_run_batch(world, policy, arrays, steps, progress)]
    world.parameters.release()

    def run(runs: slice, note: Progress) -> _Findings:
        own = {margin: array[runs] for margin, array in arrays.items()}
        findings = _run_batch(*compiled(fishery, request, runs), own, steps, note)
        if len(batches) > cores():  # others are waiting for the memory
            free_garbage()
        return findings

    def report(done: Sequence[float]) -> None:
        progress(sum(done) / len(done))

    with older_objects_set_aside():
        return labels, arrays, side_by_side([partial(run, runs) for runs in batches], report)


def simulate(fishery: Fishery, request: RunRequest, progress: Progress) -> xr.Dataset:
    _check_can_start(fishery)
    if request.runs > 1:
        keep_freed_memory()
    with collector_paused():
        labels, arrays, findings = _run_all(fishery, request, progress)

    fired: dict[tuple[int, int, str, str], list[int]] = {}
    remarks = Counter[str]()
    for batch in findings:
        for event, numbers in batch.log.items():
            fired.setdefault(event, []).extend(numbers)
        remarks.update(batch.remarks)
    events = [
        results.Event(*event, runs=None if len(numbers) == request.runs else numbers)
        for event, numbers in sorted(fired.items())
    ]
    notes = fishery_notes(fishery, arrays) + [
        text if count == request.runs else f"{text} (In {count:,} of {request.runs:,} runs.)"
        for text, count in remarks.items()
        if count
    ]
    tables = {
        name: replace(table, units=fishery.currency) if table.units == MONEY else table
        for name, table in TABLES.items()
    }
    steps = _steps(fishery, request)
    return results.assemble(fishery, request, tables, arrays, labels, steps, events=events, notes=notes)
