"""Stochastic replicates: quantiles, risks, and paired differences between scenarios."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from simengine.exhibits import Chart, KeyFigure, Series
from simengine.experiments.factors import axes_of, draws
from simengine.experiments.members import Column, Evaluate, Members
from simengine.experiments.outcome import Estimates, Outcome, described
from simengine.experiments.readable import KG_PER_TONNE
from simengine.experiments.spec import Output, Replicates
from simengine.experiments.study import Size, Study
from simengine.request import Array

Z_95 = 1.959963984540054
BAND = (0.05, 0.5, 0.95)
RISKS_SHOWN = 8
WHOLE_STOCK_DIMENSIONS = {"population", "year", "month", "time"}  # which leave a population whole


@contextmanager
def allowing_unknowns() -> Iterator[None]:
    """A statistic of too few known values is NaN, which is what we mean."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        yield


def risk_below(values: Array, limit: Array, axis: int) -> dict[str, Array]:
    """The share of known values under the limit, with its standard error and Wilson's 95% interval."""
    count = np.isfinite(values).sum(axis)
    risk = (values < limit).sum(axis) / count
    variance, widening = risk * (1 - risk) / count, Z_95**2 / count
    middle = (risk + widening / 2) / (1 + widening)
    half = Z_95 * np.sqrt(variance + widening / count / 4) / (1 + widening)
    return {
        "risk": risk,
        "risk_error": np.sqrt(variance),
        "risk_low": np.where(risk > 0, middle - half, risk),
        "risk_high": np.where(risk < 1, middle + half, risk),
    }


def limits_of(outputs: Sequence[Output], columns: Sequence[Column]) -> Array:
    """[column]: NaN where the output has no limit."""
    limits = {output.label: output.limit for output in outputs}
    return np.array([limits[column.output] for column in columns], dtype=float)


