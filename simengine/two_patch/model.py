"""The two-patch model, as the registry sees it."""

from simengine import plain
from simengine.errors import Problem
from simengine.registry import Model
from simengine.two_patch.simulate import TABLES, USUAL_MARGINS, check_request, simulate
from simengine.two_patch.spec import TwoPatch


def oddities(document: TwoPatch) -> list[Problem]:
    problems = []
    if document.start.spawning + document.start.feeding < document.stock.collapse_below:
        problems.append(Problem("/start", "The stock starts below the level that counts as a collapse."))
    if document.movement.diffusion > 0.5:
        message = "Above 0.5, so many fish spill over that the emptier ground becomes the fuller."
        problems.append(Problem("/movement/diffusion", message))
    return problems


MODEL = Model(
    name="two-patch",
    title="Two patches with migration",
    spec=TwoPatch,
    tables=TABLES,
    usual_margins=lambda document: USUAL_MARGINS,
    errors=lambda document: plain.scenario_errors(document, check_request),
    warnings=oddities,
    parameters=plain.parameters,
    check_request=check_request,
    simulate=simulate,
    with_values=plain.with_values,
)
