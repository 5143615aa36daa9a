"""Making a comparison again, and keeping of each run only what its conclusions are read from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from simengine import registry
from simengine.comparison import cards, figures, words
from simengine.comparison.cases import Case
from simengine.comparison.figures import PRICED_REVENUE
from simengine.comparison.reference import SPAWNING_STOCK
from simengine.errors import InputError
from simengine.mixed.checks.errors import structural_errors
from simengine.mixed.checks.plausibility import JUDGED_MARGINS
from simengine.mixed.spec import Fishery
from simengine.request import Array, Margin, Progress

REPLICATES_AT_ONCE = 20
TOTAL = ""  # the label of all populations together

Series = tuple[str, str]  # a table, and the dimension that splits it
Readings = dict[Series, dict[str, Array]]  # for each label, [run, year]


@dataclass(frozen=True)
class Claim:
    """A figure about which a comparison concludes that it is higher, lower or the same.

    `group` is "stock", "catch" or "fishers". `subject` is in words, as in "the spawning stock of sole".
    """

    group: str
    subject: str
    series: Series
    label: str
    period: figures.Period

    def values(self, readings: Readings) -> Array:
        """[run]: its mean over the period. It is unknown where the run's fishery lacks the label."""
        by_label = readings[self.series]
        every = np.array([yearly[:, self.period.rows].mean(axis=1) for yearly in by_label.values()])
        if self.label == TOTAL:
            return np.asarray(every.sum(axis=0))
        return np.asarray(
            every[[*by_label].index(self.label)] if self.label in by_label else every[0] * np.nan
        )


def claims_of(cases: Sequence[Case]) -> list[Claim]:
    (short, long, _), shown = figures.periods_of(cases), cases[0].shown
    rows = figures.stock_rows(cases) + figures.fisher_rows(cases, "strategy")
    claims = [
        Claim(
            "stock",
            f"the {words.size_word(row.table)} of {shown('population', row.subject)}",
            (row.table, "population"),
            row.subject,
            long,
        )
        for row in cards.size_rows(cases, rows)
    ]
    landings = "landings_weight", "population"
    terms = {long.years: long} | {short.years: short}
    claims += [Claim("catch", f"landings in {years}", landings, TOTAL, each) for years, each in terms.items()]
    if any(row.role == "discards" and figure.values["long"] for row in rows for figure in row.figures):
        claims.append(Claim("catch", "discards", ("discards_weight", "population"), TOTAL, long))
    for row in words.winnings(rows):
        subject = f"the {words.FORTUNES[row.table]} of {shown('strategy', row.subject)}"
        claims.append(Claim("fishers", subject, (row.table, "strategy"), row.subject, long))
    return claims


def read(case: Case, wanted: Sequence[Series]) -> Readings:
    return {series: figures.by_run(case, *series) for series in wanted}


class Trials:
    """Runs every case again with a changed fishery. `passes` is how many runs or batches there will be."""

    def __init__(
        self, cases: Sequence[Case], claims: Sequence[Claim], passes: int, progress: Progress
    ) -> None:
        self._cases, self._passes, self._progress, self._begun = cases, passes, progress, count()
        self.wanted = list(dict.fromkeys([*(each.series for each in claims), (SPAWNING_STOCK, "population")]))
        margins = (
            Margin("revenue", ("population", by)) if table == PRICED_REVENUE else Margin(table, (by,))
            for table, by in self.wanted
        )
        self._margins = list(dict.fromkeys([*margins, *JUDGED_MARGINS]))

    def again(self, change: Callable[[Fishery], Fishery]) -> list[Readings]:
        """For each case, with its own replicates. InputError says why this cannot be tried or believed."""
        cases = [self._run(case, self._changed(case, change), None) for case in self._cases]
        if implausible := cases[0].implausibility:
            raise InputError(f"The baseline is then not plausible. {implausible.signs[0]}")
        return [read(case, self.wanted) for case in cases]

    def replicated(self, change: Callable[[Fishery], Fishery], replicates: int) -> list[Readings]:
        """Replicate k has the same luck in every case."""
        found = []
        for case in self._cases:
            fishery = self._changed(case, change)
            batches = [read(self._run(case, fishery, each), self.wanted) for each in batches_of(replicates)]
            found.append(
                {
                    series: {
                        label: np.concatenate([each[series][label] for each in batches]) for label in labels
                    }
                    for series, labels in batches[0].items()
                }
            )
        return found

    @staticmethod
    def _changed(case: Case, change: Callable[[Fishery], Fishery]) -> Fishery:
        assert isinstance(case.document, Fishery)
        fishery = change(case.document)
        if problems := structural_errors(fishery):
            raise InputError(problems)
        return fishery

    def _run(self, case: Case, fishery: Fishery, replicates: range | None) -> Case:
        inputs, before = replace(case.inputs, document=fishery), next(self._begun)
        request = replace(inputs.request(), margins=self._margins)
        request = replace(request, replicates=replicates) if replicates else request
        result = registry.simulate(
            fishery, request, lambda done: self._progress((before + done) / self._passes)
        )
        return Case(case.name, inputs, result)


def batches_of(replicates: int) -> list[range]:
    return [
        range(replicates)[at : at + REPLICATES_AT_ONCE] for at in range(0, replicates, REPLICATES_AT_ONCE)
    ]
