import io
import multiprocessing
import os
import signal
import sys

import numpy as np
import pandas as pd
import pytest

from simengine import registry
from simengine.errors import InputError
from simengine.examples import NAMES, example
from simengine.experiments import spec
from simengine.experiments.kinds import study_of
from simengine.experiments.members import Answers, Members, merged
from simengine.experiments.outcome import Outcome, read_table, rows_of
from simengine.experiments.pacing import CHUNK_SECONDS, MAX_CHUNK_BYTES, Timing, chunk_runs_after, estimate
from simengine.experiments.running import advance, run
from simengine.experiments.study import Study

VESSELS = {"path": "/fleets/*/vessels", "low": 10, "high": 90}
OUTPUTS = [{"table": "catch_weight"}, {"table": "biomass", "by": ["year", "population"], "limit": 1e8}]
NOISY = {"years": 2, "seed": 7, "values": {"/populations/*/recruitment_sd": 0.4}}
SPECS = {
    "replicates": {
        "replicates": 4,
        "scenarios": ["none", "tac-210-zg3-4"],
        "uncertain": [VESSELS | {"distribution": "uniform"}],
        "outputs": OUTPUTS,
    },
    "design": {"method": "sobol", "samples": 4, "replicates": 2, "factors": [VESSELS], "outputs": OUTPUTS},
    "sensitivity": {"samples": 4, "factors": [VESSELS], "outputs": OUTPUTS},
    "calibration": {
        "fit": [{"path": "/fleets/fleet1/vessels", "low": 30}],
        "observed": [{"table": "effort", "rows": [{"value": 5e6}]}],
        "max_iterations": 3,
    },
    "closure_search": {"max_cells": 3, "max_runs": 24},
}


def study(document, kind):
    return study_of(document, spec.validate({"kind": kind, **NOISY, **SPECS[kind]}))


def whole(outcome):
    return outcome.summary(), {name: list(rows_of(table)) for name, table in outcome.tables.items()}


@pytest.mark.parametrize("kind", SPECS)
def test_results_are_identical_however_the_work_is_split(two_stocks, kind):
    expected = run(study(two_stocks, kind), workers=1, chunk_runs=1000)
    assert set(expected.tables) <= set(study(two_stocks, kind).tables)
    assert whole(run(study(two_stocks, kind), workers=2, chunk_runs=1, processes=True)) == whole(expected)

    # As workers do it: a fresh study for each round, and everything through bytes.
    rounds = []
    while isinstance(step := advance(study(two_stocks, kind), rounds), Members):
        members = Members.from_bytes(step.to_bytes(), len(step))
        chunks = [study(two_stocks, kind).run_chunk(members[at : at + 7]) for at in range(0, len(step), 7)]
        rounds.append((members, merged([Answers.from_bytes(chunk.to_bytes()) for chunk in chunks])))
    assert whole(step) == whole(expected)
    for name, rows in whole(expected)[1].items():
        assert list(rows_of(read_table(io.BytesIO(step.tables_to_bytes()), name))) == rows
    size = estimate(study(two_stocks, kind), timed=False)
    made = sum(len(members) for members, _ in rounds)
    assert made <= size.runs if size.at_most else made == size.runs


def test_an_interrupted_experiment_resumes_without_repeating_a_run(two_stocks, monkeypatch):
    def interrupt(done):
        if done > 0.7:
            raise KeyboardInterrupt

    expected, saved, made = run(study(two_stocks, "closure_search")), {}, []
    run_chunk = Study.run_chunk
    monkeypatch.setattr(Study, "run_chunk", lambda *given: made.append(len(given[1])) or run_chunk(*given))
    with pytest.raises(KeyboardInterrupt):
        run(study(two_stocks, "closure_search"), 1, 5, interrupt, saved)
    assert 0 < sum(made) < 24
    assert whole(run(study(two_stocks, "closure_search"), 2, 3, saved=saved)) == whole(expected)
    assert sum(made) == 24


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks its workers")
@pytest.mark.parametrize("error", [InputError, MemoryError])
def test_a_process_that_raises_or_is_killed_stops_them_all(two_stocks, monkeypatch, error):
    def check_answers(*given):
        if error is MemoryError and multiprocessing.current_process().name.startswith("Fork"):
            os.kill(os.getpid(), signal.SIGKILL)
        raise InputError("These outputs will not do.")

    before = multiprocessing.active_children()
    monkeypatch.setattr(Study, "check_answers", check_answers)
    with pytest.raises(error, match="will not do" if error is InputError else "worker was killed"):
        run(study(two_stocks, "replicates"), 2, processes=True)
    assert multiprocessing.active_children() == before


def test_only_columns_that_shrink_are_compressed():
    table = pd.DataFrame({"noise": np.random.default_rng(0).random(10_000), "zero": 0.0, "name": "same"})
    stored = Outcome({"runs": table}).tables_to_bytes()
    assert 80_000 < len(stored) < 85_000
    assert list(rows_of(read_table(io.BytesIO(stored), "runs"))) == list(rows_of(table))


def test_answers_to_other_questions_are_refused(two_stocks):
    other = study(two_stocks, "design")
    members = other.first_round()[:2]
    with pytest.raises(InputError, match="anew"):
        advance(other, [(members, other.run_chunk(members))])


def test_chunks_shrink_for_slow_runs_and_for_large_results():
    light = Answers([], Members.of([[]] * 100).points)
    assert chunk_runs_after(light, Timing(10 * CHUNK_SECONDS), 100) == 10
    assert chunk_runs_after(light, Timing(CHUNK_SECONDS / 2), 100) == 200
    assert chunk_runs_after(light, Timing(1.5 * CHUNK_SECONDS, setup=CHUNK_SECONDS), 100) > 100
    assert chunk_runs_after(Answers([], light.values, {}, MAX_CHUNK_BYTES // 3), Timing(0.1), 100) == 3


@pytest.mark.parametrize("name", NAMES)
def test_every_model_can_be_experimented_on(name):
    document = example(name)
    model = registry.model_named(document.model)
    table = next(name for name, table in model.tables.items() if not table.needs)
    path = next(each.path for each in model.parameters(document) if each.value and each.value % 1)
    factors = [{"path": path, "values": [1, 0.99], "relative": True}]
    asked = {"kind": "design", "years": 1, "factors": factors, "outputs": [{"table": table, "by": ["year"]}]}
    apart, together = (run(study_of(document, spec.validate(asked)), 1, size) for size in (1, 2))
    pd.testing.assert_frame_equal(apart.tables["runs"], together.tables["runs"], check_exact=True)
    assert apart.tables["runs"][f"{table} (year 1)"].notna().all()
