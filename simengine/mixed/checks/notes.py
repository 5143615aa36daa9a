"""What the reader of a result should know before trusting it."""

from collections.abc import Iterable, Iterator

from simengine import paths
from simengine.errors import Harm, Problem
from simengine.installed import not_installed
from simengine.mixed.outputs.tables import MONEY, TABLES
from simengine.mixed.spec import Fishery
from simengine.mixed.spec.measures import MissingMeasure
from simengine.request import Margin


def fishery_notes(fishery: Fishery, recorded: Iterable[Margin]) -> list[str]:
    """The notes that follow from the fishery itself, whatever measures are in force."""
    notes = [warning.message for warning in origin_warnings(fishery)]
    records_money = any(TABLES[margin.table].units == MONEY for margin in recorded)
    return notes + money_notes(fishery) if records_money else notes


def missing_plugins(fishery: Fishery) -> list[Problem]:
    """The measures whose plug-in is not installed. While there are any, the fishery does not run."""
    return [
        Problem(
            paths.join("measures", each.name, "kind"), not_installed(each.kind, "kind of measure"), Harm.HIGH
        )
        for each in fishery.measures
        if isinstance(each, MissingMeasure)
    ]


def origin_warnings(fishery: Fishery) -> Iterator[Problem]:
    """What an import lost or had to assume, until someone settles it."""
    if lost := [script for script in fishery.lost_scripts if not script.dismissed]:
        what = "rules" if all(script.kind == "rule" for script in lost) else "scripts"
        message = (
            f"Java {what} were left out of this fishery, so it does not run as in ISIS-Fish: "
            f"{', '.join(script.title for script in lost)}. Restate each as forcing or measures, "
            "then dismiss it."
        )
        yield Problem("/lost_scripts", message, Harm.HIGH)
    if fishery.mixing_is_assumed:
        message = (
            f"Mixing by {fishery.mixing} was assumed, as the export does not say which to use. The wrong "
            "one can change catches several times over. Choose cell or zone (--mixing)."
        )
        yield Problem("/assumed_mixing", message, Harm.HIGH)


def money_notes(fishery: Fishery) -> list[str]:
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
        notes.append("No costs are given, so profit equals revenue wherever that is known.")
    return notes
