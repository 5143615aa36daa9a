"""What the page of an experiment shows."""

from dataclasses import asdict
from functools import lru_cache
from typing import Any

import simengine
from fisheryapp.experiments.models import CACHED_STUDIES, Experiment, Kind
from fisheryapp.fisheries.trial import short_trial
from fisheryapp.maps.grids import grid_of
from simengine.errors import InputError, Problem
from simengine.experiments.headline import headline
from simengine.experiments.outcome import TIDY_RUNS, rows_of
from simengine.experiments.readable import Readable
from simengine.experiments.spec import validate
from simengine.plausibility import Implausibility

ROWS_SHOWN, COLUMNS_SHOWN = 200, 40


def _readable(experiment: Experiment) -> Readable:
    return Readable(experiment.document(), validate(experiment.spec))


def scenarios_in_words(experiment: Experiment) -> str:
    cases = validate(experiment.spec).cases
    if len(cases) > 1:
        return f"scenarios: {', '.join(case or 'No scenario' for case in cases)}"
    return f"scenario {cases[0]}" if cases[0] else "no scenario"


def judged_outcome(experiment: Experiment) -> dict[str, Any]:
    """The stored outcome. That of another version says so, and is judged now if it never was."""
    outcome = experiment.outcome()
    cautions = outcome.get("cautions", [])
    if experiment.engine_version != simengine.__version__:
        message = f"These results are by Halieus {experiment.engine_version}, and keep their numbers."
        if "implausible" not in outcome:
            message += f" Their baseline was checked by a short run of {simengine.__version__}."
        cautions = [asdict(Problem("", message)), *cautions]
    if "implausible" not in outcome:
        implausible = _judged_late(experiment, experiment.tables.name)
        outcome = {"implausible": implausible and asdict(implausible)} | outcome
    return outcome | {"cautions": cautions}


@lru_cache(CACHED_STUDIES)
def _judged_late(experiment: Experiment, tables_name: str) -> Implausibility | None:
    """The name of its tables' file, unlike an experiment's number, is never used again."""
    try:
        study = experiment.study()
    except InputError:  # this version would refuse the spec, and its page must still open
        return None
    return short_trial(study.document, study.baseline_request(experiment.outcome()["fit"]))


def shown_outcome(experiment: Experiment) -> dict[str, Any]:
    paths = experiment.table("parameters")["path"] if experiment.kind == Kind.CALIBRATION else ()
    grid = grid_of(experiment.document()) if experiment.kind == Kind.CLOSURE_SEARCH else None
    outcome = judged_outcome(experiment)
    causes = outcome["implausible"]["causes"] if outcome["implausible"] else []
    cautions = [each for each in outcome["cautions"] if each not in causes]
    verdict = {"implausible": outcome["implausible"], "cautions": cautions}
    readable, names = _readable(experiment), [each["name"] for each in outcome["tables"]]
    said = (
        ""
        if outcome["implausible"]
        else headline(validate(experiment.spec), readable, names, experiment.table)
    )
    return readable.summary(outcome, paths) | verdict | {"grid": grid, "headline": said}


def front_so_far(experiment: Experiment) -> dict[str, Any] | None:
    """A closure search's chart of trade-offs, as of its last whole round."""
    if experiment.kind != Kind.CLOSURE_SEARCH or not experiment.summary:
        return None
    return dict(_readable(experiment).summary(experiment.summary, ())["charts"][0])


def shown_table(experiment: Experiment, name: str) -> dict[str, Any]:
    if name == TIDY_RUNS:
        raise InputError("This table is only for download.")
    table = experiment.table(name)
    part = _readable(experiment).table(name, table.iloc[:ROWS_SHOWN, :COLUMNS_SHOWN])
    return {"headings": list(part.columns), "rows": list(rows_of(part)), "whole": part.shape == table.shape}
