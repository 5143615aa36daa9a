"""The aggregations model, as the registry sees it."""

from simengine import plain
from simengine.aggregations import spec
from simengine.aggregations.simulate import prepared, simulate
from simengine.aggregations.tables import TABLES, USUAL_MARGINS
from simengine.registry import Model
from simengine.request import RunRequest


def check_request(document: spec.Aggregations, request: RunRequest) -> None:
    prepared(document, request)


MODEL = Model(
    name="aggregations",
    title="Spawning aggregations",
    spec=spec.Aggregations,
    tables=TABLES,
    usual_margins=lambda document: USUAL_MARGINS,
    errors=lambda document: spec.errors(document) or plain.scenario_errors(document, check_request),
    warnings=spec.warnings,
    parameters=plain.parameters,
    check_request=check_request,
    simulate=simulate,
    with_values=plain.with_values,
    continues=True,
)
