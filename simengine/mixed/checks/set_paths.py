"""Faults in the paths that rules, forcing and scenarios set."""

from simengine import paths
from simengine.errors import InputError, Problem
from simengine.mixed.checks.notes import missing_plugins
from simengine.mixed.compiling import compiled
from simengine.mixed.rules import Policy, paths_in_rules
from simengine.mixed.spec import Fishery, MixedScenario
from simengine.mixed.world import world_of
from simengine.request import RunRequest
from simengine.years import Calendar


def path_errors(fishery: Fishery) -> list[Problem]:
    """Which paths exist is known once the fishery is compiled, so that is done only if it names any."""
    if missing_plugins(fishery):  # its paths are unknown, and it must open all the same
        return []
    in_rules = paths_in_rules(fishery.measures)
    if in_rules or fishery.forcing:
        try:
            world = world_of(fishery, fishery.measures, in_rules | {row.path for row in fishery.forcing})
            Policy(world, fishery.measures)
        except InputError as error:
            return error.problems
        try:
            Calendar.of(fishery).check(fishery.forcing)
            world.parameters.force(fishery.forcing, status_quo=True)
        except InputError as error:
            return [Problem("/forcing", str(problem)) for problem in error.problems]
    return [problem for scenario in fishery.scenarios for problem in scenario_errors(fishery, scenario)]


def scenario_errors(fishery: Fishery, scenario: MixedScenario) -> list[Problem]:
    """Those of one scenario. No other part of a fishery depends on them."""
    if not (scenario.overrides or scenario.forcing) or missing_plugins(fishery):
        return []
    try:
        compiled(fishery, RunRequest(scenario.name))
    except InputError as error:
        return [Problem(_place_of(problem, scenario), str(problem)) for problem in error.problems]
    return []


def _place_of(problem: Problem, scenario: MixedScenario) -> str:
    return paths.join(
        "scenarios", scenario.name, "overrides" if problem.place in scenario.overrides else "forcing"
    )
