"""Everything that a comparison says before anyone asks for more."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from simengine import exhibits
from simengine.comparison import figures, words
from simengine.comparison.answer import Answer, answer_from
from simengine.comparison.cases import CATCH_TABLES, STOCK_TABLES, Case, known
from simengine.comparison.cautions import cautions
from simengine.comparison.figures import Period, Row
from simengine.comparison.settings import Axis, axes, input_differences, measure_remarks, notes_of
from simengine.comparison.status import StockStatus, statuses
from simengine.comparison.words import NO_FINDING
from simengine.errors import Problem
from simengine.mixed.indicators import INITIAL_YEAR
from simengine.plausibility import Implausibility


@dataclass(frozen=True)
class Finding:
    """What one case shows. `doubts` are the signs that it is not plausible, and `remarks` say why its
    measures did less than one may think."""

    name: str
    description: str
    sentences: list[str]
    collapses: list[str]
    differences: list[str]
    doubts: list[str]
    remarks: list[str]


@dataclass(frozen=True)
class Ratios:
    """For each case: the last whole year over year 2, and over the baseline's last whole year."""

    subject: str
    table: str
    title: str
    final_over_initial: list[float | None]
    with_over_without: list[float | None]


@dataclass(frozen=True)
class KeyFigures:
    label: str
    unit: str
    values: list[float | str | None]


@dataclass(frozen=True)
class Summary:
    """Every list by case has the baseline first. One case alone has a summary too, with no `status`.

    If the baseline is `implausible`, the findings' sentences say so and nothing else.
    """

    implausible: Implausibility | None
    cautions: list[Problem]
    scenarios: list[Finding]
    periods: list[Period]
    rows: list[Row]
    ratios: list[Ratios]
    axes: list[Axis]
    key_figures: list[KeyFigures]
    notes: list[str]
    status: list[StockStatus]
    answer: Answer


def summarise(cases: Sequence[Case]) -> Summary:
    periods = figures.periods_of(cases)
    rows = figures.stock_rows(cases)
    rows += figures.fisher_rows(cases, "fleet") + figures.fisher_rows(cases, "strategy")
    implausible = cases[0].implausibility
    findings = [
        Finding(
            case.name,
            case.scenario.description if case.scenario else "",
            ([NO_FINDING] if implausible else words.sentences(rows, index, periods)) if index else [],
            words.collapses(case),
            input_differences(cases[0], case) if index else [],
            case.implausibility.signs if case.implausibility else [],
            measure_remarks(case),
        )
        for index, case in enumerate(cases)
    ]
    ratios, notes = list(_ratios(cases)), _notes(cases)
    status = statuses(cases) if len(cases) > 1 else []
    return Summary(
        implausible,
        cautions(cases),
        findings,
        periods,
        rows,
        ratios,
        axes(cases),
        key_figures(cases),
        notes,
        status,
        answer_from(cases, rows, status),
    )


def tidy_rows(summary: Summary) -> Iterator[tuple[object, ...]]:
    """The rows' figures as one table, its heading first. A last column warns of an implausible baseline."""
    warning = ["The baseline is not plausible."] if summary.implausible else []
    yield (
        *("scenario", "group", "subject", "table", "period", "first_year", "last_year"),
        *("value", "units", "change", "recovery_year"),
        *(["warning"] if warning else []),
    )
    for row in summary.rows:
        for finding, figure in zip(summary.scenarios, row.figures, strict=True):
            for period in summary.periods:
                yield (
                    *(finding.name, row.group, row.subject, row.table),
                    *(period.key, period.first_year, period.last_year),
                    *(figure.values[period.key], row.units, figure.changes[period.key], figure.recovery_year),
                    *warning,
                )


def _ratios(cases: Sequence[Case]) -> Iterator[Ratios]:
    last = figures.shared_years(cases)
    for table in filter(None, map(cases[0].first_of, (STOCK_TABLES, CATCH_TABLES))):
        frames = [figures.yearly(case, table, "population") for case in cases]
        for subject in frames[0].columns:
            sizes = [frame.reindex(columns=[subject])[subject] for frame in frames]
            yield Ratios(
                subject,
                table,
                frames[0].attrs["title"],
                [_over(each[last], each[INITIAL_YEAR]) if last >= INITIAL_YEAR else None for each in sizes],
                [_over(each[last], sizes[0][last]) for each in sizes],
            )


def _over(numerator: float, denominator: float) -> float | None:
    return known(float(numerator) / float(denominator)) if denominator else None


def key_figures(cases: Sequence[Case]) -> list[KeyFigures]:
    def of(case: Case) -> dict[tuple[str, str], float | str]:
        found = case.remembered("key figures", lambda: exhibits.exhibits_of(case.result).key_figures)
        return {(each.label, each.unit): each.value for each in found}

    by_case = [of(case) for case in cases]
    keys = dict.fromkeys(key for own in by_case for key in own)
    return [KeyFigures(*key, [own.get(key) for own in by_case]) for key in keys]


def _notes(cases: Sequence[Case]) -> list[str]:
    notes = list(
        dict.fromkeys(note for case in cases for note in notes_of(case) if note not in measure_remarks(case))
    )
    if len({case.extent.steps for case in cases}) > 1:
        notes.append("The runs differ in length. The figures cover the years that all of them have.")
    return notes
