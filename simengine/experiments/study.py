"""What every kind of experiment has: a plan in rounds, and a way to run any chunk of it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from simengine import plausibility, registry
from simengine.documents import spelled_as_in
from simengine.errors import InputError, Problem
from simengine.exhibits import KeyFigure
from simengine.experiments.factors import Axis, Catalogue
from simengine.experiments.members import Answers, Column, Evaluate, Members, merged
from simengine.experiments.outcome import Outcome
from simengine.experiments.outputs import margin_of, measured, units_of
from simengine.experiments.spec import MAX_RUNS, Experiment, Output, Varied
from simengine.request import Array, Design, Progress, RunRequest
from simengine.schema import Document

Kind = TypeVar("Kind", bound=Experiment, covariant=True)

# Parameter values and outputs of all runs together: what merging holds in memory.
MAX_NUMBERS = 25_000_000
# The columns that the outcome's tables have besides parameters and outputs.
RESERVED_NAMES = ("run", "scenario", "replicate", "design", "cells", "area", "first_month", "last_month")


@dataclass(frozen=True)
class Size:
    """For a search, `runs` and `rounds` are the most that it can take."""

    runs: int
    rounds: int = 1


class Unanswered(BaseException):
    """Stops a study at the first round that has not been run. A search adds what it has found `so_far`."""

    def __init__(self, members: Members) -> None:
        self.members = members
        self.so_far: Outcome | None = None


class Study(Generic[Kind]):
    """A spec, checked against a document. It never changes, so threads can share it.

    `conduct` must be a pure function of the answers that it is given. The answers so far are then the whole
    state of an experiment: to resume one, on any machine, conduct it again and hand them back.
    """

    tables: tuple[str, ...]  # those that its outcome can have
    outputs: Sequence[Output]
    axes: Sequence[Axis[Varied]] = ()
    size: Size

    def __init__(self, document: Document, spec: Kind) -> None:
        spec = spelled_as_in(document, spec)
        self.document, self.spec = document, spec
        self.model = registry.model_named(document.model)
        self.cases = spec.cases
        for case in self.cases:
            RunRequest(case).scenario_of(document)
        self.catalogue = Catalogue(document, spec.values)
        self.prepare()
        self.margins = [margin_of(output, self.model.tables) for output in self.outputs]
        self.check_size(0)
        labels = [output.label for output in self.outputs]
        for label in labels:
            if labels.count(label) > 1 or label in RESERVED_NAMES or label.startswith("/"):
                raise InputError(Problem("/outputs", f"The name '{label}' is taken: give another."))
        seen: set[str] = set()
        for path in (path for axis in self.axes for path in axis.paths):
            if path in seen:
                raise InputError(Problem(path, "This parameter is given twice."))
            seen.add(path)

    def prepare(self) -> None:
        """Set `outputs`, `axes` and `size`, without running anything."""
        raise NotImplementedError

    def conduct(self, evaluate: Evaluate) -> Outcome:
        raise NotImplementedError

    def concluded(self, evaluate: Evaluate) -> Outcome:
        """The outcome of `conduct`, with one more run that tells whether the baseline can be believed."""
        outcome = self.conduct(evaluate)
        request = self.baseline_request(outcome.fit)
        outcome.implausible = plausibility.tried(self.document, request)
        with suppress(InputError):  # the fixed values may be valid only beside the varied ones
            outcome.cautions = plausibility.harmful_warnings(self.document, request)
        return outcome

    def baseline_request(self, fit: Mapping[str, float]) -> RunRequest:
        """The first scenario, with what every run shares and with the `fit`, but with nothing varied."""
        spec, values = self.spec, self.catalogue.fixed | dict(fit)
        design = Design(tuple(values), np.array([list(values.values())], dtype=float)) if values else None
        return RunRequest(self.cases[0], spec.years, spec.forcing, design, spec.seed)

    def first_round(self) -> Members:
        raise NotImplementedError

    def check_answers(self, answers: Answers) -> None:
        """Refuse outputs that this kind cannot use, as soon as one run has shown their columns."""
        self.check_size(len(answers.columns))

    def check_size(self, columns: int) -> None:
        runs = self.size.runs
        if runs > MAX_RUNS:
            count = f"{runs:,}" if runs < 10**15 else "far too many"
            raise InputError(f"This could take {count} runs; the limit is {MAX_RUNS:,}.")
        if (numbers := runs * (columns + len(self.axes))) > MAX_NUMBERS:
            raise InputError(
                f"This would keep {numbers:,} numbers; the limit is {MAX_NUMBERS:,}. "
                "Ask for fewer runs, or split the outputs by fewer dimensions."
            )

    def check_request(self, members: Members) -> None:
        """Raise InputError if the model refuses a path, or the least or greatest value of one."""
        ends = np.array([members.points.min(axis=0), members.points.max(axis=0)])
        for case in range(len(self.cases)):
            for batch in self.batches(Members.of(ends, case)):
                self.model.check_request(*self.request(batch))

    def settings(self, points: Array, case: int) -> dict[str, Array]:
        """[run] for each path that the runs set."""
        varied = {
            path: points[:, index] * gain
            for index, axis in enumerate(self.axes)
            for path, gain in zip(axis.paths, axis.gains[case], strict=True)
        }
        fixed = self.catalogue.fixed
        return {path: np.full(len(points), fixed[path]) for path in fixed if path not in varied} | varied

    def request(self, batch: Members) -> tuple[Document, RunRequest]:
        spec, case = self.spec, int(batch.case[0])
        settings = self.settings(batch.points, case)
        relative = (path for axis in self.axes if axis.given.relative for path in axis.paths)
        scaled = frozenset(
            path for path in relative if self.catalogue.follows_forcing(path, self.cases[case])
        )
        design = (
            Design(tuple(settings), np.column_stack(list(settings.values())), scaled) if settings else None
        )
        margins = list(dict.fromkeys(self.margins))
        replicates = batch.replicate.tolist()
        return self.document, RunRequest(
            self.cases[case], spec.years, spec.forcing, design, spec.seed, replicates, margins
        )

    def batches(self, members: Members) -> Iterator[Members]:
        """Consecutive members that can run in one pass."""
        edges = [0, *(np.flatnonzero(np.diff(members.case)) + 1), len(members)]
        return (members[start:stop] for start, stop in pairwise(edges))

    def run_chunk(self, members: Members, progress: Progress = lambda done: None) -> Answers:
        """`progress` hears of each batch apart, and stops the chunk by raising."""
        return merged([self._run_batch(batch, progress) for batch in self.batches(members)])

    def _run_batch(self, batch: Members, progress: Progress) -> Answers:
        progress(0.0)
        try:
            result = registry.simulate(*self.request(batch), progress)
        except InputError as error:
            if len(batch) == 1:
                return Answers([], np.empty((1, 0)), {0: str(error)})
        else:
            answers = measured(result, self.outputs, self.margins)
            self.check_answers(answers)
            return answers
        # One member fails its whole batch, so halve the batch until it stands alone.
        half = len(batch) // 2
        return merged([self._run_batch(part, progress) for part in (batch[:half], batch[half:])])

    def title(self, column: Column, named: bool = False) -> str:
        """For an axis: the title of the column's table, or its own name, with the unit."""
        table = next(self.model.tables[each.table] for each in self.outputs if each.label == column.output)
        units = units_of(table, self.document)
        words = str(column) if named else table.title
        return f"{words} ({units})" if units else words

    def case_name(self, case: int) -> str:
        return self.cases[case] or "No scenario"

    def record_runs(self, outcome: Outcome, members: Members, answers: Answers, names: Sequence[str]) -> None:
        """Add the table of every run, and that of the failures. `names` are those of the coordinates."""
        runs = pd.DataFrame(
            {
                "run": np.arange(1, len(members) + 1),
                "scenario": np.array([case or "" for case in self.cases], dtype=object)[members.case],
                "replicate": members.replicate,
            }
        )
        runs = pd.concat([runs, pd.DataFrame(members.points, columns=names)], axis=1)
        values = pd.DataFrame(answers.values, columns=[str(column) for column in answers.columns])
        outcome.tables["runs"] = pd.concat([runs, values], axis=1)
        outcome.run_columns = answers.columns
        self.record_failures(outcome, runs, answers)
        if unknown := np.flatnonzero(np.isnan(answers.values[answers.succeeded]).any(axis=0)).tolist():
            outputs = ", ".join(dict.fromkeys(answers.columns[index].output for index in unknown))
            outcome.notes.append(f"Some values of {outputs} are unknown, and were left out.")

    def record_failures(self, outcome: Outcome, runs: pd.DataFrame, answers: Answers) -> None:
        outcome.key_figures.append(KeyFigure("Runs", len(runs)))
        if failed := sorted(answers.failures):
            reasons = [answers.failures[member] for member in failed]
            outcome.tables["failures"] = runs.iloc[failed].assign(error=reasons).reset_index(drop=True)
            outcome.key_figures.append(KeyFigure("Failed runs", len(failed)))
            outcome.notes.append(
                f"{len(failed):,} of {len(runs):,} runs failed, and are left out. The first: {reasons[0]}"
            )
