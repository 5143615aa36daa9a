"""Run a mixed fishery: compile it, set the request's parameters, and step through the months."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from simengine import paths, results
from simengine.errors import InputError, Problem
from simengine.mixed.margins import coordinates, empty_margins
from simengine.mixed.month import simulate_month
from simengine.mixed.record import Recorder, traces_catch
from simengine.mixed.rules import Policy, paths_in_rules
from simengine.mixed.scope import Context
from simengine.mixed.spec import Fishery, Measure, MixedScenario
from simengine.mixed.tables import MONEY, TABLES, USUAL_MARGINS
from simengine.mixed.world import World
from simengine.request import Margin, Progress, RunRequest
from simengine.tables import margin_for

# Runs go through in batches, so that working memory does not grow with a design.
BATCH_RUNS = 500
BATCH_NUMBERS = 25_000_000


def measures_of(fishery: Fishery, scenario: MixedScenario | None) -> list[Measure]:
    by_name = {measure.name: measure for measure in fishery.measures}
    return [by_name[name] for name in scenario.measures] if scenario else []


def compiled(fishery: Fishery, request: RunRequest, runs: slice = slice(None)) -> tuple[World, Policy]:
    """The world of some of the request's runs, with every path set; InputError if one cannot be."""
    scenario = request.scenario_of(fishery)
    assert scenario is None or isinstance(scenario, MixedScenario)
    measures = measures_of(fishery, scenario)
    settings = [(path, np.array([value])) for path, value in (scenario.overrides if scenario else {}).items()]
    if request.design is not None:
        settings += zip(
            request.design.paths, np.asarray(request.design.values, dtype=float)[runs].T, strict=True
        )
    forcings = [scenario.forcing if scenario else [], request.forcing]
    set_paths = {path for path, _ in settings} | {row.path for rows in forcings for row in rows}

    context = Context(request.seed, request.replicate_numbers[runs], runs.start or 0, request.runs > 1)
    world = World(fishery, measures, set_paths | paths_in_rules(measures), context)
    policy = Policy(world, measures)
    for path, values in settings:
        world.parameters.fix(path, values)
    for rows in forcings:
        world.parameters.force(rows)
    return world, policy


def check_request(fishery: Fishery, request: RunRequest) -> None:
    _check_can_start(fishery)
    world, _ = compiled(fishery, request)
    empty_margins(_margins(request), coordinates(world), request.runs, _steps(fishery, request))


def _check_can_start(fishery: Fishery) -> None:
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


def _margins(request: RunRequest) -> Sequence[Margin]:
    if request.margins is None:
        return USUAL_MARGINS
    return [margin_for(TABLES, margin.table, margin.by) for margin in request.margins]


def _batch_runs(world: World, policy: Policy, request: RunRequest, trace: bool) -> int:
    """Runs that differ only in catchability or luck share their fishing, which is most of the memory."""
    designed = request.design.paths if request.design else ()
    own_fishing = policy.has_rules or any("/catchability" not in path for path in designed)
    numbers = own_fishing * 4 * len(world.grounds.patch)
    for habitat in world.habitats.values():
        fishing = 3 * len(habitat.patches) + 2 * world.activities.segments
        tracing = 2 * len(habitat.slots.site) + habitat.sites + world.activities.segments
        per_class = 10 * habitat.zones + own_fishing * fishing + (trace or policy.has_rules) * tracing
        numbers += habitat.stock.traits.classes * per_class
    return min(max(BATCH_NUMBERS // numbers, 1), BATCH_RUNS)


def simulate(fishery: Fishery, request: RunRequest, progress: Progress) -> xr.Dataset:
    _check_can_start(fishery)
    steps = _steps(fishery, request)
    fired: dict[tuple[int, int, str, str], list[int]] = {}
    world, policy = compiled(fishery, request, slice(0, BATCH_RUNS))
    labels = coordinates(world)
    arrays = empty_margins(_margins(request), labels, request.runs, steps)
    trace = traces_catch(arrays)
    batch = _batch_runs(world, policy, request, trace)
    for first in range(0, request.runs, batch):
        runs = slice(first, first + batch)
        if first > 0 or batch < world.context.runs:
            world, policy = compiled(fishery, request, runs)
        recorder = Recorder(
            world, {margin: array[runs] for margin, array in arrays.items()}, policy.discarded
        )
        for stock in world.stocks.values():
            stock.start()
        for step in range(steps):
            world.clock.go_to(step)
            outcome = simulate_month(world, policy, trace)
            recorder.record(outcome)
            policy.end_month(outcome.effort, outcome.catches, outcome.landed)
            progress((first + world.context.runs * (step + 1) / steps) / request.runs)
        recorder.finish()
        for event, numbers in policy.log.items():
            fired.setdefault(event, []).extend(numbers)

    events = [
        results.Event(*event, runs=None if len(numbers) == request.runs else numbers)
        for event, numbers in sorted(fired.items())
    ]
    tables = {
        name: replace(table, units=fishery.currency) if table.units == MONEY else table
        for name, table in TABLES.items()
    }
    notes = _money_notes(fishery) if any(TABLES[margin.table].units == MONEY for margin in arrays) else []
    late = {each.name for each in fishery.measures if getattr(each, "timing", "") == "month_start"}
    reached = (
        event.measure for event in events if event.measure in late and event.text.startswith("TAC on ")
    )
    notes += [
        f"'{name}' is checked only as each month starts, so a year's landings can end well above it."
        for name in dict.fromkeys(reached)
    ]
    return results.assemble(fishery, request, tables, arrays, labels, steps, events=events, notes=notes)


def _money_notes(fishery: Fishery) -> list[str]:
    unpriced = [each.name for each in fishery.populations if each.simulated and each.price is None]
    notes = []
    if unpriced:
        notes.append(
            f"No price is given for {', '.join(unpriced)}. Their revenue is unknown, and so is the profit "
            "of whoever lands them."
        )
    costs = (
        getattr(owner, name)
        for fleet in fishery.fleets
        for owner in (fleet, *fleet.practices.values())
        for name in owner.model_fields_set
        if "cost" in name or name.startswith(("crew", "wage"))
    )
    if not any(costs):
        notes.append("No costs are given, so profit equals revenue.")
    return notes
