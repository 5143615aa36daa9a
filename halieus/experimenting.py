"""From the arguments of `Fishery.experiment` to its outcome."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from halieus.arguments import file_name, plain, several, whole_number
from halieus.inputs import Reading, design_from, forcing_from, is_file, observations_from
from halieus.notices import warn
from halieus.outcome import Outcome
from simengine.errors import InputError, in_file
from simengine.experiments import running, spec
from simengine.experiments.kinds import study_of
from simengine.files import read_file
from simengine.formats.bundle import Bundle
from simengine.sources import Source

# The lists whose items may be given as just a name, with the field that the name stands for.
SHORTHANDS = {"outputs": "table", "fit": "path"}


def outcome_of(
    source: Source, kind: Any, fields: Mapping[str, Any], workers: Any, reading: Reading
) -> Outcome:
    if workers is not None and (workers := whole_number(workers, "workers")) < 1:
        raise InputError(f"'workers' is 1 or more, and not {workers}.")
    data = _spec_named(kind) | {name: value for name, value in fields.items() if value is not None}
    if "forcing" in data:
        data["forcing"] = forcing_from(data["forcing"], source.document, reading).rows
    if "design" in data:
        design = design_from(data.pop("design"), reading)
        data = {"method": "table", **data, "table": {"paths": design["paths"], "rows": design["values"]}}
    if "observed" in data:
        data["observed"] = _observed(data["observed"], reading)
    for name, field in SHORTHANDS.items():
        if name in data:
            data[name] = [{field: each} if isinstance(each, str) else each for each in several(data[name])]
    asked = spec.validate(plain(data))
    if source.bundle:
        asked = _with_inputs_of(source.bundle, asked)
    return Outcome(running.run(study_of(source.document, asked), workers), source.document, asked)


def _spec_named(kind: Any) -> dict[str, Any]:
    if isinstance(kind, Mapping):
        return dict(kind)
    if not is_file(kind) or (isinstance(kind, str) and not {".", "/"} & set(kind)):
        return {"kind": kind}
    content = read_file(name := file_name(kind, "kind"))
    with in_file(name):
        if not isinstance(data := spec.parse(content), dict):
            raise InputError("An experiment is a JSON object.")
    return data


def _observed(given: Any, reading: Reading) -> list[Any]:
    if is_file(given) or isinstance(given, pd.DataFrame):
        raise InputError('Say which table was observed: observed={"table": "catch_weight", "rows": ...}.')
    return [
        {**series, "rows": observations_from(series["rows"], reading)}
        if isinstance(series, dict) and "rows" in series
        else series
        for series in several(given)
    ]


def _with_inputs_of(bundle: Bundle, asked: spec.Experiment) -> spec.Experiment:
    """The run that the fishery came in gives whatever the experiment does not."""
    if bundle.design or bundle.start:
        warn("The experiment does not use the design or the start of the run that this fishery came from.")
    scenario = "scenarios" if isinstance(asked, spec.Ensemble) else "scenario"
    usual = {scenario: bundle.scenario, "years": bundle.years, "seed": bundle.seed, "forcing": bundle.forcing}
    return spec.validate(plain(usual) | asked.given())
