"""A plain model, as the registry sees it."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from simengine import paths
from simengine.errors import InputError, Problem
from simengine.models.common.document import Plain, PlainScenario, parameters, with_values
from simengine.models.common.settings import Settings
from simengine.registry import Model
from simengine.request import Progress, RunRequest
from simengine.tables import Table, finest_margins

if TYPE_CHECKING:
    import xarray as xr

# Raises InputError if the request cannot start. It must make the `Settings`, which check every path.
Check = Callable[[Plain, RunRequest], object]


def model_of(
    spec: type[Plain],
    title: str,
    tables: Mapping[str, Table],
    check: Check[Plain],
    simulate: Callable[[Plain, RunRequest, Progress], "xr.Dataset"],
    *,
    errors: Callable[[Plain], list[Problem]] = lambda document: [],
    warnings: Callable[[Plain], list[Problem]],
    continues: bool = False,
) -> Model:
    """`errors` are those of the document itself; its scenarios are checked once there are none."""

    def check_request(document: Plain, request: RunRequest) -> None:
        check(document, request)

    return Model(
        name=spec.model_fields["model"].default,
        title=title,
        spec=spec,
        tables=tables,
        usual_margins=lambda document: finest_margins(tables),
        errors=lambda document: (
            errors(document) or _forcing_errors(document, check) or scenario_errors(document, check)
        ),
        warnings=warnings,
        parameters=parameters,
        check_request=check_request,
        simulate=simulate,
        with_values=with_values,
        continues=continues,
    )


def _forcing_errors(document: Plain, check_request: Check[Plain]) -> list[Problem]:
    try:
        if document.forcing:
            check_request(document.model_copy(update={"scenarios": []}), RunRequest())
    except InputError as error:
        return [Problem("/forcing", str(problem)) for problem in error.problems]
    return []


def scenario_errors(document: Plain, check_request: Check[Plain] | None = None) -> list[Problem]:
    """Each scenario must have its own name, give a valid document, and be able to start."""

    def refusals(scenario: PlainScenario) -> list[Problem]:
        alone = document.model_copy(update={"scenarios": [scenario]})
        try:
            (check_request or Settings)(alone, RunRequest(scenario.name))
        except InputError as error:
            return error.problems
        return []

    problems = []
    names = [scenario.name for scenario in document.scenarios]
    for scenario in document.scenarios:
        if names.count(scenario.name) > 1:
            message = f"There is already a scenario called '{scenario.name}'."
            problems.append(Problem(paths.join("scenarios", scenario.name, "name"), message))
        if found := refusals(scenario):
            field = "overrides" if refusals(scenario.model_copy(update={"forcing": []})) else "forcing"
            problems += [Problem(paths.join("scenarios", scenario.name, field), str(each)) for each in found]
    return list(dict.fromkeys(problems))
