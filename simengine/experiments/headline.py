"""The sentence that an experiment's page leads with, read from its stored tables."""

from collections.abc import Callable, Collection

import pandas as pd

from simengine.comparison.words import amount, counted, listed, number
from simengine.experiments.readable import Readable, parameter_words
from simengine.experiments.spec import Experiment

NAMED = 3
TIME = ("time", "year", "month")

Tables = Callable[[str], pd.DataFrame]


def headline(spec: Experiment, readable: Readable, names: Collection[str], table: Tables) -> str:
    """`table` reads one of the outcome's tables, whose `names` are given."""
    match spec.kind:
        case "replicates":
            return _of_replicates(readable, names, table)
        case "design":
            return (
                _of_a_peak(spec, readable, table("msy"))
                if "msy" in names
                else _of_a_design(readable, table("responses"))
            )
        case "sensitivity":
            return _of_sensitivity(readable, table("indices"))
        case "calibration":
            return _of_a_fit(table("parameters"), table("fit"))
    return _of_a_front(readable, table("front"))


def _scenario(name: str) -> str:
    return f"under {name}" if name else "with no scenario"


def _subjects(readable: Readable, rows: pd.DataFrame, first_statistic: str) -> pd.Series:
    """What each row is about, whatever its time. Its labels stand between `output` and the statistics."""
    columns = list(rows.columns)
    labels = [
        each
        for each in columns[columns.index("output") + 1 : columns.index(first_statistic)]
        if each not in TIME
    ]
    return pd.Series(
        [readable.subject(row["output"], row[labels].dropna().to_dict()) for _, row in rows.iterrows()],
        rows.index,
    )


def _of_replicates(readable: Readable, names: Collection[str], table: Tables) -> str:
    summary = table("summary")
    if not (summary["sd"] > 1e-9 * summary["mean"].abs()).any():
        return "All the replicates are alike, so they say nothing about risk."
    if "risks" in names:
        risks = table("risks")
        risks = risks[risks["output"] == risks["output"].iloc[0]]
        by_year = "year" in risks and risks["year"].nunique() > 1
        if by_year:  # the first year's fish are given, and no scenario can change them
            risks = risks[risks["year"] != 1]
        subjects = _subjects(readable, risks, "limit")
        worst = risks.groupby([subjects, "scenario"], sort=False)["risk"].max().dropna()
        if len(worst):
            subject = worst.idxmax()[0]
            chances = [
                f"{risk:.0%} {_scenario(name)}" for name, risk in worst[subject].head(2 * NAMED).items()
            ]
            others = worst.index.get_level_values(0).nunique() - 1
            rest = f" The risk is no higher for {counted(others, 'other')}." if others else ""
            limit = readable.quantity(*risks.loc[subjects == subject, ["output", "limit"]].iloc[0])
            when = "In its worst year, the" if by_year else "The"
            return f"{when} chance that {subject} is below {limit} is {listed(chances)}.{rest}"
    rows = table("differences") if "differences" in names else summary
    rows = rows[
        (rows["output"] == rows["output"].iloc[0]) & (rows["scenario"] == rows["scenario"].iloc[0])
    ].tail(1)
    row = rows.iloc[0]
    subject = _subjects(readable, rows, "difference" if "differences" in names else "replicates").iloc[0]
    subject += " at the end" * any(pd.notna(row.get(each)) for each in TIME)
    if "differences" not in names:
        mean, sd = (readable.quantity(row["output"], row[each]) for each in ("mean", "sd"))
        return f"Over {row['replicates']:,} replicates, {subject} averages {mean}, give or take {sd}."
    own, usual = _scenario(row["scenario"]), _scenario(row["against"])
    if not row["difference"]:
        return f"On average, {subject} is the same {own} as {usual}."
    return (
        f"In {row['share_higher']:.0%} of replicates, {subject} is higher {own} than {usual}. "
        f"The mean difference is {readable.quantity(row['output'], row['difference'])}."
    )