class ReplicateStudy(Study[Replicates]):
    tables = ("summary", "risks", "differences", "runs", "failures")

    def prepare(self) -> None:
        self.outputs = self.spec.outputs
        self.axes = self._uncertain = axes_of(self.spec.uncertain, self.catalogue, self.cases)
        self.size = Size(len(self.cases) * self.spec.replicates)

    def first_round(self) -> Members:
        numbers = np.arange(self.spec.replicates)
        drawn = [draws(axis, self.catalogue, self.spec.seed, numbers) for axis in self._uncertain]
        case, replicate = np.divmod(np.arange(self.size.runs), len(numbers))
        return Members.of(np.reshape(drawn, (len(drawn), len(numbers))).T[replicate], case, replicate)

    def conduct(self, evaluate: Evaluate) -> Outcome:
        members = self.first_round()
        answers = evaluate(members)
        answers.require_some()
        columns = answers.columns
        values = answers.values.reshape(len(self.cases), self.spec.replicates, len(columns))
        with allowing_unknowns():
            outcome = Outcome({"summary": self._table(columns, self._summary(values))})
            outcome.charts = list(self._charts(columns, np.nanquantile(values, BAND, axis=1)))
            self._add_risks(outcome, columns, values)
            if len(self.cases) > 1:
                outcome.tables["differences"] = self._differences(columns, values)
            if not (np.nanmax(values, axis=1) > np.nanmin(values, axis=1)).any():
                outcome.notes.append(
                    "All replicates are alike. Give recruitment some noise, or a parameter a distribution."
                )
        self.record_runs(outcome, members, answers, [axis.name for axis in self.axes])
        return outcome

    def _table(self, columns: Sequence[Column], statistics: dict[str, Any]) -> pd.DataFrame:
        """A row for each scenario and column, from statistics [scenario, column]."""
        table = described([*columns] * len(self.cases))
        table.insert(0, "scenario", [case or "" for case in self.cases for _ in columns])
        return table.assign(**{name: np.ravel(values) for name, values in statistics.items()})

    def _summary(self, values: Array) -> dict[str, Any]:
        shares = sorted(set(self.spec.quantiles))
        quantiles = zip(shares, np.nanquantile(values, shares, axis=1) if shares else [], strict=True)
        return {
            "replicates": np.isfinite(values).sum(axis=1),
            "mean": np.nanmean(values, axis=1),
            "sd": np.nanstd(values, axis=1, ddof=1),
            **{f"q{100 * share:g}": quantile for share, quantile in quantiles},
        }

    def _differences(self, columns: Sequence[Column], values: Array) -> pd.DataFrame:
        """Each scenario against the first, replicate by replicate."""
        change = values - values[0]
        pairs = np.isfinite(change).sum(axis=1)
        statistics = {
            "difference": np.nanmean(change, axis=1),
            "difference_error": np.nanstd(change, axis=1, ddof=1) / np.sqrt(pairs),
            "share_higher": (change > 0).sum(axis=1) / pairs,
        }
        table = self._table(columns, statistics).iloc[len(columns) :].reset_index(drop=True)
        table.insert(1, "against", self.cases[0] or "")
        return table

    def _blim_kg(self, column: Column) -> float:
        """The population's own Blim, if the column is of one whole population's SSB at spawning. Else NaN."""
        output = next(each for each in self.outputs if each.label == column.output)
        if output.table != "ssb_at_spawning" or {*output.by, *output.where} - WHOLE_STOCK_DIMENSIONS:
            return np.nan
        stocks = {each.name: each for each in getattr(self.document, "populations", ()) if each.simulated}
        chosen = (
            [label for name, label in column.at if name == "population"]
            or output.where.get("population")
            or [*stocks]
        )
        points = stocks[chosen[0]].reference_points if len(chosen) == 1 and chosen[0] in stocks else None
        return KG_PER_TONNE * points.blim_tonnes if points and points.blim_tonnes else np.nan

    def _add_risks(self, outcome: Outcome, columns: Sequence[Column], values: Array) -> None:
        limits = limits_of(self.outputs, columns)
        limits = np.where(np.isnan(limits), [self._blim_kg(column) for column in columns], limits)
        if not len(limited := np.flatnonzero(~np.isnan(limits))):
            return
        columns, limits = [columns[index] for index in limited.tolist()], limits[limited]
        risks = risk_below(values[:, :, limited], limits, axis=1)
        outcome.tables["risks"] = self._table(columns, {"limit": np.tile(limits, len(self.cases)), **risks})
        bands = np.array([risks["risk_low"], risks["risk"], risks["risk_high"]])
        outcome.charts += self._charts(columns, bands, of_risk=True)
        if risks["risk"].size <= RISKS_SHOWN:
            for (case, index), risk in np.ndenumerate(risks["risk"]):
                label = f"{self.case_name(case)}: risk of {columns[index]} below {limits[index]:g}"
                low, _, high = bands[:, case, index]
                figure = f"{risk:.1%} (95% interval: {low:.1%} to {high:.1%})"
                outcome.key_figures.append(KeyFigure(label, figure))

    def _charts(self, columns: Sequence[Column], bands: Array, of_risk: bool = False) -> Iterator[Chart]:
        """`bands` is [low middle high, scenario, column]. Columns that differ only in time share a chart."""
        caption = "With its 95% interval." if of_risk else "The median, and the middle 90% of replicates."
        groups: dict[tuple[Column, str], list[int]] = defaultdict(list)
        for index, column in enumerate(columns):
            along = next((name for name in ("time", "year", "month") if name in dict(column.at)), "")
            rest = tuple(pair for pair in column.at if pair[0] != along)
            groups[Column(column.output, rest), along].append(index)
        names = [self.case_name(case) for case in range(len(self.cases))]
        for (whole, along), indices in groups.items():
            low, middle, high = bands[:, :, indices].tolist()
            series: list[Series]
            if along:
                x = [float(dict(columns[index].at)[along]) for index in indices]
                series = [
                    Estimates(name, x, middle[case], "line", low[case], high[case])
                    for case, name in enumerate(names)
                ]
                if not of_risk and np.isfinite(blim := self._blim_kg(columns[indices[0]])):
                    series.append(Series("Blim", x, [blim] * len(x)))
            else:
                low, middle, high = bands[:, :, indices[0]].tolist()
                series = [Estimates(str(whole), list(range(len(names))), middle, "points", low, high, names)]
            title = f"Risk that {whole} is below its limit" if of_risk else str(whole)
            y_label = "Probability" if of_risk else self.title(whole)
            yield Chart(title, along.capitalize() or "Scenario", y_label, series, caption)
