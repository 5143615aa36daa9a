"""From a fishery and a request to the arrays that a run steps through."""

import numpy as np

from simengine.mixed.rules import Policy, paths_in_rules
from simengine.mixed.runtime.scope import Context
from simengine.mixed.spec import Fishery, Measure, MixedScenario
from simengine.mixed.world import World
from simengine.request import Array, RunRequest
from simengine.years import Calendar


def measures_of(fishery: Fishery, scenario: MixedScenario | None) -> list[Measure]:
    by_name = {measure.name: measure for measure in fishery.measures}
    return [by_name[name] for name in scenario.measures] if scenario else []


def compiled(fishery: Fishery, request: RunRequest, runs: slice = slice(None)) -> tuple[World, Policy]:
    """The world of some of the request's runs, with every path set; InputError if one cannot be."""
    scenario = request.scenario_of(fishery)
    assert scenario is None or isinstance(scenario, MixedScenario)
    measures = measures_of(fishery, scenario)
    settings = [(path, np.array([value])) for path, value in (scenario.overrides if scenario else {}).items()]
    multipliers: list[tuple[str, Array]] = []
    if (design := request.design) is not None:
        for path, values in zip(design.paths, np.asarray(design.values, dtype=float)[runs].T, strict=True):
            (multipliers if path in design.multipliers else settings).append((path, values))
    calendar = Calendar.of(fishery)
    calendar.check(request.forcing)
    forcings = [
        calendar.in_run_years(rows) for rows in (scenario.forcing if scenario else [], request.forcing)
    ]
    set_paths = {path for path, _ in (*settings, *multipliers)}
    set_paths |= {row.path for rows in (fishery.forcing, *forcings) for row in rows}

    context = Context(request.seed, request.replicate_numbers[runs], runs.start or 0, request.runs > 1)
    world = World(fishery, measures, set_paths | paths_in_rules(measures), context)
    policy = Policy(world, measures)
    world.parameters.force(calendar.in_run_years(fishery.forcing), status_quo=True)
    for path, values in settings:
        world.parameters.fix(path, values)
    for path, values in multipliers:
        world.parameters.scale(path, values)
    for rows in forcings:
        world.parameters.force(rows)
    return world, policy
