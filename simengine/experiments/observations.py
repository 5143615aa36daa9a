"""Observed series, and how far runs are from them."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from simengine.errors import InputError, Problem, did_you_mean
from simengine.experiments.members import Answers, Column
from simengine.experiments.observed_ages import result_dimensions, with_class_for_age
from simengine.experiments.spec import Calibration, Observed, Output
from simengine.request import Array
from simengine.schema import Document
from simengine.spelling import composed

if TYPE_CHECKING:
    import pandas as pd

# Log errors turn linear below these shares, so that 0 has a finite error: of the observation itself, and
# for an observation of 0, of the least other one in its series.
FLOOR, ZERO_FLOOR = 1e-15, 1.0


class UnmatchedObservation(InputError):
    """Observations name labels that the runs do not have."""


def observed_rows(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """`Observed.rows`, from what `formats.inputs.read_observed` gives."""
    if "run" in table and table["run"].nunique() == 1:  # as `halieus run --by run,...` prints it
        table = table.drop(columns="run")
    if "run" in table:
        raise InputError("Observations belong to no run: leave the column 'run' out.")
    return [{"value": row.pop("value"), "at": row} for row in table.to_dict("records")]


def _key(at: Any) -> frozenset[tuple[str, str]]:
    return frozenset((name, str(label)) for name, label in at)


def _folded(key: frozenset[tuple[str, str]]) -> frozenset[tuple[str, str]]:
    return frozenset((name, composed(label).strip().casefold()) for name, label in key)


class Observations:
    """All series end to end. Arrays over observations follow that order."""

    def __init__(self, spec: Calibration, document: Document | None = None) -> None:
        """`document` gives the classes of observations that go by age."""
        self._document = document
        self.series = spec.observed
        tables = [series.table for series in self.series]
        self.outputs = [
            Output(
                table=series.table,
                name=series.table if tables.count(series.table) == 1 else f"{series.table} {number}",
                by=result_dimensions(series.rows[0].at),
            )
            for number, series in enumerate(self.series, 1)
        ]
        self.columns = [
            Column(output.label, tuple(row.at.items()))
            for output, series in zip(self.outputs, self.series, strict=True)
            for row in series.rows
        ]
        self.values: Array = np.array([row.value for series in self.series for row in series.rows])
        ends = np.cumsum([0, *(len(series.rows) for series in self.series)])
        self.parts = [slice(start, stop) for start, stop in zip(ends, ends[1:], strict=False)]
        if spec.errors == "log" and self.values.min() < 0:
            raise InputError(Problem("/errors", "Log errors need observations of 0 or more."))
        self.logarithmic = spec.errors != "absolute" and self.values.min() >= 0

    @cached_property
    def _in_results(self) -> list[Column]:
        """The observations, with classes in place of ages."""
        if self._document is None:
            return self.columns
        columns = []
        for column in self.columns:
            try:
                at = with_class_for_age(dict(column.at), self._document)
            except ValueError as error:
                raise UnmatchedObservation(Problem(str(column), str(error))) from None
            columns.append(Column(column.output, tuple(at.items())))
        return columns

    def positions(self, columns: Sequence[Column]) -> list[int]:
        """Where each observation stands among a run's columns. Letter case matters only if it must."""
        exact = {(column.output, _key(column.at)): index for index, column in enumerate(columns)}
        loose = {(output, _folded(key)): index for (output, key), index in exact.items()}
        keys = [(column.output, _key(column.at)) for column in self._in_results]
        found = [exact.get((output, key), loose.get((output, _folded(key)), -1)) for output, key in keys]
        if missing := [column for column, index in zip(self._in_results, found, strict=True) if index < 0]:
            raise UnmatchedObservation(
                Problem(str(each), _why_missing(each, columns)) for each in missing[:20]
            )
        return found

    def fitted(self, answers: Answers) -> Array:
        """[run, observation], with each index series on the scale of its observations."""
        if not answers.columns:
            return np.full((len(answers), len(self.values)), np.nan)
        fitted = np.ascontiguousarray(answers.values[:, self.positions(answers.columns)])
        with np.errstate(all="ignore"):
            for series, part in zip(self.series, self.parts, strict=True):
                if series.index:
                    fitted[:, part] *= self._index_factor(fitted[:, part], self.values[part])
        return fitted

    def _index_factor(self, simulated: Array, observed: Array) -> Array:
        """[run, 1]: the factor that fits best."""
        if self.logarithmic:
            return np.asarray(np.exp(np.log(observed / simulated).mean(axis=1, keepdims=True)))
        return np.asarray((observed * simulated).sum(axis=1) / (simulated**2).sum(axis=1))[:, None]

    def errors(self, fitted: Array) -> Array:
        """[run, observation]: weighted, and without a unit."""
        pairs = zip(self.series, self.parts, strict=True)
        return np.hstack([self._errors(series, fitted[:, part], self.values[part]) for series, part in pairs])

    def _errors(self, series: Observed, fitted: Array, observed: Array) -> Array:
        sizes = np.abs(observed[observed != 0]) if observed.any() else np.ones(1)
        if self.logarithmic:
            floor = np.where(observed > 0, FLOOR * observed, ZERO_FLOOR * sizes.min())
            errors = np.arcsinh(fitted / floor) - np.arcsinh(observed / floor)
        else:
            errors = (fitted - observed) / sizes.mean()
        return np.asarray(np.sqrt(series.weight) * errors)


def _why_missing(observation: Column, columns: Sequence[Column]) -> str:
    own = [dict(column.at) for column in columns if column.output == observation.output]
    for dimension, label in observation.at:
        labels = list(dict.fromkeys(at[dimension] for at in own))
        if str(label).casefold() not in {str(each).casefold() for each in labels}:
            if isinstance(labels[0], str):
                hint = did_you_mean(str(label), map(str, labels))
            else:
                hint = f" They go from {min(labels)} to {max(labels)}."
            return f"The runs have no {dimension} '{label}'.{hint}"
    return "The runs have no such combination of labels."
