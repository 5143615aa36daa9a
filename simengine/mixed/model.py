"""The mixed model, as the registry sees it."""

from simengine import paths
from simengine.errors import Problem
from simengine.mixed.checks.errors import structural_errors
from simengine.mixed.checks.limits import size_errors
from simengine.mixed.checks.notes import missing_plugins
from simengine.mixed.checks.plausibility import JUDGED_MARGINS, causes, signs
from simengine.mixed.checks.revisions import stays_valid
from simengine.mixed.checks.set_paths import path_errors
from simengine.mixed.checks.warnings import fishery_warnings, warnings_of_run
from simengine.mixed.compiling import compiled
from simengine.mixed.editing import with_values
from simengine.mixed.outputs.tables import TABLES
from simengine.mixed.simulate import check_request, simulate, usual_margins
from simengine.mixed.spec import Fishery
from simengine.registry import Judge, Model
from simengine.request import RunRequest


def errors(fishery: Fishery) -> list[Problem]:
    return structural_errors(fishery) or size_errors(fishery) or path_errors(fishery)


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
