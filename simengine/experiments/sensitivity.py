"""Morris screening and Sobol indices, through SALib."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from simengine import randomness
from simengine.errors import InputError, Problem
from simengine.exhibits import Chart
from simengine.experiments.factors import axes_of, spread
from simengine.experiments.members import Answers, Column, Evaluate, Members
from simengine.experiments.outcome import Estimates, Outcome, described
from simengine.experiments.replicates import allowing_unknowns
from simengine.experiments.spec import Sensitivity
from simengine.experiments.study import Size, Study
from simengine.request import Array

MAX_COLUMNS = 500
MORRIS_LEVELS = 4
RESAMPLES = 200
FACTORS_DRAWN = 15
# SALib's name for each statistic, and ours. A margin is half the width of a 95% bootstrap interval.
STATISTICS = {
    "morris": {"mu_star": "mu_star", "mu_star_conf": "mu_star_margin", "mu": "mu", "sigma": "sigma"},
    "sobol": {"ST": "total", "ST_conf": "total_margin", "S1": "first_order", "S1_conf": "first_order_margin"},
}
DRAWN = {
    "morris": {"mu_star": "Mean absolute effect over the range"},
    "sobol": {"total": "With interactions (total)", "first_order": "Alone (first order)"},
}


class SensitivityStudy(Study[Sensitivity]):
    """Runs come in groups that only make sense whole: a Morris trajectory, or a Sobol base sample."""

    tables = ("indices", "runs", "failures")

    def prepare(self) -> None:
        self.outputs = self.spec.outputs
        self.axes = self._factors = axes_of(self.spec.factors, self.catalogue, self.cases)
        count = len(self.axes)
        self._group = count + (1 if self.spec.method == "morris" else 2)
        self.size = Size(self.spec.samples * self._group)
        self._problem = {"num_vars": count, "names": list(map(str, range(count))), "bounds": [[0, 1]] * count}
        # SALib takes a seed of 0 for no seed.
        self._seed = int(randomness.generator(self.spec.seed, "sensitivity").integers(1, 2**31))

    def check_answers(self, answers: Answers) -> None:
        super().check_answers(answers)
        if len(answers.columns) > MAX_COLUMNS:
            message = f"These are {len(answers.columns):,} numbers to explain; the limit is {MAX_COLUMNS}."
            raise InputError(Problem("/outputs", message))

    def _shares(self) -> Array:
        from SALib.sample import morris, sobol

        problem, count = dict(self._problem), self.spec.samples
        if self.spec.method == "morris":
            return np.asarray(morris.sample(problem, count, MORRIS_LEVELS, seed=self._seed))
        return np.asarray(sobol.sample(problem, count, calc_second_order=False, seed=self._seed))

    def _members(self, shares: Array) -> Members:
        columns = zip(self._factors, shares.T, strict=True)
        return Members.of(np.column_stack([spread(axis.given, column) for axis, column in columns]))

    def first_round(self) -> Members:
        return self._members(self._shares())

    def conduct(self, evaluate: Evaluate) -> Outcome:
        shares = self._shares()
        members = self._members(shares)
        answers = evaluate(members)
        answers.require_some()
        names = [axis.name for axis in self.axes]
        outcome, parts, blank = Outcome({}), [], []
        for column, values in zip(answers.columns, answers.values.T, strict=True):
            parts.append(indices := pd.DataFrame({"parameter": names, **self._indices(shares, values)}))
            if indices.iloc[:, 1].isna().all():
                blank.append(str(column))
            else:
                outcome.charts.append(self._chart(column, indices))
        labels = described([column for column in answers.columns for _ in names])
        outcome.tables["indices"] = pd.concat([labels, pd.concat(parts, ignore_index=True)], axis=1)
        if blank:
            listed = ", ".join(blank[:5]) + (f" and {len(blank) - 5} more" if len(blank) > 5 else "")
            outcome.notes.append(f"There are no indices for {listed}: no variation, or too few known values.")
        self.record_runs(outcome, members, answers, names)
        if answers.failures:
            outcome.notes.append("Each failed run took the others of its sample out, which can bias indices.")
        return outcome

    def _indices(self, shares: Array, values: Array) -> dict[str, Any]:
        from SALib.analyze import morris, sobol

        whole = np.repeat(np.isfinite(values).reshape(-1, self._group).all(axis=1), self._group)
        shares, values, statistics = shares[whole], values[whole], STATISTICS[self.spec.method]
        if len(values) < 2 * self._group or np.ptp(values) == 0:
            return dict.fromkeys(statistics.values(), np.nan)
        problem, options = dict(self._problem), {"num_resamples": RESAMPLES, "seed": self._seed}
        with allowing_unknowns():
            if self.spec.method == "morris":
                found = morris.analyze(problem, shares, values, num_levels=MORRIS_LEVELS, **options)
            else:
                found = sobol.analyze(problem, values, calc_second_order=False, **options)
        return {ours: np.asarray(found[theirs], dtype=float) for theirs, ours in statistics.items()}

    def _chart(self, column: Column, indices: pd.DataFrame) -> Chart:
        drawn = DRAWN[self.spec.method]
        ranked = indices.sort_values(next(iter(drawn)), ascending=False, kind="stable").head(FACTORS_DRAWN)

        def series() -> Iterator[Estimates]:
            for name, title in drawn.items():
                value, margin = ranked[name], ranked[f"{name}_margin"]
                interval = (value - margin).tolist(), (value + margin).tolist()
                x = list(range(len(ranked)))
                yield Estimates(title, x, value.tolist(), "points", *interval, ranked["parameter"].tolist())

        y_label, caption = "Share of the variance", "With 95% bootstrap intervals."
        if self.spec.method == "morris":
            y_label = self.title(column)
            caption = f"The mean absolute change over each parameter's whole range. {caption}"
        if len(ranked) < len(indices):
            caption += f" These are the {len(ranked)} that matter most, of {len(indices):,}."
        return Chart(str(column), "Parameter", y_label, list(series()), caption)
