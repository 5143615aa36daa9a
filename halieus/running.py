"""From the arguments of `Fishery.run` and `Fishery.compare` to finished runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from halieus.arguments import dimensions, file_name, mapping, several, text, whole_number
from halieus.case import FinishedRun
from halieus.comparison import Comparison
from halieus.inputs import Reading, design_from, forcing_from, is_file
from halieus.notices import warn_of_first
from halieus.result import Result, warn_about
from simengine import __version__, documents, plausibility, registry, results
from simengine.errors import Harm, InputError
from simengine.files import read_file
from simengine.formats import netcdf
from simengine.formats.bundle import Bundle
from simengine.formats.forcing import Forcing
from simengine.request import Margin
from simengine.sources import Inputs, Source
from simengine.tables import margin_for


@dataclass(frozen=True)
class Plan:
    """A run's inputs. `forcing` and `design_origin` say where some came from, for messages."""

    bundle: Bundle
    forcing: Forcing
    design_origin: str

    def in_scenario(self, name: Any) -> "Plan":
        scenario = None if name is None else text(name, "scenario") or None
        return replace(self, bundle=replace(self.bundle, scenario=scenario))

    def carried_out(self, margins: Sequence[Margin] | None = None) -> FinishedRun:
        document, request = self.bundle.document, replace(self.bundle.request(), margins=margins)
        model = registry.model_named(document.model)
        with Inputs(document.name, document, model, request, self.forcing, self.design_origin).naming_files():
            return FinishedRun(self.bundle, registry.simulate(document, request))


def planned(
    source: Source,
    years: Any,
    replicates: Any,
    seed: Any,
    forcing: Any,
    design: Any,
    start: Any,
    reading: Any,
) -> Plan:
    """If the fishery came in a bundle, the bundle's inputs hold wherever no argument replaces them."""
    options, read = Reading.of(reading), Forcing()
    numbers = {"years": years, "replicates": replicates, "seed": seed}
    given: dict[str, Any] = {
        name: whole_number(each, name) for name, each in numbers.items() if each is not None
    }
    if forcing is not None:
        read = forcing_from(forcing, source.document, options)
        given["forcing"] = [row.given() for row in read.rows]
    if design is not None:
        given["design"] = design_from(design, options)
    if isinstance(start, Result):
        given["start"] = netcdf.to_bytes(start.dataset)
    elif start is not None:
        given["start"] = read_file(file_name(start, "start"))
    usual = source.bundle or Bundle(source.document)
    bundle = replace(usual, document=source.document, engine_version=__version__, **given)
    return Plan(bundle, read, str(design) if is_file(design) else "design")


def result_of(plan: Plan, keep: Any) -> Result:
    run = plan.carried_out(None if keep is None else _margins(plan.bundle, keep))
    warn_about(run)
    _warn_of_lesser_oddities(run)
    return Result(run)


def comparison_of(plan: Plan, scenarios: Sequence[Any]) -> Comparison:
    plans = [plan.in_scenario(name) for name in scenarios]
    for each in plans:
        each.bundle.plain_request().scenario_of(each.bundle.document)
    if len({each.bundle.scenario for each in plans}) != len(plans) or len(plans) < 2:
        raise InputError("Name two or more different scenarios, the baseline first. None is no scenario.")
    runs = [each.carried_out() for each in plans]
    comparison = Comparison(runs)
    _warn_of_lesser_oddities(runs[0])
    return comparison


def _warn_of_lesser_oddities(run: FinishedRun) -> None:
    """The harmful ones stand beside the results, and have been told already."""
    found = documents.warnings(run.document, plausibility.typical(run.inputs.plain_request()))
    notes = results.notes(run.result)
    lesser = [each for each in found if each.harm != Harm.HIGH and each.message not in notes]
    warn_of_first(lesser, "the fishery's warnings")


def _margins(bundle: Bundle, keep: Any) -> list[Margin]:
    """With what it takes to tell whether the run is plausible."""
    model = registry.model_named(bundle.document.model)
    if not isinstance(keep, Mapping):
        keep = {text(name, "keep"): None for name in several(keep)}
    wanted = []
    for name, by in mapping(keep, "keep", '{"biomass": "population"}').items():
        needed = model.tables[name].needs if name in model.tables else ()
        wanted.append(margin_for(model.tables, name, list(dict.fromkeys([*dimensions(by), *needed]))))
    if not wanted:
        raise InputError("'keep' names at least one table.")
    return list(dict.fromkeys([*wanted, *(model.judge.margins if model.judge else ())]))
