"""Designs of parameter sets, crossed with scenarios: response curves and MSY."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

import numpy as np
import pandas as pd
from scipy.stats import qmc

from simengine import randomness
from simengine.errors import InputError, Problem, did_you_mean
from simengine.exhibits import Chart, KeyFigure, Series
from simengine.experiments.closures import Pieces, named, with_cells
from simengine.experiments.factors import Axis, axes_of, draws, levels, spread
from simengine.experiments.members import Answers, Column, Evaluate, Members, merged
from simengine.experiments.outcome import MAX_CHARTS, Outcome
from simengine.experiments.replicates import allowing_unknowns, limits_of, risk_below
from simengine.experiments.spec import Designed, Varied
from simengine.experiments.study import Size, Study
from simengine.request import Array, RunRequest
from simengine.schema import Document

CLOSED_CELLS = "cells closed"
POINTS_DRAWN = 1000
# Each round narrows the peak to a fifth.
MSY_ROUNDS, MSY_POINTS = 4, 11


class DesignStudy(Study[Designed]):
    """Coordinates are the factors, the uncertain parameters, and last the cells closed, if any."""

    tables = ("msy", "responses", "runs", "failures")

    def prepare(self) -> None:
        spec = self.spec
        self.outputs = spec.outputs
        self._factors = axes_of(spec.factors, self.catalogue, self.cases)
        ones = np.ones((len(self.cases), 1))
        tabled = [
            Axis(path, Varied(path=path), [path], ones) for path in (spec.table.paths if spec.table else ())
        ]
        self._uncertain = axes_of(spec.uncertain, self.catalogue, self.cases)
        self.axes = [*self._factors, *tabled, *self._uncertain]
        self._names = [axis.name for axis in (*self._factors, *tabled)]
        self._pieces, self._areas = self._growing_closure()
        if spec.table:
            sets = len(spec.table.rows)
        elif spec.method == "factorial" or not self._factors:
            sets = prod(len(levels(axis.given)) for axis in self._factors)
        else:
            sets = spec.samples
        rounds = MSY_ROUNDS if spec.msy is not None else 0
        sets = sets * len(self._areas) + rounds * MSY_POINTS
        self.size = Size(sets * len(self.cases) * spec.replicates, 1 + rounds)
        if spec.msy is not None:
            labels = [output.label for output in self.outputs]
            if spec.msy not in labels:
                hint = did_you_mean(spec.msy, labels)
                raise InputError(Problem("/msy", f"There is no output '{spec.msy}'.{hint}"))
            if len(self._names) != 1 or self._pieces:
                message = "MSY needs exactly one factor. To move several parameters as one, set 'together'."
                raise InputError(Problem("/msy", message))

    def _growing_closure(self) -> tuple[Pieces | None, Array]:
        if (closure := self.spec.closure) is None:
            return None, np.zeros(1)
        fishery = with_cells(self.document)
        cells = named(fishery.zones, [closure.zone], "zone", "/closure/zone")[0].cells
        if not cells:
            raise InputError(Problem("/closure/zone", f"The zone '{closure.zone}' has no cells."))
        parts = [part.tolist() for part in np.array_split(cells, min(closure.steps, len(cells)))]
        return Pieces(fishery, parts, closure.response, (), closure.max_crowding), np.cumsum(
            [0.0, *map(len, parts)]
        )

    def batches(self, members: Members) -> Iterator[Members]:
        batches = super().batches(members)
        return self._pieces.batches(batches) if self._pieces else batches

    def request(self, batch: Members) -> tuple[Document, RunRequest]:
        document, request = super().request(batch)
        if self._pieces is None or (closure := self.spec.closure) is None:
            return document, request
        months = np.tile([closure.first_month, closure.last_month], (len(batch), 1))
        return self._pieces.closing(request, batch.points[:, -1:] >= self._areas[1:], months)

    def check_answers(self, answers: Answers) -> None:
        super().check_answers(answers)
        if sum(column.output == self.spec.msy for column in answers.columns) > 1:
            raise InputError(Problem("/msy", "The yield must be one number: do not split it."))

    def _sets(self) -> Array:
        """[set, factor], with the cells closed as a last factor if there is a closure."""
        spec, factors = self.spec, [axis.given for axis in self._factors]
        if spec.table:
            sets = np.array(spec.table.rows)
        elif spec.method == "factorial" or not factors:
            sets = np.array(list(product(*map(levels, factors))))
        else:
            sampler = qmc.Sobol if spec.method == "sobol" else qmc.LatinHypercube
            # SciPy warns that Sobol points balance best in powers of 2; any number still covers the space.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                shares = sampler(len(factors), rng=randomness.generator(spec.seed, "design")).random(
                    spec.samples
                )
            sets = np.column_stack([spread(*pair) for pair in zip(factors, shares.T, strict=True)])
        if self._pieces is None:
            return sets
        return np.column_stack([np.repeat(sets, len(self._areas), axis=0), np.tile(self._areas, len(sets))])

    def _members(self, sets: Array) -> Members:
        """From [scenario, set, factor], in that order and then by replicate."""
        numbers = np.arange(self.spec.replicates)
        case, row, replicate = np.indices((*sets.shape[:2], len(numbers))).reshape(3, -1)
        drawn = [draws(axis, self.catalogue, self.spec.seed, numbers)[replicate] for axis in self._uncertain]
        chosen, count = sets[case, row], len(self._names)
        return Members.of(np.column_stack([chosen[:, :count], *drawn, chosen[:, count:]]), case, replicate)

    def first_round(self) -> Members:
        return self._members(np.array([self._sets()] * len(self.cases)))

    def _by_set(self, answers: Answers) -> Array:
        """[scenario, set, replicate, column]"""
        return answers.values.reshape(len(self.cases), -1, self.spec.replicates, len(answers.columns))

    def conduct(self, evaluate: Evaluate) -> Outcome:
        sets = self._sets()
        members = self._members(np.array([sets] * len(self.cases)))
        answers = evaluate(members)
        answers.require_some()
        closure = [CLOSED_CELLS] if self._pieces else []
        names, values = [*self._names, *closure], self._by_set(answers)
        with allowing_unknowns():
            means = np.nanmean(values, axis=2)
            outcome = Outcome({"responses": self._responses(names, sets, answers.columns, values, means)})
            outcome.charts = list(self._charts(names, sets, answers.columns, means))
        if self.spec.msy is not None:
            members, answers = self._add_msy(outcome, evaluate, sets[:, 0], members, answers)
        self.record_runs(outcome, members, answers, [*(axis.name for axis in self.axes), *closure])
        return outcome

    def _responses(
        self, names: list[str], sets: Array, columns: Sequence[Column], values: Array, means: Array
    ) -> pd.DataFrame:
        """A row for each scenario and set, with the mean over its replicates."""
        table = {"scenario": np.repeat(np.array([case or "" for case in self.cases], object), len(sets))}
        table |= dict(zip(names, np.tile(sets, (len(self.cases), 1)).T, strict=True))
        for index, limit in enumerate(limits_of(self.outputs, columns)):
            table[str(columns[index])] = means[..., index].ravel()
            if not np.isnan(limit):
                risks = risk_below(values[..., index], limit, axis=2)
                table |= {f"{columns[index]} {name}": risks[name].ravel() for name in ("risk", "risk_error")}
        return pd.DataFrame(table)

    def _charts(
        self, names: list[str], sets: Array, columns: Sequence[Column], means: Array
    ) -> Iterator[Chart]:
        titles = [(str(column), self.title(column)) for column in columns]
        pairs = product(enumerate(titles), enumerate(names))
        for number, ((index, (title, y_label)), (factor, name)) in enumerate(pairs):
            if number >= MAX_CHARTS:  # counted, but not drawn
                yield Chart(title, name, y_label, [])
                continue
            curve = len(names) == 1 or self.spec.method == "factorial" or name == CLOSED_CELLS
            x = np.unique(sets[:, factor]) if curve else sets[:, factor]
            drawn = slice(None, None, -(-len(x) // POINTS_DRAWN))
            series = []
            for case in range(len(self.cases)):
                y = means[case, :, index]
                y = pd.Series(y).groupby(sets[:, factor]).mean().to_numpy() if curve else y
                style = "line" if curve else "points"
                series.append(Series(self.case_name(case), x[drawn].tolist(), y[drawn].tolist(), style))  # type: ignore[arg-type]
            caption = "Averaged over the other factors." if curve and len(names) > 1 else ""
            yield Chart(title, name, y_label, series, caption)

    def _add_msy(
        self, outcome: Outcome, evaluate: Evaluate, tried: Array, members: Members, answers: Answers
    ) -> tuple[Members, Answers]:
        """Close in on each scenario's peak, and read every output there. Gives all the runs made."""
        columns, cases = answers.columns, range(len(self.cases))
        harvest = next(index for index, column in enumerate(columns) if column.output == self.spec.msy)
        x = np.tile(tried, (len(cases), 1))  # [scenario, set]
        with allowing_unknowns():
            means = np.nanmean(self._by_set(answers), axis=2)
        for _ in range(MSY_ROUNDS):
            closer = np.array([_around_peak(x[case], means[case, :, harvest]) for case in cases])
            closer = np.round(closer) if self.axes[0].given.whole else closer
            more = self._members(closer[..., None])
            answers = merged([answers, evaluate(more)])
            members = Members(np.concatenate([members.rows, more.rows]))
            with allowing_unknowns():
                found = np.nanmean(self._by_set(Answers(columns, answers.values[-len(more) :])), axis=2)
            x, means = np.concatenate([x, closer], axis=1), np.concatenate([means, found], axis=1)
        rows = []
        for case in cases:
            best, name = _peak(x[case], means[case, :, harvest]), self.case_name(case)
            at, there = float(x[case, best]), means[case, best].tolist()
            rows.append([self.cases[case] or "", at, *there])
            if np.isnan(there[harvest]):
                outcome.notes.append(f"{name}: the yield is unknown in every run.")
                continue
            outcome.key_figures += [
                KeyFigure(f"{name}: MSY, as {self.title(columns[harvest], named=True)}", there[harvest]),
                KeyFigure(f"{name}: {self._names[0]} at MSY", at),
            ]
            if at in (tried.min(), tried.max()):
                outcome.notes.append(f"{name}: the yield is highest at an end of the range, so widen it.")
        table = pd.DataFrame(rows, columns=["scenario", self._names[0], *map(str, columns)])
        outcome.tables = {"msy": table, **outcome.tables}
        return members, answers


def _peak(x: Array, y: Array) -> int:
    """The position of the highest y; among equals, that of the least x."""
    return int(np.lexsort((x, -np.nan_to_num(y, nan=-np.inf)))[0])


def _around_peak(x: Array, y: Array) -> Array:
    best = x[_peak(x, y)]
    apart = ~np.isclose(x, best, rtol=1e-12, atol=0)
    below, above = x[apart & (x < best)], x[apart & (x > best)]
    return np.linspace(below.max() if len(below) else best, above.min() if len(above) else best, MSY_POINTS)
