"""Fit parameters to observations: a scan for a start, then SciPy's bounded least squares."""

from contextlib import suppress

import numpy as np
import pandas as pd

from simengine.errors import InputError
from simengine.exhibits import Chart, KeyFigure, Series
from simengine.experiments.descent import Descent, cost_of
from simengine.experiments.factors import Axis
from simengine.experiments.members import Answers, Evaluate, Members, merged
from simengine.experiments.observations import Observations
from simengine.experiments.outcome import Outcome, described
from simengine.experiments.spec import Calibration, Varied
from simengine.experiments.study import Size, Study
from simengine.experiments.unknowns import SCAN_RUNS, Unknowns
from simengine.request import Array, Mask

# Too much fishing empties a stock, where catch no longer answers to anything. So a start is better too low.
OVERSHOOT_WEIGHT = 10.0
NAMES_LISTED = 12
STRONG_CORRELATION = 0.95


class CalibrationStudy(Study[Calibration]):
    tables = ("parameters", "fit", "correlations", "failures")

    def prepare(self) -> None:
        self.observations = Observations(self.spec, self.document)
        self.unknowns = Unknowns(self.spec, self.catalogue)
        self.outputs = self.observations.outputs
        self.axes = [Axis(path, Varied(path=path), [path], np.ones((1, 1))) for path in self.unknowns.paths]
        rounds = self.spec.max_iterations + 6
        self.size = Size(SCAN_RUNS + (rounds - 1) * (len(self.axes) + 1), rounds)

    def check_answers(self, answers: Answers) -> None:
        super().check_answers(answers)
        self.observations.positions(answers.columns)

    def check_request(self, members: Members) -> None:
        """Only the start: the scan may go where the model refuses to, and loses nothing by it."""
        super().check_request(members[:1])

    def first_round(self) -> Members:
        return Members.of(self.unknowns.scan(self.spec.seed))

    def conduct(self, evaluate: Evaluate) -> Outcome:
        rounds: list[tuple[Array, Answers]] = []

        def errors_at(points: Array) -> Array:
            rounds.append((points, evaluate(Members.of(points))))
            return self.observations.errors(self.observations.fitted(rounds[-1][1]))

        scan = self.first_round().points
        errors = errors_at(scan)
        rounds[0][1].require_some()
        costs = cost_of(np.where(errors > 0, OVERSHOOT_WEIGHT * errors, errors))
        if np.isinf(costs.min()):
            raise InputError("The runs give no known value for some observations, so they cannot be fitted.")
        search = Descent(self.unknowns, errors_at, scan[np.argmax(costs <= costs.min() * (1 + 1e-9))])
        search.descend(self.spec.max_iterations)
        values = search.tidied()
        errors_at(values[None])
        outcome = self._outcome(search, values, self.observations.fitted(rounds[-1][1])[0])
        runs = pd.DataFrame(np.concatenate([points for points, _ in rounds]), columns=self.unknowns.paths)
        runs.insert(0, "run", np.arange(1, len(runs) + 1))
        self.record_failures(outcome, runs, merged([answers for _, answers in rounds]))
        return outcome

    def _outcome(self, search: Descent, values: Array, fitted: Array) -> Outcome:
        unknowns, observed = self.unknowns, self.observations.values
        paths = np.array(unknowns.paths, dtype=object)
        at_low, at_high = search.at_bounds(values)
        unseen = search.unidentified(~(at_low | at_high))
        findings = {
            "no effect": (~search.active, "No observation depends on"),
            "at lower bound": (at_low & search.active, "At the lower bound"),
            "at upper bound": (at_high & search.active, "At the upper bound"),
            "not identified": (unseen & search.active, "The data cannot identify"),
        }
        status = np.select([which for which, _ in findings.values()], list(findings), "fitted")
        bounds = {"low": unknowns.low, "high": unknowns.high}
        standard_errors, correlations = self._precision(
            search, values, ~(at_low | at_high), status == "fitted"
        )
        parameters = pd.DataFrame(
            {"path": paths, "start": unknowns.own, "value": values, "status": status.astype(object)}
            | {name: np.where(np.isfinite(ends), ends, np.nan) for name, ends in bounds.items()}
            | {"scale": ["log" if log else "linear" for log in unknowns.log]}
            | {"standard_error": standard_errors}
        )
        relative = (fitted - observed) / np.where(observed != 0, np.abs(observed), np.nan)
        fit = described(self.observations.columns).assign(observed=observed, fitted=fitted, error=relative)
        outcome = Outcome({"parameters": parameters, "fit": fit})
        if len(correlations):
            outcome.tables["correlations"] = correlations
        outcome.fit = dict(zip(paths[search.active], values[search.active].tolist(), strict=True))
        if len(sizes := 100 * np.abs(relative[observed != 0])):
            outcome.key_figures += [
                KeyFigure("Largest error", round(float(sizes.max()), 6), "%"),
                KeyFigure("Median error", round(float(np.median(sizes)), 6), "%"),
            ]
        outcome.key_figures.append(KeyFigure("Iterations", search.iterations))
        lists = {words: paths[which].tolist() for which, words in findings.values()}
        missed = np.flatnonzero(search.out_of_reach(self.observations.errors(fitted[None])[0]))
        lists["Out of reach, so left out of the fit"] = [str(self.observations.columns[i]) for i in missed]
        lists["The standard error is larger than the value"] = paths[
            standard_errors > np.abs(values)
        ].tolist()
        strong = correlations[correlations["correlation"].abs() > STRONG_CORRELATION]
        lists[f"Correlated with another beyond {STRONG_CORRELATION}, so hard to tell apart"] = sorted(
            {*strong["path"], *strong["other_path"]}
        )
        for words, names in lists.items():
            if names:
                more = f" and {len(names) - NAMES_LISTED} more" if len(names) > NAMES_LISTED else ""
                outcome.notes.append(f"{words}: {', '.join(names[:NAMES_LISTED])}{more}.")
        if np.isnan(standard_errors[status == "fitted"]).any():
            outcome.notes.append("There are no standard errors, which need more observations than estimates.")
        if not search.converged:
            outcome.notes.append("The search was still improving at its last iteration. Allow it more.")
        for output, seen, part in zip(self.outputs, self.spec.observed, self.observations.parts, strict=True):
            columns = self.observations.columns[part]
            x, x_label = _along([dict(column.at) for column in columns])
            series = [
                Series("Observed", x, observed[part].tolist(), "points"),
                Series("Fitted", x, fitted[part].tolist()),
            ]
            title = f"Observed and fitted {output.label.replace('_', ' ')}"
            y_label = "Index" if seen.index else self.title(columns[0])
            outcome.charts.append(Chart(title, x_label, y_label, series))
        return outcome

    def _precision(
        self, search: Descent, values: Array, free: Mask, fitted: Mask
    ) -> tuple[Array, pd.DataFrame]:
        """The standard errors of the `fitted` parameters, and their correlations with the strongest first."""
        free = free & search.active
        series = zip(self.spec.observed, self.observations.parts, strict=True)
        found = search.precision(free, [part for each, part in series if each.index])
        kept = fitted[free]
        standard_errors = np.full(len(values), np.nan)
        standard_errors[fitted] = found.standard_errors[kept] * self.unknowns.per_scaled_unit(values)[fitted]
        paths = np.array(self.unknowns.paths, dtype=object)[fitted]
        first, second = np.triu_indices(len(paths), 1)
        correlations = found.correlations[np.ix_(kept, kept)][first, second]
        pairs = pd.DataFrame({"path": paths[first], "other_path": paths[second], "correlation": correlations})
        return standard_errors, pairs.iloc[np.argsort(-np.abs(correlations), kind="stable")].reset_index(
            drop=True
        )


def _along(labels: list[dict]) -> tuple[list[float], str]:
    """The observations' one varying dimension if it counts upwards, or else their row numbers."""
    varying = [name for name, first in labels[0].items() if any(at[name] != first for at in labels)]
    if len(dimensions := varying or list(labels[0])) == 1:
        with suppress(ValueError):
            x = [float(at[dimensions[0]]) for at in labels]
            if x == sorted(x):
                return x, dimensions[0].capitalize()
    return list(map(float, range(1, len(labels) + 1))), "Observation"
