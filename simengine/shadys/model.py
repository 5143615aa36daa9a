"""The SHADYS model, as the registry sees it."""

from simengine import plain
from simengine.registry import Model
from simengine.request import RunRequest
from simengine.shadys import spec
from simengine.shadys.settings import prepared
from simengine.shadys.simulate import simulate
from simengine.shadys.tables import TABLES, USUAL_MARGINS


def check_request(document: spec.Shadys, request: RunRequest) -> None:
    prepared(document, request)


MODEL = Model(
    name="shadys",
    title="SHADYS: fish and boats on a landscape",
    spec=spec.Shadys,
    tables=TABLES,
    usual_margins=lambda document: USUAL_MARGINS,
    errors=lambda document: spec.errors(document) or plain.scenario_errors(document, check_request),
    warnings=spec.warnings,
    parameters=plain.parameters,
    check_request=check_request,
    simulate=simulate,
    with_values=plain.with_values,
)
