"""How long an experiment will take, and how large its chunks should be. Neither changes its results."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simengine.experiments.members import Answers, Members
from simengine.experiments.spec import Experiment
from simengine.experiments.study import Study
from simengine.request import Progress

# Long enough to make light of compiling the fishery, and short enough to wait behind.
CHUNK_SECONDS, MAX_CHUNK_SECONDS = 4.0, 30.0
SETUP_SHARE = 0.15
FIRST_CHUNK_RUNS, MAX_CHUNK_RUNS = 4, 500
MAX_CHUNK_BYTES = 100_000_000
TRIAL_SECONDS, TRIAL_RUNS = 4.0, 17


class Timing(NamedTuple):
    seconds: float
    setup: float = 0.0  # until the first step was done: mostly compiling, which fewer runs do not shorten


def timed_chunk(study: Study[Experiment], members: Members, progress: Progress) -> tuple[Answers, Timing]:
    began, setup = time.perf_counter(), 0.0

    def watch(done: float) -> None:
        nonlocal setup
        if done and not setup:
            setup = time.perf_counter() - began
        progress(done)

    answers = study.run_chunk(members, watch)
    return answers, Timing(time.perf_counter() - began, setup)


def chunk_runs_after(answers: Answers, timing: Timing, planned: int) -> int:
    """The size for the next chunks, given one that ran while the size stood at `planned`."""
    # Where setting up is slow, as on a busy machine, short chunks would do little else.
    aim = min(max(CHUNK_SECONDS, timing.setup / SETUP_SHARE), MAX_CHUNK_SECONDS)
    in_time = int(len(answers) * aim / max(timing.seconds, 1e-3))
    if timing.seconds < aim:  # the short end of a round says little about a whole chunk
        in_time = max(in_time, planned)
    return max(1, min(in_time, MAX_CHUNK_RUNS, MAX_CHUNK_BYTES // max(answers.bytes_per_run, 1)))


@dataclass(frozen=True)
class Estimate:
    """With `at_most`, the experiment is a search that may end sooner. None is for what is not known."""

    runs: int
    at_most: bool
    outputs: int | None  # numbers kept from each run
    stored_bytes: int | None
    seconds: float | None  # on one core of this machine


class _TooSlow(Exception):
    pass


def estimate(study: Study[Experiment], timed: bool = True) -> Estimate:
    """Check all that a short trial can, and raise InputError for what would stop the experiment."""
    members, size = study.first_round(), study.size
    study.check_request(members)
    answers, seconds = _trial(study, members[:1])
    columns = len(answers.columns) if answers and answers.columns else None
    stored = 8 * size.runs * (columns + members.rows.shape[1]) if columns else None
    total = seconds * size.runs if timed and seconds else None
    if timed and answers is not None:
        # The first trial also loaded the model's kernels.
        alone = _trial(study, members[:1])[1] or 0.0
        own = np.flatnonzero(members.case == members.case[0])
        sample = members[own[np.unique(np.linspace(0, len(own) - 1, TRIAL_RUNS).astype(int))]]
        together = _trial(study, sample)[1] or alone * len(sample)
        each = max(together - alone, together / 10) / max(len(sample) - 1, 1)
        chunks = max(size.rounds, size.runs / MAX_CHUNK_RUNS, size.runs * each / CHUNK_SECONDS)
        total = size.runs * each + chunks * max(alone - each, 0)
    return Estimate(size.runs, size.rounds > 1 and study.spec.kind != "design", columns, stored, total)


def _trial(study: Study[Experiment], members: Members) -> tuple[Answers | None, float | None]:
    """The answers and their time; or, if that is long, only the time that they would have taken."""
    began, batches = time.perf_counter(), len(list(study.batches(members)))
    started, done = -1, 0.0

    def watch(share: float) -> None:
        nonlocal started, done
        started += share == 0
        done = min(1.0, (started + share) / batches)
        if time.perf_counter() - began > TRIAL_SECONDS and done < 1:
            raise _TooSlow

    try:
        return study.run_chunk(members, watch), time.perf_counter() - began
    except _TooSlow:
        return None, (time.perf_counter() - began) / done if done else None
