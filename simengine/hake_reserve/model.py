"""The hake reserve model, as the registry sees it."""

from simengine import plain
from simengine.errors import Problem
from simengine.hake_reserve.simulate import TABLES, USUAL_MARGINS, check_request, simulate
from simengine.hake_reserve.spec import HakeReserve
from simengine.registry import Model


def errors(document: HakeReserve) -> list[Problem]:
    problems = []
    lower = document.growth.recruit_length_cm
    for index, size_class in enumerate(document.classes):
        if size_class.upper_length_cm <= lower:
            message = f"This should be greater than {lower:g} cm, where the class begins."
            problems.append(Problem(f"/classes/{index}/upper_length_cm", message))
        lower = size_class.upper_length_cm
    if not any(size_class.maturity for size_class in document.classes):
        problems.append(Problem("/classes", "No class is mature, so the stock could never spawn."))
    return problems or plain.scenario_errors(document, check_request)


def oddities(document: HakeReserve) -> list[Problem]:
    problems = []
    movement = document.movement
    rates = getattr(movement, movement.mobility)
    for name, largest in (
        ("leaving_by_step", max(rates.leaving_young, rates.leaving_older)),
        ("entering_by_step", max(rates.entering_immature, rates.entering_mature)),
    ):
        if largest * max(getattr(movement, name)) > 1:
            message = "With this factor a share that moves exceeds 1; it is taken as 1."
            problems.append(Problem(f"/movement/{name}", message))
    if document.growth.asymptotic_length_cm <= document.classes[-2].upper_length_cm:
        message = "The largest class begins beyond the length that fish can reach."
        problems.append(Problem("/growth/asymptotic_length_cm", message))
    if document.management.first_year > document.years:
        problems.append(Problem("/management/first_year", "The run ends before management starts."))
    return problems


MODEL = Model(
    name="hake-reserve",
    title="Reserve for a mobile stock",
    spec=HakeReserve,
    tables=TABLES,
    usual_margins=lambda document: USUAL_MARGINS,
    errors=errors,
    warnings=oddities,
    parameters=plain.parameters,
    check_request=check_request,
    simulate=simulate,
    with_values=plain.with_values,
)