def _setting(column: str, value: float) -> str:
    name = parameter_words(column) if column.startswith("/") else column.replace("_", " ")
    return f"“{name}” at {number(value)}"


def _of_a_peak(spec: Experiment, readable: Readable, peaks: pd.DataFrame) -> str:
    column = next(each for each in peaks.columns if readable.output_of(each) == getattr(spec, "msy", None))
    factor = str(peaks.columns[1])
    parts = [
        f"{readable.quantity(column, row[column])}{f' {_scenario(row.iloc[0])}' * (len(peaks) > 1)}, "
        f"with {_setting(factor, row[factor])}"
        for _, row in peaks.dropna(subset=[column]).head(NAMED).iterrows()
    ]
    return (
        f"In the range tried, yield is highest at {'; '.join(parts)}." if parts else "The yield is unknown."
    )


def _of_a_design(readable: Readable, responses: pd.DataFrame) -> str:
    columns = [str(each) for each in responses.columns]
    column = next(each for each in columns[1:] if readable.output_of(each) is not None)
    values, subject = responses[column].dropna(), readable.subject(column, {})
    if values.empty:
        return f"For every parameter set, {subject} is unknown."
    low, high = (readable.quantity(column, each) for each in (values.min(), values.max()))
    if low == high:
        return f"Whatever the parameter set, {subject} is about {high}."
    best, factors = responses.loc[values.idxmax()], columns[1 : columns.index(column)]
    settings = "; ".join(_setting(each, best[each]) for each in factors) if len(factors) <= NAMED else ""
    scenario = f" {_scenario(best['scenario'])}" * (responses["scenario"].nunique() > 1)
    where = f" It is highest{scenario} with {settings}." if settings else ""
    return f"Over the sets tried, {subject} ranges from {low} to {high}.{where}"


def _of_sensitivity(readable: Readable, indices: pd.DataFrame) -> str:
    statistic = "mu_star" if "mu_star" in indices else "total"
    if (known := indices[indices[statistic] > 0]).empty:
        return "None of these parameters is seen to change the results."
    count = indices["parameter"].nunique()
    start = known.index[-1] // count * count  # each number explained has a row for every parameter
    rows = indices.iloc[start : start + count].sort_values(statistic, ascending=False, kind="stable")
    subject = _subjects(readable, rows.head(1), "parameter").iloc[0]
    first, *others = [f"“{parameter_words(each)}”" for each in rows[rows[statistic] > 0]["parameter"].head(2)]
    return f"What matters most for {subject} is {first}.{''.join(f' Next comes {each}.' for each in others)}"


def _of_a_fit(parameters: pd.DataFrame, fit: pd.DataFrame) -> str:
    fitted = f"With {counted(len(parameters), 'parameter')} fitted"
    if (errors := 100 * fit["error"].abs().dropna()).empty:
        return f"{fitted}, the misses cannot be given as shares, as every observation is 0."
    observed = "the observation" if len(fit) == 1 else f"the {len(fit):,} observations"
    if errors.max() < 0.1:
        return f"{fitted}, the model meets {observed} to within 0.1%."
    typical, worst = amount(errors.median()), amount(errors.max())
    return f"{fitted}, the model misses {observed} by {typical}% typically, and by {worst}% at worst."


def _of_a_front(readable: Readable, front: pd.DataFrame) -> str:
    first, second = [str(each) for each in front.columns if readable.output_of(str(each)) is not None]

    def design(row: pd.Series) -> str:
        closed = f"closing {counted(round(row['area']), 'cell')}" if row["area"] else "closing nothing"
        one, other = (
            f"{readable.subject(each, {})} of {readable.quantity(each, row[each])}"
            for each in (first, second)
        )
        return f"{closed}, with {one} and {other}"

    if len(front) == 1:
        return f"One design is the best on both counts: {design(front.iloc[0])}."
    ends = design(front.iloc[0]), design(front.iloc[-1])
    return (
        f"No design tried beats these {len(front):,} on both counts. They run from {ends[0]}, to {ends[1]}."
    )
