"""What the page of an experiment shows."""

from typing import Any

from fisheryapp.experiments.models import Experiment, Kind
from fisheryapp.maps.grids import grid_of
from simengine.experiments.outcome import rows_of
from simengine.experiments.readable import Readable
from simengine.experiments.spec import validate

ROWS_SHOWN, COLUMNS_SHOWN = 200, 40


def _readable(experiment: Experiment) -> Readable:
    return Readable(experiment.document(), validate(experiment.spec))


def scenarios_in_words(experiment: Experiment) -> str:
    cases = validate(experiment.spec).cases
    if len(cases) > 1:
        return f"scenarios: {', '.join(case or 'No scenario' for case in cases)}"
    return f"scenario {cases[0]}" if cases[0] else "no scenario"


def shown_outcome(experiment: Experiment) -> dict[str, Any]:
    paths = experiment.table("parameters")["path"] if experiment.kind == Kind.CALIBRATION else ()
    grid = grid_of(experiment.document()) if experiment.kind == Kind.CLOSURE_SEARCH else None
    return _readable(experiment).summary(experiment.outcome(), paths) | {"grid": grid}


def shown_table(experiment: Experiment, name: str) -> dict[str, Any]:
    table = experiment.table(name)
    part = _readable(experiment).table(name, table.iloc[:ROWS_SHOWN, :COLUMNS_SHOWN])
    return {"headings": list(part.columns), "rows": list(rows_of(part)), "whole": part.shape == table.shape}
