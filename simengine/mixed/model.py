"""The mixed model, as the registry sees it."""

from simengine import paths
from simengine.errors import InputError, Problem
from simengine.mixed.checks.errors import structural_errors
from simengine.mixed.checks.limits import size_errors
from simengine.mixed.checks.notes import missing_plugins
from simengine.mixed.checks.plausibility import JUDGED_MARGINS, causes, signs
from simengine.mixed.checks.revisions import stays_valid
from simengine.mixed.checks.warnings import fishery_warnings, warnings_of_run
from simengine.mixed.compiling import compiled
from simengine.mixed.editing import with_values
from simengine.mixed.outputs.tables import TABLES
from simengine.mixed.rules import Policy, paths_in_rules
from simengine.mixed.simulate import check_request, simulate, usual_margins
from simengine.mixed.spec import Fishery
from simengine.mixed.world import world_of
from simengine.registry import Judge, Model
from simengine.request import RunRequest
from simengine.years import Calendar


def errors(fishery: Fishery) -> list[Problem]:
    return structural_errors(fishery) or size_errors(fishery) or _path_errors(fishery)


def _path_errors(fishery: Fishery) -> list[Problem]:
    """Which paths exist is known once the fishery is compiled, so that is done only if it names any."""
    if missing_plugins(fishery):  # its paths are unknown, and it must open all the same
        return []
    problems = []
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
    for scenario in fishery.scenarios:
        if scenario.overrides or scenario.forcing:
            try:
                compiled(fishery, RunRequest(scenario.name))
            except InputError as error:
                for problem in error.problems:
                    field = "overrides" if problem.place in scenario.overrides else "forcing"
                    problems.append(Problem(paths.join("scenarios", scenario.name, field), str(problem)))
    return problems


def parameters(fishery: Fishery) -> list[paths.Parameter]:
    return compiled(fishery, RunRequest())[0].parameters.listed()


MODEL = Model(
    name="mixed",
    title="Mixed fishery",
    spec=Fishery,
    tables=TABLES,
    usual_margins=usual_margins,
    errors=errors,
    warnings=lambda fishery: missing_plugins(fishery) or fishery_warnings(fishery),
    parameters=parameters,
    check_request=check_request,
    simulate=simulate,
    with_values=with_values,
    judge=Judge(warnings_of_run, JUDGED_MARGINS, signs, causes),
    stays_valid=stays_valid,
)
